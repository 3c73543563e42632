import { test } from "vitest";
import { serve } from "../starters/serve.js";
import { answersSuite } from "../starters/sql/answers.js";
import { expectSameAnswers } from "../starters/sql/differential.js";
import { fixture } from "../support/project.js";

// test/system/sql-engines.test.js has the servers and the older Kysely too.
const REMOTE = fixture("starters-sql/remote");
const onD1 = () => serve(REMOTE, "workers", { d1Databases: ["DB"] });
const onSqlite = (env) =>
  serve(REMOTE, "node", {
    env: { BOOT_DATASOURCE_URL: "sqlite::memory:", BOOT_DATASOURCE_CONNECTION_TIMEOUT: "300ms", ...env },
  });

answersSuite("D1", "d1", onD1);
answersSuite("SQLite", "sqlite", onSqlite);

test("random queries get SQLite's answers from D1", async () => {
  await using sqlite = await onSqlite();
  await using d1 = await onD1();
  await expectSameAnswers({ sqlite, d1 }, { seed: 1, queries: 40 });
});
