import { TrieRouter } from "hono/router/trie-router";
import { mergePath } from "hono/utils/url";
import { bootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";

/** Patterns are Hono's, such as `/admin/*` or `/users/:id`, and lie below the context path. */
export interface PathOptions {
  /** The default is every request. */
  readonly path?: string | readonly string[];
  readonly exclude?: string | readonly string[];
}

/** Some or all of Hono's routers take Spring's patterns literally, and a guard would then guard nothing. */
export function patternsOf(patterns: PathOptions["path"] = []): string[] {
  return [patterns].flat().map((written) => {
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

export function pathMatcher(base: string, patterns: readonly string[]): (path: string) => boolean {
  const router = new TrieRouter<true>();
  for (const pattern of patterns) router.add("ALL", mergePath(base || "/", pattern), true);
  return (path) => router.match("ALL", path)[0].length > 0;
}
