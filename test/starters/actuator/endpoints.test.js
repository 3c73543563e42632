import { bean } from "edgeboot";
import { endpoint, managementGuard } from "edgeboot/actuator";
import { routes } from "edgeboot/web";
import { build } from "esbuild";
import { Hono } from "hono";
import { describe, expect, test } from "vitest";
import { captureConsole } from "../../support/app.js";
import { REPOSITORY } from "../../support/project.js";
import { managed, OPEN, TOKEN } from "./managed.js";

const flags = endpoint("flags", {
  selector: "name",
  read: ({ selector, query }) => (selector === "absent" ? undefined : { selector, q: query.get("q") }),
  write: ({ body }) => (body.echo ? body : undefined),
  delete: () => new Response("gone", { headers: { "Cache-Control": "max-age=60" } }),
});
const beans = [flags];
const EXPOSURE = "management.endpoints.web.exposure";

describe("an endpoint of the user's", () => {
  test("reads, writes and deletes", async () => {
    const app = await managed({ beans });
    expect(await app.read("/flags/a%20b/c?q=1")).toEqual({ selector: "a b/c", q: "1" });
    expect((await app.call("/flags/absent")).status).toBe(404);
    expect(await (await app.call("/flags", { json: { echo: 1 } })).json()).toEqual({ echo: 1 });
    expect((await app.call("/flags", { method: "POST" })).status).toBe(204);
    const deleted = await app.call("/flags", { method: "DELETE" });
    expect([await deleted.text(), deleted.headers.get("Cache-Control")]).toEqual(["gone", "no-store"]);
    expect((await app.call("/flags", { method: "PUT" })).headers.get("Allow")).toBe("GET, POST, DELETE");
  });

  test("creates nothing until it is called", async () => {
    let created = 0;
    const report = bean("report", { lazy: true, create: () => ({ number: ++created }) });
    const app = await managed({ beans: [endpoint("report", { inject: [report], read: (_, report) => report })] });
    await app.fetch("/actuator/report");
    expect(created).toBe(0);
    expect(await app.read("/report")).toEqual({ number: 1 });
  });

  test.each([
    ["application/json", "{", 400],
    ["application/json", "[]", 400],
    ["application/x-www-form-urlencoded", "{}", 415],
    ["application/json", `{"a":"${"x".repeat(70_000)}"}`, 413],
  ])("refuses a bad body (%#)", async (type, body, status) => {
    const app = await managed({ beans });
    const response = await app.call("/flags", { method: "POST", body, headers: { "Content-Type": type } });
    expect([response.status, (await response.json()).code]).toEqual([status, "EB_ENDPOINT_CALL_INVALID"]);
  });

  test("that throws is a bare 500, and a log line", async () => {
    const lines = captureConsole();
    const app = await managed({ beans: [endpoint("broken", { read: () => Promise.reject(new Error("inner")) })] });
    const response = await app.call("/broken");
    expect([response.status, await response.text()]).toEqual([500, ""]);
    expect(lines.join()).toMatch(/An endpoint failed.*inner/s);
  });

  test("needs an id that fits in a path", async () => {
    const starting = managed({ beans: [endpoint(":any", { read: () => 1 })] });
    await expect(starting).rejects.toMatchObject({ code: "EB_MANAGEMENT_INVALID" });
  });

  test("brings no actuator into a bundle, nor does an indicator", async () => {
    const { metafile } = await build({
      stdin: { contents: 'export { endpoint, healthIndicator } from "edgeboot/actuator";', resolveDir: REPOSITORY },
      bundle: true,
      format: "esm",
      conditions: ["workerd"],
      external: ["node:*"],
      write: false,
      metafile: true,
    });
    const bundled = Object.entries(Object.values(metafile.outputs)[0].inputs)
      .filter(([path, { bytesInOutput }]) => bytesInOutput && /starters|hono/.test(path))
      .map(([path]) => path.split("/").pop())
      .filter((name) => name !== "index.js");
    expect(bundled.sort()).toEqual(["endpoint.js", "health-indicator.js"]);
  });
});

describe("exposure", () => {
  test("is health alone by default, even with a token", async () => {
    const app = await managed({ beans }, { "management.security.token": TOKEN });
    expect(Object.keys((await app.read(""))._links)).toEqual(["self", "health", "health-path"]);
    expect((await app.call("/flags")).status).toBe(404);
  });

  test("include replaces the default, and exclude wins", async () => {
    const app = await managed(
      { beans },
      { ...OPEN, [`${EXPOSURE}.include`]: "flags,env", [`${EXPOSURE}.exclude`]: "env" },
    );
    expect(Object.keys((await app.read(""))._links)).toEqual(["self", "flags", "flags-name"]);
    expect((await app.call("/health")).status).toBe(404);
  });

  test.each([
    [{ access: "read-only" }, 200, 405],
    [{ access: "none" }, 404, 404],
    [{ enabled: false }, 404, 404],
  ])("%j limits an endpoint", async (limit, read, write) => {
    const app = await managed({ beans }, { ...OPEN, "management.endpoint.flags": limit });
    expect([(await app.call("/flags")).status, (await app.call("/flags", { json: {} })).status]).toEqual([read, write]);
  });

  test("paths can move, and come before the application's wildcard", async () => {
    const site = routes("site", { create: () => new Hono().get("*", (c) => c.text("page")) });
    const web = { "base-path": "/", "path-mapping.health": "healthz" };
    const app = await managed({ beans: [site] }, { "management.endpoints.web": web });
    expect(await (await app.fetch("/healthz/liveness")).json()).toEqual({ status: "UP" });
    expect(await (await app.fetch("/")).text()).toBe("page");
  });

  test("a base path is no pattern", async () => {
    const starting = managed({}, { "management.endpoints.web.base-path": "/*" });
    await expect(starting).rejects.toMatchObject({ code: "EB_MANAGEMENT_INVALID" });
  });
});

describe("the guard", () => {
  test.each([
    undefined,
    "Bearer",
    "Bearer wrong",
    `Bearer ${TOKEN}x`,
    `Bearer ${TOKEN.slice(0, -1)}`,
    `Basic ${TOKEN}`,
  ])("refuses Authorization: %s", async (value) => {
    const app = await managed({ beans });
    const response = await app.fetch("/actuator/flags", { headers: value ? { Authorization: value } : {} });
    expect(response.status).toBe(401);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "www-authenticate": "Bearer",
      "cache-control": "no-store",
    });
  });

  test("keeps what it guards out of a stranger's index", async () => {
    const app = await managed({ beans });
    expect((await (await app.fetch("/actuator")).json())._links).not.toHaveProperty("flags");
  });

  test.each([undefined, "", "  "])("with the token %j, endpoints stay shut and one warning says why", async (token) => {
    const lines = captureConsole();
    const app = await managed({ beans }, { ...OPEN, "management.security.token": token });
    expect((await app.call("/flags", { headers: { Authorization: "Bearer " } })).status).toBe(404);
    expect((await app.call("/health")).status).toBe(200);
    expect(lines).toEqual([expect.stringMatching(/WARN.*flags.*management\.security\.token/)]);
  });

  test("may be a bean, which admits with true alone", async () => {
    const answers = { yes: () => true, truthy: () => "yes", throws: () => Promise.reject(new Error("down")) };
    const guard = managementGuard("operators", {
      allow: ({ request, endpoint }) => endpoint === "flags" && answers[request.headers.get("X-Answer")](),
    });
    const app = await managed({ beans: [flags, guard] }, { [`${EXPOSURE}.include`]: "*" });
    const statusFor = async (answer) => (await app.call("/flags", { headers: { "X-Answer": answer } })).status;
    expect(await Promise.all(Object.keys(answers).map(statusFor))).toEqual([200, 401, 401]);
  });
});

test("where the platform owns the socket, management.server.port changes nothing", async () => {
  const app = await managed({}, { "management.server.port": 9090 });
  expect((await app.call("/health")).status).toBe(200);
});
