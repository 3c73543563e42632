import { bootError } from "../../src/diagnostics/boot-error.ts";
import type { Logger } from "../../src/diagnostics/logging.ts";
import type { SslOptions, WebServer, WebServerHandler, WebServerOptions } from "../../src/web/server/web-server.ts";
import { withBodyTimeout } from "../process/body-timeout.ts";
import { onceFetched } from "../process/true-encoding.ts";
import { DenoBindings, type ServeHandlerInfo } from "./bindings.ts";
import { withParsedUrl } from "./request-url.ts";

interface DenoServer {
  readonly addr: { readonly port: number };
  shutdown(): Promise<void>;
}

declare const Deno: {
  serve(options: object, handler: (request: Request, info: ServeHandlerInfo) => unknown): DenoServer;
};

export function createDenoServer(handler: WebServerHandler, options: WebServerOptions, log: Logger): WebServer {
  const { port, address, ssl, timeout, native } = options;
  const tls = ssl && tlsOptions(ssl);
  const handle = withBodyTimeout((request, env) => onceFetched(handler(withParsedUrl(request), env)), timeout.request);
  for (const key of ["headers", "idle"] as const) {
    if (timeout[key]) log.warn(`server.timeout.${key} has no effect: Deno.serve has no such limit`);
  }
  let server: DenoServer | undefined;
  let stopper: AbortController | undefined;

  function onError(error: unknown): Response {
    log.error("A request failed", { error });
    return new Response(null, { status: 500 });
  }

  return {
    get native() {
      return server;
    },
    start() {
      stopper = new AbortController();
      server = Deno.serve(
        { port, hostname: address, ...tls, onListen() {}, onError, ...native, signal: stopper.signal },
        (request, info) => handle(request, new DenoBindings(info)),
      );
      return server.addr.port;
    },
    drain() {
      // An abort after a shutdown throws where nothing can catch it, so what is left then ends with the process.
      stopper = undefined;
      return server?.shutdown();
    },
    stop: () => stopper?.abort(),
  };
}

export function tlsOptions({ certificate, privateKey, keyPassword, clientAuth = "none" }: SslOptions): object {
  if (clientAuth === "none" && !keyPassword) return { cert: certificate, key: privateKey };
  const [key, lack, action] = keyPassword
    ? ["key-password", "read an encrypted key", "Give it the key without a password"]
    : ["client-auth", "check clients' certificates", "Check them in a proxy"];
  const description = `server.ssl.${key} is set, and Deno.serve cannot ${lack}.`;
  throw bootError("EB_SSL_UNSUPPORTED", description, `${action}, or run on Node or Bun.`);
}
