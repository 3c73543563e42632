// What is measured on workerd: each scenario is one application, hand-wired on Hono and written with edgeboot.
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { edgebootApp, honoApp, probe } from "./apps.js";

const SERVICES = 50;

const BINDINGS = {
  d1_databases: [{ binding: "DB", database_name: "shop", database_id: "0" }],
  kv_namespaces: [{ binding: "CACHE", id: "0" }],
  queues: { producers: [{ binding: "JOBS", queue: "jobs" }], consumers: [{ queue: "jobs" }] },
  triggers: { crons: ["0 4 * * *"] },
};

const FIND_ITEM = `db.selectFrom("items").select(["id", "name"]).where("id", "=", id).executeTakeFirst()`;

const STARTERS_BY_HAND = {
  imports: `import { Kysely, SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler } from "kysely";`,
  code: `
let database;
function databaseOf({ DB }) {
  const connection = {
    executeQuery: async ({ sql, parameters }) => ({ rows: (await DB.prepare(sql).bind(...parameters).all()).results }),
  };
  const driver = { async init() {}, acquireConnection: async () => connection, async releaseConnection() {} };
  const dialect = {
    createDriver: () => driver,
    // Kysely would otherwise put one lock around all queries.
    createAdapter: () => Object.defineProperty(new SqliteAdapter(), "supportsMultipleConnections", { value: true }),
    createIntrospector: (db) => new SqliteIntrospector(db),
    createQueryCompiler: () => new SqliteQueryCompiler(),
  };
  return (database ??= new Kysely({ dialect }));
}
app.get("/actuator/health", (c) => c.json({ status: "UP" }));
app.post("/items/:id", async (c) => c.json(await c.env.JOBS.send({ id: c.req.param("id") })));
app.get("/items/:id", async (c) => {
  const id = c.req.param("id");
  const db = databaseOf(c.env);
  let item = JSON.parse(await c.env.CACHE.get("shop:items:" + id));
  if (!item) {
    item = await ${FIND_ITEM};
    await c.env.CACHE.put("shop:items:" + id, JSON.stringify(item), { expirationTtl: 300 });
  }
  return c.json({ ...item, stage: c.env.BOOT_PROFILES_ACTIVE, signed: c.env.VAULT_API_KEY.length });
});`,
  entry: `export default {
  fetch: app.fetch,
  queue({ messages }) { for (const message of messages) message.ack(); },
  scheduled: (_, env) => databaseOf(env).deleteFrom("items").execute(),
};`,
};

const STARTERS = {
  imports: `
import { actuator } from "edgeboot/actuator";
import { cache, namedCache } from "edgeboot/cache";
import { consumer, messaging, sender } from "edgeboot/messaging";
import { scheduled } from "edgeboot/scheduling";
import { database, sql } from "edgeboot/sql";
const vault = properties("vault", { apiKey: setting.secret(), stage: setting.string() });
const items = routes("items", {
  path: "/items",
  inject: [database(), namedCache("items", { ttl: "5m" }), sender("jobs"), vault],
  create: (db, cached, jobs, { apiKey, stage }) =>
    new Hono()
      .post("/:id", async (c) => c.json(await jobs.send({ id: c.req.param("id") })))
      .get("/:id", async (c) => {
        const id = c.req.param("id");
        return c.json({ ...(await cached.getOrLoad(id, () => ${FIND_ITEM})), stage, signed: apiKey.length });
      }),
});
const reader = consumer("reader", { queue: "jobs", handle() {} });
const purge = scheduled("purge", { cron: "0 4 * * *", inject: [database()], run: (db) => db.deleteFrom("items").execute() });`,
  beans: ["items", "reader", "purge"],
  starters: "actuator, sql, cache, messaging",
  yaml: "vault.stage: dev\n",
};

const SESSION_REPLY = `c.json({ user: session.user })`;

const ISSUER = "https://id.example";
const { privateKey, publicKey } = await generateKeyPair("RS256");
const PUBLISHED_KEYS = { keys: [{ ...(await exportJWK(publicKey)), kid: "first" }] };
const TOKEN = await new SignJWT({ iss: ISSUER, aud: "shop", sub: "ann", scope: "read" })
  .setProtectedHeader({ alg: "RS256", kid: "first" })
  .setExpirationTime("1d")
  .sign(privateKey);

const JWT_BY_HAND = {
  imports: `import { createRemoteJWKSet, jwtVerify } from "jose";`,
  code: `
const keys = createRemoteJWKSet(new URL("${ISSUER}/keys"));
app.use("/me", async (c, next) => {
  const token = /^Bearer (.+)$/i.exec(c.req.header("Authorization") ?? "")?.[1] ?? "";
  const verified = await jwtVerify(token, keys, { issuer: "${ISSUER}", audience: "shop", algorithms: ["RS256"] }).catch(() => undefined);
  if (!verified) return c.text("Unauthorized", 401);
  if (!verified.payload.scope.split(" ").includes("read")) return c.text("Forbidden", 403);
  c.set("user", verified.payload.sub);
  await next();
});
app.get("/me", (c) => c.json({ user: c.get("user") }));`,
};

const JWT = {
  imports: `import { allow, principal, security } from "edgeboot/security";
    const me = routes("me", {
      path: "/me",
      create: () => new Hono().get("/", allow({ authority: "SCOPE_read" }), (c) => c.json({ user: principal(c).name })),
    });`,
  beans: ["me"],
  starters: "security",
  yaml: `boot.security.oauth2.resourceserver.jwt: { issuer-uri: "${ISSUER}", jwk-set-uri: "${ISSUER}/keys", audiences: shop }`,
};

/** `variables` are what the Worker's `env` has beside its bindings, and `config` is more of its Wrangler config. */
export const SCENARIOS = {
  plain: (services = SERVICES) => ({
    hono: honoApp(services, "workers"),
    edgeboot: edgebootApp(services),
    probe: probe(services),
  }),

  /** A variable that the build has not seen decides something. */
  unplanned: () => ({ ...SCENARIOS.plain(), variables: { BOOT_PROFILES_ACTIVE: "unforeseen" } }),

  /** The application's own code takes part in planning, so the build stores no plan. */
  unplannable: () => ({
    ...SCENARIOS.plain(),
    edgeboot: edgebootApp(SERVICES, {
      imports: `import { onEnvironment } from "edgeboot";
        const audit = bean("audit", { conditions: [onEnvironment("it is on", (all) => !!all.get("audit"))], create: () => ({}) });`,
      beans: ["audit"],
    }),
  }),

  starters: () => ({
    hono: honoApp(SERVICES, "workers", STARTERS_BY_HAND),
    edgeboot: { ...edgebootApp(SERVICES, STARTERS), "application-prod.yml": "vault.stage: prod" },
    config: BINDINGS,
    variables: { BOOT_PROFILES_ACTIVE: "prod", VAULT_API_KEY: "0123456789" },
    rows: { '"items"': [{ id: "42", name: "Tea" }] },
    probe: { path: "/items/42", body: '{"id":"42","name":"Tea","stage":"prod","signed":10}' },
  }),

  jwt: () => ({
    hono: honoApp(SERVICES, "workers", JWT_BY_HAND),
    edgeboot: edgebootApp(SERVICES, JWT),
    fetched: PUBLISHED_KEYS,
    probe: { path: "/me", headers: { Authorization: `Bearer ${TOKEN}` }, body: '{"user":"ann"}' },
  }),

  requestScope: () => ({
    hono: honoApp(SERVICES, "workers", {
      code: `app.get("/me", (c) => { const session = { user: "ann", close() {} }; try { return ${SESSION_REPLY}; } finally { session.close(); } });`,
    }),
    edgeboot: edgebootApp(SERVICES, {
      imports: `import { provider } from "edgeboot";
        const session = bean("session", { scope: "request", create: () => ({ user: "ann", close() {} }) });
        const me = routes("me", {
          path: "/me",
          inject: [provider(session)],
          create: (current) => new Hono().get("/", async (c) => { const session = await current.get(); return ${SESSION_REPLY}; }),
        });`,
      beans: ["me"],
    }),
    probe: { path: "/me", body: '{"user":"ann"}' },
  }),
};
