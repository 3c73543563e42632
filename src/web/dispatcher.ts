import { type ExecutionContext, Hono } from "hono";
import { mergePath } from "hono/utils/url";
import { onMissingBean, onWebApplication } from "../autoconfigure/conditions.ts";
import { autoConfiguration } from "../autoconfigure/configuration.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import { all, token } from "../beans/keys.ts";
import { CONTEXT, type Context } from "../context/context.ts";
import { lazily } from "../support/lazily.ts";
import { isPromise } from "../support/promises.ts";
import { ExceptionHandler, Filter, tables } from "./roles.ts";
import { type HonoApp, Routes, type RoutesDefinition } from "./routes.ts";
import { SegmentRouter } from "./routing/segment-router.ts";
import { isOrdinary, type Mount, prefixOf, type Table } from "./routing/table.ts";
import { contextPathOf, type WebSettings, webSettings } from "./settings.ts";

const loadErrorHandler = lazily(() => import("./errors/error-handler.ts"));
const loadNotFound = lazily(() => import("./errors/not-found.ts"));
const loadSizeLimit = lazily(() => import("./request/size-limit.ts"));

/** Answers every HTTP request of the application. A Hono app is one. */
export interface Dispatcher {
  fetch(request: Request, env?: object, executionContext?: ExecutionContext): Response | Promise<Response>;
}

export const Dispatcher = token<Dispatcher>("dispatcher");

const honoDispatcher: BeanDefinition<Dispatcher> = {
  kind: "bean",
  name: "honoDispatcher",
  provides: [Dispatcher],
  conditions: [onMissingBean(Dispatcher)],
  inject: [CONTEXT, webSettings, all(Routes), all(Filter), all(ExceptionHandler)],
  destroy: false,
  create: createDispatcher,
};

export const web = autoConfiguration("web", { conditions: [onWebApplication()], beans: [honoDispatcher] });

/** What the dispatcher hands to the code that it loads for errors, misses and bodies of unknown length. */
export interface Dispatching {
  readonly context: Context;
  readonly settings: WebSettings;
  readonly exceptionHandlers: readonly ExceptionHandler[];
  readonly table: Table;
  readonly root: Hono;
}

/** One Hono app holds the filters and all routes. What a request that succeeds does not need is loaded on demand. */
async function createDispatcher(
  context: Context,
  settings: WebSettings,
  apps: readonly HonoApp[],
  filters: readonly Filter[],
  exceptionHandlers: readonly ExceptionHandler[],
): Promise<Dispatcher> {
  const base = await contextPathOf(settings);
  const mounts = (context.registry.visible(Routes) as RoutesDefinition[]).map(
    ({ name, path = "/", yields }, index): Mount => ({
      name,
      path: mergePath(base || "/", path),
      app: apps[index] as Hono,
      yields,
    }),
  );
  const table: Table = { base, filters, mounts, router: new SegmentRouter() };
  const root = new Hono(
    isOrdinary(table) ? { router: table.router } : (await import("./routing/unusual-table.ts")).rootOptionsFor(table),
  );
  fill(root, table);
  tables.set(context, table);
  if (context.requests.storage && context.options.hidesEndOfBody) {
    (await import("./request/complete-replies.ts")).noteCompleteReplies(root, context.requests);
  }
  if (settings.routeChecks) (await import("./routing/route-checks.ts")).checkRoutes(table, context.log);
  if (context.requests.storage) (await import("./request/request-id.ts")).logRequestIds(context);

  const dispatching: Dispatching = { context, settings, exceptionHandlers, table, root };
  root.onError(async (error, c) => (await loadErrorHandler()).answerError(dispatching, error, c));
  root.notFound(async (c) => (await loadNotFound()).answerNotFound(dispatching, c));
  return { fetch: fetchOf(dispatching) };
}

function fill(root: Hono, { base, filters, mounts, router }: Table): void {
  for (const { paths, handler } of filters) {
    const patterns = paths.length > 0 ? paths.map((path) => mergePath(base || "/", path)) : ["*"];
    if (handler) for (const pattern of patterns) root.use(pattern, handler);
  }
  for (const mount of mounts) {
    router.defer(prefixOf(mount).slice(0, -1), () => {
      const first = root.routes.length;
      mount.routes = root.route(mount.path, mount.app).routes.slice(first);
    });
  }
}

function fetchOf(dispatching: Dispatching): Dispatcher["fetch"] {
  const { root, settings } = dispatching;
  const lowestLimit = Math.min(settings.maxRequestSize, settings.maxMultipartSize ?? Infinity);
  const limited: Dispatcher["fetch"] = async (...call) => (await loadSizeLimit()).fetchLimited(dispatching, ...call);
  return (request, env, ctx) => {
    // Hono 4 lets what is thrown escape, unless it is an `Error`.
    const recover = async (thrown: unknown): Promise<Response> =>
      (await loadErrorHandler()).answerEscaped(dispatching, thrown, request, env, ctx);
    try {
      const isWithin = request.method === "GET" || request.method === "HEAD" || lengthOf(request) <= lowestLimit;
      const response = (isWithin ? root.fetch : limited)(request, env, ctx);
      return isPromise(response) ? response.catch(recover) : response;
    } catch (thrown) {
      return recover(thrown);
    }
  };
}

/** The length that the server holds a body to. An unknown one is NaN, which is neither within a limit nor over it. */
export function lengthOf(request: Request): number {
  if (request.headers.has("Transfer-Encoding")) return NaN;
  return Number(request.headers.get("Content-Length") || (request.body ? NaN : 0));
}
