import type { StandardEnvironment } from "../environment.ts";
import { MAX_LIST_INDEX } from "../limits.ts";
import { isIndex, joinName, kebabCase, mapKey, type Path, splitName } from "../names.ts";
import type { Property, PropertySource } from "../property-source.ts";
import { Binding } from "./binding.ts";
import { map, optional } from "./collections.ts";
import { convert, isSingleValue } from "./conversion.ts";
import { string } from "./scalars.ts";
import type { Setting } from "./setting.ts";

type Sources = readonly PropertySource[];

export function bindOrThrow<T>(
  environment: StandardEnvironment,
  name: string,
  setting: Setting<T>,
  sources = environment.searched,
): T {
  const binding = new Binding(environment);
  const value = bind(setting, splitName(name), sources, binding);
  binding.finish();
  return value as T;
}

/** The value at `path`. It is `undefined` where an optional value is unset, or after a fault was noted in `binding`. */
export function bind(setting: Setting, path: Path, sources: Sources, binding: Binding): unknown {
  const { kind, item, shape } = setting;
  if (shape) {
    const fields = Object.entries(shape);
    return Object.fromEntries(
      fields.map(([name, field]) => [name, bind(field, [...path, kebabCase(name)], sources, binding)]),
    );
  }
  if (item && kind === "list") return bindList(item, setting.fallback as unknown[] | undefined, path, sources, binding);
  if (item && kind === "map") return bindMap(item, setting.fallback as object | undefined, path, sources, binding);
  if (item) return bindOptional(item, path, sources, binding);
  if (kind !== "unknown") return bindSingleValue(setting, path, sources, binding);
  return bind(keysBelow(path, sources).size > 0 ? map(setting) : string(), path, sources, binding);
}

function bindSingleValue(setting: Setting, path: Path, sources: Sources, binding: Binding): unknown {
  const { kind, fallback } = setting;
  const found = findFirst(path, sources);
  const property = found && binding.expand(path, found, kind === "secret");
  if (found && !property) return undefined;
  if (property && isSet(setting, property)) return convert(setting, property, binding);
  if (fallback === undefined) return binding.missing(path);
  // A number's default is held to its bounds like any other value.
  if (typeof fallback !== "string" && kind !== "number") return fallback;
  return convert(setting, { key: joinName(path), value: String(fallback), origin: "its default" }, binding);
}

/** Empty text leaves everything but a string unset. */
function isSet({ kind }: Setting, { value }: Property): boolean {
  return kind === "string" || value.trim() !== "";
}

function bindOptional(item: Setting, path: Path, sources: Sources, binding: Binding): unknown {
  const own = findFirst(path, sources);
  if (isSingleValue(item)) {
    const property = own && binding.expand(path, own, item.kind === "secret");
    return property && isSet(item, property) ? convert(item, property, binding) : undefined;
  }
  const hasText = own !== undefined && (own.value !== "" || item.kind !== "object");
  return hasText || keysBelow(path, sources).size > 0 ? bind(item, path, sources, binding) : undefined;
}

function bindList(
  item: Setting,
  fallback: readonly unknown[] | undefined,
  path: Path,
  sources: Sources,
  binding: Binding,
): unknown[] | undefined {
  for (const source of sources) {
    const text = source.find(path);
    if (text) return splitList(item, path, text, binding);
    const indexed = source.below(path).filter(([[index = ""]]) => isIndex(index));
    if (indexed.length > 0) {
      const length = countItems(indexed, binding);
      return Array.from({ length }, (_, index) => bind(item, [...path, `[${index}]`], [source], binding));
    }
  }
  return fallback ? [...fallback] : binding.missing(path);
}

function splitList(item: Setting, path: Path, found: Property, binding: Binding): unknown[] | undefined {
  const property = binding.expand(path, found, holdsSecret(item));
  if (!property) return undefined;
  if (property.value.trim() === "") return [];
  if (!isSingleValue(item)) {
    return binding.refuse(property, "is not a list of entries", `Write ${joinName(path)}[0] and so on.`);
  }
  return property.value.split(",").map((value) => convert(item, { ...property, value: value.trim() }, binding));
}

function countItems(indexed: readonly [Path, Property][], binding: Binding): number {
  const indexes = new Map(indexed.map(([[index = ""], property]) => [Number(mapKey(index)), property]));
  let length = 0;
  while (length <= MAX_LIST_INDEX && indexes.delete(length)) length++;
  const [stray] = indexes;
  if (stray) {
    const [index, { key, origin }] = stray;
    const problem = index > MAX_LIST_INDEX ? `has an index above ${MAX_LIST_INDEX}` : `leaves out index ${length}`;
    const action = "Number a list from 0 without gaps, all in one source: sources do not merge lists.";
    binding.faults.push({ key, origin, problem, action });
  }
  return length;
}

function bindMap(item: Setting, fallback: object | undefined, path: Path, sources: Sources, binding: Binding): unknown {
  const keys = keysBelow(path, sources, (rest) => keyLength(item, rest));
  if (keys.size === 0) {
    const own = findFirst(path, sources);
    if (own?.value) {
      const secret = own.secret || holdsSecret(item);
      return binding.refuse({ ...own, secret }, "is not a map", `Write its entries as ${own.key}.<key>.`);
    }
    if (!own && !fallback) return binding.missing(path);
  }
  const entries: Record<string, unknown> = Object.assign(Object.create(null), fallback);
  for (const [key, rest] of keys) {
    // An entry whose text is empty is unset, and so is left out.
    const value = bind(isSingleValue(item) ? optional(item) : item, [...path, ...rest], sources, binding);
    if (value !== undefined) entries[key] = value;
  }
  return entries;
}

/** In a map of single values `b.c` is one key, and in one of lists all before the index is. Otherwise it is `b`. */
function keyLength(item: Setting, rest: Path): number {
  if (isSingleValue(item)) return rest.length;
  if (item.kind !== "list") return 1;
  const index = rest.findIndex((part, position) => position > 0 && isIndex(part));
  return index < 0 ? rest.length : index;
}

function keysBelow(path: Path, sources: Sources, lengthOf = (_: Path) => 1): Map<string, Path> {
  const rests = sources.flatMap((source) => source.below(path).map(([rest]) => rest.slice(0, lengthOf(rest))));
  return new Map(rests.map((rest) => [rest.map(mapKey).join("."), rest]));
}

function findFirst(path: Path, sources: Sources): Property | undefined {
  for (const source of sources) {
    const property = source.find(path);
    if (property) return property;
  }
  return undefined;
}

function holdsSecret({ kind, item, shape = {} }: Setting): boolean {
  return kind === "secret" || (item ? holdsSecret(item) : Object.values(shape).some(holdsSecret));
}
