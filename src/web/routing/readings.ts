// Hono's routers disagree on patterns with expressions or inner wildcards, and which of them an app gets depends on its
// other routes. So a guard is given the widest reading of such a pattern, and an exclusion the narrowest.
import { Hono } from "hono";
import type { Params, Result, Router } from "hono/router";
import { TrieRouter } from "hono/router/trie-router";
import { splitRoutingPath } from "hono/utils/url";

/** Gives the parameters of a path that a pattern covers, and nothing for any other. */
export type Reading = (path: string) => Params | undefined;

/** The router of a plain `new Hono()`. */
export function defaultRouter<T>(): Router<T> {
  return new Hono().router as Router<T>;
}

/** Each match with its parameters by name, in whichever of Hono's two forms they came. */
export function named<T>([matches, stash]: Result<T>): [T, Params][] {
  return matches.map(([handler, found]) => {
    const params: Params = Object.create(null);
    for (const [name, value] of Object.entries(found))
      params[name] = (stash ? stash[value as number] : value) as string;
    return [handler, params];
  });
}

export function widestReading(pattern: string): Reading {
  const readings = [...honoReadings(pattern), literalReading(pattern)];
  return (path) => {
    for (const spelling of new Set([path, unescaped(path)])) {
      for (const reading of readings) {
        const params = reading(spelling);
        if (params) return params;
      }
    }
    return undefined;
  };
}

export function narrowestReading(pattern: string): Reading {
  const [byDefault, byTrie] = honoReadings(pattern) as [Reading, Reading];
  return (path) => byTrie(path) && byDefault(path);
}

function honoReadings(pattern: string): Reading[] {
  return [defaultRouter<true>(), new TrieRouter<true>()].map((router) => {
    router.add("ALL", pattern, true);
    return (path) => named(router.match("GET", path))[0]?.[1];
  });
}

/** The pattern as one expression, in which a dot also takes a line break. */
function literalReading(pattern: string): Reading {
  const names: string[] = [];
  const parts = splitRoutingPath(pattern).map((segment, index, all) => {
    const [, name, expression = "[^/]+", optional = ""] = /^:([^{}?]+)(?:\{(.+)\})?(\?)?$/.exec(segment) ?? [];
    if (name) return `(?:/(?<p${names.push(name) - 1}>${expression}))${optional}`;
    if (segment === "*") return index === all.length - 1 ? "(?:/.*)?" : "/[^/]+";
    return `/${unescaped(segment).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}`;
  });
  const whole = new RegExp(`^${parts.join("")}$`, "s");
  return (path) => {
    const match = whole.exec(path);
    return match ? (Object.fromEntries(names.map((name, i) => [name, match.groups?.[`p${i}`]])) as Params) : undefined;
  };
}

/** Hono leaves `%40` and its like in a path, and decodes them in a parameter. A slash and a `%` stay encoded. */
function unescaped(text: string): string {
  return text.replace(/(?:%(?!2f|25)[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
