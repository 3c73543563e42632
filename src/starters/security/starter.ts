import { all, autoConfiguration, onWebApplication, optional } from "../../index.ts";
import { filter, Routing } from "../../web/index.ts";
import { gate } from "./access/gate.ts";
import { authorityGuard } from "./access/management.ts";
import { routeAccess } from "./access/route-access.ts";
import { ruleBook } from "./access/rule-book.ts";
import { authentication } from "./authentication.ts";
import { passwordBeans } from "./passwords/index.ts";
import { AccessRules, PrincipalHolder } from "./roles.ts";

const securityFilter = filter("securityFilter", {
  // Inside CORS and the other web features, and outside the application's own filters.
  order: -1000,
  conditions: [onWebApplication()],
  inject: [authentication, all(AccessRules), Routing, optional(PrincipalHolder)],
  create: async (authentication, rules, routing, holder) =>
    gate(authentication, await ruleBook(rules.flat(), routing), routing, holder),
});

/**
 * Closes every route to callers who are not authenticated, and lets in those whom `boot.security.*` describes.
 *
 * @example
 * application({ name: "shop", starters: [security] });
 */
export const security = autoConfiguration("security", {
  // Where `public-key-location` can point. A pattern for all PEM files would package private keys.
  resources: ["*.pub", "*/*.pub", "*public*.pem", "*/*public*.pem"],
  beans: [securityFilter, authorityGuard, routeAccess, ...passwordBeans],
});
