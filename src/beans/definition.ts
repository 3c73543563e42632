import type { Failure } from "../diagnostics/boot-error.ts";
import type { BoundSetting } from "../environment/binding/setting.ts";
import type { MaybePromise } from "../support/promises.ts";
import type { Condition } from "./condition.ts";
import type { BeanType, Injectable, Injected, Key, Typed } from "./keys.ts";

/** How long a bean lives: as long as the context, for one injection, or for one invocation. */
export type Scope = "singleton" | "prototype" | "request";

/** The options that every kind of definition takes. */
export interface DefinitionOptions<I extends readonly Injectable[] = readonly Injectable[]> {
  readonly inject?: I;
  /** Lowest first, wherever several are listed. Those without one come last, as they were declared. */
  readonly order?: number;
  /** It is registered only if all of these match. */
  readonly conditions?: readonly Condition[];
  /** Beans to create before this one and to destroy after it, without injecting them. */
  readonly dependsOn?: readonly (Key | string)[];
}

/** The options that say how a bean is found and how long it lives. */
export interface BeanTraits<P extends readonly Key[] = readonly Key[]> {
  readonly provides?: P;
  readonly scope?: Scope;
  /** Wins where one bean is wanted and several provide the key. */
  readonly primary?: boolean;
  /** Loses to any other bean that provides the key. */
  readonly fallback?: boolean;
  /** Created when first needed. `false` keeps it eager under `boot.main.lazy-initialization`. */
  readonly lazy?: boolean;
}

/** An auto-configuration, as far as this layer can know one. */
interface Starter {
  readonly kind: "configuration";
  readonly auto: true;
}

export interface BeanCallbacks<T> {
  /** Runs between the post-processors' `before` and `after`. */
  init?(bean: T): unknown;
  /** Runs once every eager singleton exists. */
  afterAllSingletons?(bean: T): unknown;
  /** Without this, the bean's `Symbol.asyncDispose`, `Symbol.dispose` or `close` is called. `false` calls nothing. */
  readonly destroy?: false | { destroy(bean: T): unknown }["destroy"];
}

/** A recipe for a bean. It is a plain value, and declaring it does nothing. */
export interface BeanDefinition<T = unknown> extends Typed<T>, DefinitionOptions, BeanTraits, BeanCallbacks<T> {
  readonly kind: "bean";
  readonly name: string;
  create(...dependencies: never): MaybePromise<T>;
  readonly starters?: readonly Starter[];
  /** @internal Part of the wiring: its name is only a label, and no post-processor sees it. */
  readonly anonymous?: boolean;
  /** @internal Registered along with it, as a decorated class's listeners are. */
  readonly companions?: readonly BeanDefinition[];
  /** @internal How many arguments the constructor of a decorated class takes. */
  readonly parameters?: number;
  /** @internal Replaces the usual report when its conditions leave it out. */
  readonly missing?: Failure;
  /** @internal The configuration that it binds. */
  readonly binds?: BoundSetting;
}

/** What a bean has to be to provide all of `P`. */
export type Providing<P extends readonly Key[]> = P extends readonly [infer First, ...infer Rest extends readonly Key[]]
  ? BeanType<First> & Providing<Rest>
  : unknown;

export interface BeanOptions<T, I extends readonly Injectable[], P extends readonly Key[]>
  extends DefinitionOptions<I>,
    BeanTraits<P>,
    BeanCallbacks<T> {
  readonly create: (...dependencies: Injected<I>) => MaybePromise<T>;
  /** Auto-configurations without which the bean would do nothing. It brings them along. */
  readonly starters?: readonly Starter[];
  /** For keys that a function makes: the name may repeat, and scans, reports and post-processors pass it over. */
  readonly anonymous?: boolean;
}

/**
 * Defines a bean. The types of `create`'s parameters come from `inject`.
 *
 * @example
 * export const links = bean("links", {
 *   inject: [Clock, settings],
 *   create: async (clock, settings) => new Links(clock, settings),
 *   destroy: (links) => links.flush(),
 * });
 */
export function bean<
  T extends Providing<P>,
  const I extends readonly Injectable[] = [],
  const P extends readonly Key[] = [],
>(name: string, options: BeanOptions<T, I, P>): BeanDefinition<T> {
  return { ...options, kind: "bean", name } as BeanDefinition<T>;
}

export function isDefinition(value: unknown): value is BeanDefinition {
  return (value as BeanDefinition | undefined)?.kind === "bean";
}

/** What a definition needs: `dependsOn` first, then `inject`. */
export function injectablesOf({ dependsOn, inject = [] }: BeanDefinition): readonly (Injectable | string)[] {
  return dependsOn ? [...dependsOn, ...inject] : inject;
}

/** A bean that plays a role for the framework, whose callbacks get the injected beans after their own arguments. */
export function roleBean<T>(
  role: Key<T>,
  name: string,
  { inject, order, conditions, dependsOn }: DefinitionOptions,
  create: (beans: never[]) => MaybePromise<T>,
): BeanDefinition<T> {
  return {
    kind: "bean",
    name,
    inject,
    order,
    conditions,
    dependsOn,
    provides: [role],
    destroy: false,
    create: (...beans: never[]) => create(beans),
  };
}
