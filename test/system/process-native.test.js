// What each runtime has of its own stays within reach of an application.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { build, REPOSITORY } from "../support/project.js";
import { SERVERS, startServer } from "../support/servers.js";
import { answerToHi } from "../support/web-socket.js";

const SOCKETS = {
  node: `
    import { upgradeWebSocket } from ${JSON.stringify(join(REPOSITORY, "node_modules/@hono/node-server/dist/index.mjs"))};
    import { WebSocketServer } from ${JSON.stringify(join(REPOSITORY, "node_modules/ws/wrapper.mjs"))};
    const websocket = { server: new WebSocketServer({ noServer: true }) };
    const upgrade = upgradeWebSocket(() => ({ onMessage: ({ data }, socket) => socket.send("echo " + data) }));`,
  bun: `
    const websocket = { message: (socket, data) => socket.send("echo " + data) };
    const upgrade = (c) => c.env.server.upgrade(c.req.raw) && c.body(null);`,
  deno: `
    const websocket = undefined;
    function upgrade(c) {
      const { socket, response } = Deno.upgradeWebSocket(c.req.raw);
      socket.onmessage = ({ data }) => socket.send("echo " + data);
      return response;
    }`,
};

const project = (runtime) => ({
  "node_modules/legacy/index.js": `exports.separator = require("path").posix.sep;`,
  "src/app.ts": `
    import { application, bean, onProperty } from "edgeboot";
    import { routes, webServerCustomizer } from "edgeboot/web";
    import { Hono } from "hono";
    import { separator } from "legacy";
    ${SOCKETS[runtime]}
    export default application({
      name: "native",
      beans: [
        bean("session", { scope: "request", conditions: [onProperty("scoped")], create: () => ({}) }),
        webServerCustomizer("sockets", { customize: ({ native }) => Object.assign(native, { websocket }) }),
        routes("api", {
          create: () =>
            new Hono()
              .get("/socket", upgrade)
              .get("/legacy", (c) => c.text(separator))
              .get("/stream", (c) => c.body(new Blob(["a".repeat(300_000)]).stream().pipeThrough(new TransformStream()))),
        }),
      ],
    });`,
});

describe.each(SERVERS)("on %s", (runtime) => {
  test("WebSockets, streams and CommonJS dependencies work, with a request scope or without", async () => {
    const bundle = await build(project(runtime), runtime);
    for (const scoped of ["true", "false"]) {
      await using server = await startServer(runtime, bundle, { env: { SCOPED: scoped } });
      expect(await answerToHi(server.url, "/socket")).toBe("echo hi");
      expect(await (await server.fetch("/legacy")).text()).toBe("/");
      expect(await (await server.fetch("/stream")).text()).toHaveLength(300_000);
      server.signal("SIGTERM");
      expect(await server.exited).toBe(143);
      expect(server.logs.join("\n")).not.toMatch(/warn|error|deprecat/i);
    }
  });
});
