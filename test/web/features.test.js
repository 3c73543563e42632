import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clientAddress, Mappings, routes } from "edgeboot/web";
import { Hono } from "hono";
import { stream } from "hono/streaming";
import { describe, expect, test } from "vitest";
import { captureConsole } from "../support/app.js";
import { folderWith } from "../support/project.js";
import { serve } from "./support.js";

const api = routes("api", {
  create: () =>
    new Hono()
      .get("/who", (c) => c.json([c.req.url, clientAddress(c) ?? null]))
      .get("/framed", (c) => c.text("ok", 200, { "X-Frame-Options": "DENY", "Content-Security-Policy": "own" }))
      .get("/large.json", (c) => c.json("a".repeat(3000)))
      .get("/large.txt", (c) => c.text("a".repeat(3000), 200))
      .get("/slow", (c) => {
        c.header("Content-Type", "text/plain");
        return stream(c, (out) => out.write("first").then(() => new Promise(() => {})));
      })
      .get("/:any", (c) => c.text("route")),
});

test("no feature is on until one of its keys is set", async () => {
  expect((await (await serve([api, Mappings])).get(Mappings)).filters()).toEqual([]);
  const app = await serve([api, Mappings], {
    "server.cors.allowed-origins": "*",
    "server.secure-headers.enabled": false,
  });
  expect((await app.get(Mappings)).filters()).toEqual([{ bean: "corsFilter", paths: ["/*"] }]);
});

test.each([
  [{ "server.cors.allowed-origins": "example.com" }, "EB_BIND_FAILED", /allowed-origins.*is not an origin/],
  [{ "server.cors.allowed-origins": "https://example.com/app" }, "EB_BIND_FAILED", /is not an origin/],
  [{ "server.cors": { "allowed-origins": "*", "allow-credentials": true } }, "EB_CORS_INVALID", /any site/],
  [{ "server.server-header": "café ☕" }, "EB_BIND_FAILED", /cannot be sent in a header/],
  [{ "server.forward-headers-strategy": "yes" }, "EB_BIND_FAILED", /x-forwarded/],
  [{ "server.max-request-size": "lots" }, "EB_BIND_FAILED", /is not a size/],
  [{ "server.compression.enabled": "maybe" }, "EB_BIND_FAILED", /is not a boolean/],
  [{ "server.static.location": "nowhere" }, "EB_PUBLIC_INVALID", /not a folder/],
])("%j stops the start", async (properties, code, description) => {
  await expect(serve([api], properties)).rejects.toMatchObject({
    code,
    description: expect.stringMatching(description),
  });
});

test("CORS keeps to its paths, and takes any port where that is asked for", async () => {
  const app = await serve([api], { "server.cors": { paths: "/who", "allowed-origins": "http://localhost:*" } });
  const allowed = async (path, Origin) =>
    (await app.fetch(path, { headers: { Origin } })).headers.has("Access-Control-Allow-Origin");
  expect(await allowed("/who", "http://localhost:5173")).toBe(true);
  expect(await allowed("/who", "http://localhost.example:5173")).toBe(false);
  expect(await allowed("/other", "http://localhost:5173")).toBe(false);
});

test("a secure header can be emptied, written over several lines, or set by the route", async () => {
  const policy = "default-src 'self';\n  img-src *\n";
  const app = await serve([api], {
    "server.secure-headers": { "content-security-policy": policy, "referrer-policy": "" },
  });
  const { headers } = await app.fetch("/who");
  expect([headers.get("Content-Security-Policy"), headers.get("Referrer-Policy")]).toEqual([
    "default-src 'self'; img-src *",
    null,
  ]);
  const own = (await app.fetch("/framed")).headers;
  expect([own.get("X-Frame-Options"), own.get("Content-Security-Policy")]).toEqual(["DENY", "own"]);
});

test("compression keeps to its types, and holds no slow stream back", async () => {
  const app = await serve([api], { "server.compression.mime-types": "text/*" });
  const get = (path) => app.fetch(path, { headers: { "Accept-Encoding": "gzip" } });
  expect((await get("/large.txt")).headers.get("Content-Encoding")).toBe("gzip");
  expect((await get("/large.json")).headers.get("Content-Encoding")).toBeNull();
  expect((await app.fetch("/large.txt")).headers.get("Vary")).toBe("Accept-Encoding");
  const { value } = await (await get("/slow")).body.getReader().read();
  expect(new TextDecoder().decode(value)).toBe("first");
});

test("the access log leaves out what it is told to", async () => {
  const lines = captureConsole();
  const app = await serve([api], { "server.access-log.exclude": "/health/*" });
  for (const path of ["/health", "/who"]) await app.fetch(path);
  expect(lines).toEqual([expect.stringContaining("[edgeboot.access] GET /who 200")]);
});

test.each([
  [
    "forwarded",
    1,
    { Forwarded: 'for=1.1.1.1, For="[2001:db8::1]:80";proto=https;host="a.example:8443"' },
    "https://a.example:8443",
    "2001:db8::1",
  ],
  ["forwarded", 1, { Forwarded: 'for="1.1.1.1, for=192.0.2.1' }, "http://localhost", "192.0.2.1"],
  ["forwarded", 1, { Forwarded: "for=unknown", "X-Forwarded-For": "1.1.1.1" }, "http://localhost", null],
  [
    "native",
    2,
    { "X-Forwarded-For": "1.1.1.1, 192.0.2.1:5000, 10.0.0.1", "X-Forwarded-Proto": "https" },
    "https://localhost",
    "192.0.2.1",
  ],
  [
    "framework",
    1,
    { "X-Forwarded-Host": "a.example/admin#", "X-Forwarded-Proto": "javascript", "X-Forwarded-For": "<b>" },
    "http://localhost",
    null,
  ],
  ["x-forwarded", 1, { "X-Forwarded-Host": "user@a.example", "X-Forwarded-Port": "99999" }, "http://localhost", null],
])("the strategy %s with %i hops reads %j", async (strategy, hops, headers, origin, client) => {
  const app = await serve([api], { server: { "forward-headers-strategy": strategy, "forward-headers-hops": hops } });
  expect(await app.json("/who", { headers })).toEqual([`${origin}/who`, client]);
});

describe("static files", () => {
  async function site() {
    const root = folderWith({
      "private.txt": "private",
      "public-too/a.txt": "private",
      "public/.env": "private",
      "public/_headers": "private",
      "public/index.html": "home",
      "public/about.html": "about",
      "public/empty.txt": "",
      "public/grüße 1.txt": "umlaut",
      "public/media/.git/config": "private",
      "public/media/digits.bin": "0123456789",
    });
    symlinkSync(join(root, "private.txt"), join(root, "public/link.txt"));
    symlinkSync(join(root, "public-too"), join(root, "public/media/sibling"));
    const app = await serve([api, Mappings], { "server.static.location": join(root, "public") });
    return { ...app, root, text: async (...args) => (await app.fetch(...args)).text() };
  }

  test("a file comes before a route, and other paths meet no filter", async () => {
    const app = await site();
    const texts = ["/", "/about", "/empty.txt", "/grüße 1.txt", "/media", "/other"].map((path) => app.text(path));
    expect(await Promise.all(texts)).toEqual(["home", "about", "", "umlaut", "route", "route"]);
    expect((await app.get(Mappings)).filters()[0].paths).not.toContain("/*");
  });

  test.each([
    "/.env",
    "/_headers",
    "/link.txt",
    "/media/.git/config",
    "/media/%2egit/config",
    "/media/sibling/a.txt",
    "/media/..%2f..%2fprivate.txt",
    "/media/..%5c..%5cprivate.txt",
    "/media/digits.bin/a",
  ])("%s is not served", async (path) => {
    expect(await (await site()).text(path)).toMatch(/^route$|Not Found/);
  });

  test.each([
    ["bytes=2-4", 206, "234"],
    ["bytes=7-", 206, "789"],
    ["bytes=-2", 206, "89"],
    ["bytes=8-99", 206, "89"],
    ["Bytes=8-", 206, "89"],
    ["bytes=4-2", 200, "0123456789"],
    ["bytes=0-1,4-5", 200, "0123456789"],
    ["bytes=10-", 416, expect.any(String)],
  ])("the range %s", async (Range, status, body) => {
    const response = await (await site()).fetch("/media/digits.bin", { headers: { Range } });
    expect([response.status, await response.text()]).toEqual([status, body]);
  });

  test("the tag follows the content", async () => {
    const app = await site();
    const headers = { "If-None-Match": (await app.fetch("/about")).headers.get("ETag") };
    expect((await (await site()).fetch("/about", { headers })).status).toBe(304);
    writeFileSync(join(app.root, "public/about.html"), "changed");
    expect(await app.text("/about", { headers })).toBe("changed");
  });
});
