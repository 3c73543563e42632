import { once } from "node:events";
import type { Server, ServerOptions } from "node:http";
import type { AddressInfo } from "node:net";
import { createAdaptorServer, type HttpBindings } from "@hono/node-server";
import type { WebServer, WebServerHandler, WebServerOptions } from "../../src/web/server/web-server.ts";
import { tlsOptions } from "../process/tls.ts";
import { onceFetched, withTrueEncoding } from "../process/true-encoding.ts";
import { NodeBindings } from "./bindings.ts";
import { Connections } from "./connections.ts";
import { lingerAfterReply } from "./linger.ts";

type AdaptorOptions = Parameters<typeof createAdaptorServer>[0];

export function createNodeServer(handler: WebServerHandler, options: WebServerOptions): WebServer {
  let server: Server | undefined;
  let connections: Connections | undefined;

  const fetch = (request: Request, env: HttpBindings): unknown => {
    const bindings = new NodeBindings(env.incoming, env.outgoing);
    // An upgrade has no response object, and `upgradeWebSocket` reports back through that very `env`.
    if (!env.outgoing) return handler(request, Object.assign(env, { clientAddress: bindings.clientAddress }));
    return onceFetched(handler(request, bindings), (response) => {
      if (response.status === 413) lingerAfterReply(env.incoming, env.outgoing);
      // Reading the headers of a reply that is text or bytes would double its cost.
      return bindings.isComplete(response) ? response : withTrueEncoding(response);
    });
  };

  return {
    get native() {
      return server;
    },
    async start() {
      const { port, address, ssl, timeout, native } = options;
      server = createAdaptorServer({
        // For the URL of an HTTP/1.0 request without a Host, as some health checks are.
        hostname: "localhost",
        createServer: ssl && (await import("node:https")).createServer,
        ...native,
        serverOptions: { ...timeouts(timeout), ...(ssl && tlsOptions(ssl)), ...(native.serverOptions as object) },
        fetch,
      } as AdaptorOptions) as Server;
      connections = new Connections(server);
      await once(server.listen(port, address), "listening");
      return (server.address() as AddressInfo).port;
    },
    drain: () => connections?.drain(),
    stop: () => connections?.destroy(),
  };
}

function timeouts({ request = 300_000, headers = 60_000, idle = 75_000 }: WebServerOptions["timeout"]): ServerOptions {
  return {
    requestTimeout: Math.ceil(request),
    // Node refuses more time for the headers than for the whole request.
    headersTimeout: Math.ceil(Math.min(headers, request || headers)),
    // Node's 5 s is below what load balancers assume, which then send requests into closing connections.
    keepAliveTimeout: Math.ceil(idle),
    // Node looks for overruns only this often.
    connectionsCheckingInterval: Math.ceil(Math.min(...[headers, request, 4000].filter(Boolean)) / 4),
  };
}
