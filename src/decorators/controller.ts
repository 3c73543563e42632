import { type Context, type Handler, Hono, type MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { StatusCode } from "hono/utils/http-status";
import type { BeanDefinition } from "../beans/definition.ts";
import { all, type Injectable, type Key, type Provider, provider, type Token, token } from "../beans/keys.ts";
import type { BootError } from "../diagnostics/boot-error.ts";
import { isPromise } from "../support/promises.ts";
import { Reply } from "../web/replies/reply.ts";
import { routes } from "../web/routes.ts";
import { findDuplicate } from "../web/routing/duplicates.ts";
import { withFacts } from "../web/routing/handler-facts.ts";
import { isEndpoint } from "../web/routing/hono-internals.ts";
import { bySpecificity } from "../web/routing/specificity.ts";
import { Component, type ComponentDecorator, type ComponentOptions } from "./classes.ts";
import type { Member, memberOf } from "./members.ts";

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

export type Owner = BeanDefinition & Pick<ControllerOptions<[], []>, "path" | "use">;

/** A mapped method's definition shows its mapping to `edgeboot check`, which creates no bean. */
export interface MappingDefinition extends BeanDefinition {
  readonly maps?: { readonly owner: Owner; readonly mapping: MethodMapping; readonly routes: BeanDefinition };
}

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

/** A method's mapping is a bean, so that `@Conditional` works on it. One routes bean gathers those of a class. */
export function mappingDefinition(owner: Owner, mapping: MethodMapping): MappingDefinition {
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
    maps: { owner, mapping, routes },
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
      const duplicate = duplicateAmong(owner, mappings);
      if (duplicate) throw duplicate;
      const app = new Hono();
      for (const mapping of [...mappings].sort(bySpecificity)) {
        const handler = handlerOf(mapping, reply, () => (isFixed ? self : (self as Provider<unknown>).get()));
        handlers.add(handler);
        const middleware = [...mapping.member.access, ...(owner.use ?? []), ...mapping.middleware];
        app.on(mapping.method, [mapping.path], ...middleware, handler);
      }
      return app;
    },
  });
  shared.set(owner, { Mapped, routes: Object.assign(definition, { yields: owner.order === undefined }), handlers });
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

/** The error for two methods of a class that map one path. */
export function duplicateAmong(owner: Owner, mappings: readonly MethodMapping[]): BootError | undefined {
  return findDuplicate(
    mappings.map(({ method, path, member }) => ({ owner: `${owner.name}.${member.name}`, method, path })),
  );
}

/** Whether a request was routed to one of the class's methods. */
export function isRoutedTo(owner: Owner, c: Context): boolean {
  const endpoint = matchedRoutes(c).find(isEndpoint)?.handler;
  return endpoint !== undefined && sharedBy(owner).handlers.has(endpoint);
}
