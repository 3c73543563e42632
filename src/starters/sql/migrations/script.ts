import type { Migration } from "./names.ts";
import { refusal, type Statement, splitStatements } from "./statements.ts";
import type { Flavor } from "./tokens.ts";

const ENDS_TRANSACTION = /^(begin(?! not atomic)|commit|end|abort|start transaction|rollback(?!( \w+)? to ))\b/;
const NAME_WITH_SPACE = /^[^'"`[$]*[\xa0\u2000-\u200b\u202f\u3000]/;
const MARKED_NO_TRANSACTION = /^--\s*edgeboot:\s*no-transaction\s*$/im;
const NEEDS_NO_TRANSACTION =
  /^((create (unique )?|drop )index concurrently|reindex .*concurrently|vacuum|alter system|(create|drop) (database|tablespace))\b/;

/** A migration that has been read, and found fit to run. */
export interface Script {
  readonly migration: Migration;
  readonly statements: readonly Statement[];
  /** Whether it has to run outside a transaction. */
  readonly standsAlone: boolean;
}

export function readScript(migration: Migration, flavor: Flavor): Script {
  const statements = splitStatements(migration, flavor);
  const standsAlone =
    MARKED_NO_TRANSACTION.test(migration.text) ||
    (flavor !== "mysql" && statements.some(({ opening }) => NEEDS_NO_TRANSACTION.test(opening)));

  let areForeignKeysOff = false;
  for (const { opening, offset, words } of statements) {
    if (words.some((word) => NAME_WITH_SPACE.test(word))) {
      const problem =
        "begins a statement that has a no-break or wide space outside quotes, which would become part of a name";
      throw refusal(migration, offset, problem, "Replace each with a plain space.");
    }
    if (ENDS_TRANSACTION.test(opening)) {
      const action = "Remove that: a migration is given a transaction wherever the engine can roll it back.";
      throw refusal(migration, offset, "begins or ends a transaction", action);
    }
    const [, value] = /^pragma (?:\w+ \. )?foreign_keys [=(] ['"]?(\w+)/.exec(opening) ?? [];
    if (value) areForeignKeysOff = /^(off|0|false|no)$/.test(value);
    if (value && areForeignKeysOff && standsAlone) {
      throw refusal(
        migration,
        offset,
        "turns foreign keys off outside a transaction",
        "Give the rebuild a file of its own.",
      );
    }
    if (areForeignKeysOff && /^(delete|replace|(insert|update) or replace|with)\b/.test(opening)) {
      throw refusal(
        migration,
        offset,
        "may delete rows while foreign keys are off. D1 cannot turn them off, so the rows that refer to those would go too",
        "Move the statement before PRAGMA foreign_keys = off, or after PRAGMA foreign_keys = on, if that is what you mean.",
      );
    }
  }
  return { migration, statements, standsAlone };
}

/** Whether there is nothing in it to run. One that cannot be read is not empty. */
export function isEmpty(migration: Migration, flavor: Flavor): boolean {
  try {
    return splitStatements(migration, flavor).length === 0;
  } catch {
    return false;
  }
}

/** The last part of the name that begins at `words[at]`, without quotes, and the index of the word after it. */
export function nameAt(words: readonly string[], at: number): [name: string, next: number] {
  const last = words[at + 1] === "." ? at + 2 : at;
  return [(words[last] ?? "").replace(/^["'`[](.*).$/s, "$1"), last + 1];
}

/** The table that a statement creates, alters or drops, and the words after its name. */
export function tableIn({ words, opening }: Statement, verb: string): { name: string; rest: string[] } | undefined {
  const [lead] = new RegExp(`^${verb} (unlogged )?table (if (not )?exists )?`).exec(opening) ?? [];
  if (!lead) return undefined;
  const [name, next] = nameAt(words, lead.split(" ").length - 1);
  return { name, rest: words.slice(next) };
}
