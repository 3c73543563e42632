import { afterAll, beforeAll, describe, test } from "vitest";
import { answersSuite } from "../starters/sql/answers.js";
import { expectSameAnswers } from "../starters/sql/differential.js";
import { installWith, KYSELYS } from "../starters/sql/install.js";
import { startMariadb } from "./support/mariadb.js";
import { startPostgres } from "./support/postgres.js";

let postgres;
let mariadb;
beforeAll(async () => {
  postgres = await startPostgres();
  mariadb = await startMariadb();
});
afterAll(() => Promise.all([postgres, mariadb].map((server) => server?.[Symbol.asyncDispose]())));

describe.for(KYSELYS)("with %s", (kysely) => {
  const serve = installWith(kysely);
  const remote = (target, options) => serve("starters-sql/remote", target, options);
  // One zone on each side of UTC.
  const TZ = kysely === "kysely" ? "Europe/Berlin" : "America/New_York";
  const onNode = (url, env) => remote("node", { env: { BOOT_DATASOURCE_URL: url, TZ, ...env } });
  const onHyperdrive = async (server) =>
    remote("workers", { hyperdrives: { HYPERDRIVE: await server.createDatabase() } });

  const engines = [
    ["PostgreSQL", "postgres", async () => onNode(await postgres.createDatabase())],
    ["PostgreSQL through Hyperdrive", "postgres", () => onHyperdrive(postgres)],
    ["MariaDB", "mysql", async () => onNode(await mariadb.createDatabase())],
    ["MariaDB through Hyperdrive", "mysql", () => onHyperdrive(mariadb)],
    ["SQLite", "sqlite", () => onNode("sqlite::memory:", { BOOT_DATASOURCE_CONNECTION_TIMEOUT: "300ms" })],
    ["D1", "d1", () => remote("workers", { d1Databases: ["DB"] })],
    ["SQLite with D1's rules", "d1", () => onNode("sqlite::memory:", { BOOT_DATASOURCE_RULES: "d1" })],
  ];
  for (const [name, engine, open] of engines) answersSuite(name, engine, open);

  test("random queries get PostgreSQL's answers from every engine", async () => {
    await using stack = new AsyncDisposableStack();
    const apps = {};
    for (const [name, , open] of engines) apps[name] = stack.use(await open());
    await expectSameAnswers(apps, { seed: KYSELYS.indexOf(kysely) + 2, queries: 150 });
  });
});
