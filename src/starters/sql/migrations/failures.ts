import { BootError } from "../../../index.ts";
import type { Recorded } from "./history.ts";
import type { Migration } from "./names.ts";
import { messageOf, type Target } from "./target.ts";

const REPAIR =
  "Undo what it has done, correct the file, and run edgeboot migrate --repair. If you have finished its work by hand instead, add --baseline with its version.";

export function changed(
  { source, flavor }: Target,
  migration: Migration,
  entry: Recorded,
  checksum: string,
): BootError {
  // One project often has both: a SQLite file under `edgeboot dev`, and D1 under `wrangler dev`.
  const command = `edgeboot migrate --reset --target ${source.location?.startsWith("the D1") ? "workers" : "node"}`;
  const reset = flavor === "sqlite" ? ` If this is your local database, ${command} empties and migrates it.` : "";
  return new BootError({
    code: "EB_MIGRATION_CHANGED",
    description: `${migration.path} has changed since it was applied to ${source.location ?? "the database"} as ${entry.file}.`,
    action: `Restore it, and put the change in a new migration.${reset} If the database matches the file as it is now, run:\nupdate edgeboot_migrations set checksum = '${checksum}' where version = '${entry.version}'`,
    facts: { file: migration.file, checksum, applied: entry.checksum },
  });
}

export function outOfOrder({ path, file }: Migration, later: string): BootError {
  return new BootError({
    code: "EB_MIGRATION_OUT_OF_ORDER",
    description: `${path} has not been applied, and the later ${later} has.`,
    action: "Give it a number after the last one, or set boot.sql.migrations.out-of-order=true.",
    facts: { file },
  });
}

export function rolledBack({ path, file }: Migration, cause: unknown): BootError {
  if (cause instanceof BootError && cause.code !== "EB_D1_LIMIT") return cause;
  const description = `${path} failed, and nothing of it was applied: ${messageOf(cause)}`;
  const action = "Correct the file. The next start tries it again.";
  return new BootError({ code: "EB_MIGRATION_FAILED", description, action, facts: { file } }, { cause });
}

export function failedMidway(
  { path, file, text }: Migration,
  offset: number,
  remains: string,
  cause: unknown,
): BootError {
  const line = text.slice(0, offset).split("\n").length;
  const description = `${path}:${line} failed, and the migration is recorded as failed. ${remains}: ${messageOf(cause)}`;
  return new BootError({ code: "EB_MIGRATION_FAILED", description, action: REPAIR, facts: { file, line } }, { cause });
}

export function needsRepair({ file, state, applied_at }: Recorded): BootError {
  return new BootError({
    code: "EB_MIGRATION_NEEDS_REPAIR",
    description: `${file} ${state === "failed" ? "failed" : "was interrupted"} at ${applied_at}, and a part of it may have been applied.`,
    action: REPAIR,
    facts: { file },
  });
}

export function needsCommand({ path, file }: Migration): BootError {
  return new BootError({
    code: "EB_MIGRATION_INVALID",
    description: `${path} has to run outside a transaction, which a start may not live to finish.`,
    action: "Run edgeboot migrate before the deploy.",
    facts: { file },
  });
}

export function unreadable(table: string, cause: unknown): BootError {
  const description = `${table} cannot be read, so it is not known which migrations have run: ${messageOf(cause)}`;
  const action = "Let this user select from it.";
  return new BootError({ code: "EB_DATABASE_UNAVAILABLE", description, action }, { cause });
}

export function needsBaseline(finding: string): BootError {
  return new BootError({
    code: "EB_MIGRATION_NEEDS_BASELINE",
    description: `${finding} So it is not known which migrations this database has had, and none was run.`,
    action:
      "Set boot.sql.migrations.baseline-version to the last version that it has had, or to none. Or run edgeboot migrate --baseline with that version.",
  });
}
