import type { Context } from "hono";
import type { HTTPException } from "hono/http-exception";
import { routePath } from "hono/route";
import { type BeanFactory, Introspection } from "../../index.ts";
import { authorization } from "./authorization.ts";
import type { Operation } from "./endpoint.ts";
import { basePathOf, type ExposedEndpoint } from "./exposure.ts";
import { actuatorLog } from "./log.ts";
import { emptyReply, jsonReply, readBody, sealed } from "./replies.ts";
import type { ManagementSettings } from "./settings.ts";

const METHODS: Readonly<Record<Operation, string>> = { read: "GET", write: "POST", delete: "DELETE" };

/** What answers the management routes. */
export interface ManagementCalls {
  /** Without a target, it is about the index. */
  admits(target: ExposedEndpoint | undefined, c: Context): Promise<boolean>;
  index(c: Context): Promise<Response>;
  answer(target: ExposedEndpoint, c: Context): Promise<Response>;
}

export async function managementCalls(
  context: BeanFactory,
  settings: ManagementSettings,
  served: readonly ExposedEndpoint[],
): Promise<ManagementCalls> {
  const log = await context.get(actuatorLog);
  const authorize = authorization(context, settings.security.token, log);

  const admits = async (target: ExposedEndpoint | undefined, c: Context): Promise<boolean> =>
    !!(await authorize?.({ request: c.req.raw, c, endpoint: target?.definition.id ?? "" }));

  async function call(target: ExposedEndpoint, c: Context, selector?: string): Promise<Response> {
    const { definition, open, operations } = target;
    const request = c.req.raw;
    if (!open && !(await admits(target, c))) return emptyReply(401, { "WWW-Authenticate": "Bearer" });
    const operation = operations.find((name) => METHODS[name] === request.method.replace("HEAD", "GET"));
    if (!operation) return emptyReply(405, { Allow: operations.map((name) => METHODS[name]).join(", ") });
    const body = operation === "write" ? await readBody(request) : {};
    const result = await (await context.get(definition))[operation]?.({
      selector,
      query: new URL(request.url).searchParams,
      body,
      isAuthorized: async () => !open || admits(target, c),
    });
    if (result === undefined) return emptyReply(operation === "read" ? 404 : 204);
    return result instanceof Response ? result : jsonReply(result, (await context.get(Introspection)).mask);
  }

  async function answer(target: ExposedEndpoint, c: Context): Promise<Response> {
    try {
      return sealed(await call(target, c, selectorOf(c)));
    } catch (error) {
      if ((error as HTTPException | undefined)?.getResponse) return sealed((error as HTTPException).getResponse());
      await log.error("An endpoint failed", { endpoint: target.definition.id, error });
      return sealed(emptyReply(500));
    }
  }

  /** It lists only what this caller may call. */
  async function index(c: Context): Promise<Response> {
    const { origin, pathname } = new URL(c.req.url);
    // With the context path, if there is one.
    const root = origin + pathname.slice(0, Math.max(0, pathname.lastIndexOf(basePathOf(settings))));
    const links: Record<string, object> = { self: { href: origin + pathname, templated: false } };
    for (const target of served) {
      if (!target.open && !(await admits(target, c))) continue;
      const { id, selector } = target.definition;
      links[id] = { href: root + target.path, templated: false };
      if (selector) links[`${id}-${selector}`] = { href: `${root}${target.path}/{${selector}}`, templated: true };
    }
    return sealed(jsonReply({ _links: links }));
  }

  return { admits, index, answer };
}

/** All of the path from the route's `:selector` on, decoded. */
function selectorOf(c: Context): string | undefined {
  const depth = routePath(c).split("/").indexOf(":selector");
  if (depth < 0) return undefined;
  const selector = c.req.path.split("/").slice(depth).join("/");
  try {
    return decodeURIComponent(selector);
  } catch {
    return selector;
  }
}
