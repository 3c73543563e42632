import { dirname, resolve } from "node:path";
import { decode, encode, type SourceMapMappings, type SourceMapSegment } from "@jridgewell/sourcemap-codec";

/** Replaces the code from `start` to `end`. Neither that code nor `text` holds a line break. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** An output file with its source map. */
export class MappedCode {
  readonly code: string;
  readonly #map: { readonly sources: readonly string[]; readonly mappings: string };
  readonly #folder: string;
  readonly #lines: SourceMapMappings;
  readonly #lineStarts: readonly number[];

  constructor(path: string, code: string, map: string) {
    this.code = code;
    this.#map = JSON.parse(map);
    this.#folder = dirname(path);
    this.#lines = decode(this.#map.mappings);
    this.#lineStarts = [0, ...Array.from(code.matchAll(/\n/g), ({ index }) => index + 1)];
  }

  /** The file that the code at `offset` came from. Empty for what the bundler wrote before the first one. */
  sourceAt(offset: number): string {
    const line = lastAtMost(this.#lineStarts, offset, (start) => start);
    const segments = this.#lines[line] ?? [];
    const column = offset - (this.#lineStarts[line] as number);
    const source = segments[lastAtMost(segments, column, ([start]) => start)]?.[1];
    return source === undefined ? "" : resolve(this.#folder, decodePath(this.#map.sources[source] as string));
  }

  /** The code and the map after `edits`, which do not overlap. */
  edited(edits: readonly Edit[]): { readonly code: string; readonly map: string } {
    const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
    const pieces = sorted.map(({ start, text }, index) => this.code.slice(sorted[index - 1]?.end ?? 0, start) + text);
    let next = 0;
    const lines = this.#lines.map((segments, line) => {
      const lineStart = this.#lineStarts[line] as number;
      let shift = 0;
      return segments.flatMap(([column, ...origin]) => {
        const offset = lineStart + column;
        for (let edit = sorted[next]; edit && edit.end <= offset; edit = sorted[++next]) {
          if (edit.start >= lineStart) shift += edit.text.length - (edit.end - edit.start);
        }
        const isReplaced = offset > (sorted[next]?.start ?? offset);
        return isReplaced ? [] : [[column + shift, ...origin] as SourceMapSegment];
      });
    });
    return {
      code: pieces.join("") + this.code.slice(sorted.at(-1)?.end ?? 0),
      map: JSON.stringify({ ...this.#map, mappings: encode(lines) }),
    };
  }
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
