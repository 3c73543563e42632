import type { Context, MiddlewareHandler } from "hono";
import type { ParamKeys, ParamKeyToRecord } from "hono/types";
import type { StatusCode } from "hono/utils/http-status";
import type { UnionToIntersection } from "hono/utils/types";
import { bootError } from "../diagnostics/boot-error.ts";
import type { StandardSchema } from "../environment/binding/validation.ts";
import { type OutputOf, type Target, validate } from "../web/input/validate.ts";
import { type MethodContext, mappingDefinition } from "./controller.ts";
import { memberOf } from "./members.ts";

/** A schema for each part of the request that the method wants checked. */
export interface MappingOptions extends Partial<Readonly<Record<Target, StandardSchema>>> {
  /** The status of a success. The default is 200, or 204 when nothing is returned. */
  readonly status?: StatusCode;
  /** Hono middleware, which runs before the validation. */
  readonly use?: readonly MiddlewareHandler[];
}

interface Unchecked<Path extends string> {
  param: UnionToIntersection<ParamKeyToRecord<ParamKeys<Path>>> & Record<string, string | undefined>;
  query: Record<string, string | undefined>;
}

/**
 * The first argument of a mapped method: what each schema gave, and the path's and the query's text where there is none.
 *
 * @example
 * const create = { json: z.object({ item: z.string() }) };
 * type Input = MappedInput<typeof create>; // { json: { item: string }, param, query }
 */
export type MappedInput<Options, Path extends string = string> = {
  [K in keyof Options & Target]: OutputOf<Options[K]>;
} & Omit<Unchecked<Path>, keyof Options>;

type VariablesOf<Use> = Use extends MiddlewareHandler<infer E> ? (0 extends 1 & E ? unknown : E["Variables"]) : never;

/**
 * The second argument of a mapped method: Hono's context, with the variables that these middleware set.
 *
 * @example
 * \@Get("/me", { use: [signedIn] })
 * me(_: unknown, c: MappedContext<typeof signedIn>) {
 *   return c.var.user;
 * }
 */
export type MappedContext<Use extends MiddlewareHandler> = Context<{
  Variables: UnionToIntersection<Use extends unknown ? object & VariablesOf<Use> : never> & object;
}>;

type OwnNames<Path extends string> = keyof UnionToIntersection<ParamKeyToRecord<ParamKeys<Path>>>;

/**
 * A method's decorator cannot see the controller's path. So parameters that the method's own path lacks are taken to
 * be the controller's, unless the method also leaves one of its own out, as it would with a misspelt name.
 */
type FromController<Input, Options, Path extends string> = Options extends { readonly param: unknown }
  ? unknown
  : Input extends { readonly param: infer Wanted }
    ? [ParamKeys<Path>] extends [never]
      ? { param: Record<keyof Wanted, string> }
      : OwnNames<Path> extends keyof Wanted
        ? { param: Record<Exclude<keyof Wanted, OwnNames<Path>>, string> }
        : unknown
    : unknown;

/** The members of `Input` that the mapping does not give as the method wants them. */
type Misfits<Input, Given> = {
  [K in keyof Input]-?: Given extends Pick<Input, K>
    ? never
    : K extends keyof Given
      ? K
      : undefined extends Input[K]
        ? never
        : K;
}[keyof Input];

/** `unknown` if the method takes what the mapping gives, and otherwise a complaint to read. */
type Fits<
  Input,
  Options,
  Path extends string,
  Given = MappedInput<Options, Path> & FromController<Input, Options, Path>,
> = [Given] extends [Input] ? unknown : { "the path and the schemas do not give this input": Misfits<Input, Given> };

/** Maps a method to a path below its controller's. The compiler checks the method's input against the schemas. */
export type MappingDecorator = <
  const Path extends string = "/",
  const Options extends MappingOptions = Record<never, never>,
>(
  path?: Path,
  options?: Options,
) => {
  // No input can be inferred from a generic method, so this one tries it on what the mapping gives.
  (method: (input: MappedInput<NoInfer<Options>, NoInfer<Path>>, c: Context) => unknown, context: MethodContext): void;
  <Input = unknown>(
    method: ((input: Input, c: Context) => unknown) & Fits<Input, NoInfer<Options>, NoInfer<Path>>,
    context: MethodContext,
  ): void;
};

/** The cheap ones first, so that a body is not read for a request whose path is wrong. */
const TARGETS: readonly Target[] = ["param", "query", "header", "cookie", "json", "form"];

/**
 * Makes the decorator for any other method. `ALL` stands for every method.
 *
 * @example
 * const Query = requestMapping("QUERY");
 */
export function requestMapping(method: string): MappingDecorator {
  return (path: string = "/", options: MappingOptions = {}) => {
    if (typeof path !== "string") {
      throw bootError(
        "EB_DEFINITION_INVALID",
        `The decorator of a ${method} method was given no path.`,
        'Write @Get() or @Get("/path", { ... }), with the parentheses.',
      );
    }
    return (_: unknown, context: MethodContext) => {
      const schemas = TARGETS.flatMap((target) => (options[target] ? [[target, options[target]] as const] : []));
      const middleware = [...(options.use ?? []), ...schemas.map(([target, schema]) => validate(target, schema))];
      const inputOf = ({ req }: Context): object => {
        const input: Record<string, unknown> = { param: req.param(), query: req.query() };
        for (const [target] of schemas) input[target] = req.valid(target as never);
        return input;
      };
      const mapping = { method: method.toUpperCase(), path: path.replace(/^\/?/, "/"), status: options.status };
      memberOf(context).isMapped = true;
      memberOf(context).definitions.push((owner, member) =>
        mappingDefinition(owner, { ...mapping, member, middleware, inputOf }),
      );
    };
  };
}

/**
 * Maps GET, and with it HEAD.
 *
 * @example
 * \@Get("/", { query: z.object({ page: z.coerce.number().default(1) }) })
 * list({ query }: { query: { page: number } }) {}
 */
export const Get = /* @__PURE__ */ requestMapping("GET");

/**
 * Maps POST.
 *
 * @example
 * \@Post("/", { json: NewOrder, status: 201 })
 * place({ json }: { json: NewOrder }) {}
 */
export const Post = /* @__PURE__ */ requestMapping("POST");

/** Maps PUT, as `@Post` does POST. */
export const Put = /* @__PURE__ */ requestMapping("PUT");

/** Maps PATCH, as `@Post` does POST. */
export const Patch = /* @__PURE__ */ requestMapping("PATCH");

/** Maps DELETE, as `@Get` does GET. */
export const Delete = /* @__PURE__ */ requestMapping("DELETE");
