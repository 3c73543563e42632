import type { Context } from "hono";
import { onProperty, property, setting } from "../../../index.ts";
import { type ManagementRoute, managementGuard } from "../../actuator/index.ts";
import { authentication } from "../authentication.ts";
import { isMet, type Requirement } from "./requirement.ts";

const KEY = "management.security.authority";

/** What stands in the place of the default on a route of the actuator, which has a token and guards of its own. */
export async function managementRequirement({ audience, admits }: ManagementRoute, c: Context): Promise<Requirement> {
  if (audience === "probes" || (await admits(c))) return "anyone";
  return audience === "visitors" ? "authenticated" : "nobody";
}

/** It identifies the caller by itself, since no filter runs on the actuator's own port. */
export const authorityGuard = managementGuard("authorityGuard", {
  conditions: [onProperty(KEY)],
  inject: [authentication, property(KEY, setting.list(setting.string()))],
  async allow({ c }, authentication, authority) {
    // A forged request or an issuer that is down is thrown as a reply, and here it just admits nobody.
    const outcome = await authentication
      .identifyOnce(c)
      .catch((error) => ("getResponse" in error ? undefined : Promise.reject(error)));
    return isMet({ requirement: { authority } }, outcome && "principal" in outcome ? outcome.principal : undefined, c);
  },
});
