import type { ParamIndexMap, Result, Router } from "hono/router";

export interface Entry<T> {
  readonly method: string;
  readonly path: string;
  readonly segments: readonly string[];
  readonly handler: T;
}

/** Routes that all begin with `segments`, and are added once a request does too. */
interface Deferred<T> {
  readonly segments: readonly string[];
  load(): Entry<T>[];
}

/** Where a path's first segments lead. Each part is worked out by the first request that needs it. */
interface Step<T> {
  /** The routes that those segments have not ruled out, in the order in which they were added. */
  readonly entries: readonly Entry<T>[];
  /** By the fixed segments that could come next. One that no request has taken yet is `null`. */
  readonly next: Map<string, Step<T> | null>;
  /** For any other segment. */
  other?: Step<T>;
  /** By method, for a path that ends here. */
  readonly matches: Map<string, [T, ParamIndexMap][]>;
}

/**
 * Whether patterns hold only fixed segments, `:name` and a final `/*`. A character that a client may or may not encode
 * does not count as fixed.
 */
export function arePlain(patterns: readonly string[]): boolean {
  const rest = `${patterns.join("\n")}\n`.replaceAll("/*\n", "").replaceAll("/:", "");
  return ![..."*:{?%@$&+,;="].some((character) => rest.includes(character));
}

/**
 * Matches plain patterns: each one just as it reads, whatever others there are. It compiles nothing ahead, and a warm
 * request costs one look-up for a fixed path, or one for each segment.
 */
export class SegmentRouter<T> implements Router<T> {
  readonly name = "SegmentRouter";
  readonly #table: (Entry<T> | Deferred<T>)[] = [];
  readonly #fixedPaths = new Map<string, [Step<T>, string[]]>();
  #start: Step<T> | undefined;

  add(method: string, path: string, handler: T): void {
    this.#table.push({ method, path, segments: path.split("/"), handler });
  }

  /** Keeps a place for the routes that `addRoutes` adds below `prefix`, and calls it when they could match. */
  defer(prefix: string, addRoutes: () => void): void {
    let added: Entry<T>[] | undefined;
    const load = (): Entry<T>[] => {
      if (!added) {
        const first = this.#table.length;
        addRoutes();
        added = this.#table.splice(first) as Entry<T>[];
      }
      return added;
    };
    this.#table.push({ segments: prefix.split("/"), load });
  }

  /** Every route, the deferred ones included. */
  entries(): Entry<T>[] {
    return loaded(this.#table, Number.POSITIVE_INFINITY);
  }

  match(method: string, path: string): Result<T> {
    const [step, segments] = this.#fixedPaths.get(path) ?? this.#walk(path);
    return [step.matches.get(method) ?? matchesAt(step, method, segments.length), segments];
  }

  #walk(path: string): [Step<T>, string[]] {
    this.#start ??= stepOf(this.#table, 0);
    let step = this.#start;
    let isFixed = true;
    const segments: string[] = [];
    // With only wildcards left the rest is not read, so no client can make the steps outgrow the routes.
    for (let from = 0; from <= path.length && step.next.size > 0; ) {
      const slash = path.indexOf("/", from);
      const end = slash < 0 ? path.length : slash;
      const segment = path.slice(from, end);
      const depth = segments.push(segment);
      let next = step.next.get(segment);
      if (next === undefined) {
        isFixed = false;
        next = step.other ??= stepAfter(step, segment, depth);
      } else if (next === null) {
        next = stepAfter(step, segment, depth);
        step.next.set(segment, next);
      }
      step = next;
      from = end + 1;
    }
    if (isFixed && step.next.size > 0) this.#fixedPaths.set(path, [step, segments]);
    return [step, segments];
  }
}

/** With the deferred routes whose prefix lies within `depth` segments in the place that was kept for them. */
function loaded<T>(table: readonly (Entry<T> | Deferred<T>)[], depth: number): Entry<T>[] {
  return table.flatMap((each) => ("load" in each && each.segments.length <= depth ? each.load() : (each as Entry<T>)));
}

/** Whether the pattern is a wildcard that takes whatever follows `depth` segments. */
function takesRest({ segments }: Entry<unknown>, depth: number): boolean {
  return segments.at(-1) === "*" && segments.length <= depth + 1;
}

function stepOf<T>(table: readonly (Entry<T> | Deferred<T>)[], depth: number): Step<T> {
  const entries = loaded(table, depth);
  const next = new Map<string, null>();
  for (const entry of entries) {
    // The empty segment always has a step of its own, since no parameter takes it.
    if (!takesRest(entry, depth)) next.set("", null).set(entry.segments[depth] ?? "", null);
  }
  return { entries, next, matches: new Map() };
}

function stepAfter<T>({ entries }: Step<T>, segment: string, depth: number): Step<T> {
  const remains = (entry: Entry<T>): boolean => {
    const own = entry.segments[depth - 1];
    return own === segment || (own?.[0] === ":" && segment !== "") || takesRest(entry, depth - 1);
  };
  return stepOf(entries.filter(remains), depth);
}

function matchesAt<T>({ entries, matches }: Step<T>, method: string, depth: number): [T, ParamIndexMap][] {
  const found: [T, ParamIndexMap][] = [];
  for (const entry of entries) {
    const endsHere = entry.segments.length === depth || takesRest(entry, depth);
    if (!endsHere || (entry.method !== method && entry.method !== "ALL")) continue;
    const places: ParamIndexMap = Object.create(null);
    entry.segments.forEach((segment, place) => {
      if (segment[0] === ":") places[segment.slice(1)] ??= place;
    });
    found.push([entry.handler, places]);
  }
  // A client can invent any number of methods.
  if (matches.size < 16) matches.set(method, found);
  return found;
}
