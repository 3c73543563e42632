import { canonicalPath, isIndex, joinName, kebabCase, type Path, relaxPart } from "../names.ts";
import type { Property, PropertySource } from "../property-source.ts";
import { ownKeyFor } from "../spring-key-source.ts";
import { isSingleValue } from "./conversion.ts";
import type { BoundSetting, Setting } from "./setting.ts";

export interface UnknownKey {
  readonly property: Property;
  readonly suggestion?: string;
}

/** Below these Spring reads far more than edgeboot does. `edgeboot check` speaks of those keys, once for each family. */
const SHARED_WITH_SPRING = /^(spring|management|server\.(ssl|compression))\./i;

/** The properties below `prefix` that none of the `bound` settings reads, each key once. */
export function findUnknownKeys(
  prefix: BoundSetting,
  bound: readonly BoundSetting[],
  sources: readonly PropertySource[],
): UnknownKey[] {
  const root = canonicalPath(prefix.key);
  const unknown = new Map<string, UnknownKey>();
  for (const [rest, property] of sources.flatMap((source) => source.below(root))) {
    // A server that runs in its project's folder has each file twice: packaged, and on the disk.
    if (unknown.has(property.key) || isRead([...root, ...rest], bound)) continue;
    const mayBeSprings = SHARED_WITH_SPRING.test(property.key);
    const corrected = correct(prefix.setting, rest, mayBeSprings ? isSlipFor : isNear);
    if (mayBeSprings && !corrected) continue;
    unknown.set(property.key, { property, suggestion: corrected && joinName([...root, ...corrected]) });
  }
  return [...unknown.values()];
}

/** Whether any of the settings reads a key, under that name or under edgeboot's name for it. */
export function isRead(path: Path, bound: readonly BoundSetting[]): boolean {
  const isBound = (path: Path | undefined): boolean =>
    bound.some(({ key, setting }) => {
      const start = canonicalPath(key);
      return path && startsWith(path, start) && reads(setting, path.slice(start.length));
    });
  return isBound(path) || isBound(ownKeyFor(path));
}

export function startsWith(path: Path, prefix: Path): boolean {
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
    : isIndex(part) && reads(item, rest);
}

/** `path` with each misspelt field replaced by the nearest one, if that is near enough to be meant. */
function correct({ kind, item, shape }: Setting, path: Path, isMeant: typeof isNear): Path | undefined {
  const [part, ...rest] = path;
  if (part === undefined) return [];
  if (item && kind === "optional") return correct(item, path, isMeant);
  const [field = part, child = item] =
    Object.entries(shape ?? {})
      .filter(([name]) => distance(name, part) === 0 || isMeant(part, name))
      .sort(([a], [b]) => distance(a, part) - distance(b, part))[0] ?? [];
  const tail = child && correct(child, rest, isMeant);
  return tail && [shape ? kebabCase(field) : part, ...tail];
}

function isNear(typed: string, known: string): boolean {
  return distance(known, typed) <= Math.max(2, known.length / 3);
}

/** One letter added, dropped or changed, or two swapped. Short words are all near each other. */
export function isSlipFor(typed: string, known: string): boolean {
  const lettersOf = (word: string): string => [...relaxPart(word)].sort().join("");
  const edits = distance(typed, known);
  return known.length > 3 && (edits === 1 || (edits === 2 && lettersOf(typed) === lettersOf(known)));
}

/** Edits between two parts of a key, whatever their spelling. */
function distance(first: string, second: string): number {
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
