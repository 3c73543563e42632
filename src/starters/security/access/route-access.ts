import { all, bean } from "../../../index.ts";
import { contextPath, Routing } from "../../../web/index.ts";
import { authentication } from "../authentication.ts";
import { AccessRules } from "../roles.ts";
import { RouteAccess } from "./route-access-token.ts";

export const routeAccess = bean("routeAccess", {
  provides: [RouteAccess],
  lazy: true,
  inject: [authentication, all(AccessRules), Routing, contextPath],
  create: ({ authenticators }, rules, routing, base): RouteAccess => ({
    schemes: () =>
      Object.fromEntries(authenticators.flatMap(({ name, openApi }) => (openApi ? [[name, openApi]] : []))),
    async routes() {
      const { describeRoutes } = await import("./describe.ts");
      return describeRoutes(routing.entries(), rules.flat(), base);
    },
  }),
});
