// Only the definitions. An endpoint's code is loaded when it is first called.

import {
  ApplicationContext,
  ConditionsReport,
  Environment,
  Introspection,
  onWebApplication,
  Platform,
  provider,
} from "../../index.ts";
import { Mappings } from "../../web/index.ts";
import { Metrics } from "../metrics/index.ts";
import { endpoint } from "./endpoint.ts";
import { healthChecks } from "./health-beans.ts";
import { managementSettings } from "./settings.ts";

export const healthEndpoint = endpoint("health", {
  selector: "path",
  inject: [healthChecks, provider(Introspection)],
  read: async (...call) => (await import("./endpoints/health.ts")).readHealth(...call),
});

export const DIAGNOSTIC_ENDPOINTS = [
  endpoint("info", {
    inject: [ApplicationContext, Introspection],
    read: async (_, ...beans) => (await import("./endpoints/info.ts")).readInfo(...beans),
  }),
  endpoint("env", {
    selector: "toMatch",
    inject: [Environment, Introspection, managementSettings],
    read: async (...call) => (await import("./endpoints/env.ts")).readEnv(...call),
  }),
  endpoint("configprops", {
    selector: "prefix",
    inject: [ApplicationContext, Introspection, managementSettings],
    read: async (...call) => (await import("./endpoints/configprops.ts")).readConfigprops(...call),
  }),
  endpoint("beans", {
    inject: [ApplicationContext, Introspection, ConditionsReport],
    read: async (_, ...beans) => (await import("./endpoints/beans.ts")).readBeans(...beans),
  }),
  endpoint("conditions", {
    inject: [ApplicationContext, ConditionsReport],
    read: async (_, ...beans) => (await import("./endpoints/conditions.ts")).readConditions(...beans),
  }),
  endpoint("mappings", {
    inject: [ApplicationContext, Mappings],
    read: async (_, ...beans) => (await import("./endpoints/mappings.ts")).readMappings(...beans),
  }),
  endpoint("startup", {
    inject: [Introspection, Platform],
    read: async (_, ...beans) => (await import("./endpoints/startup.ts")).readStartup(...beans),
    write: async (_, ...beans) => (await import("./endpoints/startup.ts")).takeStartup(...beans),
  }),
  endpoint("loggers", {
    selector: "name",
    inject: [Introspection, Environment],
    read: async (...call) => (await import("./endpoints/loggers.ts")).readLoggers(...call),
    write: async (...call) => (await import("./endpoints/loggers.ts")).setLevel(...call),
  }),
  endpoint("shutdown", {
    access: "none",
    conditions: [onWebApplication("server")],
    inject: [ApplicationContext],
    write(_, context) {
      // After this reply has left, which `server.shutdown=immediate` would not wait for.
      setTimeout(() => void context.close(), 100);
      return { message: "Shutting down, bye..." };
    },
  }),
];

export const METRICS_ENDPOINTS = [
  endpoint("metrics", {
    selector: "requiredMetricName",
    inject: [Metrics],
    read: async (...call) => (await import("./endpoints/metrics.ts")).readMetrics(...call),
  }),
  endpoint("prometheus", {
    inject: [Metrics, Introspection],
    read: async (_, ...beans) => (await import("./endpoints/prometheus.ts")).readPrometheus(...beans),
  }),
];
