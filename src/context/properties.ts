import type { BeanDefinition } from "../beans/definition.ts";
import { REQUESTER } from "../beans/keys.ts";
import { type Bound, object, type Shape } from "../environment/binding/collections.ts";
import type { BoundSetting, Setting } from "../environment/binding/setting.ts";
import type { StandardSchema } from "../environment/binding/validation.ts";
import { lazily } from "../support/lazily.ts";
import { isPromise } from "../support/promises.ts";
import { CONTEXT, type Context } from "./context.ts";
import type { BoundAhead } from "./context-plan.ts";

const loadBinder = lazily(() => import("./bind-settings.ts"));

export interface PropertiesOptions {
  /** Checks the converted value. Its issues are reported with their keys and origins; its output is not used. */
  readonly validate?: StandardSchema;
}

/**
 * Binds the keys below a prefix to a typed object, as an injectable key.
 *
 * @example
 * export const settings = properties("links", { lifetime: setting.duration("30d"), apiKey: setting.secret() });
 */
export function properties<S extends Shape>(
  prefix: string,
  shape: S,
  options?: PropertiesOptions,
): BeanDefinition<Bound<S>> {
  return property(prefix, object(shape), options);
}

/**
 * Binds one value, as an injectable key.
 *
 * @example
 * bean("mailer", { inject: [property("mail.timeout", setting.duration("5s"))], create: (timeout) => new Mailer(timeout) });
 */
export function property<T>(
  name: string,
  setting: Setting<T>,
  { validate }: PropertiesOptions = {},
): BeanDefinition<T> {
  return settingsBean({ key: name, setting, schema: validate });
}

export function settingsBean<T>(binds: BoundSetting): BeanDefinition<T> {
  return {
    kind: "bean",
    name: `${binds.key} settings`,
    anonymous: true,
    destroy: false,
    inject: [CONTEXT, REQUESTER],
    binds,
    create(context: Context, bean?: string) {
      const ahead = context.options.plan.boundAhead(binds);
      const orBindNow = (bound?: BoundAhead): unknown => (bound ? bound.value : bindNow(context, binds, bean));
      return (isPromise(ahead) ? ahead.then(orBindNow) : orBindNow(ahead)) as T;
    },
  };
}

async function bindNow(context: Context, binds: BoundSetting, bean?: string): Promise<unknown> {
  await context.options.plan.loadEnvironment();
  return (await loadBinder()).bindSettings(context, binds, bean);
}
