import { beforeAll, describe, expect, test } from "vitest";
import { HONO_VERSIONS, importWith } from "./hono-versions.js";

describe.each(HONO_VERSIONS)("what is assumed of %s", (version) => {
  let internals;
  let Hono;
  beforeAll(async () => {
    const code = 'export * from "./lib/src/web/routing/hono-internals.js"; export { Hono } from "hono";';
    ({ Hono, ...internals } = await importWith(version, code));
  });
  const ok = (c) => c.text("ok");

  test("a handler is found behind the wrapper of an app's onError, and `next` makes it middleware", () => {
    const pass = (_, next) => next();
    const { routes } = new Hono().route("/", new Hono().onError(ok).get("/", pass, ok));
    expect(routes[1].handler).not.toBe(ok);
    expect(routes.map(internals.handlerOf)).toEqual([pass, ok]);
    expect(routes.map(internals.isEndpoint)).toEqual([false, true]);
  });

  test("a router's parameters reach the handler", async () => {
    const app = new Hono({ router: internals.matchingAll({ id: "a%20b" }) }).get("/", (c) => c.json(c.req.param()));
    expect(await (await app.request("/anything")).json()).toEqual({ id: "a b" });
  });

  test("a copy's route shows the base path, and the app is left as it was", async () => {
    const app = new Hono().basePath("/v2").basePath("/shop");
    expect([internals.basePathOf(new Hono()), internals.basePathOf(app)]).toEqual(["/", "/v2/shop"]);
    expect([app.routes, (await app.get("/", ok).request("/v2/shop")).status]).toMatchObject([{ length: 1 }, 200]);
  });

  test("a copy keeps the notFound, which sees the outer request and its variables", async () => {
    const app = new Hono().notFound((c) => c.json([c.req.method, c.var.user, c.get("user")], 404));
    const outer = new Hono().post("/", (c) => {
      c.set("user", "ann");
      return internals.notFoundOf(app)(c);
    });
    expect(await (await outer.request("/", { method: "POST" })).json()).toEqual(["POST", "ann", "ann"]);
  });
});
