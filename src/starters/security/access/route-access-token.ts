import { token } from "../../../index.ts";
import type { SecurityScheme } from "../roles.ts";

/** A route, and who may call it. */
export interface GuardedRoute {
  /** In capitals, or `ALL`. */
  readonly method: string;
  /** Hono's pattern, with the context path. */
  readonly path: string;
  /** In words, such as `anyone` or `authority ROLE_ADMIN`. */
  readonly access: string;
  /** Whether some of its requests need no caller. */
  readonly isOpen: boolean;
  /** Whether an authenticated caller may be refused. */
  readonly isRestricted: boolean;
  /** Each of these sets is enough, as far as authorities decide. There is at least one, which may be empty. */
  readonly authorities: readonly (readonly string[])[];
}

export interface RouteAccess {
  /** In the order in which they are tried. Ask once the application has started. */
  routes(): Promise<GuardedRoute[]>;
  /** The ways in, by name, as OpenAPI describes them. */
  schemes(): Record<string, SecurityScheme>;
}

/**
 * Tells who may call each route, as `edgeboot check --routes` and the OpenAPI document do.
 *
 * @example
 * const routes = await (await shop.get(RouteAccess)).routes();
 * expect(routes.filter(({ isOpen }) => isOpen).map(({ path }) => path)).toEqual(["/login"]);
 */
export const RouteAccess = token<RouteAccess>("routeAccess");
