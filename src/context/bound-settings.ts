import type { BeanNode } from "../beans/graph.ts";
import { MASK } from "../diagnostics/text.ts";
import { bind } from "../environment/binding/binder.ts";
import { Binding } from "../environment/binding/binding.ts";
import type { BoundSetting } from "../environment/binding/setting.ts";
import { canonicalPath, joinName, kebabCase } from "../environment/names.ts";
import { relaxKey } from "../environment/relaxed-names.ts";
import type { Secrets } from "../environment/secrets.ts";
import { isPlainObject } from "../support/plain-object.ts";
import type { Context } from "./context.ts";

/** What one `properties` or `property` definition binds. */
export interface SettingsInfo {
  readonly prefix: string;
  /** Plain data, with the secrets masked. */
  readonly value: unknown;
  /** The same shape, with `{ value, origin }` for each single value. A default has no origin. */
  readonly inputs: unknown;
}

/** `show` has the last word on each single value. */
export function describeSettings(
  { container, environment }: Context,
  node: BeanNode,
  secrets: Secrets,
  show: (value: unknown) => unknown,
): SettingsInfo {
  const { key, setting } = node.definition.binds as BoundSetting;
  const path = canonicalPath(key);
  const binding = new Binding(environment);
  const rebound = bind(setting, path, environment.searched, binding);
  // The bean itself where there is one: binding again would draw other random values.
  const bound = container.exists(node) ? container.get(node) : rebound;
  const read = new Map([...binding.read].map(([key, property]) => [relaxKey(key), property]));
  const written = environment.sources.flatMap(({ properties }) => properties);

  const walk = (value: unknown, key: string, inputs: boolean, listed?: ReturnType<typeof read.get>): unknown => {
    // The items of a comma-separated list were all read from one property.
    const property = read.get(relaxKey(key)) ?? listed;
    if (Array.isArray(value)) return value.map((item, index) => walk(item, `${key}[${index}]`, inputs, property));
    if (isPlainObject(value)) {
      const fields = Object.entries(value).filter(([, item]) => item !== undefined);
      return Object.fromEntries(fields.map(([name, item]) => [name, walk(item, `${key}.${kebabCase(name)}`, inputs)]));
    }
    if (value === undefined) return undefined;
    // As it was written, with the placeholders that binding has resolved.
    const source = property && written.find(({ key, origin }) => key === property.key && origin === property.origin);
    const hidden = secrets.isSecretKey(key) || property?.secret || (source && secrets.hides(source));
    const text = (raw: unknown): string => secrets.mask(String(raw));
    if (inputs) return property ? { value: show(hidden ? MASK : text(property.value)), origin: property.origin } : {};
    return show(hidden ? MASK : typeof value === "number" || typeof value === "boolean" ? value : text(value));
  };
  const prefix = joinName(path);
  return { prefix, value: walk(bound, prefix, false), inputs: walk(bound, prefix, true) };
}
