import type { Failure } from "../diagnostics/boot-error.ts";
import type { BeanDefinition } from "./definition.ts";

declare const beanType: unique symbol;

/** Carries a type for the compiler. Nothing is there at run time. */
export interface Typed<T> {
  readonly [beanType]?: { readonly type: T };
}

/** Stands for whichever beans provide a `T`. */
export interface Token<T = unknown> extends Typed<T> {
  readonly kind: "token";
  readonly name: string;
  /** @internal Replaces the usual report when nothing provides it. */
  readonly missing?: Failure;
}

export interface TokenOptions {
  /** The report for when no bean provides it. Its description continues `Bean "x" needs `. */
  readonly missing?: Failure;
}

export type Class<T = unknown> = abstract new (...args: never) => T;

/** What a bean is asked for by: a token, a bean definition or a class. */
export type Key<T = unknown> = Token<T> | BeanDefinition<T> | Class<T>;

/** The last two have no key. They give the name of the bean that this one is made for, and the container's owner. */
export type InjectionMode = "one" | "optional" | "all" | "provider" | "requester" | "owner";

/** A key, and how it is to be injected. */
export interface Dependency<T = unknown> extends Typed<T> {
  readonly kind: "dependency";
  /** @internal */
  readonly mode: InjectionMode;
  /** @internal */
  readonly key: Key | string;
}

/** An entry of an `inject` list. */
export type Injectable<T = unknown> = Key<T> | Dependency<T>;

/**
 * The value that a key or a dependency stands for.
 *
 * @example
 * type Settings = BeanType<typeof settings>;
 */
export type BeanType<K> = K extends Class<infer T> ? T : K extends Typed<infer T> ? T : never;

/** The arguments that an `inject` list gives. */
export type Injected<I extends readonly Injectable[]> = { -readonly [N in keyof I]: BeanType<I[N]> };

/** Reaches a bean when it is needed: a lazy one, a new prototype, or that of the current request. */
export interface Provider<T> {
  get(): Promise<T>;
}

/**
 * A key that beans can provide, so that their dependents need not know them.
 *
 * @example
 * export const Clock = token<() => Date>("clock");
 */
export function token<T>(name: string, options?: TokenOptions): Token<T> {
  return { ...options, kind: "token", name };
}

/**
 * Injects the bean, or `undefined` if there is none.
 *
 * @example
 * bean("mailer", { inject: [optional(Metrics)], create: (metrics) => new Mailer(metrics) });
 */
export function optional<T>(key: Key<T>): Dependency<T | undefined> {
  return { kind: "dependency", mode: "optional", key };
}

/**
 * Injects every bean that provides the key, by `order`.
 *
 * @example
 * bean("checkout", { inject: [all(Discount)], create: (discounts) => new Checkout(discounts) });
 */
export function all<T>(key: Key<T>): Dependency<T[]> {
  return { kind: "dependency", mode: "all", key };
}

/**
 * Injects a way to get the bean later. It is how a singleton reaches a shorter-lived bean, and it breaks a cycle.
 *
 * @example
 * bean("orders", { inject: [provider(connection)], create: (connection) => new Orders(connection) });
 */
export function provider<T>(key: Key<T>): Dependency<Provider<T>> {
  return { kind: "dependency", mode: "provider", key };
}

/**
 * Injects the bean of that name. The compiler has to take your word for its type.
 *
 * @example
 * bean("report", { inject: [named<Database>("replica")], create: (database) => new Report(database) });
 */
export function named<T>(name: string): Dependency<T> {
  return { kind: "dependency", mode: "one", key: name };
}

export const REQUESTER: Dependency<string | undefined> = { kind: "dependency", mode: "requester", key: "" };

function isDependency(injectable: Injectable | string): injectable is Dependency {
  return (injectable as Dependency | undefined)?.kind === "dependency";
}

export function keyOf(injectable: Injectable | string): Key | string {
  return isDependency(injectable) ? injectable.key : injectable;
}

export function modeOf(injectable: Injectable | string): InjectionMode {
  return isDependency(injectable) ? injectable.mode : "one";
}

/** Where a decorator leaves what it made of a class. */
export const DECORATED = Symbol.for("edgeboot.decorated");

/** What a decorated class stands for. Anything else stands for itself, and so does an undecorated subclass. */
export function undecorate<T>(value: T): T | BeanDefinition {
  if (typeof value !== "function" || !Object.hasOwn(value, DECORATED)) return value;
  return (value as unknown as Record<symbol, BeanDefinition>)[DECORATED] as BeanDefinition;
}

export function nameOf(key: Key | string): string {
  return typeof key === "string" ? key : undecorate(key).name;
}
