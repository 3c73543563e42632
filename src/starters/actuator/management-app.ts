import { type Context, type Handler, Hono } from "hono";
import { BeanFactory, bean, logger, provider } from "../../index.ts";
import { Endpoint, type EndpointDefinition } from "./endpoint.ts";
import { basePathOf, type ExposedEndpoint, exposedEndpoints, unknownExposures } from "./exposure.ts";
import { ManagementGuard } from "./guard.ts";
import { healthChecks } from "./health-beans.ts";
import type { ManagementCalls } from "./management-calls.ts";
import { asManagementRoute, type ManagementRoute } from "./management-route.ts";
import { accessSettings, managementSettings } from "./settings.ts";

/** The routes of the exposed endpoints. Neither an endpoint's bean nor the code that calls it is there until a call. */
export const managementApp = bean("managementApp", {
  inject: [BeanFactory, managementSettings, accessSettings, provider(healthChecks), logger("edgeboot.actuator")],
  destroy: false,
  async create(context, settings, access, health, log) {
    const definitions = context.definitions(Endpoint) as EndpointDefinition[];
    const exposed = exposedEndpoints(definitions, settings, access);
    const unknown = unknownExposures(definitions, settings);
    if (unknown.length > 0) {
      log.warn(`management.endpoints.web.exposure.include names no endpoint with: ${unknown.join(", ")}`);
    }
    const isGuarded = !!settings.security.token || context.definitions(ManagementGuard).length > 0;
    const served = exposed.filter(({ open }) => open || isGuarded);
    if (served.length < exposed.length) {
      const shut = exposed.filter(({ open }) => !open).map(({ definition }) => definition.id);
      log.warn(
        `These endpoints are exposed but stay shut, since nothing guards them: ${shut.join(", ")}. ` +
          "Set management.security.token, or add a managementGuard.",
      );
    }
    // So that a misspelt member fails the start, and not a probe.
    if (Object.keys(settings.endpoint.health.group).length > 0) await health.get();

    let known: ManagementCalls | undefined;
    const calls = async (): Promise<ManagementCalls> =>
      (known ??= await (await import("./management-calls.ts")).managementCalls(context, settings, served));
    return routesFor(basePathOf(settings), served, calls);
  },
});

function routesFor(basePath: string, served: readonly ExposedEndpoint[], calls: () => Promise<ManagementCalls>): Hono {
  const app = new Hono();
  const add = (method: string, path: string, target: ExposedEndpoint | undefined, handler: Handler): void => {
    const admits = async (c: Context): Promise<boolean> => (await calls()).admits(target, c);
    app.on(method, path, asManagementRoute(handler, { audience: audienceOf(target), admits }));
  };
  // At the root, the index would take the application's home page.
  if (basePath) add("GET", basePath, undefined, async (c) => (await calls()).index(c));
  for (const target of served) {
    const paths = target.definition.selector ? [target.path, `${target.path}/:selector/*`] : [target.path];
    for (const path of paths) add("ALL", path, target, async (c) => (await calls()).answer(target, c));
  }
  return app;
}

function audienceOf(target: ExposedEndpoint | undefined): ManagementRoute["audience"] {
  if (target?.definition.id === "health") return "probes";
  return !target || target.open ? "visitors" : "operators";
}
