import type { Application } from "../../src/application/application.ts";
import { CachedContext } from "../../src/application/cached-context.ts";
import type { Host } from "../../src/application/host.ts";
import { web } from "../../src/web/dispatcher.ts";
import { createFetchHandler, reactiveWeb } from "../../src/web/fetch-handler.ts";
import { workersHints } from "./hints.ts";

/** Kept, since even a module that is loaded takes a while to import, and each miss of a cache comes here. */
let waitUntil: ((work: Promise<unknown>) => void) | undefined;

export const workersHost: Host = {
  name: "workers",
  logFormat: "json",
  deduceType: () => "reactive",
  onRefresh: { reactive: createFetchHandler },
  starters: [web, reactiveWeb],
  optionalStarters: async () => (await import("./web-features.ts")).WORKERS_FEATURES,
  analyzers: [workersHints],
  hidesEndOfBody: true,
  async keepAlive(work) {
    try {
      // Imported late, so that this module also loads outside workerd.
      waitUntil ??= (await import("cloudflare:workers")).waitUntil;
      waitUntil(work);
    } catch {
      // Outside an invocation there is nothing to keep alive.
    }
  },
};

const caches = new WeakMap<object, CachedContext>();

/** One cache for the default handler and for the classes that a Worker exports beside it. */
export function cacheOf(app: Application, replace = false): CachedContext {
  const cache = (!replace && caches.get(app.identity)) || new CachedContext(app.options, workersHost);
  caches.set(app.identity, cache);
  return cache;
}
