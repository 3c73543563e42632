// An application may keep its own bundler. It then installs, and answers for, only the packages that it uses.
import { application, bean } from "edgeboot";
import { consumer, messaging } from "edgeboot/messaging";
import { DataSource, sql } from "edgeboot/sql";
import { workers } from "edgeboot/workers";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { REPOSITORY } from "../support/project.js";

const PEERS = Object.keys(manifest.peerDependenciesMeta);
const ENTRIES = Object.keys(manifest.exports).filter((path) => !/sql|testing|vite|package\.json/.test(path));

test.for(["node", "workerd"])("under %s, no entry point but sql leads to a static import of a peer", async (kind) => {
  const contents = ENTRIES.map((path, index) => `export * as m${index} from "edgeboot${path.slice(1)}";`).join("\n");
  const { metafile } = await build({
    stdin: { contents, resolveDir: REPOSITORY },
    bundle: true,
    format: "esm",
    platform: "node",
    conditions: [kind],
    external: [...PEERS, "cloudflare:*"],
    write: false,
    metafile: true,
  });
  const importers = Object.entries(metafile.inputs).filter(([, { imports }]) =>
    imports.some(({ path, kind }) => PEERS.includes(path) && kind === "import-statement"),
  );
  expect(importers.map(([path]) => path)).toEqual([]);
});

describe("on Workers", () => {
  const env = { HYPERDRIVE: { connectionString: "postgres://127.0.0.1:1/shop" } };

  test("an application on PostgreSQL answers for pg alone", async () => {
    let engine;
    const user = bean("user", { inject: [DataSource], create: (source) => (engine = source.engine) });
    const app = application({ name: "shop", beans: [user], starters: [sql], packages: { pg: true } });
    const response = await workers(app).fetch(new Request("http://app/", { method: "HEAD" }), env, { waitUntil() {} });
    expect([response.status, engine]).toEqual([404, "postgres"]);
  });

  test.for(["databaseServer", "queueConsumers"])("the name %s is the application's to take", async (name) => {
    const beans = [consumer("orders", { queue: "orders", handle() {} }), bean(name, { create: () => "own" })];
    const app = application({ name: "shop", beans, starters: [sql, messaging], packages: { pg: true } });
    const response = await workers(app).fetch(new Request("http://app/", { method: "HEAD" }), env, { waitUntil() {} });
    expect(response.status).toBe(404);
  });
});
