import { join } from "node:path";
import { database, sql as starter } from "edgeboot/sql";
import { contextRunner } from "edgeboot/testing";
import { sql } from "kysely";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { selfSigned } from "../support/certificate.js";
import { folderWith } from "../support/project.js";
import { startMariadb } from "./support/mariadb.js";
import { PASSWORD, startPostgres, USER } from "./support/postgres.js";
import { startRelay } from "./support/relay.js";

const certificate = selfSigned("database");
const folder = folderWith({
  "own.pem": certificate.cert,
  "other.pem": selfSigned("other").cert,
  "utf16.pem": Buffer.from(`\ufeff${certificate.cert}`, "utf16le"),
});
const [OWN, OTHER, UTF_16] = ["own.pem", "other.pem", "utf16.pem"].map((name) =>
  encodeURIComponent(join(folder, name)),
);

const servers = {};
beforeAll(async () => {
  servers.postgres = { tls: await startPostgres(certificate), plain: await startPostgres() };
  servers.mysql = { tls: await startMariadb(certificate), plain: await startMariadb() };
});
afterAll(() =>
  Promise.all(
    Object.values(servers)
      .flatMap(Object.values)
      .map((server) => server[Symbol.asyncDispose]()),
  ),
);

async function connect(url, settings = {}) {
  const datasource = { url, username: USER, password: PASSWORD, ...settings };
  const app = await contextRunner(starter).run({
    properties: { boot: { datasource } },
    packages: { pg: true, mysql2: true },
  });
  onTestFinished(app.close);
  return app.get(database());
}

const first = async (db, query) => Object.values((await query.execute(db)).rows[0]).at(-1);

describe("TLS", () => {
  const IS_ENCRYPTED = {
    postgres: sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`,
    mysql: sql`show session status like 'Ssl_cipher'`,
  };

  // The certificate is for 127.0.0.1, so `localhost` is the wrong name.
  test.for([
    ["jdbc:postgresql://127.0.0.1", "", "encrypted", "plain"],
    ["jdbc:postgresql://127.0.0.1", "ssl=false", "encrypted", "plain"],
    ["jdbc:postgresql://127.0.0.1", "sslmode=disable", "plain", "plain"],
    ["jdbc:postgresql://127.0.0.1", "ssl=true", "refused", "refused"],
    ["jdbc:postgresql://127.0.0.1", `ssl&sslrootcert=${OWN}`, "encrypted", "refused"],
    ["jdbc:postgresql://127.0.0.1", "sslmode=require", "refused", "refused"],
    ["jdbc:postgresql://127.0.0.1", "sslmode=prefer", "refused", "refused"],
    ["jdbc:postgresql://127.0.0.1", "sslmode=require&uselibpqcompat=true", "encrypted", "refused"],
    ["jdbc:postgresql://127.0.0.1", "sslmode=prefer&uselibpqcompat=true", "encrypted", "plain"],
    ["jdbc:postgresql://127.0.0.1", "sslmode=allow&uselibpqcompat=true", "plain", "plain"],
    ["jdbc:postgresql://localhost", `sslmode=verify-ca&sslrootcert=${OWN}&uselibpqcompat=true`, "encrypted", "refused"],
    ["jdbc:postgresql://localhost", `sslmode=verify-full&sslrootcert=${OWN}`, "refused", "refused"],
    ["postgres://127.0.0.1", "", "plain", "plain"],
    ["postgres://127.0.0.1", "ssl=false", "plain", "plain"],
    ["postgres://127.0.0.1", "sslmode=require", "refused", "refused"],
    ["postgres://127.0.0.1", `sslmode=verify-full&sslrootcert=${OWN}`, "encrypted", "refused"],
    ["postgres://127.0.0.1", `sslmode=verify-full&sslrootcert=${OTHER}`, "refused", "refused"],
    ["jdbc:mysql://127.0.0.1", "", "encrypted", "plain"],
    ["jdbc:mysql://127.0.0.1", "useSSL=false", "plain", "plain"],
    ["jdbc:mysql://127.0.0.1", "sslMode=REQUIRED", "encrypted", "refused"],
    ["jdbc:mysql://127.0.0.1", "useSSL=true&verifyServerCertificate=true", "refused", "refused"],
    ["jdbc:mysql://localhost", `sslMode=VERIFY_CA&ssl-ca=${OWN}`, "encrypted", "refused"],
    ["jdbc:mysql://localhost", `sslMode=VERIFY_CA&ssl-ca=${UTF_16}`, "encrypted", "refused"],
    ["jdbc:mariadb://127.0.0.1", "", "plain", "plain"],
    ["jdbc:mariadb://127.0.0.1", "useSsl=true", "refused", "refused"],
    ["jdbc:mariadb://127.0.0.1", "sslMode=trust", "encrypted", "refused"],
    ["jdbc:mariadb://127.0.0.1", `sslMode=verify-full&serverSslCert=${OWN}`, "encrypted", "refused"],
    ["mysql://localhost", `ssl-mode=VERIFY_IDENTITY&ssl-ca=${OWN}`, "refused", "refused"],
    ["mysql://127.0.0.1", `ssl-mode=VERIFY_IDENTITY&ssl-ca=${OTHER}`, "refused", "refused"],
  ])("%s?%s is %s by a server with TLS, and %s by one without", async ([start, parameters, ...expected]) => {
    const engine = start.includes("postgres") ? "postgres" : "mysql";
    const outcomes = [];
    for (const server of Object.values(servers[engine])) {
      const { port, pathname } = new URL(await server.createDatabase());
      const outcome = first(await connect(`${start}:${port}${pathname}?${parameters}`), IS_ENCRYPTED[engine]).then(
        (isEncrypted) => (isEncrypted ? "encrypted" : "plain"),
        (error) =>
          error.code === "EB_DATABASE_UNAVAILABLE" && /certificate|SSL|secure/.test(error.description)
            ? "refused"
            : error,
      );
      outcomes.push(await outcome);
    }
    expect(outcomes).toEqual(expected);
  });
});

describe("JDBC's parameters", () => {
  test("PostgreSQL's hosts are tried in turn, until one is the primary", async () => {
    const [standby, primary] = Object.values(servers.postgres);
    const urls = [new URL(await standby.createDatabase()), new URL(await primary.createDatabase())];
    for (const [index, server] of [standby, primary].entries())
      await server.query(urls[index].href, "create database shop");
    await standby.query(urls[0].href, "alter database shop set default_transaction_read_only = on");
    const db = await connect(
      `jdbc:postgresql://${urls.map(({ host }) => host)}/shop?targetServerType=primary&ApplicationName=till`,
    );
    expect(await first(db, sql`select inet_server_port() || current_setting('application_name')`)).toBe(
      `${urls[1].port}till`,
    );
  });

  test("MySQL's time zone, session variables and new database", async () => {
    const { host } = new URL(await servers.mysql.plain.createDatabase());
    const parameters =
      "createDatabaseIfNotExist=true&serverTimezone=Europe/Berlin&sessionVariables=sql_mode=NO_BACKSLASH_ESCAPES,wait_timeout=77";
    const db = await connect(`jdbc:mysql://${host}/new-shop?${parameters}`);
    const summer = new Date("2024-07-01T10:00:00Z");
    const query = sql`select database() as name, @@wait_timeout as timeout, ${summer} as wall, cast(${summer} as datetime) as instant, ${"\\'"} as text`;
    expect((await query.execute(db)).rows).toEqual([
      { name: "new-shop", timeout: 77, wall: "2024-07-01 12:00:00.000", instant: summer, text: "\\'" },
    ]);
    await expect(sql`select ${{ a: 1 }}`.execute(db)).rejects.toThrow("JSON.stringify");
    const error = await sql`select ${"hunter2"} from nowhere`.execute(db).catch((error) => error);
    expect(JSON.stringify(error)).not.toContain("hunter2");
  });

  test.for([
    "jdbc:postgresql://127.0.0.1/a?sslmode=hunter2",
    "postgres://127.0.0.1/a?ssl=hunter2",
    "jdbc:mysql://127.0.0.1/a?sslMode=hunter2",
    "jdbc:mysql://127.0.0.1/a?serverTimezone=hunter2",
    "jdbc:mysql://127.0.0.1/a?trustCertificateKeyStoreUrl=file:hunter2",
  ])("%s is refused, and not shown", async (url) => {
    await expect(connect(url)).rejects.toMatchObject({
      code: "EB_DATASOURCE_INVALID",
      message: expect.not.stringContaining("hunter2"),
    });
  });
});

describe.for(["postgres", "mysql"])("the pool for %s", (engine) => {
  const sleep = (seconds) =>
    sql`select ${sql.raw(engine === "mysql" ? "sleep" : "pg_sleep")}(${sql.lit(seconds)}), 1 as one`;
  const SETTINGS = { "pool-size": 2, "connection-timeout": "2s" };

  async function throughRelay() {
    const relay = await startRelay(await servers[engine].plain.createDatabase());
    onTestFinished(relay[Symbol.dispose]);
    const db = await connect(relay.url, SETTINGS);
    const fillPool = (seconds) => Promise.allSettled([1, 2].map(() => first(db, sleep(seconds))));
    await fillPool(0.05);
    return { relay, db, fillPool };
  }
  const BOTH = [1, 2].map(() => ({ status: "fulfilled", value: 1 }));

  test("replaces idle connections that have gone silent, and no query fails", async () => {
    const { relay, fillPool } = await throughRelay();
    relay.silence();
    await new Promise((resolve) => setTimeout(resolve, 1100));
    expect(await fillPool(0)).toEqual(BOTH);
  });

  test("gives up queries whose connections have gone silent, and goes on", async () => {
    const { relay, db, fillPool } = await throughRelay();
    const silenced = [1, 2].map(() =>
      db.transaction().execute(async (transaction) => {
        await first(transaction, sleep(0.2));
        await arrived();
        return first(transaction, sleep(0));
      }),
    );
    const { promise, resolve } = Promise.withResolvers();
    let count = 0;
    function arrived() {
      if (++count === 2) resolve(relay.silence());
      return promise;
    }
    for (const { reason } of await Promise.allSettled(silenced)) expect(reason.description).toContain("went silent");
    expect(await fillPool(0)).toEqual(BOTH);
  });

  test("lets slow queries finish, also while another waits in vain", async () => {
    const { db, fillPool } = await throughRelay();
    const slow = fillPool(5.5);
    await expect(first(db, sleep(0))).rejects.toMatchObject({ action: expect.stringContaining("pool-size") });
    expect(await slow).toEqual(BOTH);
  });

  test("heeds JDBC's socketTimeout", async () => {
    const url = await servers[engine].plain.createDatabase();
    const db = await connect(`jdbc:${url}?socketTimeout=${engine === "mysql" ? 1000 : 1}`);
    await expect(first(db, sleep(30))).rejects.toMatchObject({ code: "EB_DATABASE_UNAVAILABLE" });
    expect(await first(db, sleep(0))).toBe(1);
  });
});

test("behind a pooler, a slow query finishes, and a silent one is given up once it keeps another waiting", async () => {
  using relay = await startRelay(await servers.postgres.plain.createDatabase(), { asPooler: true });
  const db = await connect(relay.url, { "pool-size": 1, "connection-timeout": "1s" });
  const one = () => first(db, sql`select 1`);
  expect(await first(db, sql`select pg_sleep(3), 1`)).toBe(1);
  const silenced = db.connection().execute((connection) => {
    relay.silence();
    return first(connection, sql`select 1`);
  });
  const failure = silenced.catch((error) => error);
  await expect.poll(() => one().catch(() => "failed"), { timeout: 30_000 }).toBe(1);
  expect((await failure).description).toContain("went silent");
});
