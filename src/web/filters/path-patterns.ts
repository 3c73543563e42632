import type { Params } from "hono/router";
import { mergePath } from "hono/utils/url";
import { bootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";
import type { Reading } from "../routing/readings.ts";
import { arePlain, SegmentRouter } from "../routing/segment-router.ts";

/** Patterns are Hono's, such as `/admin/*` or `/users/:id`, and lie below the context path. */
export interface PathOptions {
  /** The default is every request. */
  readonly path?: string | readonly string[];
  readonly exclude?: string | readonly string[];
}

/** Some or all of Hono's routers take Spring's patterns literally, and a guard would then guard nothing. */
export function patternsOf(patterns: PathOptions["path"] = []): string[] {
  return [patterns].flat().map((written) => {
    if (written === "*") return "/*";
    if (arePlain([written])) return written;
    const pattern = written.replace(/(^|\/)\*\*$/, "$1*");
    const withoutExpressions = pattern.replace(/(:[^/{]+)\{.*?\}(?=\??(\/|$))/g, "$1");
    if (!/[^/]\*|\*[^/]|\{/.test(withoutExpressions)) return pattern;
    throw bootError(
      "EB_PATTERN_INVALID",
      `The path pattern ${quote(written)} has a * inside a segment, or Spring's {name}.`,
      "Let * be a whole segment, as in /admin/*. For the rest write /:name, or /:name{.+\\.png} with an expression.",
    );
  });
}

/** Reads patterns as the dispatcher reads a guard's: a path is covered if any of Hono's routers could take it to be. */
export function coverageOf(base: string, patterns: readonly string[]): Promise<Reading> {
  return readingOf(base, patterns, "widestReading");
}

/** A path is left out only if all of Hono's routers agree. */
export function exclusionOf(base: string, patterns: readonly string[]): Promise<Reading> {
  return readingOf(base, patterns, "narrowestReading");
}

async function readingOf(
  base: string,
  patterns: readonly string[],
  ifOdd: "widestReading" | "narrowestReading",
): Promise<Reading> {
  const readings: Reading[] = [];
  for (const pattern of patterns.map((each) => mergePath(base || "/", each))) {
    readings.push(
      arePlain([pattern]) ? plainReading(pattern) : (await import("../routing/readings.ts"))[ifOdd](pattern),
    );
  }
  return (path) => readings.reduce((params: Params | undefined, read) => params ?? read(path), undefined);
}

function plainReading(pattern: string): Reading {
  const router = new SegmentRouter<true>();
  router.add("ALL", pattern, true);
  return (path) => {
    const [[match], segments = []] = router.match("ALL", path);
    if (!match) return undefined;
    const params: Params = {};
    for (const name in match[1]) params[name] = segments[match[1][name] as number] as string;
    return params;
  };
}
