import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { actuator } from "edgeboot/actuator";
import { openApiCustomizer, openapi, operation } from "edgeboot/openapi";
import { rateLimit } from "edgeboot/security";
import { routes, validate } from "edgeboot/web";
import { Hono } from "hono";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { captureConsole } from "../support/app.js";
import { json, serve } from "./support.js";

const ok = (c) => c.json(true);

/** Every document goes through the validator, which also follows its references. */
async function documentOf(app, { beans = [], properties } = {}) {
  const running = await serve([routes("api", { create: () => app }), ...beans], properties, [openapi, actuator]);
  const document = await running.json(properties?.["boot.openapi"]?.path ?? "/openapi.json");
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  return { ...document, running };
}

/** Checks values against the schema at a place in the document. */
function checker({ components }, schema) {
  return new Ajv({ strict: false, validateFormats: false }).compile({ ...schema, components });
}

const bodySchema = (operation) => operation.requestBody.content["application/json"].schema;

test("Hono's patterns become path templates", async () => {
  const { paths } = await documentOf(
    new Hono()
      .get("/animals/:kind?", ok)
      .delete("/animals/:name", validate("param", z.object({ name: z.string().min(2) })), ok)
      .get("/days/:day{[0-9]{4}/[0-9]{2}}/notes", ok)
      .get("/files/*", ok)
      .all("/anything", ok)
      .on("PURGE", "/cache", ok),
  );
  expect(Object.keys(paths)).toEqual(["/animals", "/animals/{kind}", "/days/{day}/notes"]);
  expect(paths["/animals/{kind}"].delete.parameters).toEqual([
    { name: "kind", in: "path", required: true, schema: { type: "string", minLength: 2 } },
  ]);
  expect(paths["/days/{day}/notes"].get).toMatchObject({
    operationId: "getDaysByDayNotes",
    parameters: [{ schema: { pattern: "^(?:[0-9]{4}/[0-9]{2})$" } }],
  });
});

test.each(["", "/shop"])("429 is listed where a rate limit counts, below the context path %j", async (base) => {
  const once = { limit: 1, period: "1m" };
  const app = new Hono()
    .get("/login", ok)
    .post("/login", ok)
    .get("/teams/:team/search", ok)
    .get("/teams/:team/own", operation({ responses: { 429: "Slow down." } }), ok)
    .get("/orders/recent", ok)
    .get("/orders/:id", ok)
    .get("/reports/:name", ok)
    .get("/free", ok);
  const limits = [
    rateLimit("login", { path: "/login", method: "post", ...once }),
    rateLimit("teams", { path: "/teams/**", ...once }),
    rateLimit("costly", { path: ["/orders/recent", "/reports/yearly"], method: "GET", ...once }),
    rateLimit("byHand", once),
  ];
  const running = await serve([routes("api", { create: () => app }), ...limits], { "server.context-path": base }, [
    openapi,
  ]);
  const document = await running.json(`${base}/openapi.json`);
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  const limited = Object.entries(document.paths).flatMap(([path, operations]) =>
    Object.entries(operations).flatMap(([method, { responses }]) => (responses[429] ? `${method} ${path}` : [])),
  );
  expect(limited).toEqual([
    "post /login",
    "get /teams/{team}/search",
    "get /teams/{team}/own",
    "get /orders/recent",
    "get /reports/{name}",
  ]);
  expect(document.paths["/teams/{team}/own"].get.responses[429].description).toBe("Slow down.");

  await running.fetch(`${base}/login`, { method: "POST" });
  const refusal = await running.fetch(`${base}/login`, { method: "POST" });
  const { content } = document.paths["/login"].post.responses[refusal.status];
  expect(checker(document, content[refusal.headers.get("Content-Type")].schema)(await refusal.json())).toBe(true);
});

test("recursive and named schemas still mean the same from inside the document", async () => {
  const Tree = z.object({ name: z.string(), children: z.lazy(() => z.array(Tree)) });
  const Price = z.object({ cents: z.number().default(0) }).meta({ id: "Price" });
  const Basket = z.object({ total: Price });
  const document = await documentOf(
    new Hono()
      .post("/trees", validate("json", Tree), ok)
      .post("/baskets", validate("json", Basket), operation({ responses: { 201: Basket } }), ok)
      .put("/baskets", validate("json", Basket), ok),
  );
  const isTree = checker(document, bodySchema(document.paths["/trees"].post));
  expect(isTree({ name: "a", children: [{ name: "b", children: [] }] })).toBe(true);
  expect(isTree({ name: "a", children: [{ name: 2, children: [] }] })).toBe(false);

  const { post, put } = document.paths["/baskets"];
  expect(bodySchema(put)).toEqual(bodySchema(post));
  // A default makes a field optional on the way in, and certain on the way out.
  expect(checker(document, bodySchema(post))({ total: {} })).toBe(true);
  expect(checker(document, post.responses[201].content["application/json"].schema)({ total: {} })).toBe(false);
  expect(Object.keys(post.responses)).toEqual(["201", "400", "415"]);

  const isProblem = checker(document, post.responses[400].content["application/problem+json"].schema);
  expect(isProblem(await document.running.json("/baskets", json({})))).toBe(true);
});

test("a form with a file is multipart only", async () => {
  const { paths } = await documentOf(
    new Hono()
      .post("/file", validate("form", z.object({ file: z.file() })), ok)
      .post("/text", validate("form", z.object({ when: z.coerce.date() })), ok),
  );
  expect(Object.keys(paths["/file"].post.requestBody.content)).toEqual(["multipart/form-data"]);
  expect(Object.keys(paths["/text"].post.requestBody.content)).toHaveLength(2);
});

test("a schema that cannot be converted is logged, and the rest is served", async () => {
  const lines = captureConsole();
  const { paths } = await documentOf(new Hono().post("/a", validate("json", v.string()), ok));
  expect(bodySchema(paths["/a"].post)).toEqual({});
  expect(lines).toEqual([expect.stringContaining("A valibot schema of POST /a has no JSON Schema")]);
});

test("settings, operations and customizers shape the document", async () => {
  const auth = openApiCustomizer("auth", {
    customize({ components }) {
      components.securitySchemes = { token: { type: "http", scheme: "bearer" } };
    },
  });
  const described = { operationId: "me", tags: ["people"], deprecated: true, security: [{ token: [] }] };
  const { info, paths, components } = await documentOf(
    new Hono()
      .get("/me", operation({ ...described, responses: { 200: { contentType: "text/csv" }, 404: "Nobody" } }), ok)
      .get("/hidden", operation({ hidden: true }), ok)
      .get("/internal/a", ok)
      .get("/internals", ok),
    { beans: [auth], properties: { "boot.openapi": { path: "/docs.json", version: "1.10", exclude: "/internal/*" } } },
  );
  expect(info).toEqual({ title: "test", version: "1.10" });
  expect(Object.keys(paths)).toEqual(["/me", "/internals"]);
  expect(paths["/me"].get).toMatchObject({ ...described, responses: { 404: { description: "Nobody" } } });
  expect(components.securitySchemes).toHaveProperty("token");
});

test("it is built on the first request, once, and can be switched off", async () => {
  const customize = vi.fn();
  const beans = [openApiCustomizer("spy", { customize })];
  const app = await serve(beans, {}, [openapi]);
  expect(customize).not.toHaveBeenCalled();
  await app.fetch("/openapi.json");
  await app.fetch("/openapi.json");
  expect(customize).toHaveBeenCalledOnce();
  expect((await (await serve(beans, { "boot.openapi.enabled": false }, [openapi])).fetch("/openapi.json")).status).toBe(
    404,
  );
});

test("a method that may answer 204 is not said to answer 200", async () => {
  const { paths } = await documentOf(new Hono().get("/a", ok).delete("/a", (c) => c.body(null, 204)));
  expect([Object.keys(paths["/a"].get.responses), Object.keys(paths["/a"].delete.responses)]).toEqual([
    ["200"],
    ["2XX"],
  ]);
});

test("the test kit reports, once and without values, what a response has that its declaration has not", async () => {
  const declaring = (schema) => operation({ responses: { 200: schema } });
  const User = z.object({ name: z.string(), pets: z.array(z.object({ kind: z.string() })).optional() });
  const app = new Hono()
    .get("/leak", declaring(User), (c) => c.json({ name: "a", hash: "s3cret", pets: [{ kind: "cat", chip: 1 }] }))
    .get("/valibot", declaring(v.object({ name: v.string() })), (c) => c.json({ name: "a", hash: "s3cret" }))
    .get("/wrong", declaring(User), (c) => c.json({ name: 7 }))
    .get("/empty", declaring(User), (c) => c.body(null, 204))
    .get("/fine", declaring(User), (c) => c.json({ name: "a" }))
    .get("/open", declaring(z.looseObject({ at: z.date() })), (c) => c.json({ at: new Date(), more: 1 }))
    .get("/map", declaring(z.record(z.string(), z.number())), (c) => c.json({ any: 1 }));
  const lines = captureConsole();
  const running = await serve([routes("api", { create: () => app })], {}, [openapi]);
  for (const { path } of app.routes) await running.fetch(path);
  expect(lines.map((line) => line.replace(/.*openapi\] /, ""))).toEqual([
    "GET /leak answered 200 with the field hash, which its schema does not name.",
    "GET /leak answered 200 with the field pets[].chip, which its schema does not name.",
    "GET /valibot answered 200 with the field hash, which its schema does not name.",
    "GET /wrong answered 200 with a body that its schema refuses at name.",
    "GET /empty answered 204, and declares only 200.",
  ]);
  expect(await running.json("/leak")).toMatchObject({ hash: "s3cret" });
});
