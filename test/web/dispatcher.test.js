import { application, onProperty } from "edgeboot";
import {
  exceptionHandler,
  filter,
  interceptor,
  Mappings,
  Problem,
  requestId,
  routes,
  ValidationProblem,
  validate,
} from "edgeboot/web";
import { workers } from "edgeboot/workers";
import { Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { requestId as honoRequestId } from "hono/request-id";
import { validator } from "hono/validator";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { captureConsole } from "../support/app.js";
import { chunked, json, serve } from "./support.js";

const ok = (c) => c.text("ok");
const mount = (name, app, options) => routes(name, { ...options, create: () => app });
const throwing = (error) =>
  mount(
    "api",
    new Hono().get("/", () => Promise.reject(error)),
  );
const newContext = () => ({ waitUntil() {} });

describe("mappings", () => {
  test("two beans that map one method and path are named, whatever they call the parameter", async () => {
    const beans = [
      mount("first", new Hono().get("/a/:id", ok)),
      mount("second", new Hono().get("/:code", ok), { path: "/a" }),
    ];
    await expect(serve(beans)).rejects.toMatchObject({
      code: "EB_MAPPING_DUPLICATE",
      description: expect.stringContaining('"first" and "second" both map GET /a/:code.'),
    });
  });

  test("middleware, another method and another pattern are no conflict", async () => {
    const pass = (_, next) => next();
    const app = await serve([
      mount("first", new Hono().use(pass).get("/a", pass).get("/:id{[0-9]+}", ok)),
      mount("second", new Hono().use(pass).get("/a", ok).post("/:id{[0-9]+}", ok).get("/:name", ok)),
    ]);
    expect((await app.fetch("/a")).status).toBe(200);
  });

  test("a route that can never be reached is warned of, and one that can is not", async () => {
    const lines = captureConsole();
    const first = new Hono().get("/a/:id", ok).get("/a/new", ok).post("/a/new", ok).get("/a/:path{.+}", ok);
    await serve([mount("first", first.get("/b/*", ok)), mount("second", new Hono().get("/b", ok).get("/bb", ok))]);
    expect(lines.map((line) => /\] (.*) can never be reached/.exec(line)[1])).toEqual([
      'GET /a/new of "first"',
      'GET /b of "second"',
    ]);
  });

  test("a routes bean can list them", async () => {
    const schema = z.object({});
    const index = routes("index", { inject: [Mappings], create: () => new Hono().get("/", ok) });
    const api = mount("api", new Hono().post("/:id", validate("json", schema), ok), { path: "/api" });
    const guard = filter("guard", { path: "/api/**", create: () => (_, next) => next() });
    const mappings = await (await serve([index, api, guard], { "server.context-path": "/v1/" })).get(Mappings);
    expect(await mappings.routes()).toMatchObject([
      { method: "GET", path: "/v1", bean: "index", inputs: [] },
      { method: "POST", path: "/v1/api/:id", bean: "api", inputs: [{ target: "json", schema }] },
    ]);
    expect(mappings.filters()).toEqual([{ bean: "guard", paths: ["/v1/api/*"] }]);
  });
});

describe("the context path", () => {
  test.each(["server.context-path", "server.servlet.context-path"])("%s serves its root either way", async (key) => {
    const app = await serve([mount("api", new Hono().get("/", ok))], { [key]: "/shop" });
    const statuses = await Promise.all(["/shop", "/shop/", "/", "/shopping"].map((path) => app.fetch(path)));
    expect(statuses.map(({ status }) => status)).toEqual([200, 200, 404, 404]);
  });

  test.each(["shop", "/a//b", "/:tenant", "/a/../b", "/a b", "/*"])("%j is refused", async (path) => {
    await expect(serve([], { "server.context-path": path })).rejects.toMatchObject({ code: "EB_CONTEXT_PATH_INVALID" });
  });
});

describe("guards", () => {
  const secret = new Hono({ strict: false }).get("/admin/key", ok).get("/admin/chained", (c, _next) => ok(c));

  test.each([
    ["a filter", filter("guard", { path: ["/admin/key", "/admin/chained"], create: () => (c) => c.body(null, 403) })],
    ["an interceptor", interceptor("guard", { path: "/admin/*", preHandle: () => false })],
  ])("%s sees every spelling of a path that reaches the route", async (_, guard) => {
    const app = await serve([guard, mount("secret", secret)]);
    for (const path of ["/admin/key", "/admin/key/", "/%61dmin/key", "/x/../admin/key", "/admin/chained"]) {
      expect([path, (await app.fetch(path)).status]).toEqual([path, 403]);
    }
  });

  test("a filter leaves out what it excludes", async () => {
    const guard = filter("guard", { exclude: "/open/*", create: () => (c) => c.body(null, 401) });
    const app = await serve([guard, mount("api", new Hono().get("*", ok))]);
    expect([(await app.fetch("/open/a")).status, (await app.fetch("/opened")).status]).toEqual([200, 401]);
  });
});

describe("what a request does not use costs it nothing", () => {
  test("a plain route stays synchronous beside filters, interceptors and handlers for others, with a body too", async () => {
    const beans = [
      filter("guard", { path: "/admin/*", create: () => (_, next) => next() }),
      filter("off", { conditions: [onProperty("off")], create: () => (_, next) => next() }),
      interceptor("audit", { path: "/admin/*", preHandle() {} }),
      exceptionHandler("errors", { on: Error, handle() {} }),
      mount("api", new Hono().all("/", ok)),
    ];
    const worker = workers(application({ name: "plain", beans }));
    const send = (init) => worker.fetch(new Request("http://app/", init), {}, newContext());
    await send();
    expect(send()).toBeInstanceOf(Response);
    expect(send({ method: "POST", body: "a", headers: { "Content-Length": "1" } })).toBeInstanceOf(Response);
  });

  test("a mounted app's own router is never compiled", async () => {
    const own = new Hono().get("/a", ok);
    const match = vi.spyOn(own.router, "match");
    const app = await serve([mount("api", own)]);
    expect([(await app.fetch("/a")).status, (await app.fetch("/b")).status]).toEqual([200, 404]);
    expect(match).not.toHaveBeenCalled();
  });

  test("an app is mounted only once a request comes near it", async () => {
    const far = new Hono().get("/", ok);
    const mounted = vi.spyOn(Object.getPrototypeOf(Hono.prototype), "route");
    const app = await serve([
      mount("near", new Hono().get("/", ok), { path: "/a" }),
      mount("far", far, { path: "/b" }),
    ]);
    await app.fetch("/a");
    await app.fetch("/a");
    expect(mounted.mock.calls.map(([path]) => path)).toEqual(["/a"]);
    expect((await app.fetch("/b")).status).toBe(200);
  });

  test("a variable alone switches a feature on", async () => {
    captureConsole();
    const request = new Request("http://app/", { headers: { Origin: "https://a.example" } });
    const headersWith = async (env) =>
      (await workers(application({ name: "bare" })).fetch(request, env, newContext())).headers;
    expect((await headersWith({})).has("Access-Control-Allow-Origin")).toBe(false);
    expect((await headersWith({ SERVER_CORS_ALLOWED_ORIGINS: "*" })).get("Access-Control-Allow-Origin")).toBe("*");
    expect((await headersWith({ SERVER_SECURE_HEADERS_ENABLED: "true" })).get("X-Frame-Options")).toBe("SAMEORIGIN");
  });
});

describe("errors", () => {
  test("a problem has its members and headers, and nothing can misstate its status", async () => {
    const details = { type: "/problems/slow-down", detail: "Wait.", status: 200, left: 0 };
    const app = await serve([throwing(new Problem(429, details, { headers: { "Retry-After": "3" } }))]);
    const response = await app.fetch("/");
    expect(response.headers.get("Retry-After")).toBe("3");
    expect(await response.json()).toEqual({ ...details, title: "Too Many Requests", status: 429, instance: "/" });
  });

  test("the headers that a route had prepared do not misdescribe its error", async () => {
    const route = (c) => {
      for (const [name, value] of [
        ["Content-Length", "3"],
        ["Cache-Control", "max-age=600"],
        ["X-Kept", "1"],
      ])
        c.header(name, value);
      throw new Error("late");
    };
    captureConsole();
    const { headers } = await (await serve([mount("api", new Hono().get("/", route))])).fetch("/");
    expect(Object.fromEntries(headers)).toEqual({ "content-type": "application/problem+json", "x-kept": "1" });
  });

  test("an exception with a response of its own keeps it", async () => {
    class Moved extends HTTPException {
      getResponse = () => Response.redirect("https://example.com/", 308);
    }
    expect((await (await serve([throwing(new Moved())])).fetch("/")).status).toBe(308);
  });

  test("a handler can reshape the 404, the 405 and a failed validation", async () => {
    const app = await serve([
      exceptionHandler("invalid", { on: ValidationProblem, handle: ({ errors }, c) => c.json(errors.length, 422) }),
      exceptionHandler("page", { on: Problem, handle: ({ status }, c) => c.text(`page ${status}`, status) }),
      mount("api", new Hono().post("/", validate("json", z.array(z.string())), ok)),
    ]);
    expect(await (await app.fetch("/none")).text()).toBe("page 404");
    const wrong = await app.fetch("/");
    expect([await wrong.text(), wrong.headers.get("Allow")]).toEqual(["page 405", "POST, OPTIONS"]);
    expect(await app.json("/", json(Array(5000).fill(0)))).toBe(100);
  });

  test("when a handler breaks, the client gets a bare 500 and the log both errors", async () => {
    const lines = captureConsole();
    const broken = exceptionHandler("broken", { on: Error, handle: () => Promise.reject(new Error("second")) });
    const problem = await (await serve([broken, throwing(new Error("first"))])).json("/");
    expect(Object.keys(problem)).toEqual(["title", "status", "instance", "requestId"]);
    expect(lines.filter((line) => line.includes(problem.requestId)).join()).toMatch(/first.*second/s);
  });

  test("a SyntaxError about other text is a 500, even when the body is no JSON", async () => {
    captureConsole();
    const route = async (c) => c.json([await c.req.text(), JSON.parse("[1,")]);
    const app = await serve([mount("api", new Hono().post("/", route))]);
    expect((await app.fetch("/", { method: "POST", body: "plain" })).status).toBe(500);
  });

  test("an app's own notFound stays within its base path, and may be asynchronous or fail", async () => {
    captureConsole();
    const own = new Hono()
      .basePath("/v2")
      .notFound(async (c) => (c.req.query("fail") ? JSON.parse("") : c.json("own", 404)));
    const app = await serve([mount("plain", new Hono().get("/v2/a", ok)), mount("own", own)]);
    expect(await app.json("/v2/b")).toBe("own");
    expect(await app.json("/v2/b?fail=1")).toMatchObject({ status: 500 });
    expect(await app.json("/v1/b")).toMatchObject({ title: "Not Found" });
  });
});

describe("the size limit", () => {
  test("it is 10 MB unless set, and a declared excess reaches no route", async () => {
    const route = vi.fn(ok);
    const app = await serve([mount("api", new Hono().post("/", route))]);
    const declaring = async (length) =>
      (await app.fetch("/", { method: "POST", body: "a", headers: { "Content-Length": length } })).status;
    expect([await declaring(10 * 2 ** 20), await declaring(10 * 2 ** 20 + 1)]).toEqual([200, 413]);
    expect(route).toHaveBeenCalledOnce();
  });

  test("the test kit declares a body's length, as a client does", async () => {
    const api = mount(
      "api",
      new Hono().post("/", (c) => c.json(c.req.header("Content-Length") ?? null)),
    );
    const app = await serve([api], { "server.max-request-size": 10 });
    const post = (body) => ({ method: "POST", body });
    expect(await app.json("/", post("größe"))).toBe("7");
    expect(await app.json(new Request("http://app/", post("abc")))).toBe("3");
    expect([await app.json("/", chunked(3)), await app.json(new Request("http://app/", chunked(3)))]).toEqual([
      null,
      null,
    ]);
    for (const body of ["a".repeat(11), new FormData(), new Blob([new Uint8Array(11)])]) {
      expect((await app.fetch("/", post(body))).status).toBe(413);
    }
  });

  test("an endless body is read no further than the limit", async () => {
    let sent = 0;
    const pull = (controller) => {
      sent += 1024;
      controller.enqueue(new Uint8Array(1024));
    };
    const api = mount(
      "api",
      new Hono().post("/", async (c) => c.text(await c.req.text())),
    );
    const app = await serve([api], { "server.max-request-size": "8KB" });
    expect((await app.fetch("/", { method: "POST", body: new ReadableStream({ pull }), duplex: "half" })).status).toBe(
      413,
    );
    expect(sent).toBeLessThanOrEqual(11 * 1024);
  });

  test("it is 413 even where Hono's validator calls the body malformed", async () => {
    const app = await serve([mount("api", new Hono().post("/", validator("json", Boolean), ok))], {
      "server.max-request-size": 10,
    });
    expect((await app.fetch("/", { ...json(), ...chunked(11) })).status).toBe(413);
  });
});

describe("the request id", () => {
  const api = mount(
    "api",
    new Hono().use("/hono", honoRequestId()).all("*", (c) => c.text(requestId(c))),
  );
  const idOf = async (request, env = {}) =>
    (await workers(application({ name: "ids", beans: [api] })).fetch(request, env, newContext())).text();
  const withRay = (init) => new Request("http://app/", { ...init, headers: { "CF-Ray": "8f1a2b3c4d5e6f70-FRA" } });

  test("it is the platform's, and a header's only where the platform sets that header", async () => {
    expect(await idOf(withRay(), { requestId: "from-lambda" })).toBe("from-lambda");
    expect(await idOf(Object.assign(withRay(chunked(1)), { cf: {} }))).toBe("8f1a2b3c4d5e6f70-FRA");
    expect(await idOf(withRay())).toMatch(/^[\da-f-]{36}$/);
  });

  test("Hono's own middleware has the last word", async () => {
    expect(await idOf(new Request("http://app/hono", { headers: { "X-Request-Id": "mine" } }))).toBe("mine");
  });
});

describe("a guard's pattern", () => {
  const deny = (options) => filter("deny", { ...options, create: () => (c) => c.text("no", 403) });
  const everything = routes("all", { create: () => new Hono().get("*", ok) });

  test.each([
    ["/img/:file{.+\\.png}", "/img/a.png"],
    ["/codes/:code{[a-z]{2}}/*", "/codes/de/x"],
    ["/files/:name{.*}", "/files/a/b"],
    ["/shops/*/admin", "/shops/1/admin"],
    ["**", "/a/b"],
  ])("%s guards %s", async (path, url) => {
    const app = await serve([everything, deny({ path })]);
    expect((await app.fetch(url)).status).toBe(403);
  });

  test.each(["/admin*", "/img/*.png", "/**/secret", "/users/{id}"])("%s is refused", async (pattern) => {
    for (const guard of [
      () => deny({ path: pattern }),
      () => deny({ exclude: pattern }),
      () => interceptor("x", { path: pattern }),
    ]) {
      const start = async () => serve([everything, guard()]);
      await expect(start()).rejects.toMatchObject({ code: "EB_PATTERN_INVALID" });
    }
  });
});
