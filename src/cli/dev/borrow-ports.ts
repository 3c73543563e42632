// Loaded into the application's process by `edgeboot dev`, which keeps the ports open between one process and the next.
// An HTTP server here asks for its port instead of opening it, and is handed each connection.

import { Server as HttpServer } from "node:http";
import { Server as HttpsServer } from "node:https";
import { Server, type Socket } from "node:net";
import process from "node:process";
import type { PortNews, PortReady, PortRequest } from "./messages.ts";

const { listen } = Server.prototype;
const servers: HttpServer[] = [];
const send = (message: PortRequest | PortReady): unknown => process.send?.(message);

function borrowPort(this: HttpServer, ...args: unknown[]): HttpServer {
  const [port, host] = args;
  const isPlain = args.length <= 2 && typeof port === "number" && port > 0 && typeof (host ?? "") === "string";
  if (!isPlain) return Reflect.apply(listen, this, args);
  // A connection that was kept alive would lead to the old code, and break when that stops.
  this.maxRequestsPerSocket = 1;
  process.channel?.ref();
  send({ id: servers.push(this) - 1, port, host: host as string | undefined });
  return this;
}

function hear(news: PortNews, socket: unknown): void {
  const server = servers[news.id] as HttpServer;
  if (news.type === "connection") {
    if (socket) server.emit("connection", Object.assign(socket as Socket, { allowHalfOpen: true }));
    return;
  }
  process.channel?.unref();
  if (news.type === "refused") {
    server.emit("error", Object.assign(new Error(news.message), { code: news.code }));
    return;
  }
  // It listens on a spare port too, since Node sets up its timeouts and its closing only then.
  server.address = () => news.address;
  Reflect.apply(listen, server, [0, "127.0.0.1", () => send({ id: news.id, isReady: true })]);
}

// The application's own threads and children inherit this module, and have nobody to ask.
if (process.send && process.env.EDGEBOOT_DEV_PARENT === String(process.ppid)) {
  for (const { prototype } of [HttpServer, HttpsServer]) Object.assign(prototype, { listen: borrowPort });
  process.on("message", hear).on("disconnect", () => process.kill(process.pid, "SIGTERM"));
  process.channel?.unref();
}
