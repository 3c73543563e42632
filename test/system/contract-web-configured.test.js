import { expect, test } from "vitest";
import { chunked, forEachWebRuntime } from "../web/support.js";

const env = {
  SERVER_CONTEXT_PATH: "/shop",
  SERVER_CORS_ENABLED: "true",
  SERVER_CORS_ALLOWED_ORIGINS: "https://App.example.com/,https://*.example.org",
  SERVER_CORS_ALLOW_CREDENTIALS: "true",
  SERVER_COMPRESSION_ENABLED: "true",
  SERVER_SECURE_HEADERS_ENABLED: "true",
  SERVER_SECURE_HEADERS_CONTENT_SECURITY_POLICY: "default-src 'self'",
  SERVER_ACCESS_LOG_ENABLED: "true",
  SERVER_SERVER_HEADER: "shop/1",
  SERVER_FORWARD_HEADERS_STRATEGY: "x-forwarded",
  SERVER_ERROR_INCLUDE_MESSAGE: "always",
  SERVER_ERROR_INCLUDE_STACKTRACE: "always",
};

forEachWebRuntime({ env, hono4: "node" }, (app) => {
  test("routes, filters, views, cookies, files and the document all move below the context path", async () => {
    expect((await app.fetch("/orders/1")).status).toBe(404);
    expect(await app.json("/shop/orders/1")).toEqual({ id: "1" });
    expect((await app.fetch("/shop/chain/x")).headers.get("X-Steps")).toContain("inner in,pre-a");
    expect((await app.fetch("/shop/chain/open")).headers.get("X-Steps")).not.toContain("pre-a");
    expect(await (await app.fetch("/shop/pages/hello?name=Ada")).text()).toContain("Hello, Ada!");
    expect(await (await app.fetch("/shop/pages")).text()).toContain('href="/shop/pages"');
    const saved = await app.fetch("/shop/pages", { method: "POST", body: "a" });
    expect(saved.headers.getSetCookie()[0]).toContain("Path=/shop;");
    expect(await (await app.fetch("/shop/site.css")).text()).toContain("teal");
    expect((await app.fetch("/shop/docs")).headers.get("Location")).toBe("/shop/docs/");
    const { servers, paths } = await app.json("/shop/openapi.json");
    expect([servers, "/orders" in paths]).toEqual([[{ url: "/shop" }], true]);
  });

  test.each([
    ["https://app.example.com", true],
    ["https://a.b.example.org", true],
    ["https://example.org", false],
    ["https://app.example.com.evil.example", false],
    ["https://appxexample.com", false],
    ["null", false],
  ])("CORS for %s: %s", async (Origin, allowed) => {
    const headers = { Origin, "Access-Control-Request-Method": "DELETE", "Access-Control-Request-Headers": "x-tenant" };
    const preflight = await app.fetch("/shop/orders/1", { method: "OPTIONS", headers });
    expect(preflight.status).toBe(204);
    expect(preflight.headers.get("Access-Control-Allow-Headers")).toBe("x-tenant");
    for (const response of [preflight, await app.fetch("/shop/orders/1", { headers: { Origin } })]) {
      expect(response.headers.get("Access-Control-Allow-Origin")).toBe(allowed ? Origin : null);
      expect(response.headers.get("Vary")).toContain("Origin");
    }
  });

  test("an OPTIONS that is no preflight still learns what is allowed", async () => {
    expect((await app.fetch("/shop/api/echo", { method: "OPTIONS" })).headers.get("Allow")).toBe("POST, OPTIONS");
  });

  // Retried, since a server may close while the client is still writing a body that it refuses.
  test.each([
    [200, "/shop/orders/1", () => ({})],
    [302, "/shop/api/away", () => ({})],
    [404, "/shop/nothing", () => ({})],
    [413, "/shop/api/length", () => ({ method: "POST", body: new Uint8Array(70_000) })],
    [413, "/shop/api/length", () => chunked(70_000)],
    [500, "/shop/fail/unexpected", () => ({})],
  ])("the configured headers are on a %i of %s", { retry: 3 }, async (status, path, init) => {
    const response = await app.fetch(path, { ...init(), headers: { Origin: "https://app.example.com" } });
    expect(response.status).toBe(status);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      server: "shop/1",
      "content-security-policy": "default-src 'self'",
      "x-content-type-options": "nosniff",
      "access-control-allow-origin": "https://app.example.com",
    });
  });

  test("a large response is compressed once, and a small one or a stream not by the application", async () => {
    const headers = { "Accept-Encoding": "gzip" };
    const large = await app.fetch("/shop/api/text/5000", { headers });
    expect(large.headers.get("Content-Encoding")).toBe("gzip");
    // The stand-in for Lambda's front doors is no HTTP client, and decodes nothing.
    const body = app.target === "lambda" ? large.body.pipeThrough(new DecompressionStream("gzip")) : large.body;
    expect(await new Response(body).text()).toBe("a".repeat(5000));
    for (const path of ["/shop/api/text/10", "/shop/orders/feed"]) {
      const response = await app.fetch(path, { headers });
      // Cloudflare has a threshold of its own.
      if (app.target !== "workers") expect(response.headers.get("Content-Encoding")).toBeNull();
      expect(await response.text()).toMatch(/^(a{10}|\{"n":1\}\n.*\n)$/);
    }
  });

  test("forwarded headers are believed as far as the last proxy wrote them", async () => {
    const headers = {
      // A front door of Lambda is a proxy too, and appends this very address.
      "X-Forwarded-For": "10.0.0.1, 203.0.113.7",
      "X-Forwarded-Proto": "https",
      "X-Forwarded-Host": "evil.example, shop.example",
      "X-Forwarded-Port": "443",
      Forwarded: "for=10.0.0.2;host=evil.example",
    };
    const url = "https://shop.example/shop/api/whoami?a=1";
    expect(await app.json("/shop/api/whoami?a=1", { headers })).toMatchObject({ url, client: "203.0.113.7" });
    expect(await app.json("/shop/api/whoami?a=1", { method: "POST", headers, body: "b" })).toEqual({ url, body: "b" });
  });

  test("the access log has one line a request, without the query", async () => {
    await app.fetch("/shop/a%0Aforged?token=hunter2");
    const lines = () => app.logs.filter((line) => line.includes("forged"));
    await expect.poll(lines).toHaveLength(1);
    expect(JSON.parse(lines()[0])).toMatchObject({
      logger: "edgeboot.access",
      message: "GET /shop/a%0Aforged 404",
      requestId: expect.any(String),
    });
    expect(lines()[0]).not.toContain("hunter2");
  });

  test("an error's message and stack are shown when asked for, a password never", async () => {
    const { detail, trace } = await app.json("/shop/fail/unexpected");
    expect(detail).toBe("postgres://app:******@db refused");
    expect(trace).toMatch(/refused\n\s+at /);
    expect(trace).not.toContain("hunter2");
  });
});
