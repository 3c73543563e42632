import { Validator } from "@seriousme/openapi-schema-validator";
import { application, autoConfiguration, bean } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { openapi, operation } from "edgeboot/openapi";
import {
  accessRules,
  allow,
  authenticator,
  CurrentPrincipal,
  principal,
  RouteAccess,
  requirePrincipal,
} from "edgeboot/security";
import { testApplication } from "edgeboot/testing";
import { exceptionHandler, filter, Problem, routes } from "edgeboot/web";
import * as fc from "fast-check";
import { Hono } from "hono";
import { every } from "hono/combine";
import { cors } from "hono/cors";
import { describe, expect, test } from "vitest";
import { captureConsole } from "../../support/app.js";
import { folderWith } from "../../support/project.js";
import { me, ok, on, SECRET, secured, statusOf } from "./app.js";

const ADMIN = { authority: "ROLE_ADMIN" };
const admin = { name: "root", authorities: ["ROLE_ADMIN"] };
const rulesOf = (...rules) => accessRules("rules", { rules });

/** The statuses for nobody, a plain caller and an administrator. */
const statuses = (app, path, init) =>
  Promise.all([app, app.as("ann"), app.as(admin)].map((client) => statusOf(client, path, init)));

describe("rules", () => {
  test("the first that matches decides, also across beans by their order", async () => {
    const app = await secured([
      on((app) => app.all("/*", ok)),
      accessRules("late", { rules: [{ path: "/shop/*", allow: "anyone" }] }),
      accessRules("early", { order: 1, rules: [{ path: ["/shop/till", "/vault/**"], allow: ADMIN }] }),
    ]);
    expect(await statuses(app, "/shop/tea")).toEqual([200, 200, 200]);
    expect(await statuses(app, "/shop/till")).toEqual([401, 403, 200]);
    expect(await statuses(app, "/vault")).toEqual([401, 403, 200]);
    expect(await statuses(app, "/other")).toEqual([401, 200, 200]);
  });

  test("they lie below the context path", async () => {
    const app = await secured(
      [on((app) => app.get("/:page", ok)), rulesOf({ path: "/open", allow: "anyone" }, { path: "*", allow: "nobody" })],
      {},
      { properties: { "server.context-path": "/shop" } },
    );
    expect(await statuses(app, "/shop/open")).toEqual([200, 200, 200]);
    expect(await statuses(app, "/shop/shut")).toEqual([401, 403, 403]);
  });

  test("a function gets the caller, the parameters of its own pattern and the beans, and only true admits", async () => {
    const owners = bean("owners", { create: () => ({ "a b": "ann", truthy: 1 }) });
    const rules = accessRules("rules", {
      inject: [owners],
      rules: [
        { path: "/notes/truthy", allow: () => 1 },
        { path: "/notes/:note/*", allow: async ({ name }, c, owners) => owners[c.req.param("note")] === name },
      ],
    });
    const app = await secured([rules, on((app) => app.get("/notes/:id", (c) => c.json(c.req.param())))]);
    expect(await statuses(app, "/notes/a%20b")).toEqual([401, 200, 403]);
    expect(await statuses(app, "/notes/truthy")).toEqual([401, 403, 403]);
    expect(await (await app.as("ann").fetch("/notes/a%20b")).json()).toEqual({ id: "a b" });
  });

  test("where Hono's routers disagree, a rule closes the path and does not open it", async () => {
    const app = await secured([
      on((app) => app.all("/*", ok)),
      rulesOf({ path: "/files/@all/*", allow: "anyone" }, { path: "/files/@team/*", allow: ADMIN }),
    ]);
    expect(await statuses(app, "/files/@all/a")).toEqual([200, 200, 200]);
    expect(await statuses(app, "/files/%40all/a")).toEqual([401, 200, 200]);
    expect(await statuses(app, "/files/%40team/a")).toEqual([401, 403, 200]);
  });

  test("no request that plain Hono gives to a route gets past a rule with that route's pattern", async () => {
    const patterns = ["/admin/*", "/users/:id/keys", "/wiki/:page{.+}/edit", "/a/*/b", "/docs/:name?", "/@team/:file"];
    const oracle = new Hono();
    for (const pattern of patterns) oracle.get(pattern, ok);
    const app = await secured([
      on((app) => app.route("/", oracle)),
      rulesOf({ path: patterns, allow: ADMIN }, { path: "/*", allow: "anyone" }),
    ]);
    const words = "admin %61dmin users keys wiki edit a b docs @team %40team . .. %2e %2F x;y %00 é".split(" ");
    const paths = fc.array(fc.constantFrom("", ...words), { minLength: 1, maxLength: 4 }).map((all) => all.join("/"));
    let reached = 0;
    await fc.assert(
      fc.asyncProperty(paths, async (path) => {
        const url = `http://localhost/${path}`;
        const isRouted = (await oracle.request(url)).status === 200;
        reached += Number(isRouted);
        expect(await statusOf(app, url)).toBeOneOf(isRouted ? [401] : [401, 404]);
      }),
      { numRuns: 400 },
    );
    expect(reached).toBeGreaterThan(30);
  });

  test.each([
    [{ path: "/a", allow: "ROLE_ADMIN" }, /does not say who may call/],
    [{ path: "/a", allow: { authority: [] } }, /does not say who may call/],
    [{ path: "/a", allow: { role: "ADMIN" } }, /does not say who may call/],
    [{ path: "/a" }, /does not say who may call/],
    [{ path: "/a", methods: ["GET"], allow: "anyone" }, /the member "methods"/],
    [{ path: "admin/*", allow: ADMIN }, /no path that begins with a slash/],
    [{ path: [], allow: ADMIN }, /no path/],
    [{ path: "/a", method: "GET,POST", allow: ADMIN }, /the method "GET,POST"/],
    [{ path: "/a", method: [], allow: "anyone" }, /the method \[\]/],
  ])("%j is refused", (rule, message) => {
    expect(() => rulesOf(rule)).toThrow(message);
  });

  test("they bring the starter along", async () => {
    await using app = await testApplication(application({ name: "shop", beans: [me, rulesOf()] }));
    expect(await statusOf(app, "/me")).toBe(401);
  });

  test.each([
    ["rules", rulesOf({ path: "/me", allow: ADMIN })],
    ["an authenticator", authenticator("own", { authenticate: () => undefined })],
  ])("another starter that declares %s brings it along too", async (_, declared) => {
    const starters = [autoConfiguration("company", { beans: [declared] })];
    await using app = await testApplication(application({ name: "shop", beans: [me], starters }));
    expect(await statusOf(app, "/me")).toBe(401);
  });
});

describe("allow", () => {
  test("a caller must meet a rule and every allow on the way", async () => {
    const app = await secured([
      rulesOf({ path: "/ruled", allow: "authenticated" }),
      on((app) =>
        app
          .use("/admin/*", allow(ADMIN))
          .get("/admin/open", allow("anyone"), ok)
          .get("/ruled", allow("anyone"), ok)
          .get(
            "/own/:name",
            allow((caller, c) => caller.name === c.req.param("name")),
            ok,
          ),
      ),
    ]);
    expect(await statuses(app, "/admin/open")).toEqual([401, 403, 200]);
    expect(await statuses(app, "/ruled")).toEqual([401, 200, 200]);
    expect(await statuses(app, "/own/ann")).toEqual([401, 200, 403]);
  });

  test("it is decided before any filter or middleware of the application runs", async () => {
    const seen = [];
    const note = (c, next) => seen.push(c.req.path) && next();
    const app = await secured([
      filter("note", { create: () => note }),
      on((app) => app.get("/a", note, allow(ADMIN), ok)),
    ]);
    expect([await statusOf(app.as("ann"), "/a"), seen]).toEqual([403, []]);
  });

  test("an open catch-all does not open what answers before it", async () => {
    const app = await secured([
      on((app) =>
        app
          .use("*", (_, next) => next())
          .get("/closed", ok)
          .get("/takes-next", (c, _next) => ok(c))
          .use("/mounted/*", (c, _next) => ok(c))
          .get("/*", allow("anyone"), ok),
      ),
    ]);
    for (const path of ["/closed", "/takes-next", "/mounted/a"]) expect(await statusOf(app, path)).toBe(401);
    expect(await statusOf(app, "/other")).toBe(200);
  });

  test("passed to use, it opens the routes of its own bean alone", async () => {
    const pages = routes("pages", {
      create: () => new Hono().use("/docs/*", cors()).use(allow("anyone")).get("/docs/about", ok),
    });
    const app = await secured([pages, on((app) => app.delete("/notes/:id", ok))]);
    expect([await statusOf(app, "/docs/about"), await statusOf(app, "/notes/1", { method: "DELETE" })]).toEqual([
      200, 401,
    ]);
  });

  test("it is found in an app with its own onError, and still narrows inside another middleware", async () => {
    const inner = new Hono().onError((_, c) => c.text("own", 500)).get("/open", allow("anyone"), ok);
    const app = await secured([on((app) => app.route("/", inner).get("/wrapped", every(allow(ADMIN)), ok))]);
    expect(await statuses(app, "/open")).toEqual([200, 200, 200]);
    expect(await statuses(app, "/wrapped")).toEqual([401, 403, 200]);
  });

  test("without the starter it lets nobody through, and says why", async () => {
    const lines = captureConsole();
    const beans = [on((app) => app.get("/", allow(ADMIN), ok))];
    await using app = await testApplication(application({ name: "shop", beans }));
    expect(await statusOf(app, "/")).toBe(500);
    expect(lines.join()).toContain("List `security`");
    await expect(app.as("ann").fetch("/")).rejects.toMatchObject({ code: "EB_SECURITY_MISSING" });
  });
});

test("a folder of uploads stands behind the rules, and a file there has one name", async () => {
  const uploads = folderWith({ "open/a.txt": "a", "open/plan.html": "plan", "b.txt": "b" });
  const properties = { "spring.web.resources.static-locations": `file:${uploads}` };
  const rules = rulesOf({ path: "/open/plan.html", allow: ADMIN }, { path: "/open/*", allow: "anyone" });
  const app = await secured([rules], {}, { properties });
  expect(await statuses(app, "/open/a.txt")).toEqual([200, 200, 200]);
  expect(await statuses(app, "/b.txt")).toEqual([401, 200, 200]);
  expect(await statuses(app, "/open/plan.html")).toEqual([401, 403, 200]);
  expect(await statuses(app, "/open/plan")).toEqual([404, 404, 404]);
});

test.each([
  ["alone", [allow("anyone")]],
  ["before other middleware", [allow("anyone"), cors()]],
])("an allow that is passed to use %s does not open a folder of uploads", async (_, middleware) => {
  const uploads = folderWith({ "open/a.txt": "a", "b.txt": "b", "admin/c.txt": "c" });
  const properties = { "spring.web.resources.static-locations": `file:${uploads}` };
  const pages = on((app) =>
    app
      .use("/admin/*", allow(ADMIN))
      .use(...middleware)
      .get("/about", ok)
      .use("/mounted/*", (c, _next) => ok(c)),
  );
  const app = await secured([pages, rulesOf({ path: "/open/*", allow: "anyone" })], {}, { properties });
  expect(await statuses(app, "/b.txt")).toEqual([401, 200, 200]);
  expect(await statuses(app, "/b.txt", { headers: { Range: "bytes=9-" } })).toEqual([401, 416, 416]);
  expect(await statuses(app, "/admin/c.txt")).toEqual([401, 403, 200]);
  for (const path of ["/open/a.txt", "/about", "/mounted/a"]) expect(await statusOf(app, path)).toBe(200);
  expect(await statusOf(app, "/missing")).toBe(404);
});

describe("preflights", () => {
  const headers = { Origin: "https://app.example", "Access-Control-Request-Method": "PUT" };
  const preflight = { method: "OPTIONS", headers };

  test.each(["put", "all"])(
    "the application's own CORS middleware answers one for a closed %s route",
    async (method) => {
      const app = await secured([on((app) => app.use("*", allow(ADMIN), cors())[method]("/a", ok))]);
      const response = await app.fetch("/a", preflight);
      expect([response.status, response.headers.get("Access-Control-Allow-Origin")]).toEqual([204, "*"]);
    },
  );

  test("its headers get nobody to a route for all methods, a mounted app or a body", async () => {
    const calls = [];
    const purge = (c) => calls.push(c.req.path) && c.text("purged");
    const api = on((app) =>
      app
        .all("/all", purge)
        .use("/mounted/*", (c, _next) => purge(c))
        .use("/files/*", (c, _next) => c.text("secret"))
        .get("/files/:name", ok)
        .options("/own", (c) => c.body(null, 200)),
    );
    const app = await secured([api]);
    const answered = [];
    for (const path of ["/all", "/mounted/a", "/missing", "/own"]) answered.push(await statusOf(app, path, preflight));
    expect([answered, calls]).toEqual([[204, 204, 204, 200], []]);
    expect(await (await app.fetch("/files/a", preflight)).text()).toBe("");
    expect(await statusOf(app, "/own", { ...preflight, body: "{}" })).toBe(401);
  });
});

describe("the caller", () => {
  test("a service reaches that of its own request, and none in other work", async () => {
    const audit = bean("audit", {
      inject: [CurrentPrincipal],
      create: (caller) => async () => (await caller.get())?.name,
    });
    const slowly = (who) => async (c) => {
      await new Promise((resolve) => setTimeout(resolve, Number(c.req.query("wait") ?? 0)));
      return c.text(String(await who()));
    };
    const api = routes("api", { inject: [audit], create: (who) => new Hono().get("/", allow("anyone"), slowly(who)) });
    const app = await secured([api]);
    const replies = await Promise.all([
      app.as("ann").fetch("/?wait=20"),
      app.as("bob").fetch("/"),
      app.fetch("/?wait=10"),
    ]);
    expect(await Promise.all(replies.map((reply) => reply.text()))).toEqual(["ann", "bob", "undefined"]);
    const who = await app.get(audit);
    expect([await app.context.invoke(who), await who()]).toEqual([undefined, undefined]);
  });

  test("an application that does not inject it has no request scope", async () => {
    expect((await secured([me])).context.requests.storage).toBeUndefined();
  });

  test("requirePrincipal answers 401 on an open route, and an exception handler keeps the challenge", async () => {
    const reshape = exceptionHandler("reshape", {
      on: Problem,
      handle: ({ status }) => Response.json({ own: true }, { status }),
    });
    const api = on((app) => app.get("/", allow("anyone"), (c) => c.text(requirePrincipal(c).name)));
    const response = await (await secured([api, reshape], { tokens: { secret: SECRET, scheme: "Token" } })).fetch("/");
    expect([response.status, response.headers.get("WWW-Authenticate")]).toEqual([401, "Token"]);
    expect(await response.json()).toEqual({ own: true });
  });

  test("the test kit keeps a request's own headers, and its ticket cannot be made up", async () => {
    const app = await secured([on((app) => app.get("/", (c) => c.json([principal(c), c.req.header("X-Own")])))]);
    const request = new Request("http://localhost/", { headers: { "X-Own": "1" } });
    const response = await app.as({ name: "ann", claims: { team: 7 } }).fetch(request);
    expect(await response.json()).toEqual([{ name: "ann", authorities: [], claims: { team: 7 } }, "1"]);
    expect(await statusOf(app, "/", { headers: { "X-Test-Caller": "ann" } })).toBe(401);
  });

  test.each([true, "ann", {}, { name: "" }, { name: 7 }, { name: "ann", authorities: "ROLE_ADMIN_NOT" }])(
    "an authenticator that gives %j lets nobody in",
    async (answer) => {
      captureConsole();
      expect(await statusOf(await secured([me, authenticator("odd", { authenticate: () => answer })]), "/me")).toBe(
        500,
      );
    },
  );

  test("the actuator's authority is looked up with the request's own context, once", async () => {
    const seen = [];
    const byKey = authenticator("byKey", { authenticate: (c) => seen.push(c.env.KEY) && admin });
    const properties = {
      management: { "security.authority": "ROLE_ADMIN", "endpoints.web.exposure.include": "beans" },
    };
    const app = await secured([byKey], {}, { starters: [actuator], properties, env: { KEY: "k" } });
    expect([await statusOf(app, "/actuator/beans"), seen]).toEqual([200, ["k"]]);
  });

  test("an authenticator that reads a cookie is protected from other sites", async () => {
    const own = authenticator("own", { usesCookie: true, authenticate: () => ({ name: "ann", passwordHash: "x" }) });
    const app = await secured([me, own], { csrf: { "trusted-origins": "https://app.example" } });
    const post = (headers) => statusOf(app, "/me", { method: "POST", headers });
    expect(await (await app.fetch("/me")).json()).toEqual({ name: "ann", authorities: [], claims: {} });
    expect(await post({ "Sec-Fetch-Site": "same-origin" })).toBe(200);
    expect(await post({ Origin: "http://localhost" })).toBe(200);
    expect(await post({ "Sec-Fetch-Site": "cross-site", Origin: "https://app.example" })).toBe(200);
    expect(await post({ "Sec-Fetch-Site": "same-site", Origin: "http://localhost" })).toBe(403);
    for (const Origin of ["null", "http://localhost:81", "https://app.example.net"])
      expect(await post({ Origin })).toBe(403);
    expect(await post({})).toBe(403);
    expect(await statusOf(app, "/me", { headers: { Upgrade: "websocket", Origin: "https://other.example" } })).toBe(
      403,
    );
  });

  test("a trusted origin with another scheme than HTTP does not stand for pages without an origin", async () => {
    const own = authenticator("own", { usesCookie: true, authenticate: () => ({ name: "ann" }) });
    const app = await secured([me, own], { csrf: { "trusted-origins": "capacitor://app, https://App.example:443/" } });
    const from = (Origin) =>
      statusOf(app, "/me", { method: "POST", headers: { Origin, "Sec-Fetch-Site": "cross-site" } });
    const origins = ["null", "capacitor://other", "capacitor://app", "https://app.example"];
    expect(await Promise.all(origins.map(from))).toEqual([403, 403, 200, 200]);
  });
});

describe("descriptions", () => {
  const api = on((app) =>
    app
      .get("/articles/feed", ok)
      .get("/articles/:slug", operation({ responses: { 404: "None" } }), ok)
      .delete("/articles/:slug", allow({ authority: ["ROLE_ADMIN", "ROLE_EDITOR"] }), ok)
      .get("/users/:name", ok)
      .all("/hooks", ok)
      .get("/socket", allow("anyone"), (c, _next) => ok(c)),
  );
  const rules = rulesOf(
    { path: "/articles/feed", allow: "authenticated" },
    { path: ["/articles/*", "/openapi.json"], method: "GET", allow: "anyone" },
    { path: "/users/root", allow: () => false },
    { path: "/hooks", method: "POST", allow: "anyone" },
  );

  test("each route is listed with who may call it", async () => {
    const app = await secured([api, rules], {}, { starters: [actuator] });
    const listed = await (await app.get(RouteAccess)).routes();
    expect(listed.map(({ method, path, access }) => `${method} ${path}: ${access}`)).toEqual([
      "GET /actuator: authenticated",
      "ALL /actuator/health: anyone",
      "ALL /actuator/health/:selector/*: anyone",
      "GET /articles/feed: authenticated",
      "GET /articles/:slug: anyone",
      "DELETE /articles/:slug: authority ROLE_ADMIN or ROLE_EDITOR",
      "GET /users/:name: authenticated; for /users/root: a function of the caller",
      "ALL /hooks: authenticated; for POST: anyone",
      "GET /socket: anyone",
    ]);
  });

  test("a route that a stranger reaches is listed as open, and one listed for anyone lets a stranger in", async () => {
    const patterns = fc.constantFrom("/*", "/a", "/a/*", "/a/b", "/:x", "/a/:y", "/b/*");
    const kinds = fc.constantFrom("route", "open route", "open use", "closing use", "middleware");
    const rule = fc.record({ path: patterns, allow: fc.constantFrom("anyone", "authenticated") });
    const paths = ["/", "/a", "/b", "/c", "/a/b", "/a/c", "/b/c", "/c/c", "/a/b/c", "/b/c/d"];
    const setups = [fc.array(fc.tuple(kinds, patterns), { maxLength: 4 }), fc.array(rule, { maxLength: 2 })];
    await fc.assert(
      fc.asyncProperty(...setups, async (declared, stated) => {
        const hono = new Hono();
        for (const [kind, path] of declared) {
          const own = (c) => c.text(path);
          if (kind === "route") hono.get(path, own);
          else if (kind === "open route") hono.get(path, allow("anyone"), own);
          else
            hono.use(path, kind === "middleware" ? (_, next) => next() : allow(kind === "open use" ? "anyone" : ADMIN));
        }
        const app = await secured([routes("api", { create: () => hono }), rulesOf(...stated)]);
        const listed = (await (await app.get(RouteAccess)).routes()).filter(({ method }) => method === "GET");
        for (const path of paths) {
          const response = await app.fetch(path);
          if (response.ok)
            expect(listed).toContainEqual(expect.objectContaining({ path: await response.text(), isOpen: true }));
          const reached = await app.as(admin).fetch(path);
          const pattern = await reached.text();
          if (listed.find((route) => route.path === pattern)?.access === "anyone") expect(response.status).toBe(200);
        }
      }),
      { numRuns: 40 },
    );
  });

  test("OpenAPI has the schemes and each route's requirement", async () => {
    const settings = { tokens: { secret: SECRET }, user: { password: "correct horse" } };
    const document = await (
      await (await secured([api, rules], settings, { starters: [openapi] })).fetch("/openapi.json")
    ).json();
    expect(await new Validator().validate(document)).toEqual({ valid: true });
    expect(document.components.securitySchemes).toEqual({
      token: { type: "http", scheme: "bearer", bearerFormat: "JWT" },
      basic: { type: "http", scheme: "basic" },
    });
    const { get, delete: remove } = document.paths["/articles/{slug}"];
    expect([get.security, Object.keys(get.responses)]).toEqual([
      [{}, { token: [] }, { basic: [] }],
      ["200", "404"],
    ]);
    expect(remove.security).toEqual(
      ["token", "basic"].flatMap((way) => [{ [way]: ["ROLE_ADMIN"] }, { [way]: ["ROLE_EDITOR"] }]),
    );
    expect(Object.keys(remove.responses)).toEqual(["401", "403", "2XX"]);
  });
});
