// What the rule book decides for one request, worked out for all the requests of a route.

import { type RouteEntry, Routing } from "../../../web/index.ts";
import { managementRouteOf } from "../../actuator/index.ts";
import type { Rule } from "./access-rules.ts";
import { answers, covers, overlaps, type Reach, reachesOf, reachOf } from "./reach.ts";
import { type Requirement, requirementOf } from "./requirement.ts";
import type { GuardedRoute } from "./route-access-token.ts";
import { speaksFor } from "./rule-book.ts";

/** The actuator's token and guards, which stand outside the rules. */
const OPERATORS = "the actuator's guard";

type Said = Requirement | typeof OPERATORS;

type Stated = Reach & { readonly said: Requirement };

const MANAGEMENT = { probes: "anyone", visitors: "authenticated", operators: "anyone" } as const;

export function describeRoutes(entries: readonly RouteEntry[], rules: readonly Rule[], base: string): GuardedRoute[] {
  const stated = rules.flatMap((rule) => reachesOf(rule, base).map((reach) => ({ ...reach, said: rule.requirement })));
  return entries.flatMap((entry, place) =>
    answers(entries, place) ? describeRoute(entry, entries.slice(0, place), stated) : [],
  );
}

/** The usual case is that of the requests which only meet what covers the whole route. Each other part is an exception. */
function describeRoute(entry: RouteEntry, earlier: readonly RouteEntry[], stated: readonly Stated[]): GuardedRoute {
  const route = reachOf(entry);
  const middleware = earlier.filter(({ role }) => role === "middleware");
  // A rule on `/orders/recent` is no concern of `/orders/:id` if an earlier route takes those requests.
  const isTaken = (part: Reach): boolean =>
    earlier.some((other) => other.role === "endpoint" && covers(reachOf(other), part));

  const usual = demandsOn(route, entry, middleware, stated);
  const exceptions = [...stated, ...middleware.map(reachOf)]
    .filter((part) => overlaps(part, route))
    .map((part) => narrowedTo(part, route))
    .filter((part) => !isTaken(part))
    .map((part) => ({ part, all: demandsOn(part, entry, middleware, stated) }))
    .filter(({ all }) => inWords(all) !== inWords(usual));

  const cases = [usual, ...exceptions.map(({ all }) => all)];
  const notes = exceptions.map(({ part, all }) => `for ${nameOf(part, route)}: ${inWords(all)}`);
  return {
    method: entry.method,
    path: entry.path,
    access: [inWords(usual), ...new Set(notes)].join("; "),
    isOpen: cases.some((all) => all.every((said) => said === "anyone")),
    isRestricted: cases.flat().some((said) => said !== "anyone" && said !== "authenticated"),
    authorities: authoritySets(usual),
  };
}

/** What holds for the requests of `part` that `entry` answers. */
function demandsOn(
  part: Reach,
  entry: RouteEntry,
  middleware: readonly RouteEntry[],
  stated: readonly Stated[],
): Said[] {
  const holds = (reach: Reach): boolean => covers(reach, part) || covers(reach, reachOf(entry));
  const rule = stated.find(holds);
  const way = [...middleware.filter((other) => holds(reachOf(other))), entry];
  const marks = way.filter(({ handler }) => requirementOf(handler));
  const audience = managementRouteOf(entry.handler)?.audience;
  const isDecided = rule !== undefined || marks.some((mark) => speaksFor(mark, way));
  return [
    ...(rule ? [rule.said] : []),
    ...marks.map(({ handler }) => requirementOf(handler) as Requirement),
    ...(isDecided ? [] : [audience ? MANAGEMENT[audience] : ("authenticated" as const)]),
    ...(audience === "operators" ? ([OPERATORS] as const) : []),
  ];
}

function narrowedTo(part: Reach, route: Reach): Reach {
  return {
    methods: route.methods.length > 0 ? route.methods : part.methods,
    path: Routing.takesAllOf(part.path, route.path) ? route.path : part.path,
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
