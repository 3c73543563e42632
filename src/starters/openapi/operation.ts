import type { MiddlewareHandler } from "hono";
import type { Mapping, ValidatedInput } from "../../web/index.ts";

export type Schema = ValidatedInput["schema"];

export interface ResponseOptions {
  readonly description?: string;
  readonly schema?: Schema;
  /** The default is `application/json`. */
  readonly contentType?: string;
}

/** What the document cannot learn from a route's path and validators. */
export interface OperationOptions {
  readonly summary?: string;
  readonly description?: string;
  /** The default is made of the method and the path, as in `getOrdersById`. */
  readonly operationId?: string;
  /** The default is the name of the routes bean or the controller. */
  readonly tags?: readonly string[];
  readonly deprecated?: boolean;
  /** Leaves the route out of the document. */
  readonly hidden?: boolean;
  /** By status: the schema of a JSON body, a description, or both. `server.route-checks` holds responses against them. */
  readonly responses?: Readonly<Record<number, Schema | string | ResponseOptions>>;
  /** Names of schemes, which an `openApiCustomizer` defines, each with its scopes. */
  readonly security?: readonly Readonly<Record<string, readonly string[]>>[];
}

const OPERATION = Symbol.for("edgeboot.operation");

/**
 * Describes a route. It is a middleware that does nothing, so it stands among the validators, or in a controller's `use`.
 *
 * @example
 * new Hono().get("/:id", operation({ summary: "One order", responses: { 200: Order, 404: "No such order" } }), find);
 */
export function operation(options: OperationOptions): MiddlewareHandler<Record<never, never>> {
  const middleware: MiddlewareHandler = (_, next) => next();
  return Object.assign(middleware, { [OPERATION]: options });
}

/** Where there are several, as on a controller and on its method, the later one adds to the earlier. */
export function operationOf({ handlers }: Pick<Mapping, "handlers">): OperationOptions {
  const all = handlers.flatMap((handler) => (handler as { [OPERATION]?: OperationOptions })[OPERATION] ?? []);
  return Object.assign({}, ...all, { responses: Object.assign({}, ...all.map(({ responses }) => responses)) });
}

export function responseOptionsOf(response: Schema | string | ResponseOptions): ResponseOptions {
  if (typeof response === "string") return { description: response };
  return "~standard" in response ? { schema: response } : response;
}
