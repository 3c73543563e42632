import { readFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { application, bean, logger, MessageSource, properties, property, setting } from "edgeboot";
import { healthIndicator } from "edgeboot/actuator";
import { cache } from "edgeboot/cache";
import { openapi } from "edgeboot/openapi";
import { sql } from "edgeboot/sql";
import { testApplication } from "edgeboot/testing";
import { LocaleResolver, routes } from "edgeboot/web";
import { Hono } from "hono";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SPRING_KEYS } from "../../lib/src/environment/spring-keys.js";
import { managed, OPEN } from "../starters/actuator/managed.js";
import { captureConsole, failureOf, start } from "../support/app.js";
import { onClassPath } from "../support/class-path.js";
import { folderWith, REPOSITORY, writeFiles } from "../support/project.js";
import { multipart, serve } from "../web/support.js";

const api = routes("api", {
  create: () =>
    new Hono()
      .get("/ping", (c) => c.text("pong"))
      .post("/text", async (c) => c.text((await c.req.text()) && "taken"))
      .post("/up", async (c) => c.text((await c.req.formData()) && "taken")),
});

async function environmentOf(yaml, env) {
  captureConsole();
  return (await start({}, { files: { "application.yml": yaml }, env })).environment;
}

async function inFolder(files, beans) {
  vi.spyOn(process, "cwd").mockReturnValue(folderWith(files));
  const app = await testApplication(application({ name: "shop", beans }));
  onTestFinished(() => app.close());
  return app;
}

describe("a key of Spring's", () => {
  test.each([
    ["server.context-path", "spring.webflux.base-path: api/", "/api"],
    ["server.context-path", "spring.mvc.servlet.path: /api", "/api"],
    ["server.context-path", "server.servlet.context-path: /shop/\nspring.mvc.servlet.path: /api/", "/shop/api"],
    ["server.context-path", "server.servlet.context-path: /\nspring.webflux.base-path: /${v:v1}", "/v1"],
    ["server.max-multipart-size", "spring.servlet.multipart.maxRequestSize: -1", "9007199254740991"],
    ["server.timeout.idle", "server.tomcat.keep-alive-timeout: 20s", "20s"],
    ["server.static.cache-control", "spring.web.resources.cache.period: 3600", "max-age=3600"],
    ["server.static.cache-control", "spring.web.resources.cache.cachecontrol.max-age: 1d", "max-age=86400"],
    ["server.static.locations", "spring.web.resources.static-locations: [file:a, file:b]", "file:a,file:b"],
    ["server.access-log.enabled", "server.tomcat.accesslog.enabled: false", undefined],
    ["boot.datasource.pool-size", "spring.datasource.hikari.maximumPoolSize: 3", "3"],
    ["boot.datasource.pool-size", "spring.datasource.hikari.maximum-pool-size: ${spring.datasource.pool-size:4}", "4"],
    ["boot.datasource.connection-timeout", "spring.datasource.hikari.connection-timeout: 0", "24d"],
    ["boot.cache.ttl", "spring.cache.redis.time-to-live: 60000", "60000"],
    ["boot.storage.s3.path-style", "spring.cloud.aws.s3.path-style-access-enabled: true", "true"],
    ["logging.format", "logging.structured.format.console: ecs", "json"],
  ])("gives %s for %j", async (key, yaml, value) => {
    expect((await environmentOf(yaml)).get(key)).toBe(value);
  });

  test("is in the manual, in a row with edgeboot's key", () => {
    const rows = readFileSync(join(REPOSITORY, "docs/from-spring.md"), "utf8").split("\n");
    const isListed = (keys) => rows.some((row) => keys.every((key) => row.includes(`\`${key}\``)));
    expect(SPRING_KEYS.map(([own, springs]) => [own, springs]).filter((keys) => !isListed(keys))).toEqual([]);
  });

  test("ranks among the sources like any other, and below edgeboot's own key wherever that is set", async () => {
    const env = { SPRING_DATASOURCE_HIKARI_MAXIMUM_POOL_SIZE: "7" };
    const springs = await environmentOf("spring.datasource.hikari.maximum-pool-size: 3", env);
    const own = await environmentOf("boot.datasource.pool-size: 5", env);
    expect([springs, own].map((each) => each.get("boot.datasource.pool-size"))).toEqual(["7", "5"]);
  });

  test.each([
    ["spring.servlet.multipart.max-file-size: lots", /spring.servlet.multipart.max-file-size is "lots".*\n.*yml:1:41/],
    ["server.servlet.context-path: /a\nspring.mvc.servlet.path: ${BASE}", /spring.mvc.servlet.path .*\$\{BASE\}/],
  ])("is named as it was written where %j is wrong", async (yaml, report) => {
    captureConsole();
    await expect(inFolder({ "application.yml": yaml }, [api])).rejects.toThrow(report);
  });

  test("moves the routes and limits uploads", async () => {
    const limits = { "max-file-size": "1KB", "max-request-size": "4KB" };
    const app = await serve([api], { "spring.webflux.base-path": "/api", "spring.servlet.multipart": limits });
    const upload = async (...sizes) => {
      const parts = Object.fromEntries(sizes.map((size, index) => [index, new Blob([new Uint8Array(size)])]));
      return (await app.fetch("/api/up", await multipart(parts))).status;
    };
    expect([await upload(1000), await upload(1100), await upload(1000, 1000, 1000, 1000, 1000)]).toEqual([
      200, 413, 413,
    ]);
  });

  test.each([
    [{ "spring.servlet.multipart.max-request-size": "1KB" }, 2000, [413, 200]],
    [{ "spring.servlet.multipart.max-request-size": "1MB", "server.max-request-size": "1KB" }, 2000, [413, 413]],
    [{ "server.max-multipart-size": "1MB", "server.max-request-size": "1KB" }, 2000, [200, 413]],
  ])("with %j, %i bytes as a form and as text get %j", async (keys, size, statuses) => {
    const app = await serve([api], keys);
    const bytes = new Uint8Array(size);
    for (const bodyOf of [() => bytes, () => new Blob([bytes]).stream()]) {
      const post = async (type) => {
        const init = { method: "POST", headers: { "Content-Type": type }, body: bodyOf(), duplex: "half" };
        return (await app.fetch("/text", init)).status;
      };
      expect([await post("multipart/form-data; boundary=b"), await post("text/plain")]).toEqual(statuses);
    }
  });

  test("moves the OpenAPI document, or turns it off", async () => {
    const moved = await serve([api], { "springdoc.api-docs.path": "/v3/api-docs" }, [openapi]);
    const off = await serve([api], { "springdoc.api-docs.enabled": false }, [openapi]);
    expect([(await moved.fetch("/v3/api-docs")).status, (await off.fetch("/openapi.json")).status]).toEqual([200, 404]);
  });

  test.each([
    ["spring.web.locale: de_DE", ["Hallo", "Hello"]],
    ["spring.web: { locale: de, locale-resolver: fixed }", ["Hallo", "Hallo"]],
    ["spring.web.locale: de\nboot.messages.default-locale: en", ["Hello", "Hello"]],
  ])("chooses the locale with %j", async (yaml, answers) => {
    const greeting = routes("greeting", {
      inject: [MessageSource, LocaleResolver],
      create: (messages, locales) => new Hono().get("/", (c) => c.text(messages.get("hi", [], locales.resolve(c)))),
    });
    const files = { "application.yml": yaml, "messages.properties": "hi=Hello", "messages_de.properties": "hi=Hallo" };
    const app = await inFolder(files, [greeting]);
    const greet = async (headers) => (await app.fetch("/", { headers })).text();
    expect([await greet({}), await greet({ "Accept-Language": "en" })]).toEqual(answers);
  });

  test("serves the static locations in their order, with what is uploaded later", async () => {
    const uploads = folderWith({ "logo.txt": "uploaded" });
    const outside = folderWith({ "private.txt": "private" });
    const locations = ["classpath:/static/", `file:${uploads}/`, "file:./absent/", outside, `file:${outside}/absent`];
    const files = onClassPath({ "application.yml": `spring.web.resources.static-locations: ${locations.join()}` });
    const app = await inFolder(files, [api]);
    writeFiles(uploads, { "later.txt": "later" });
    const read = async (path) => {
      const response = await app.fetch(path);
      return response.ok ? response.text() : response.status;
    };
    const paths = ["/logo.txt", "/later.txt", "/ping", "/private.txt"];
    expect(await Promise.all(paths.map(read))).toEqual(["uploaded", "later", "pong", 404]);
  });

  test("chooses the cache in memory by Spring's word for it", async () => {
    const app = await serve([], { "spring.cache.type": "caffeine" }, [cache]);
    expect(app.has("memoryCacheStore")).toBe(true);
  });

  test("that nothing reads is not warned of at the start, unless it is a slip", async () => {
    const lines = captureConsole();
    const yaml = `spring.datasource:
      url: "jdbc:sqlite::memory:"
      driver-class-name: org.sqlite.JDBC
      hikari: { minimum-idle: 1, maximum-pool-size: 2 }
      pasword: a\nspring.flyway.validate-on-migrate: true\nboot.datasource.colour: red`;
    await start({ starters: [sql] }, { files: { "application.yml": yaml, "config/application.yml": yaml } });
    expect(lines.join().match(/(?<=unknown key )[\w.]+\w/g)).toEqual([
      "spring.datasource.pasword",
      "boot.datasource.colour",
    ]);
  });
});

test("a level reaches the loggers of its group, but for one that has its own", async () => {
  const lines = captureConsole();
  const names = ["shop.cart.db", "shop.mail", "shop.till", "edgeboot.sql"];
  const user = bean("user", {
    inject: names.map(logger),
    create: (...logs) => logs.map((log, index) => log.debug(`<${names[index]}>`)),
  });
  const yaml = "logging:\n group.back-office: shop.cart, shop.mail\n level: { shop.mail: warn, sql: debug }";
  await start({ beans: [user] }, { files: { "application.yml": yaml }, env: { LOGGING_LEVEL_BACKOFFICE: "debug" } });
  expect(lines.join().match(/(?<=<)[\w.]+(?=>)/g)).toEqual(["shop.cart.db", "edgeboot.sql"]);
});

describe("the actuator", () => {
  const info = { "management.endpoint.info.enabled": true };
  test.each([
    [{ "management.endpoints.enabled-by-default": false, ...info }, [404, 200, 404]],
    [{ "management.endpoints.access.default": "none", ...info }, [404, 200, 404]],
    [{ "management.endpoints": { "enabled-by-default": false, "access.default": "unrestricted" } }, [200, 200, 204]],
    [{ "management.endpoints.access.max-permitted": "read-only" }, [200, 200, 405]],
  ])("follows %j", async (keys, statuses) => {
    const app = await managed({}, { ...OPEN, ...keys });
    const replies = [app.call("/health"), app.call("/info"), app.call("/loggers/shop", { json: {} })];
    expect((await Promise.all(replies)).map(({ status }) => status)).toEqual(statuses);
  });

  test("runs only the indicators that are switched on where the default is off", async () => {
    const beans = ["mail", "bank"].map((name) => healthIndicator(name, { check: () => ({ status: "UP" }) }));
    const health = { "defaults.enabled": false, "mail.enabled": true };
    const app = await managed({ beans }, { management: { health, "endpoint.health.show-details": "always" } });
    expect(Object.keys((await app.read("/health")).components)).toEqual(["livenessState", "mail", "readinessState"]);
  });
});

test("Java's system properties fill placeholders, and no setting of the application's", async () => {
  captureConsole();
  const settings = properties("user", { name: setting.string("nobody") });
  const files = { "application.yml": "paths: ${user.home}|${java.io.tmpdir}|${user.dir}|${file.separator}" };
  const context = await start({ beans: [settings] }, { files });
  const [home, temporary, folder, separator] = context.environment.get("paths").split("|");
  expect([home, temporary, separator]).toEqual([homedir(), tmpdir(), "/"]);
  expect(folder).toContain("edgeboot test-");
  expect(await context.get(settings)).toEqual({ name: "nobody" });
  expect((await environmentOf("", { USER_HOME: "/srv" })).resolve("${user.home}")).toBe("/srv");
});

describe("of variables that differ in their spelling", () => {
  // The order of Spring Boot's SystemEnvironmentPropertyMapper, and then the key itself.
  const ORDER = ["SHOP_CARTLIMIT", "SHOP_CART_LIMIT", "shop_cartlimit", "shop_cart_limit", "shop.cart-limit"];

  test("the first in Spring's order wins, whichever was set first", async () => {
    for (const [index, winner] of ORDER.slice(0, -1).entries()) {
      const names = [...ORDER.slice(index), "Shop_CartLimit"];
      for (const set of [names, names.toReversed()]) {
        const environment = await environmentOf("", Object.fromEntries(set.map((name) => [name, name])));
        const bound = environment.bind("shop.cart-limit", setting.string());
        expect([environment.get("shop.cart-limit"), bound]).toEqual([winner, winner]);
      }
    }
  });

  test("that holds for one word and below spring, and a name that is no key finds itself first", async () => {
    const names = ["region", "REGION", "spring_a", "SPRING_A", "SPRING_B", "BOOT_B", "HTTP_PROXY", "http_proxy"];
    const environment = await environmentOf("", Object.fromEntries(names.map((name) => [name, name])));
    expect(environment.resolve("${region} ${boot.a} ${spring.a} ${spring.b} ${http_proxy} ${HTTP_PROXY}")).toBe(
      "REGION SPRING_A SPRING_A BOOT_B http_proxy HTTP_PROXY",
    );
  });
});

test.each([
  [
    "redis.port",
    { REDIS_PORT: "tcp://10.0.0.7:6379" },
    /Kubernetes sets REDIS_PORT .* named redis.*enableServiceLinks/s,
  ],
  ["cache.port", { MY_DB_PORT: "tcp://10.0.0.7:5432" }, /Kubernetes sets MY_DB_PORT .* named my-db/],
  ["mail", { MAIL: "/var/mail/ann" }, /The shell or the system sets MAIL by itself.*prefix of your own/s],
  ["shop.size", { SHOP_SIZE: "many" }, /variable SHOP_SIZE, and bean "user" needs it.\nWrite a number, in digits.$/],
])("the report for %s says who sets %j, and nothing of commas", async (key, env, report) => {
  captureConsole();
  const user = bean("user", { inject: [property(key, setting.number())], create: () => ({}) });
  const files = { "application.yml": "cache.port: ${MY_DB_PORT:5432}" };
  const { description, action } = await failureOf({ beans: [user] }, { files, env });
  expect(`${description}\n${action}`).toMatch(report);
  expect(action).not.toContain("comma");
});
