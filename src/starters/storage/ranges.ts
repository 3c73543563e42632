import { invalid } from "./errors.ts";
import type { ByteRange } from "./types.ts";

export interface Span {
  readonly offset: number;
  readonly length: number;
}

export function checkRange(range: ByteRange): void {
  const isValid =
    typeof range === "object" &&
    ("suffix" in range
      ? isCount(range.suffix, 1) && !("offset" in range)
      : isCount(range.offset, 0) && isCount(range.length ?? 1, 1));
  if (isValid) return;
  throw invalid(
    `${JSON.stringify(range)} is not a range.`,
    "Give { offset }, { offset, length } or { suffix }, as whole numbers. A length or a suffix is at least 1.",
  );
}

export function isCount(value: unknown, least: number): boolean {
  return Number.isSafeInteger(value) && (value as number) >= least;
}

/** The bytes that a range selects of an object. Its length is 0 if there are none. */
export function spanOf(range: ByteRange | undefined, size: number): Span {
  if (!range) return { offset: 0, length: size };
  if ("suffix" in range) return { offset: Math.max(size - range.suffix, 0), length: Math.min(range.suffix, size) };
  const offset = Math.min(range.offset, size);
  return { offset, length: Math.min(range.length ?? size, size - offset) };
}
