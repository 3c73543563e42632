import type { Setting } from "./setting.ts";

/** A bound value from its JSON, which has no `undefined`, no `URL` and no object without a prototype. */
export function reviveValue({ kind, item, shape }: Setting, stored: unknown): unknown {
  if (stored === undefined) return undefined;
  if (kind === "url") return new URL(stored as string);
  const members = stored as Readonly<Record<string, unknown>>;
  if (shape) {
    const revived: Record<string, unknown> = {};
    for (const name in shape) revived[name] = reviveValue(shape[name] as Setting, members[name]);
    return revived;
  }
  if (!item) return stored;
  if (kind === "list") return (stored as unknown[]).map((each) => reviveValue(item, each));
  if (kind !== "map") return reviveValue(item, stored);
  const entries: Record<string, unknown> = Object.create(null);
  for (const key in members) entries[key] = reviveValue(item, members[key]);
  return entries;
}
