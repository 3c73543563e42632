import type { Setting } from "./setting.ts";

export type Shape = Readonly<Record<string, Setting>>;

/** The values that a shape binds to. */
export type Bound<S extends Shape> = { readonly [K in keyof S]: S[K] extends Setting<infer T> ? T : never };

/**
 * Comma-separated text or indexed keys. A list comes whole from the highest source that has any of it.
 *
 * @example
 * setting.list(setting.string(), []);
 */
export function list<T>(item: Setting<T>, fallback?: readonly NoInfer<T>[]): Setting<T[]> {
  return { kind: "list", item, fallback };
}

/**
 * Entries by key, merged across sources. The result has no prototype, so any key is safe to look up.
 *
 * @example
 * setting.map(setting.duration(), {});
 */
export function map<T>(item: Setting<T>, fallback?: Readonly<Record<string, NoInfer<T>>>): Setting<Record<string, T>> {
  return { kind: "map", item, fallback };
}

/**
 * Named fields, each merged across sources by itself.
 *
 * @example
 * setting.object({ host: setting.string(), port: setting.number(25) });
 */
export function object<S extends Shape>(shape: S): Setting<Bound<S>> {
  return { kind: "object", shape };
}

/**
 * `undefined` where nothing is set, instead of a fault.
 *
 * @example
 * setting.optional(setting.url());
 */
export function optional<T>(item: Setting<T>): Setting<T | undefined> {
  return { kind: "optional", item };
}

/** Whatever is configured: text, or nested maps of it, in which a list is keyed "0", "1" and so on. */
export function unknown(): Setting<unknown> {
  return { kind: "unknown" };
}
