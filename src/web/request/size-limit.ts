import { type ExecutionContext, Hono } from "hono";
import type { Result, Router } from "hono/router";
import { type Dispatching, lengthOf } from "../dispatcher.ts";
import { answerError } from "../errors/error-handler.ts";
import { Problem } from "../errors/problem.ts";
import { isMultipart } from "../input/multipart-type.ts";
import { ownerOf } from "../routing/endpoints.ts";
import type { Routed } from "../routing/table.ts";
import { watchBody } from "./watched-body.ts";

/**
 * Holds a body to `server.max-request-size`, or to `server.max-multipart-size`. One of unknown length is counted as it
 * is read. One that declares more reaches the filters but no route.
 */
export function fetchLimited(
  dispatching: Dispatching,
  request: Request,
  env?: object,
  ctx?: ExecutionContext,
): Response | Promise<Response> {
  const { maxRequestSize, maxMultipartSize = maxRequestSize } = dispatching.settings;
  const limit = isMultipart(request) ? maxMultipartSize : maxRequestSize;
  const declared = lengthOf(request);
  // It came here for the lower of the two limits. A copy would lose its known length, which R2 asks for.
  if (declared <= limit) return dispatching.root.fetch(request, env, ctx);

  const tooLarge = (): Problem => new Problem(413, { detail: `The body is larger than ${limit} bytes.` });
  let size = 0;
  const counted = watchBody(request, ({ length }) => {
    size += length;
    return size > limit && tooLarge();
  });
  return (declared > limit ? refusing(dispatching, tooLarge()) : dispatching.root).fetch(counted, env, ctx);
}

/** An app with the root's filters, and behind them one route that throws `error`. */
function refusing(dispatching: Dispatching, error: Error): Hono {
  const { root, table } = dispatching;
  const added: unknown[] = [];
  const router: Router<Routed> = {
    name: root.router.name,
    add: (_, __, routed) => void added.push([routed, {}]),
    match(method, path) {
      const [matches, stash] = root.router.match(method, path);
      const filters = matches.filter(([[, route]]) => !ownerOf(table.mounts, route));
      return [[...filters, ...added], stash] as Result<Routed>;
    },
  };
  return new Hono({ router, getPath: root.getPath })
    .onError((thrown, c) => answerError(dispatching, thrown, c))
    .all("*", () => Promise.reject(error));
}
