import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { join } from "node:path";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { startLambda } from "../support/lambda.js";
import { build, folderWith, writeFiles } from "../support/project.js";
import { startServer } from "../support/servers.js";
import { IN_MODULES, startWorker } from "../support/workerd.js";

const TEXT = JSON.stringify(Array.from({ length: 2000 }, (_, index) => ({ index })));
const ENCODED = { gzip: gzipSync(TEXT), br: brotliCompressSync(TEXT), deflate: deflateSync(TEXT) };

const upstream = createServer(({ url }, response) => {
  const body = ENCODED[url.slice(1)];
  response.writeHead(200, { "Content-Encoding": url.slice(1), "Content-Length": body.length }).end(body);
});
await once(upstream.listen(0, "127.0.0.1"), "listening");
afterAll(() => upstream.close());

const APP = `
import { application, logger, property, setting } from "edgeboot";
import { filter, routes, validate, webServerCustomizer } from "edgeboot/web";
import { Hono } from "hono";

const upstream = "http://127.0.0.1:${upstream.address().port}/";
const encoded = ${JSON.stringify(Object.fromEntries(Object.entries(ENCODED).map(([name, bytes]) => [name, [...bytes]])))};
const anything = { "~standard": { version: 1, vendor: "test", validate: (value) => ({ value }) } };

function upgrade(c) {
  if (globalThis.Bun) return c.env.server.upgrade(c.req.raw, { data: c.req.url }) && new Response(null);
  const { url } = c.req;
  const { socket, response } = Deno.upgradeWebSocket(c.req.raw);
  socket.onmessage = () => socket.send(url);
  return response;
}

const api = routes("api", {
  inject: [property("from.file", setting.secret()), logger("shop")],
  create: (secret, log) =>
    new Hono()
      .get("/proxy/:coding", (c) => fetch(upstream + c.req.param("coding")))
      .get("/copied/:coding", async (c) => {
        const response = await fetch(upstream + c.req.param("coding"));
        return new Response(response.body, response);
      })
      .get("/own/:coding", async (c) => {
        const coding = c.req.param("coding");
        const body = new Blob([new Uint8Array(encoded[coding])]).stream();
        return new Response(body, { headers: { "Content-Encoding": coding }, encodeBody: "manual" });
      })
      .post("/form", validate("form", anything), (c) => c.json(true))
      .get("/url", (c) => c.json(c.req.url))
      .get("/socket", upgrade)
      .get("/log", (c) => c.json(log.warn("It is " + secret) ?? true))
      .get("/fail", () => Promise.reject(new Error("It is " + secret)))
      .get("/docs/api", (c) => c.json("route")),
});
const guard = filter("guard", { path: "/docs/private/*", order: -2000, create: () => (c) => c.body(null, 401) });
const sockets = webServerCustomizer("sockets", {
  customize(options) {
    if (globalThis.Bun) options.native.websocket = { message: (socket) => socket.send(socket.data) };
  },
});
export default application({ name: "differences", beans: [api, guard, sockets] });`;

const project = (config = "") =>
  folderWith({
    "src/app.ts": APP,
    "application.yml": `from.file: correct-horse\nserver.forward-headers-strategy: x-forwarded\n${config}`,
    "wrangler.toml": `name = "a"\n${IN_MODULES}[assets]\ndirectory = "public"\nbinding = "ASSETS"\nrun_worker_first = true`,
    "public/index.html": "page",
    "public/.env": "hidden",
    "public/docs/a.txt": "file",
    "public/docs/private/a.txt": "private",
  });

/** The reply as it was sent, which `fetch` would decode. */
async function raw(url, path, { body, ...options } = {}) {
  const sent = httpRequest(new URL(path, url), { agent: false, ...options });
  const [[response]] = await Promise.all([once(sent, "response"), once(sent.end(body), "finish")]);
  return { status: response.statusCode, headers: response.headers, bytes: Buffer.concat(await response.toArray()) };
}

async function workerFrom(root, assetConfig) {
  const routerConfig = { has_user_worker: true, invoke_user_worker_ahead_of_assets: true };
  const assets = { directory: join(root, "public"), binding: "ASSETS", routerConfig, assetConfig };
  return startWorker(await build(root, "workers"), { assets });
}

describe.each(["workers", "node", "bun", "deno", "lambda"])("on %s", (target) => {
  let app;
  afterAll(() => app?.[Symbol.asyncDispose]());

  beforeAll(async () => {
    const root = project();
    if (target === "workers") app = await workerFrom(root);
    else if (target === "lambda") app = await startLambda(await build(root, target));
    else app = await startServer(target, await build(root, target));
  });

  test("a secret from a file is masked, by a start that has loaded nothing for it too", async () => {
    await app.fetch("/log");
    await app.fetch("/fail");
    await vi.waitFor(() => expect(app.logs.join()).toMatch(/It is \*{6}.*A request failed.*It is \*{6}/s));
    expect(app.logs.join()).not.toContain("correct-horse");
  });

  test("a fetched reply arrives whole, and one that a route encoded is unchanged", async () => {
    for (const coding of target === "workers" ? ["gzip", "br"] : Object.keys(ENCODED)) {
      for (const route of ["proxy", "copied", "own"]) {
        const path = `/${route}/${coding}`;
        const response = await app.fetch(path, { headers: { "Accept-Encoding": coding } });
        const bytes = Buffer.from(await response.arrayBuffer());
        // Lambda's stand-in client decodes nothing.
        const isEncoded = target === "lambda" && response.headers.has("Content-Encoding");
        expect([path, bytes.equals(isEncoded ? ENCODED[coding] : Buffer.from(TEXT))]).toEqual([path, true]);
        if (route === "own") expect(response.headers.get("Content-Encoding")).toBe(coding);
      }
    }
  });

  test("no header of a WebSocket's makes it skip the forwarded ones", async () => {
    const headers = { "X-Forwarded-Host": "shop.example", "Sec-WebSocket-Key": "a" };
    expect(new URL(await app.json("/url", { headers })).host).toBe("shop.example");
  });

  test("files are served, hidden or guarded", async () => {
    const paths = ["/", "/docs/a.txt", "/.env", "/docs/private/a.txt", "/none"];
    const responses = await Promise.all(paths.map((path) => app.fetch(path)));
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 404, 401, 404]);
  });

  test.runIf(target === "deno" || target === "bun")("a WebSocket is upgraded, with the forwarded URL", async () => {
    const socket = new WebSocket(new URL("/socket", app.url), { headers: { "X-Forwarded-Host": "shop.example" } });
    await once(socket, "open");
    socket.send("hi");
    expect((await once(socket, "message"))[0].data).toBe("http://shop.example/socket");
    socket.close();
  });

  test.runIf(target === "node")("a client that is still sending a form gets its 413", async () => {
    const form = new FormData();
    form.append("file", new File([new Uint8Array(8 * 2 ** 20)], "a"));
    const encoded = new Response(form);
    const headers = { "Content-Type": encoded.headers.get("Content-Type") };
    const init = { method: "POST", headers, body: await encoded.bytes() };
    for (let attempt = 0; attempt < 10; attempt++) {
      expect((await app.fetch("/form", init)).status).toBe(413);
      expect((await raw(app.url, "/form", init)).status).toBe(413);
    }
  });
});

test.each(["", "/shop"])("routes come before a single-page application's page, below %j", async (base) => {
  const root = project(`server.context-path: "${base}"`);
  await using app = await workerFrom(root, { not_found_handling: "single-page-application" });
  const text = async (path, mode) =>
    String((await raw(app.url, base + path, { headers: { "Sec-Fetch-Mode": mode } })).bytes);
  for (const mode of ["cors", "navigate"]) {
    expect([await text("/docs/api", mode), await text("/docs/a.txt", mode)]).toEqual(['"route"', "file"]);
    expect(await text("/url", mode)).toContain("/url");
  }
  expect([await text("/", "navigate"), await text("/cart/7", "navigate")]).toEqual(["page", "page"]);
});

test("a Worker that guards its assets and fetches them itself is not gone round", async () => {
  const root = project();
  writeFiles(root, {
    "src/app.ts": `
      import { application } from "edgeboot";
      import { routes } from "edgeboot/web";
      import { Hono } from "hono";
      const site = new Hono().get("*", (c) => (c.req.query("token") ? c.env.ASSETS.fetch(c.req.raw) : c.body(null, 401)));
      export default application({ name: "a", beans: [routes("site", { create: () => site })] });`,
  });
  await using app = await workerFrom(root);
  expect([(await app.fetch("/docs/a.txt")).status, (await app.fetch("/docs/a.txt?token=1")).status]).toEqual([
    401, 200,
  ]);
});
