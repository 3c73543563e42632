import { type Context, Hono } from "hono";
import { onProperty, property, setting } from "../../../index.ts";
import { type ManagementRoute, managementGuard } from "../../actuator/index.ts";
import { authentication } from "../authentication.ts";
import { isMet, type Requirement } from "./requirement.ts";

const KEY = "management.security.authority";

/** What stands in the place of the default on a route of the actuator, which has a token and guards of its own. */
export async function managementRequirement({ audience, admits }: ManagementRoute, c: Context): Promise<Requirement> {
  if (audience === "probes" || (await admits(c.req.raw))) return "anyone";
  return audience === "visitors" ? "authenticated" : "nobody";
}

/** It identifies the caller by itself, since no filter runs on the actuator's own port. */
export const authorityGuard = managementGuard("authorityGuard", {
  conditions: [onProperty(KEY)],
  inject: [authentication, property(KEY, setting.list(setting.string()))],
  async allow({ request }, authentication, authority) {
    let isAdmitted = false;
    const judge = new Hono()
      // Wrong credentials just admit nobody.
      .onError((error, c) => ("getResponse" in error ? c.body(null) : Promise.reject(error)))
      .all("*", async (c) => {
        isAdmitted = await isMet({ requirement: { authority } }, (await authentication.identify(c))?.principal, c);
        return c.body(null);
      });
    await judge.fetch(request);
    return isAdmitted;
  },
});
