import { describe, expect, test } from "vitest";
import { build, edgeboot, folderWith } from "../../support/project.js";
import { startServer } from "../../support/servers.js";
import { IN_MODULES, startWorker } from "../../support/workerd.js";

const appWith = (beans = "", starters = "") => `import * as boot from "edgeboot"; import { Hono } from "hono";
  import { actuator } from "edgeboot/actuator"; import { messaging } from "edgeboot/messaging";
  import { filter, routes } from "edgeboot/web";
  const api = routes("api", { create: () => new Hono().all("/ping", async (c) => c.text((await c.req.text()) || "pong")) });
  export default boot.application({ name: "app", beans: [api, ${beans}], starters: [${starters}] });`;

const run = (command, yaml, { app = appWith(), target = "node", ...files } = {}) =>
  edgeboot([command, `--target=${target}`], {
    cwd: folderWith({ "src/app.ts": app, "application.yml": yaml, ...files }),
  });

describe.concurrent("keys that nothing reads", () => {
  const YAML = `spring:
    jpa: { show-sql: true, open-in-view: false, database: h2, hibernate.ddl-auto: none }
    security.oauth2.resourceserver.jwt.issuer-uri: https://id.example
    datasource.hikari.maximum-pool-size: 3
    shell.interactive.enabled: false
    autoconfigure.exclude: [org.example.DataSourceAutoConfiguration]`;

  test("check says what to use instead, or which starter reads them", async () => {
    const { code, stderr } = await run("check", YAML);
    expect([code, ...stderr.match(/(?<=edgeboot does not read ).*/g)]).toEqual([
      0,
      expect.stringMatching(/^these keys of spring.jpa: show-sql, open-in-view, database and 1 more. Query with/),
      expect.stringMatching(
        /^spring.security.* So no route asks who is calling. Add security, from edgeboot\/security/,
      ),
      expect.stringMatching(/^spring.datasource.hikari.maximum-pool-size. Add sql, from edgeboot\/sql/),
      expect.stringMatching(/^spring.shell.interactive.enabled. .*properties\(\)/),
    ]);
    expect(stderr).toContain("spring.autoconfigure.exclude[0] names a Java class");
  });

  test("a build speaks only of those that leave the routes open", async () => {
    expect((await run("build", YAML)).stderr.match(/(?<=does not read )\w+.\w+/g)).toEqual(["spring.security"]);
  });

  test("a key is read if a setting, a placeholder, the code or another target reads it", async () => {
    const beans = `boot.properties("spring.mail", { host: boot.setting.string() }),
      boot.bean("a", { inject: [boot.Environment], create: (it) => [it.get("spring.rabbitmq.host")] }),
      boot.bean("b", { conditions: [boot.onProperty("spring.batch.job.enabled")], create: () => [] })`;
    const yaml = `spring: { mail.host: a, rabbitmq.host: b, batch.job.enabled: true, ldap.base: c, kafka.client-id: d }
base: \${spring.ldap.base}\nserver: { port: 80, tomcat.keep-alive-timeout: 5s }\nmybatis.lazy: true`;
    const { stderr } = await run("check", yaml, { app: appWith(beans, "messaging"), target: "workers" });
    expect(stderr.match(/(?<=does not read )\S+/g)).toEqual(["mybatis.lazy."]);
  });

  test("AWS's shared keys do not seem to reach the queues", async () => {
    const { stderr } = await run("check", "spring.cloud.aws.region.static: eu-west-1", {
      app: appWith("", "messaging"),
    });
    expect(stderr).toMatch(/region.static only counts for imports.* boot.messaging.sqs/);
  });

  test("an import from a config server is named with its fix, whether it is skipped or stops a profile", async () => {
    const yaml = `spring.config.import: optional:configserver:\${URL:http://me:hunter2@127.0.0.1}, optional:file:a.yml
---
spring.config: { activate.on-profile: docker, import: [vault://] }`;
    const { code, stderr } = await run("check", yaml);
    expect([code, stderr.match(/(?<=skips its )\S+/g)]).toEqual([0, ["configserver:"]]);
    expect(stderr).toMatch(/profile docker it would not start:\n.*unknown prefix.\n.*\n.*environmentPostProcessor/);
    expect(stderr).not.toContain("hunter2");
  });

  test("a database below another key than the URL's, and a locale that nothing asks for, get their own advice", async () => {
    const yaml = `spring.datasource.druid: { master.url: "jdbc:mysql://127.0.0.1/a", slave.url: "" }
spring.web.locale: de`;
    const app = `import { sql } from "edgeboot/sql"; ${appWith("", "sql")}`;
    const { stderr } = await run("check", yaml, { app });
    expect(stderr.match(/\S+(?= names a database.*spring.datasource.url)/g)).toEqual([
      "spring.datasource.druid.master.url",
    ]);
    expect(stderr).toMatch(/spring.web.locale. It counts once a bean injects LocaleResolver/);
  });

  test("a slip in a key of Spring's is one warning, with the key that was meant", async () => {
    const { stderr } = await run("check", "spring.servlet.multipart.max-file-sise: 5MB");
    expect(stderr.trim().split("\n")).toEqual([
      expect.stringContaining("mean spring.servlet.multipart.max-file-size?"),
    ]);
  });
});

test.concurrent.for([
  ["server.static.location: web", "node", /"web", which is not a folder here.*EB_PUBLIC_INVALID/],
  ["server.static.location: src", "lambda", /"src", which is not a folder of the bundle.*classpath:src/],
  ["spring.web.resources.static-locations: file:up/", "workers", /static-locations names "file:up\/".*no disk/],
  ["spring.web.resources.static-locations: classpath:/static/,/", "node", /^[^\n]*"\/", which is skipped[^\n]*\n$/],
])("check judges %s for %s", async ([yaml, target, warning]) => {
  expect(await run("check", yaml, { target })).toMatchObject({ code: 0, stderr: expect.stringMatching(warning) });
});

test("the build copies the class path's static location, also beside one that only the deployment knows", async () => {
  const bundle = await build(
    {
      "src/app.ts": appWith(),
      "application.yml": "spring.web.resources.static-locations: file:${UPLOADS}, classpath:/web/",
      "src/main/resources/web/a.txt": "packaged",
      "src/main/resources/web/b.txt": "packaged",
    },
    "node",
  );
  await using server = await startServer("node", bundle, {
    env: { UPLOADS: folderWith({ "b.txt": "uploaded", "c.txt": "uploaded" }) },
  });
  const read = async (path) => (await server.fetch(path)).text();
  expect([await read("/a.txt"), await read("/b.txt"), await read("/c.txt")]).toEqual([
    "packaged",
    "packaged",
    "uploaded",
  ]);
});

test("a plan holds what Spring's keys say, and gives way to a variable that has Spring's name", async () => {
  const yaml = "spring.webflux.base-path: /a\nmanagement.endpoints.web.exposure.include: startup";
  const files = { "src/app.ts": appWith("", "actuator"), "application.yml": yaml, "wrangler.toml": IN_MODULES };
  const bundle = await build(files, "workers");
  const token = "management-token";
  async function startedWith(variables, base) {
    await using worker = await startWorker(bundle, { bindings: { MANAGEMENT_SECURITY_TOKEN: token, ...variables } });
    const { plan } = await worker.json(`${base}/actuator/startup`, { headers: { Authorization: `Bearer ${token}` } });
    const headers = { "Content-Type": "multipart/form-data; boundary=b" };
    const reply = await worker.fetch(`${base}/ping`, { method: "POST", headers, body: "x".repeat(2000) });
    return [plan.used, reply.status];
  }
  expect(await startedWith({}, "/a")).toEqual([true, 200]);
  const values = { SPRING_WEBFLUX_BASE_PATH: "/b", SPRING_SERVLET_MULTIPART_MAX_REQUEST_SIZE: "1KB" };
  expect(await startedWith(values, "/b")).toEqual([true, 413]);
  // That one switches a feature on, which is a decision.
  expect(await startedWith({ SPRING_SERVLET_MULTIPART_MAXFILESIZE: "4KB" }, "/a")).toEqual([false, 200]);
});
