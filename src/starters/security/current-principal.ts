import { type BeanDefinition, type BootError, bean, provider } from "../../index.ts";
import type { Principal } from "./principal.ts";
import { PrincipalHolder } from "./roles.ts";

/** Gives a service the caller of the request that it is working for. */
export interface CurrentPrincipal {
  /** `undefined` if the request has no caller, and for work outside a request, such as a job. */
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
    get: () =>
      slots.get().then(
        ({ principal }) => principal,
        (error: BootError) => (error.code === "EB_NO_REQUEST" ? undefined : Promise.reject(error)),
      ),
    async set(principal: Principal) {
      (await slots.get()).principal = principal;
    },
  }),
});
