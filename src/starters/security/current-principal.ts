import { type BeanDefinition, bean, provider } from "../../index.ts";
import type { Principal } from "./principal.ts";
import { PrincipalHolder } from "./roles.ts";

/** Gives a service the caller of the request that it is working for. */
export interface CurrentPrincipal {
  /** `undefined` if the request has no caller, and in a job or a consumer. */
  get(): Promise<Principal | undefined>;
}

const slot = /* @__PURE__ */ bean("principalSlot", {
  anonymous: true,
  scope: "request",
  create: (): { principal?: Principal } => ({}),
});

/**
 * Injects the way to the caller. Only an application that does so pays for the request scope behind it.
 *
 * @example
 * bean("audit", { inject: [CurrentPrincipal], create: (caller) => ({ who: async () => (await caller.get())?.name }) });
 */
export const CurrentPrincipal: BeanDefinition<CurrentPrincipal> = /* @__PURE__ */ bean("currentPrincipal", {
  anonymous: true,
  provides: [PrincipalHolder],
  inject: [provider(slot)],
  create: (slots) => ({
    get: async () => (await slots.get()).principal,
    async set(principal: Principal) {
      (await slots.get()).principal = principal;
    },
  }),
});
