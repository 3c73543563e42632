import type { Context } from "hono";

/** What a route of the actuator tells a filter that guards the whole application. */
export interface ManagementRoute {
  /** Health is for probes, which have no credentials. The index and `info` are for whoever gets into the application. */
  readonly audience: "probes" | "visitors" | "operators";
  /** Whether the actuator's token or one of its guards admits the request. */
  admits(c: Context): Promise<boolean>;
}

const MANAGEMENT_ROUTE = Symbol.for("edgeboot.managementRoute");

export function asManagementRoute<Handler extends object>(handler: Handler, route: ManagementRoute): Handler {
  return Object.assign(handler, { [MANAGEMENT_ROUTE]: route });
}

/**
 * Tells the handlers of the actuator from those of the application.
 *
 * @example
 * const isProbe = managementRouteOf(routing.ahead(c).at(-1)?.handler)?.audience === "probes";
 */
export function managementRouteOf(handler: object | undefined): ManagementRoute | undefined {
  return (handler as { [MANAGEMENT_ROUTE]?: ManagementRoute } | undefined)?.[MANAGEMENT_ROUTE];
}
