import { condition, not } from "../../index.ts";
import { routes, serverListener } from "../../web/index.ts";
import { managementApp } from "./management-app.ts";
import { managementSettings, PORT } from "./settings.ts";

const KEY = "management.server.port";

const onOwnPort = condition("onManagementPort", {
  inputs: [],
  evaluate({ environment, platform, webApplicationType }) {
    if (webApplicationType !== "server") return { matched: false, reason: "the platform owns the socket" };
    const port = environment.bind(KEY, PORT);
    if (port === undefined) return { matched: false, reason: `${KEY} is not set` };
    // Asking for a free port twice gives two, and -1 means that the endpoints are on none.
    const matched = port <= 0 || port !== (environment.bind("server.port", PORT) ?? Number(platform.env.PORT || 8080));
    return { matched, reason: `${KEY} is ${matched ? "not " : ""}the application's port` };
  },
});

export const managementRoutes = routes("managementRoutes", {
  // Ahead of the application's routes, whose wildcards would otherwise answer for it.
  order: -1000,
  conditions: [not(onOwnPort)],
  inject: [managementApp],
  create: (app) => app,
});

export const managementServer = serverListener("management", {
  conditions: [onOwnPort],
  inject: [managementApp, managementSettings],
  create: (app, { server: { port = -1, address, ssl } }) => ({
    app,
    port,
    address,
    ssl: ssl.enabled ? undefined : false,
  }),
});
