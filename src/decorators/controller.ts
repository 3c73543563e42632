import { type Context, type Handler, Hono, type MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { StatusCode } from "hono/utils/http-status";
import type { BeanDefinition } from "../beans/definition.ts";
import { all, type Injectable, type Key, type Provider, provider, type Token, token } from "../beans/keys.ts";
import { isPromise } from "../support/promises.ts";
import { type ErrorClasses, type ErrorOf, exceptionHandler } from "../web/errors/exception-handler.ts";
import { Reply } from "../web/replies/reply.ts";
import { routes } from "../web/routes.ts";
import { isEndpoint } from "../web/routing/endpoints.ts";
import { withFacts } from "../web/routing/handler-facts.ts";
import { mappedTwice } from "../web/routing/mounts.ts";
import { Component, type ComponentDecorator, type ComponentOptions } from "./classes.ts";
import { type Member, memberOf } from "./members.ts";

export interface ControllerOptions<I extends readonly Injectable[], P extends readonly Key[]>
  extends ComponentOptions<I, P> {
  /** Where its methods are mounted. The default is `/`. */
  readonly path?: string;
  /** Hono middleware for each of its methods. */
  readonly use?: readonly MiddlewareHandler[];
}

/** One mapped method. */
export interface MethodMapping {
  readonly method: string;
  readonly path: string;
  readonly member: Member;
  readonly middleware: readonly MiddlewareHandler[];
  readonly status: StatusCode | undefined;
  inputOf(c: Context): object;
}

export type MethodContext = Parameters<typeof memberOf>[0] & { readonly kind: "method"; readonly static: false };

type Owner = BeanDefinition & Pick<ControllerOptions<[], []>, "path" | "use">;

/** What the methods of one class share. */
interface Shared {
  readonly Mapped: Token<MethodMapping>;
  readonly routes: BeanDefinition;
  readonly handlers: WeakSet<object>;
}

const shared = new WeakMap<Owner, Shared>();

/**
 * Makes a class a bean whose `@Get`, `@Post` and other mapped methods answer requests.
 *
 * @example
 * \@Controller({ path: "/orders", inject: [Orders] })
 * export class OrderController {
 *   constructor(private readonly orders: Orders) {}
 *
 *   \@Get("/:id")
 *   find({ param }: { param: { id: string } }) {
 *     return this.orders.find(param.id);
 *   }
 * }
 */
export function Controller<const I extends readonly Injectable[] = [], const P extends readonly Key[] = []>(
  options: ControllerOptions<I, P> = {},
): ComponentDecorator<I, P> {
  // A function means that the parentheses are missing, which `Component` reports.
  const mounted: ControllerOptions<I, P> = { ...options, path: options.path ?? "/" };
  return Component(typeof options === "function" ? options : mounted);
}

/**
 * Makes a method an exception handler: in a controller for that controller's routes, and in any other bean for all.
 *
 * @example
 * \@ExceptionHandler(OutOfStock)
 * outOfStock({ item }: OutOfStock) {
 *   return new Problem(409, { item });
 * }
 */
export function ExceptionHandler<const On extends ErrorClasses>(
  on: On,
  { order }: { readonly order?: number } = {},
): (
  method: (error: ErrorOf<On>, c: Context) => Response | Error | undefined | Promise<Response | Error | undefined>,
  context: MethodContext,
) => void {
  return (_, context) => {
    const { definitions } = memberOf(context);
    const suffix = definitions.length ? `#${definitions.length + 1}` : "";
    definitions.push((owner: Owner, member) =>
      exceptionHandler(`${owner.name}.${member.name}${suffix}`, {
        on,
        // As in Spring, a controller's own handlers are asked before the general ones.
        order: order ?? (owner.path ? Number.MIN_SAFE_INTEGER : owner.order),
        conditions: member.conditions,
        inject: [provider(owner)],
        async handle(error, c, self) {
          const endpoint = matchedRoutes(c).find(isEndpoint)?.handler;
          if (owner.path && !(endpoint && sharedBy(owner).handlers.has(endpoint))) return undefined;
          const instance = await self.get();
          return member.methodOf(instance).call(instance, error, c) as Response;
        },
      }),
    );
  };
}

/** A method's mapping is a bean, so that `@Conditional` works on it. One routes bean gathers those of a class. */
export function mappingDefinition(owner: Owner, mapping: MethodMapping): BeanDefinition {
  const { Mapped, routes } = sharedBy(owner);
  return {
    kind: "bean",
    name: `${owner.name}.${mapping.member.name}`,
    anonymous: true,
    provides: [Mapped],
    conditions: mapping.member.conditions,
    companions: [routes],
    destroy: false,
    create: () => mapping,
  };
}

function sharedBy(owner: Owner): Shared {
  const known = shared.get(owner);
  if (known) return known;
  const Mapped = token<MethodMapping>(`${owner.name} mappings`);
  const handlers = new WeakSet<object>();
  // A lazy or shorter-lived controller is looked up for each request.
  const isFixed = (owner.scope ?? "singleton") === "singleton" && !owner.lazy;
  const definition = routes(`${owner.name}.routes`, {
    path: owner.path,
    order: owner.order,
    inject: [all(Mapped), Reply, isFixed ? owner : provider(owner)],
    create(mappings, reply, self) {
      const app = new Hono();
      for (const mapping of bySpecificity(owner, mappings)) {
        const handler = handlerOf(mapping, reply, () => (isFixed ? self : (self as Provider<unknown>).get()));
        handlers.add(handler);
        app.on(mapping.method, [mapping.path], ...(owner.use ?? []), ...mapping.middleware, handler);
      }
      return app;
    },
  });
  shared.set(owner, { Mapped, routes: definition, handlers });
  return sharedBy(owner);
}

/** It stays synchronous for as long as the method does. */
function handlerOf({ member, inputOf, status }: MethodMapping, reply: Reply, controller: () => unknown): Handler {
  const then = <T>(value: unknown, next: (value: unknown) => T) =>
    (isPromise(value) ? Promise.resolve(value).then(next) : next(value)) as T;
  const handler: Handler = (c) =>
    then(controller(), (instance) => {
      if (status) c.status(status);
      return then(member.methodOf(instance).call(instance, inputOf(c), c), (value) => reply(c, value, status));
    });
  return withFacts(handler, { status });
}

/** `/recent` before `/:id` before `/*`, as in Spring, wherever the methods stand in the class. */
function bySpecificity(owner: Owner, mappings: readonly MethodMapping[]): MethodMapping[] {
  const taken = new Map<string, Member>();
  const ranked = mappings.map((mapping) => {
    const { method, path, member } = mapping;
    const shape = `${method} ${path.replace(/\/:[^/{?]+/g, "/:")}`;
    const rival = taken.get(shape);
    if (rival) throw mappedTwice(`${method} ${path}`, `${owner.name}.${rival.name}`, `${owner.name}.${member.name}`);
    taken.set(shape, member);
    const ranks = path
      .split("/")
      .map((part) => (part.includes("*") ? 3 : part[0] !== ":" ? 0 : part.includes("{") ? 1 : 2));
    return { mapping, rank: ranks.join("") + (method === "ALL" ? "-1" : "-0") };
  });
  return ranked.sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank)).map(({ mapping }) => mapping);
}
