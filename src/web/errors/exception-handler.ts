import type { Context } from "hono";
import { type BeanDefinition, type DefinitionOptions, roleBean } from "../../beans/definition.ts";
import type { Class, Injectable, Injected } from "../../beans/keys.ts";
import type { MaybePromise } from "../../support/promises.ts";
import { ExceptionHandler } from "../roles.ts";

export type ErrorClasses = Class<Error> | readonly Class<Error>[];

export type ErrorOf<On> = On extends readonly (infer One)[] ? ErrorOf<One> : On extends Class<infer E> ? E : never;

export interface ExceptionHandlerOptions<On extends ErrorClasses, I extends readonly Injectable[]>
  extends DefinitionOptions<I> {
  /** The classes of error that it handles, with their subclasses. */
  readonly on: On;
  /** Gives a response, or a `Problem` to answer with. Giving nothing leaves the error to the next handler. */
  readonly handle: (
    error: ErrorOf<On>,
    c: Context,
    ...beans: Injected<I>
  ) => MaybePromise<Response | Error | undefined>;
}

/**
 * Answers the errors of a class, from any route or filter. The lowest `order` is asked first.
 *
 * @example
 * exceptionHandler("outOfStock", { on: OutOfStock, handle: ({ item }) => new Problem(409, { item }) });
 */
export function exceptionHandler<const On extends ErrorClasses, const I extends readonly Injectable[] = []>(
  name: string,
  options: ExceptionHandlerOptions<On, I>,
): BeanDefinition<ExceptionHandler> {
  const classes = [options.on].flat() as Class<Error>[];
  return roleBean(ExceptionHandler, name, options, (beans) => async (error, c) => {
    if (!classes.some((type) => error instanceof type)) return undefined;
    const answer = await options.handle(error as ErrorOf<On>, c, ...(beans as Injected<I>));
    if (answer instanceof Error) throw answer;
    return answer;
  });
}
