// What the actuator shows of the caches, and does to them.

import type { Health } from "../actuator/index.ts";
import type { Cache, Caches } from "./caches.ts";
import type { CacheStore } from "./store.ts";

export function healthOf(caches: Caches): Promise<Health> {
  const store = caches.store.name;
  // Not DOWN: the application serves without its cache, and a load balancer would take every instance out.
  return caches.probe().then(
    () => ({ status: "UP", details: { store } }),
    ({ description }) => ({ status: "UNKNOWN", details: { store, error: description } }),
  );
}

export function describe(caches: readonly Cache<unknown>[], store: CacheStore, selector?: string): object | undefined {
  const described = caches.map(({ name, ttl }) => ({ name, ttl, store: store.name }));
  return selector ? described.find(({ name }) => name === selector) : { caches: described };
}

export async function clear(caches: readonly Cache<unknown>[], selector?: string): Promise<Response | undefined> {
  const chosen = caches.filter(({ name }) => !selector || name === selector);
  if (selector && chosen.length === 0) return new Response(null, { status: 404 });
  await Promise.all(chosen.map((cache) => cache.clear()));
  return undefined;
}
