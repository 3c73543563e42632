import { application, BootError } from "edgeboot";
import { bucket, storage } from "edgeboot/storage";
import { testApplication } from "edgeboot/testing";
import { exceptionHandler, Problem, routes } from "edgeboot/web";
import { Hono } from "hono";
import { expect, test, vi } from "vitest";

const files = routes("files", {
  inject: [bucket("uploads")],
  create: (uploads) =>
    new Hono()
      .put("/", async (c) => {
        const { key = "a", body = "new", ...options } = await c.req.json();
        await uploads.put("tenant-7/a", "old");
        return c.json(await uploads.put(`tenant-7/${key}`, body, options));
      })
      .get("/", async (c) => c.json(await Array.fromAsync(uploads.list({ prefix: c.req.query("prefix") })))),
});

const shopWith = (...beans) =>
  testApplication(application({ name: "shop", beans: [files, ...beans], starters: [storage] }));
const put = (shop, given, headers) => shop.fetch("/", { method: "PUT", headers, body: JSON.stringify(given) });

test.for([
  [{ key: "../x" }, {}, 400, "The object's key is not valid."],
  [{ contentType: "png" }, {}, 400, "The object's content type is not valid."],
  [{ metadata: { name: "a\nb" } }, {}, 400, "The object's metadata is not valid."],
  [{ metadata: { name: "a".repeat(2048) } }, {}, 400, "The object's metadata is not valid."],
  [{ size: 2 }, {}, 400, "The object's size is not valid."],
  [{ size: -1 }, {}, 400, "The object's size is not valid."],
  [{ ifMatch: "a b" }, {}, 400, "The object's ETag is not valid."],
  [{ ifAbsent: true }, {}, 409, "The object exists already."],
  [{ ifMatch: "abc" }, {}, 409, "The object has changed or is gone."],
  [{ ifAbsent: true }, { "If-None-Match": "*" }, 412, "The object exists already."],
  [{ ifMatch: "abc" }, { "If-Match": '"abc"' }, 412, "The object has changed or is gone."],
])("a put that cannot be made is a problem that names no key (%#)", async ([given, headers, status, detail]) => {
  await using shop = await shopWith();
  const reply = await put(shop, given, headers);
  expect([reply.status, reply.headers.get("Content-Type")]).toEqual([status, "application/problem+json"]);
  expect(await reply.json()).toEqual({ status, title: expect.any(String), detail, instance: "/" });
});

test("a bad prefix is a 400 too", async () => {
  await using shop = await shopWith();
  expect((await shop.fetch("/?prefix=%0A")).status).toBe(400);
});

test.for([{ body: { a: 1 } }, { metadata: { ownerId: "7" } }, { ifAbsent: true, ifMatch: "a" }])(
  "%j is the code's own mistake, and stays a 500",
  async (given) => {
    vi.spyOn(console, "error").mockImplementation(() => {});
    await using shop = await shopWith();
    expect((await put(shop, given)).status).toBe(500);
  },
);

test("an exception handler of the application's is asked first", async () => {
  await using shop = await shopWith(exceptionHandler("own", { on: BootError, handle: () => new Problem(422) }));
  expect((await put(shop, { key: "../x" })).status).toBe(422);
});
