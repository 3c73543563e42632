import { type Context, Hono } from "hono";
import { mergePath } from "hono/utils/url";
import type { Dispatching } from "../dispatcher.ts";
import { endpointsAt, ownerOf } from "../routing/endpoints.ts";
import { bareGet, basePathOf, isEndpoint, notFoundOf } from "../routing/hono-internals.ts";
import type { Mount, Table } from "../routing/table.ts";
import { answerError } from "./error-handler.ts";
import { Problem } from "./problem.ts";

/** What a miss needs to know of a table, which is worked out at the first. */
interface Survey {
  readonly methods: readonly string[];
  /** The segments that each mount's routes lie below, the innermost mount first. */
  readonly bases: readonly (readonly [Mount, readonly string[]])[];
  /** How an app answers that has no `notFound` of its own. */
  readonly usual: { readonly headers: string; readonly text: string };
}

const surveys = new WeakMap<Table, Survey>();

/** Answers by a filter's last resort, then OPTIONS or 405, then by an app's own `notFound`, then 404. */
export async function answerNotFound(dispatching: Dispatching, c: Context): Promise<Response> {
  try {
    return await answerOrRefuse(dispatching, c);
  } catch (error) {
    // Not left to Hono, which would set `c.error` as if a route had failed.
    return answerError(dispatching, error as Error, c);
  }
}

async function answerOrRefuse({ table, root }: Dispatching, c: Context): Promise<Response> {
  const { method, path } = c.req;
  // There is one if a handler called `c.notFound()`.
  const owner = ownerOf(table.mounts, endpointsAt(root.router, method, path)[0]);
  for (const { lastResort } of owner ? [] : table.filters) {
    const response = await lastResort?.(c);
    if (response) return response;
  }

  const survey = surveys.get(table) ?? (await surveyOf(table));
  surveys.set(table, survey);
  const allowed = owner ? [] : survey.methods.filter((other) => endpointsAt(root.router, other, path).length > 0);
  if (allowed.length > 0) {
    c.header("Allow", [...new Set([...allowed, "OPTIONS"])].join(", ").replace("GET", "GET, HEAD"));
    if (method === "OPTIONS") return c.body(null, 204);
    throw new Problem(405);
  }

  for (const { app } of owner ? [owner] : mountsAround(survey, path)) {
    const response = await notFoundOf(app)(c);
    if (!(await isUsual(response, survey))) return c.newResponse(response.body, response);
  }
  throw new Problem(404);
}

async function surveyOf({ mounts }: Table): Promise<Survey> {
  const methods = mounts.flatMap(({ app }) => app.routes.filter(isEndpoint).map(({ method }) => method));
  const bases = mounts.map(
    (mount) => [mount, mergePath(mount.path, basePathOf(mount.app)).replace(/\/$/, "").split("/")] as const,
  );
  const usual = await new Hono().fetch(bareGet("http://localhost/"));
  return {
    methods: [...new Set(methods)],
    bases: bases.sort(([, a], [, b]) => b.length - a.length),
    usual: { headers: headOf(usual), text: await usual.text() },
  };
}

function mountsAround({ bases }: Survey, path: string): Mount[] {
  const segments = path.split("/");
  return bases
    .filter(([, base]) => base.every((part, index) => part === segments[index] || part[0] === ":"))
    .map(([mount]) => mount);
}

function headOf({ status, headers }: Response): string {
  return JSON.stringify([status, ...headers]);
}

async function isUsual(response: Response, { usual }: Survey): Promise<boolean> {
  return headOf(response) === usual.headers && (await response.clone().text()) === usual.text;
}
