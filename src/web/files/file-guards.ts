import { type Context, Hono, type MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { Params } from "hono/router";
import { mergePath } from "hono/utils/url";
import type { Context as ApplicationContext } from "../../context/context.ts";
import { FEATURE_ORDER } from "../features/feature.ts";
import { coverageOf } from "../filters/path-patterns.ts";
import { Filter } from "../roles.ts";
import { matchingAll } from "../routing/hono-internals.ts";
import type { Reading } from "../routing/readings.ts";
import { spellingsOf } from "./names.ts";

type Send = () => Response | Promise<Response>;

/** Sends a file that has these names, through each guard that covers another of its spellings than the request's. */
export type FileGuards = (c: Context, names: readonly string[], send: Send) => Promise<Response>;

interface Guard {
  readonly handler: MiddlewareHandler;
  readonly covers: Reading;
  readonly excludes: Filter["excludes"];
}

export function fileGuards(context: ApplicationContext, base: string): FileGuards {
  let guards: Guard[] | undefined;
  return async (c, names, send) => {
    guards ??= await guardsAhead(context, base);
    const spellings = names.flatMap(spellingsOf).map((path) => mergePath(base || "/", path));
    const met = new Set<unknown>(matchedRoutes(c).map(({ handler }) => handler));
    const missed = guards.filter(
      ({ handler, excludes }) => !met.has(handler) && !(excludes && spellings.some(excludes)),
    );

    const pass = (from: Context, [guard, ...rest]: readonly Guard[]): ReturnType<Send> => {
      if (!guard) return send();
      const path = spellings.find(guard.covers);
      if (path === undefined) return pass(from, rest);
      return runAs(from, path, guard.covers(path), guard.handler, (inner) => pass(inner, rest));
    };
    return pass(c, missed);
  };
}

/** The application's own filters that stand ahead of the files. One without paths meets every request anyway. */
async function guardsAhead(context: ApplicationContext, base: string): Promise<Guard[]> {
  const definitions = context.registry.visible(Filter);
  const guards: Guard[] = [];
  for (const [index, { paths, handler, excludes, isFeature }] of (await context.getAll(Filter)).entries()) {
    const order = definitions[index]?.order ?? 0;
    if (isFeature && order === FEATURE_ORDER.staticFiles) break;
    if (handler && !isFeature) guards.push({ handler, excludes, covers: await coverageOf(base, paths) });
  }
  return guards;
}

/** Runs a guard as if the request had had `path`, with the variables that earlier filters set. */
function runAs(
  c: Context,
  path: string,
  params: Params | undefined,
  guard: MiddlewareHandler,
  next: (inner: Context) => ReturnType<Send>,
): ReturnType<Send> {
  const inherit: MiddlewareHandler = (inner, proceed) => {
    for (const [name, value] of Object.entries(c.var)) inner.set(name, value);
    return proceed();
  };
  return new Hono({ router: matchingAll(params), getPath: () => path })
    .onError((error) => Promise.reject(error))
    .all("*", inherit, guard, next)
    .fetch(c.req.raw, c.env, c.executionCtx);
}
