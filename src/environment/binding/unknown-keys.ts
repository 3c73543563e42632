import { canonicalPath, joinName, kebabCase, type Path, relaxPart } from "../names.ts";
import type { Property, PropertySource } from "../property-source.ts";
import { isSingleValue } from "./conversion.ts";
import type { BoundSetting, Setting } from "./setting.ts";

export interface UnknownKey {
  readonly property: Property;
  readonly suggestion?: string;
}

/** The properties below `prefix` that none of the `bound` settings reads. */
export function findUnknownKeys(
  prefix: BoundSetting,
  bound: readonly BoundSetting[],
  sources: readonly PropertySource[],
): UnknownKey[] {
  const root = canonicalPath(prefix.key);
  const isRead = (path: Path): boolean =>
    bound.some(({ key, setting }) => {
      const start = canonicalPath(key);
      return startsWith(path, start) && reads(setting, path.slice(start.length));
    });
  return sources
    .flatMap((source) => source.below(root))
    .filter(([rest]) => !isRead([...root, ...rest]))
    .map(([rest, property]) => {
      const corrected = correct(prefix.setting, rest);
      return { property, suggestion: corrected && joinName([...root, ...corrected]) };
    });
}

function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((part, position) => relaxPart(part, position) === relaxPart(path[position] ?? "", position));
}

function reads(setting: Setting, path: Path): boolean {
  const [part, ...rest] = path;
  const { kind, item, shape } = setting;
  if (part === undefined || kind === "unknown") return true;
  if (shape) return Object.entries(shape).some(([field, child]) => distance(field, part) === 0 && reads(child, rest));
  if (!item) return false;
  if (kind === "optional") return reads(item, path);
  return kind === "map"
    ? isSingleValue(item) || item.kind === "list" || reads(item, rest)
    : /^\[?\d+\]?$/.test(part) && reads(item, rest);
}

/** `path` with each misspelt field replaced by the nearest one, if that is near enough to be meant. */
function correct({ kind, item, shape }: Setting, path: Path): Path | undefined {
  const [part, ...rest] = path;
  if (part === undefined) return [];
  if (item && kind === "optional") return correct(item, path);
  const [field = part, child = item] =
    Object.entries(shape ?? {})
      .filter(([name]) => distance(name, part) <= Math.max(2, name.length / 3))
      .sort(([a], [b]) => distance(a, part) - distance(b, part))[0] ?? [];
  const tail = child && correct(child, rest);
  return tail && [shape ? kebabCase(field) : part, ...tail];
}

/** Edits between two parts of a key, whatever their spelling. */
export function distance(first: string, second: string): number {
  const [a, b] = [relaxPart(first), relaxPart(second)];
  if (a === b) return 0;
  let row = Array.from({ length: a.length + 1 }, (_, index) => index);
  for (const letter of b) {
    const above = row;
    row = [];
    for (const [i, cost] of above.entries()) {
      const replace = (above[i - 1] ?? cost) + Number(a[i - 1] !== letter);
      row.push(Math.min(cost + 1, (row[i - 1] ?? cost) + 1, replace));
    }
  }
  return row[a.length] as number;
}
