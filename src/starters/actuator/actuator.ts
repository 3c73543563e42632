import { autoConfiguration, configuration, onWebApplication } from "../../index.ts";
import { builtInMetrics } from "../metrics/index.ts";
import { DIAGNOSTIC_ENDPOINTS, healthEndpoint, METRICS_ENDPOINTS } from "./built-in-endpoints.ts";
import { onExposed } from "./exposure.ts";
import { managementRoutes, managementServer } from "./management-server.ts";
import { Timeline } from "./timeline.ts";

/**
 * Serves the management endpoints below `/actuator`. Only `health` is exposed until the configuration says more.
 *
 * @example
 * application({ name: "shop", starters: [actuator] });
 */
export const actuator = autoConfiguration("actuator", {
  conditions: [onWebApplication()],
  recordStartup: (next) => new Timeline(next),
  beans: [
    managementRoutes,
    managementServer,
    healthEndpoint,
    configuration("diagnosticEndpoints", {
      conditions: [onExposed(DIAGNOSTIC_ENDPOINTS)],
      beans: DIAGNOSTIC_ENDPOINTS,
    }),
    configuration("metricsEndpoints", {
      conditions: [onExposed(METRICS_ENDPOINTS)],
      imports: [builtInMetrics],
      beans: METRICS_ENDPOINTS,
    }),
  ],
});
