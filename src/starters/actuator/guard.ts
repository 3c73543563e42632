import type { Context } from "hono";
import {
  type BeanDefinition,
  bean,
  type DefinitionOptions,
  type Injectable,
  type Injected,
  token,
} from "../../index.ts";

/** What a guard decides on. */
export interface GuardedCall {
  readonly request: Request;
  /** Hono's context of that request. */
  readonly c: Context;
  /** The endpoint's id. It is empty where the security starter asks about the index. */
  readonly endpoint: string;
}

export type ManagementGuard = (call: GuardedCall) => boolean | Promise<boolean>;

export const ManagementGuard = token<ManagementGuard>("managementGuard");

export interface ManagementGuardOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** Only `true` admits the caller. */
  readonly allow: (call: GuardedCall, ...beans: Injected<I>) => boolean | Promise<boolean>;
}

/**
 * Admits callers to the management endpoints, instead of `management.security.token` or besides it.
 *
 * @example
 * managementGuard("operators", { inject: [sessions], allow: ({ request }, sessions) => sessions.isOperator(request) });
 */
export function managementGuard<const I extends readonly Injectable[] = []>(
  name: string,
  { allow, ...options }: ManagementGuardOptions<I>,
): BeanDefinition<ManagementGuard> {
  return bean(name, {
    ...options,
    provides: [ManagementGuard],
    scope: "prototype",
    create:
      (...beans) =>
      (call: GuardedCall) =>
        allow(call, ...beans),
  });
}
