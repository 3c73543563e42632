// A setting only describes a value. The code that converts it is loaded if the build could not do so ahead.

import type { Setting } from "./setting.ts";

export interface NumberBounds {
  readonly min?: number;
  readonly max?: number;
  readonly integer?: boolean;
}

/** Text as it was typed. Without a default, this and every other setting is required. */
export function string(fallback?: string): Setting<string> {
  return { kind: "string", fallback };
}

/** Text that is masked wherever edgeboot shows it. */
export function secret(fallback?: string): Setting<string> {
  return { kind: "secret", fallback };
}

/** `true`, `on`, `yes` or `1`; `false`, `off`, `no` or `0`. */
export function boolean(fallback?: boolean): Setting<boolean> {
  return { kind: "boolean", fallback };
}

/**
 * @example
 * setting.number(7, { min: 4, max: 32, integer: true });
 * setting.number({ min: 0 }); // required
 */
export function number(bounds?: NumberBounds): Setting<number>;
export function number(fallback: number | undefined, bounds?: NumberBounds): Setting<number>;
export function number(first?: number | NumberBounds, second: NumberBounds = {}): Setting<number> {
  const [fallback, bounds] = typeof first === "object" ? [undefined, first] : [first, second];
  return { kind: "number", fallback, bounds };
}

/** Milliseconds, from `500ms`, `1h30m`, `30d` or `PT1H`. */
export function duration(fallback?: string | number): Setting<number> {
  return { kind: "duration", fallback };
}

/** Bytes, from `512B`, `8KB` or `1.5GB`. */
export function size(fallback?: string | number): Setting<number> {
  return { kind: "size", fallback };
}

/** An absolute URL. */
export function url(fallback?: string): Setting<URL> {
  return { kind: "url", fallback };
}

/**
 * One of `values`, in any letter case and with or without dashes.
 *
 * @example
 * setting.enum(["fast", "read-only"], "fast");
 */
export function oneOf<const T extends string>(values: readonly T[], fallback?: NoInfer<T>): Setting<T> {
  return { kind: "enum", fallback, values };
}
