import type { Database } from "../../sql/index.ts";
import { type Claim, FORMAT, type LockStore } from "./store.ts";

const TABLE = "edgeboot_job_locks";

interface Tables {
  [TABLE]: { name: string; version: number; holder: string; held_until: number; done_until: number };
}

export type LockDatabase = Database<Tables>;

/** Each step is one statement that every engine has. None needs a transaction, or a connection of its own. */
export async function sqlLocks(own: LockDatabase): Promise<LockStore> {
  // The application's plugins may rename tables and columns.
  const db = own.withoutPlugins();
  const find = (name: string) => db.selectFrom(TABLE).select("done_until").where("name", "=", name).executeTakeFirst();
  const ifHolder = ({ lock, holder }: Claim) =>
    db.updateTable(TABLE).where("name", "=", lock).where("holder", "=", holder);

  const createTable = () =>
    db.schema
      .createTable(TABLE)
      .ifNotExists()
      .addColumn("name", "varchar(255)", (column) => column.primaryKey())
      .addColumn("version", "integer", (column) => column.notNull())
      .addColumn("holder", "varchar(64)", (column) => column.notNull())
      .addColumn("held_until", "bigint", (column) => column.notNull())
      .addColumn("done_until", "bigint", (column) => column.notNull())
      .execute();

  // Looked for first, so that a user who may not create tables can do with one that a migration made.
  await find("").catch(() => unlessBeaten(createTable(), () => find("").then(() => true)));

  return {
    async take({ lock: name, tick, holder }, now, until) {
      const row = await find(name);
      if (row && Number(row.done_until) >= tick) return "done";
      if (!row) {
        const free = { name, version: FORMAT, holder: "", held_until: 0, done_until: 0 };
        await unlessBeaten(db.insertInto(TABLE).values(free).execute(), () => find(name));
      }
      const { numUpdatedRows } = await db
        .updateTable(TABLE)
        .set({ holder, held_until: until })
        .where("name", "=", name)
        .where("done_until", "<", tick)
        .where((is) => is("held_until", "<=", now).or("holder", "=", holder))
        .executeTakeFirstOrThrow();
      return numUpdatedRows > 0 ? "taken" : "held";
    },
    async renew(claim, until) {
      return (await ifHolder(claim).set({ held_until: until }).executeTakeFirstOrThrow()).numUpdatedRows > 0;
    },
    async release(claim, doneUntil) {
      await ifHolder(claim).set({ held_until: 0, done_until: doneUntil }).execute();
    },
  };
}

/** Making something may fail because another instance just did, and each engine words that differently. */
async function unlessBeaten(making: Promise<unknown>, exists: () => Promise<unknown>): Promise<void> {
  try {
    await making;
  } catch (error) {
    if (!(await exists().catch(() => false))) throw error;
  }
}
