import type { StandardSchema } from "./validation.ts";

declare const valueType: unique symbol;

/** How a configured value becomes a `T`. The functions of `setting` make these. */
export interface Setting<T = unknown> {
  readonly [valueType]?: T;
  readonly kind: string;
  /** @internal The default, as it was given. */
  readonly fallback?: unknown;
  /** @internal What a list, a map or an optional setting holds. */
  readonly item?: Setting;
  /** @internal The fields of an object. */
  readonly shape?: Readonly<Record<string, Setting>>;
  /** @internal The choices of an enum. */
  readonly values?: readonly string[];
  /** @internal The bounds of a number. */
  readonly bounds?: { readonly min?: number; readonly max?: number; readonly integer?: boolean };
  /** @internal What a string has to look like. */
  readonly form?: TextForm;
}

/** A rule for text. What `parse` gives nothing for is refused at the start, with its origin. */
export interface TextForm {
  parse(text: string): string | undefined;
  /** Continues `The key is "value", which `. */
  readonly problem: string;
  readonly action: string;
}

/** A setting and the key that it is bound to. */
export interface BoundSetting {
  readonly key: string;
  readonly setting: Setting;
  readonly schema?: StandardSchema;
  /** It shares its prefix with keys that are read elsewhere, so it finds no key unknown and is in no report. */
  readonly partial?: boolean;
}
