import { type ExecutionContext, Hono } from "hono";
import { mergePath } from "hono/utils/url";
import { onMissingBean, onWebApplication } from "../autoconfigure/conditions.ts";
import { autoConfiguration } from "../autoconfigure/configuration.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import { all, token } from "../beans/keys.ts";
import { CONTEXT, type Context } from "../context/context.ts";
import { isPromise } from "../support/promises.ts";
import { errorHandler } from "./errors/error-handler.ts";
import { notFoundHandler } from "./errors/not-found.ts";
import { requestIdOf } from "./request/request-id.ts";
import { limitSize } from "./request/size-limit.ts";
import { ExceptionHandler, Filter } from "./roles.ts";
import { type HonoApp, Routes, type RoutesDefinition } from "./routes.ts";
import { keepOwnPaths, type Mount, mountAll } from "./routing/mounts.ts";
import { contextPathOf, type WebSettings, webSettings } from "./settings.ts";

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

/** One Hono app holds the filters and all routes. The defaults live on its not-found and error paths. */
function createDispatcher(
  context: Context,
  settings: WebSettings,
  apps: readonly HonoApp[],
  filters: readonly Filter[],
  exceptionHandlers: readonly ExceptionHandler[],
): Dispatcher {
  const base = contextPathOf(settings);
  const below = (path: string): string => mergePath(base || "/", path);
  const onError = errorHandler(exceptionHandlers, settings.error, context.logFailure.bind(context));

  context.options.logging.requestId = () => {
    const { request, platformContext } = context.requests.current?.input ?? {};
    return request && requestIdOf(request, (platformContext as { awsRequestId?: string } | undefined)?.awsRequestId);
  };

  const newApp = (filtered = true): Hono => {
    const app = new Hono().onError(onError);
    for (const { paths, handler } of filtered ? filters : []) {
      for (const path of paths[0] ? paths.map(below) : ["*"]) if (handler) app.use(path, handler);
    }
    return app;
  };
  const refuse = (error: Error, filtered?: boolean): Hono => newApp(filtered).all("*", () => Promise.reject(error));

  const mounts = (context.registry.visible(Routes) as RoutesDefinition[]).map(
    ({ name, path = "/" }, index): Mount => ({ name, path: below(path), app: apps[index] as Hono }),
  );
  const root = newApp();
  const owners = mountAll(root, mounts);
  keepOwnPaths(root, mounts, owners, base);
  root.notFound(notFoundHandler(root, mounts, owners, onError));
  return { fetch: limitSize("fire" in root ? catchingAll(root, refuse) : root, settings.maxRequestSize, refuse) };
}

/** Hono 4 lets what is thrown escape, unless it is an `Error`. */
function catchingAll(root: Hono, refuse: (error: Error, filtered: boolean) => Dispatcher): Dispatcher {
  return {
    fetch(...args) {
      const recover = (cause: unknown) => refuse(new Error(String(cause), { cause }), false).fetch(...args);
      try {
        const response = root.fetch(...args);
        return isPromise(response) ? response.catch(recover) : response;
      } catch (thrown) {
        return recover(thrown);
      }
    },
  };
}
