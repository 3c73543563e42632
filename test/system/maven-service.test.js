import { once } from "node:events";
import { cpSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { expect, test } from "vitest";
import { build, edgeboot, fixture, folderWith, REPOSITORY } from "../support/project.js";
import { startServer } from "../support/servers.js";
import { startKafka } from "./support/kafka.js";
import { PASSWORD, startPostgres, USER } from "./support/postgres.js";
import { startRedis } from "./support/redis.js";

function project() {
  const root = folderWith({ "package.json": "{}" });
  cpSync(fixture("maven-service"), root, { recursive: true });
  symlinkSync(join(REPOSITORY, "node_modules"), join(root, "node_modules"));
  return root;
}

/** An issuer on loopback, with a token of its own. */
async function startIssuer() {
  const { publicKey, privateKey } = await generateKeyPair("RS256");
  const keys = [await exportJWK(publicKey)];
  const server = createServer(({ url }, response) => {
    response.setHeader("Content-Type", "application/json");
    response.end(JSON.stringify(url === "/keys" ? { keys } : { issuer, jwks_uri: `${issuer}/keys` }));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const claims = new SignJWT({ iss: issuer, sub: "ann", aud: "orders" }).setExpirationTime("10m");
  const token = await claims.setProtectedHeader({ alg: "RS256" }).sign(privateKey);
  return { url: issuer, token, [Symbol.dispose]: () => server.close() };
}

test("check has one line for each family of keys that nothing reads, whichever profiles have them", async () => {
  const { code, stderr } = await edgeboot(["check", "--target=node"], { cwd: project() });
  const unread = stderr.match(/(?<=edgeboot does not read (these keys of )?)(?!these)[\w.-]+\w/g);
  expect([code, unread.sort()]).toEqual([
    0,
    [
      "logging.pattern.console",
      "management.tracing.sampling.probability",
      "server.tomcat.threads.max",
      "spring.data.redis.lettuce.pool.max-active",
      "spring.datasource",
      "spring.flyway.validate-on-migrate",
      "spring.h2.console.enabled",
      "spring.jpa",
      "spring.kafka.listener.concurrency",
      "spring.messages.encoding",
      "spring.thymeleaf.cache",
    ],
  ]);
  expect(stderr).toMatch(/application-h2.yml:3:10: spring.datasource.url is a jdbc:h2: URL.*sqlite::memory:/);
  expect(stderr).not.toContain("--external @platformatic/kafka");
});

test("a Maven service builds and runs with its files as they are", async () => {
  await using postgres = await startPostgres();
  await using redis = await startRedis();
  await using kafka = await startKafka({ "orders.placed": 1 });
  using issuer = await startIssuer();
  const database = await postgres.createDatabase();
  const { port, pathname } = new URL(database);
  const env = {
    ...{ DB_HOST: "127.0.0.1", DB_PORT: port, DB_NAME: pathname.slice(1), DB_USER: USER, DB_PASSWORD: PASSWORD },
    ...{ REDIS_HOST: "127.0.0.1", REDIS_PORT: redis.port, REDIS_PASSWORD: new URL(redis.url).password },
    KAFKA_SERVERS: kafka.servers,
    ISSUER_URI: issuer.url,
    SPRING_PROFILES_ACTIVE: "prod",
    TMPDIR: "/var/tmp",
  };
  await using server = await startServer("node", await build(project(), "node"), { env });
  const open = (path) => server.fetch(`/orders/api${path}`);
  const call = (path, { headers, ...init } = {}) =>
    server.fetch(`/orders/api${path}`, { ...init, headers: { Authorization: `Bearer ${issuer.token}`, ...headers } });
  const place = async (item) => {
    const body = new FormData();
    body.set("item", item);
    return (await call("/place", { method: "POST", body })).status;
  };

  expect(server.logs).toContain("Orders (orders)");
  expect(server.logs.filter((line) => line.includes('"WARN"'))).toEqual([]);
  expect([(await open("/count")).status, await place("tea"), await place("x".repeat(3000))]).toEqual([401, 201, 413]);
  expect(await postgres.query(database, "select item, customer from orders")).toEqual([
    { item: "tea", customer: "ann" },
  ]);
  await server.logged(/Shipping .*tea.*ann/);

  // fetch sends `*` unless it is told otherwise.
  expect(await (await call("/count")).text()).toBe("Eine Bestellung");
  expect(await (await call("/count", { headers: { "Accept-Language": "en" } })).text()).toBe("One order");
  const [key] = await redis.command("KEYS", "*all");
  expect(await redis.command("TTL", key)).toBeCloseTo(90, -2);

  expect((await (await call("/settings")).json()).exportFolder).toBe("/var/tmp/orders");
  expect((await open("/robots.txt")).headers.get("Cache-Control")).toBe("max-age=3600");
  expect(await (await open("/actuator/health")).json()).toMatchObject({ components: { db: { status: "UP" } } });
  expect((await call("/actuator/info")).status).toBe(404);
  await server.logged(/edgeboot.access.*\/orders\/api\/count/);
});
