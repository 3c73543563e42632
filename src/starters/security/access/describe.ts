// What the rule book decides for one request, worked out for all the requests of a route.

import { mergePath } from "hono/utils/url";
import type { RouteEntry } from "../../../web/index.ts";
import { managementRouteOf } from "../../actuator/index.ts";
import type { Rule } from "./access-rules.ts";
import { mayShare, takesAllOf } from "./patterns.ts";
import { type Requirement, requirementOf } from "./requirement.ts";
import type { GuardedRoute } from "./route-access-token.ts";
import { speaksFor } from "./rule-book.ts";

/** Requests, by one pattern and any number of methods. Without a method it is all of them. */
export interface Reach {
  readonly methods: readonly string[];
  readonly path: string;
}

/** The actuator's token and guards, which stand outside the rules. */
const OPERATORS = "the actuator's guard";

type Said = Requirement | typeof OPERATORS;

const MANAGEMENT = { probes: "anyone", visitors: "authenticated", operators: OPERATORS } as const;

export function describeRoutes(entries: readonly RouteEntry[], rules: readonly Rule[], base: string): GuardedRoute[] {
  const stated = rules.flatMap((rule) => reachesOf(rule, base).map((reach) => ({ ...reach, said: rule.requirement })));
  return entries.flatMap((entry, index) => {
    if (entry.role !== "endpoint") return [];
    const route = reachOf(entry);
    const earlier = entries.slice(0, index);
    // A rule on `/orders/recent` is no concern of `/orders/:id` if an earlier route takes those requests.
    const concerns = (part: Reach): boolean =>
      overlaps(part, route) &&
      !earlier.some((other) => other.role === "endpoint" && covers(reachOf(other), narrowedTo(part, route)));

    const way = earlier.filter((other) => other.role === "middleware" && concerns(reachOf(other)));
    const marks = way.flatMap((other) => {
      const said = requirementOf(other.handler);
      return said ? { ...reachOf(other), said, speaks: speaksFor(other, way) } : [];
    });
    const onRoute = marks.filter((mark) => covers(mark, route));
    const place = stated.findIndex((rule) => covers(rule, route));
    const rule = stated[place];

    const audience = managementRouteOf(entry.handler)?.audience;
    const own: Said[] = [
      ...onRoute.map(({ said }) => said),
      ...(audience === "operators" ? [OPERATORS] : []),
    ] as Said[];
    const isDecided = rule !== undefined || onRoute.some(({ speaks }) => speaks);
    const fallback: Said[] = isDecided ? [] : [audience ? MANAGEMENT[audience] : "authenticated"];
    const usual = [...(rule ? [rule.said] : []), ...own, ...fallback];
    const exceptions = [
      ...(rule ? stated.slice(0, place) : stated).filter(concerns).map((part) => ({ part, all: [part.said, ...own] })),
      ...marks
        .filter((mark) => !onRoute.includes(mark))
        .map((part) => ({ part, all: [...(rule ? [rule.said] : []), part.said, ...own] })),
    ].filter(({ all }) => inWords(all) !== inWords(usual));

    const cases = [usual, ...exceptions.map(({ all }) => all)];
    const notes = exceptions.map(({ part, all }) => `for ${nameOf(narrowedTo(part, route), route)}: ${inWords(all)}`);
    return {
      method: entry.method,
      path: entry.path,
      access: [inWords(usual), ...notes].join("; "),
      isOpen: cases.some((all) => all.every((said) => said === "anyone")),
      isRestricted: cases.flat().some((said) => said !== "anyone" && said !== "authenticated"),
      authorities: authoritySets(usual),
    };
  });
}

export function reachesOf({ methods, paths }: Rule, base: string): Reach[] {
  const own = methods.filter((method) => method !== "HEAD" || !methods.includes("GET"));
  return paths.map((path) => ({ methods: own, path: mergePath(base || "/", path.replace(/^\*$|\/\*\*$/, "/*")) }));
}

export function reachOf({ method, path }: Pick<RouteEntry, "method" | "path">): Reach {
  return { methods: method === "ALL" ? [] : [method], path };
}

export function covers(wide: Reach, narrow: Reach): boolean {
  const hasMethods =
    wide.methods.length === 0 ||
    (narrow.methods.length > 0 && narrow.methods.every((method) => wide.methods.includes(method)));
  return hasMethods && takesAllOf(wide.path, narrow.path);
}

export function overlaps(a: Reach, b: Reach): boolean {
  const sharesMethod =
    a.methods.length === 0 || b.methods.length === 0 || a.methods.some((method) => b.methods.includes(method));
  return sharesMethod && mayShare(a.path, b.path);
}

function narrowedTo(part: Reach, route: Reach): Reach {
  return {
    methods: route.methods.length > 0 ? route.methods : part.methods,
    path: takesAllOf(part.path, route.path) ? route.path : part.path,
  };
}

function nameOf({ methods, path }: Reach, route: Reach): string {
  return [route.methods.length > 0 ? "" : methods.join(", "), path === route.path ? "" : path].join(" ").trim();
}

function inWords(all: readonly Said[]): string {
  if (all.includes("nobody")) return "nobody";
  const narrowing = all.flatMap((said) => {
    if (typeof said === "function") return "a function of the caller";
    if (typeof said === "object") return `authority ${[said.authority].flat().join(" or ")}`;
    return said === OPERATORS ? said : [];
  });
  return [...new Set(narrowing)].join(", and ") || (all.includes("authenticated") ? "authenticated" : "anyone");
}

function authoritySets(all: readonly Said[]): string[][] {
  const choices = all.flatMap((said) => (typeof said === "object" ? [[said.authority].flat()] : []));
  return choices.reduce<string[][]>(
    (sets, choice) => sets.flatMap((set) => choice.map((authority) => [...new Set([...set, authority])])),
    [[]],
  );
}
