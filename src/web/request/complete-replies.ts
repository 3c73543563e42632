import type { Context, Hono } from "hono";
import type { RequestScope } from "../../context/request-scope.ts";
import { isEndpoint } from "../routing/hono-internals.ts";
import type { Routed } from "../routing/table.ts";

/** The members of Hono's context that make a reply of their first argument. */
const MAKERS = ["json", "text", "html"] as const;

/**
 * Has the endpoints that are added to `root` from now on tell their invocation of each reply that they make of a text.
 * Nobody is still writing such a body, which the adapter could otherwise only find out by reading it.
 */
export function noteCompleteReplies(root: Hono, requests: RequestScope): void {
  const { router } = root;
  const noting = ([handler, route]: Routed): Routed => [(c, next) => handler(watched(c, requests), next), route];
  root.router = {
    name: router.name,
    add: (method, path, routed) => router.add(method, path, isEndpoint(routed[1]) ? noting(routed) : routed),
    match: (method, path) => router.match(method, path),
  };
}

function watched(c: Context, { current: invocation }: RequestScope): Context {
  if (!invocation) return c;
  for (const name of MAKERS) {
    const make = c[name] as (content: unknown, ...rest: unknown[]) => Response;
    const value: typeof make = (content, ...rest) => {
      const reply = make.call(c, content, ...rest);
      if (name === "json" || typeof content === "string") invocation.completeReply = reply;
      return reply;
    };
    Object.defineProperty(c, name, { value, writable: true, configurable: true });
  }
  return c;
}
