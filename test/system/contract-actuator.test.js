import { describe, expect, test } from "vitest";
import { build, fixture } from "../support/project.js";
import { forEachRuntime } from "../support/runtimes.js";
import { SERVERS, startServer } from "../support/servers.js";

const TOKEN = "token-planted-secret";
const Authorization = `Bearer ${TOKEN}`;
const GUARDED = "env configprops beans conditions mappings startup loggers metrics prometheus supplier".split(" ");
const env = {
  EXPOSE: "*",
  MANAGEMENT_SECURITY_TOKEN: TOKEN,
  SHOP_TITLE: "Coffee",
  BOOT_APPLICATION_JSON: JSON.stringify({ shop: { sesame: "json-planted-secret" } }),
};
const eventually = (read) => expect.poll(read, { timeout: 10_000, interval: 10 });
const post = (body) => ({
  method: "POST",
  headers: { Authorization, "Content-Type": "application/json" },
  body: JSON.stringify(body),
});
const jsonLines = (logs) => logs.flatMap((line) => /\{.*\}/.exec(line) ?? []).map((text) => JSON.parse(text));

describe("exposed with no token", () =>
  forEachRuntime("actuator", { env: { EXPOSE: "*" }, frontDoor: "alb" }, (runtime) => {
    test("health answers without details, the rest stays shut, and one warning says why", async () => {
      expect(await runtime.json("/actuator/health")).toEqual({ status: "UP", groups: ["liveness", "readiness"] });
      for (const id of GUARDED) {
        expect((await runtime.fetch(`/actuator/${id}`, { headers: { Authorization } })).status, id).toBe(404);
      }
      await eventually(() => runtime.logs.filter((line) => line.includes("stay shut"))).toHaveLength(1);
    });
  }));

describe("with a token", () =>
  forEachRuntime(
    "actuator",
    { env, worker: { analyticsEngineDatasets: { METRICS: { dataset: "shop" } } } },
    (runtime) => {
      const call = (path) => runtime.fetch(`/actuator/${path}`, { headers: { Authorization } });
      const read = async (path) => (await call(path)).json();

      test("only health and info answer without it, and no reply may be stored", async () => {
        for (const id of ["health", "health/liveness", "health/readiness", "info", ...GUARDED]) {
          const replies = [
            await runtime.fetch(`/actuator/${id}`),
            await runtime.fetch(`/actuator/${id}`, { headers: { Authorization: `${Authorization}!` } }),
            await call(id),
          ];
          const refused = GUARDED.includes(id) ? 401 : 200;
          expect(
            replies.map(({ status }) => status),
            id,
          ).toEqual([refused, refused, 200]);
          for (const { headers } of replies) expect(headers.get("Cache-Control"), id).toBe("no-store");
        }
        expect((await runtime.fetch("/actuator/shutdown", post({}))).status).toBe(404);
      });

      test("each health check has its request's own connection", async () => {
        const [first, second] = [await read("health/db"), await read("health/db")];
        expect([first.status, second.details.id]).toEqual(["UP", first.details.id + 1]);
      });

      test("the application explains itself", async () => {
        expect((await read("info")).build).toMatchObject({ name: "shop", target: runtime.target });
        expect((await read("env/shop.title")).propertySources.flatMap(({ property }) => property ?? [])).toEqual([
          { value: "Coffee", origin: "variable SHOP_TITLE" },
          { value: "Tea", origin: expect.stringMatching(/^application.yml:2:10/) },
        ]);
        const contextOf = async (id) => (await read(id)).contexts.shop;
        expect((await contextOf("configprops")).beans["shop settings"].properties.title).toBe("Coffee");
        expect((await contextOf("beans")).beans.api.dependencies).toEqual(["catalog", "metrics"]);
        expect((await contextOf("conditions")).negativeMatches).toHaveProperty(["<script>fake</script>"]);
        expect(JSON.stringify(await contextOf("mappings"))).toContain("{GET [/teas/:name]}");
      });

      test("the start is recorded from its first step", async () => {
        const { timeline, note } = await read("startup");
        const steps = timeline.events.map(({ startupStep }) => startupStep);
        const { parentId } = steps.find(({ name }) => name === "catalog.load");
        expect(steps[0].name).toBe("run.starting");
        expect(steps.find(({ id }) => id === parentId).tags).toEqual([{ key: "name", value: "catalog" }]);
        expect(!!note).toBe(runtime.target === "workers");
      });

      test("a level that is set takes effect, and the line has the request id", async () => {
        const requestId = crypto.randomUUID().replaceAll("-", "");
        expect((await runtime.fetch("/actuator/loggers/api", post({ configuredLevel: "DEBUG" }))).status).toBe(204);
        await runtime.fetch("/teas/assam", { headers: { traceparent: `00-${requestId}-00f067aa0ba902b7-01` } });
        await eventually(() => jsonLines(runtime.logs.filter((line) => line.includes(requestId)))).toMatchObject([
          { level: "DEBUG", logger: "api", message: "A tea was viewed", requestId },
        ]);
      });

      test("requests are counted by their route, and exported where the platform has a place for it", async () => {
        await runtime.fetch("/teas/sencha");
        const { availableTags } = await read(
          `metrics/http.server.requests?tag=${encodeURIComponent("uri:/teas/:name")}`,
        );
        expect(availableTags).toContainEqual({ tag: "status", values: ["200"] });
        expect(await (await call("prometheus")).text()).toContain('application_starts_total{application="shop"} 1\n');
        const embedded = () => runtime.logs.some((line) => line.startsWith('{"_aws"') && line.includes("/teas/:name"));
        await eventually(embedded).toBe(runtime.target === "lambda");
        const { positiveMatches } = (await read("conditions")).contexts.shop;
        expect("analyticsEngineMetrics" in positiveMatches).toBe(runtime.target === "workers");
        expect(runtime.logs.join()).not.toContain("An exporter failed");
      });

      test("a planted secret is in no reply and no log line", async () => {
        const paths = [
          "health",
          "info",
          ...GUARDED,
          "env/shop.sesame",
          "env/shop.supplier",
          "env/BOOT_APPLICATION_JSON",
        ];
        const seen = [await (await runtime.fetch("/actuator/supplier", post({}))).text()];
        for (const path of paths) seen.push(await (await call(path)).text());
        await eventually(() => runtime.logs.join()).toContain("The supplier refused ******");
        expect(seen.join()).toContain("postgres://shop:******@db.example/shop");
        expect([...seen, ...runtime.logs].filter((text) => text.includes("planted-secret"))).toEqual([]);
      });
    },
  ));

describe.each(SERVERS)("%s", (runtime) => {
  test("management.server.port moves the endpoints, and shutdown ends the process", async () => {
    const own = { MANAGEMENT_SERVER_PORT: "0", MANAGEMENT_ENDPOINT_SHUTDOWN_ACCESS: "unrestricted" };
    await using server = await startServer(runtime, await build(fixture("actuator"), runtime), {
      env: { ...env, ...own },
    });
    const [, origin] = await server.logged(/Listening on (\S+) \(management/);

    expect((await server.fetch("/actuator/health")).status).toBe(404);
    expect((await fetch(`${origin}/teas/assam`)).status).toBe(404);
    expect((await (await fetch(`${origin}/actuator/health/db`, { headers: { Authorization } })).json()).status).toBe(
      "UP",
    );
    expect((await fetch(`${origin}/actuator/shutdown`, { method: "POST" })).status).toBe(401);
    expect(await (await fetch(`${origin}/actuator/shutdown`, post({}))).json()).toEqual({
      message: "Shutting down, bye...",
    });
    expect(await server.exited).toBe(0);
  });
});
