import { dirname, resolve } from "node:path";
import { decode, encode, type SourceMapMappings, type SourceMapSegment } from "@jridgewell/sourcemap-codec";

export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Replaces the code from `start` to `end`. */
export interface Edit extends Range {
  readonly text: string;
}

/** Takes the code from `start` to `end`, with the edits inside it, and puts it at `to`. */
export interface Move extends Range {
  readonly to: number;
}

/** Where a piece of code was written. */
export interface Origin {
  /** Empty for what the bundler wrote before the first file. */
  readonly source: string;
  /** From 0. */
  readonly line: number;
}

/** A place in the code, and the rest of the source map's segment for it. */
interface Mapping {
  readonly offset: number;
  readonly origin: readonly number[];
}

/** An output file with its source map. */
export class MappedCode {
  readonly code: string;
  readonly #map: { readonly sources: readonly string[]; readonly mappings: string };
  readonly #sources: readonly string[];
  readonly #mappings: readonly Mapping[];

  constructor(path: string, code: string, map: string) {
    this.code = code;
    this.#map = JSON.parse(map);
    this.#sources = this.#map.sources.map((source) => resolve(dirname(path), decodePath(source)));
    const lineStarts = lineStartsOf(code);
    this.#mappings = decode(this.#map.mappings).flatMap((segments, line) =>
      segments.map(([column, ...origin]) => ({ offset: (lineStarts[line] as number) + column, origin })),
    );
  }

  originAt(offset: number): Origin {
    const [source = -1, line = 0] = this.#mappings[this.#indexAt(offset)]?.origin ?? [];
    return { source: this.#sources[source] ?? "", line };
  }

  /** The code and the map after `edits`, which do not overlap, and `moves`, which do not either. */
  edited(edits: readonly Edit[], moves: readonly Move[] = []): { readonly code: string; readonly map: string } {
    const sorted = edits.toSorted(byPlace);
    const within = ({ start, end }: Range): Piece[] => {
      const [first, last] = [start, end].map((limit) => lastAtMost(sorted, limit - 1, (edit) => edit.start) + 1);
      const inside = sorted.slice(first, last);
      return [
        ...inside.flatMap((edit, index) => [{ start: inside[index - 1]?.end ?? start, end: edit.start }, edit]),
        { start: inside.at(-1)?.end ?? start, end },
      ];
    };
    // Where moved code arrives, and where it leaves.
    const cuts = [
      ...moves.map((move) => ({ start: move.to, end: move.to, put: within(move) })),
      ...moves.map(({ start, end }) => ({ start, end, put: [] })),
    ].sort(byPlace);
    return this.#joined([
      ...cuts.flatMap(({ start, put }, index) => [...within({ start: cuts[index - 1]?.end ?? 0, end: start }), ...put]),
      ...within({ start: cuts.at(-1)?.end ?? 0, end: this.code.length + 1 }),
    ]);
  }

  #indexAt(offset: number): number {
    return lastAtMost(this.#mappings, offset, (mapping) => mapping.offset);
  }

  /** The first is the one in force at `start`, since other code may come to stand before it. */
  #mappingsOf(start: number, end: number): Mapping[] {
    if (start >= end) return [];
    const first = this.#indexAt(start);
    const origin = this.#mappings[first]?.origin ?? [];
    return [{ offset: start, origin }, ...this.#mappings.slice(first + 1, this.#indexAt(end - 1) + 1)];
  }

  #joined(pieces: readonly Piece[]): { readonly code: string; readonly map: string } {
    let code = "";
    const mappings: Mapping[] = [];
    for (const { start, end, text } of pieces) {
      // A replacement keeps only the mapping of its beginning.
      const limit = text === undefined ? end : Math.min(end, start + Math.min(text.length, 1));
      for (const { offset, origin } of this.#mappingsOf(start, limit)) {
        mappings.push({ offset: code.length + offset - start, origin });
      }
      code += text ?? this.code.slice(start, end);
    }
    const lineStarts = lineStartsOf(code);
    const lines: SourceMapMappings = lineStarts.map(() => []);
    for (const { offset, origin } of mappings) {
      const line = lastAtMost(lineStarts, offset, (start) => start);
      lines[line]?.push([offset - (lineStarts[line] as number), ...origin] as SourceMapSegment);
    }
    return { code, map: JSON.stringify({ ...this.#map, mappings: encode(lines) }) };
  }
}

/** A part of the code as it is, or the `text` that replaces it. */
type Piece = Range & { readonly text?: string };

function byPlace(a: Range, b: Range): number {
  return a.start - b.start || a.end - b.end;
}

function lineStartsOf(code: string): number[] {
  return [0, ...Array.from(code.matchAll(/\n/g), ({ index }) => index + 1)];
}

/** A source is a URL, but one in a plugin's namespace is not encoded. */
function decodePath(source: string): string {
  try {
    return decodeURIComponent(source);
  } catch {
    return source;
  }
}

/** The index of the last of the sorted `items` whose key is at most `limit`, or -1. */
function lastAtMost<T>(items: readonly T[], limit: number, keyOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keyOf(items[middle] as T) <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
