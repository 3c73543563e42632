// Nothing but re-exports: whoever imports `endpoint` or `healthIndicator` alone bundles nothing else from here.
export { actuator } from "./actuator.ts";
export { type EndpointCall, type EndpointDefinition, endpoint } from "./endpoint.ts";
export { type GuardedCall, managementGuard } from "./guard.ts";
export { type Health, HealthIndicator, healthIndicator } from "./health-indicator.ts";
export { infoContributor } from "./info-contributor.ts";
export { type ManagementRoute, managementRouteOf } from "./management-route.ts";
