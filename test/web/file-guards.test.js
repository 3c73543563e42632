import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { filter } from "edgeboot/web";
import { bearerAuth } from "hono/bearer-auth";
import { expect, test } from "vitest";
import { folderWith } from "../support/project.js";
import { serve } from "./support.js";

const root = folderWith({
  "admin.html": "admin",
  "login.html": "login",
  "docs/index.html": "docs",
  "files/@team/plan.txt": "plan",
  "users/ann.html": "ann",
});
symlinkSync(join(root, "files/@team/plan.txt"), join(root, "link.txt"));

const guard = (options) => filter("guard", { order: -2000, create: () => bearerAuth({ token: "t" }), ...options });
const serving = (beans, properties) => serve(beans, { "server.static.location": root, ...properties });
const signedIn = { headers: { Authorization: "Bearer t" } };

test.each([
  ["/admin", "/admin.html", "admin"],
  ["/admin.html", "/admin", "admin"],
  ["/docs/index.html", "/docs/", "docs"],
  ["/docs/", "/docs/index", "docs"],
  ["/files/@team/*", "/files/%40team/plan.txt", "plan"],
  ["/files/%40team/*", "/files/@team/plan.txt", "plan"],
  ["/files/*", "/link.txt", "plan"],
])("the guard %s covers %s, with or without a context path", async (pattern, path, content) => {
  for (const base of ["", "/shop"]) {
    const app = await serving([guard({ path: pattern })], { "server.context-path": base });
    expect((await app.fetch(base + path)).status).toBe(401);
    expect(await (await app.fetch(base + path, signedIn)).text()).toBe(content);
    expect((await app.fetch(`${base}/login`)).status).toBe(200);
  }
});

test("a page that a guard excludes by one spelling stays open by it", async () => {
  const app = await serving([guard({ path: ["/login.html", "/admin"], exclude: "/login" })]);
  expect((await app.fetch("/login")).status).toBe(200);
});

test("a guard that is met by another spelling gets its parameters, and the variables of earlier filters", async () => {
  const who = (c, next) => {
    c.set("user", c.req.header("User"));
    return next();
  };
  const own = (c, next) => (c.req.param("page") === `${c.var.user}.html` ? next() : c.body(null, 403));
  const app = await serving([
    filter("who", { order: -2001, create: () => who }),
    guard({ path: "/users/:page{.+\\.html}", create: () => own }),
  ]);
  const statusAs = async (User) => (await app.fetch("/users/ann", { headers: { User } })).status;
  expect([await statusAs("ann"), await statusAs("bob")]).toEqual([200, 403]);
});
