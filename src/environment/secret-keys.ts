import type { BoundSetting, Setting } from "./binding/setting.ts";
import { relax, relaxKey } from "./relaxed-names.ts";
import { isSecretName } from "./secret-values.ts";

/** Tells whether a key is a secret: by the application's settings where there are any, and in any case by its name. */
export function secretKeyMatcher(bound: readonly BoundSetting[]): (key: string) => boolean {
  const patterns = bound.flatMap(({ key, setting }) =>
    secretsBelow(setting).map((rest) => new RegExp(`^${relaxKey(key)}${rest}$`)),
  );
  return (key) => isSecretName(key) || patterns.some((pattern) => pattern.test(relaxKey(key)));
}

/** A pattern for the rest of the key of each secret in a setting. */
function secretsBelow({ kind, item, shape = {} }: Setting): string[] {
  if (kind === "secret") return [""];
  if (item) return secretsBelow(item).map((rest) => (kind === "list" ? "\\d*" : kind === "map" ? ".*" : "") + rest);
  return Object.entries(shape).flatMap(([field, child]) => secretsBelow(child).map((rest) => relax(field) + rest));
}
