import { afterAll, beforeAll, expect, test } from "vitest";
import { installWith } from "../starters/sql/install.js";
import { read, sqlSuite } from "../starters/sql/suite.js";
import { selfSigned } from "../support/certificate.js";
import { SERVERS } from "../support/servers.js";
import { startMariadb } from "./support/mariadb.js";

const PATIENCE = { timeout: 60_000 };
const STARTED = { engine: "mysql", runs: ["one; and only", "two"] };
const serve = installWith("kysely");

let mariadb;
beforeAll(async () => {
  mariadb = await startMariadb(selfSigned("database"));
});
afterAll(() => mariadb?.[Symbol.asyncDispose]());

const open = (target, url) =>
  target === "hyperdrive"
    ? serve("starters-sql", "workers", { hyperdrives: { HYPERDRIVE: url } })
    : serve("starters-sql", target, { env: { BOOT_DATASOURCE_URL: url } });

for (const target of ["hyperdrive", "workers", "lambda", ...SERVERS]) {
  sqlSuite(`MariaDB from ${target}`, "mysql", async () => open(target, await mariadb.createDatabase()));
}

test("a Worker's connections end with their requests", async () => {
  const url = await mariadb.createDatabase();
  await using app = await open("hyperdrive", url);
  await Promise.all([1, 2, 3].map(() => read(app, "/history")));
  const others = "select id from information_schema.processlist where db = database() and id <> connection_id()";
  await expect.poll(() => mariadb.query(url, others), PATIENCE).toEqual([]);
});

test("a Worker that is told to use TLS is sent to Hyperdrive", async () => {
  await using app = await open("workers", `${await mariadb.createDatabase()}?sslMode=REQUIRED`);
  expect((await app.fetch("/start")).status).toBe(503);
  await expect.poll(() => app.logs.join()).toMatch(/EB_DATASOURCE_INVALID.*Bind a Hyperdrive/s);
});

test.for(["hyperdrive", "node"])("%s outlives a database that is killed", async (target) => {
  await using app = await open(target, await mariadb.createDatabase());
  expect(await read(app, "/start")).toEqual(STARTED);
  await mariadb.kill();
  expect((await app.fetch("/actuator/health").finally(() => mariadb.start())).status).toBe(503);
  expect((await app.fetch("/actuator/health")).status).toBe(200);
});
