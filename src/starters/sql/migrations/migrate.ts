import { BootError, type Logger } from "../../../index.ts";
import type { DataSource } from "../data-source.ts";
import type { FlywaySettings, MigrationSettings } from "../settings.ts";
import { type Adoption, findAdoptions, listTables, upTo } from "./adopt.ts";
import { applyAtomically, applyStepwise, isAtomic } from "./apply.ts";
import { checksumOf } from "./current.ts";
import { changed, needsCommand, needsRepair, outOfOrder, rolledBack } from "./failures.ts";
import type { MigrationFile } from "./files.ts";
import { claimFor, deletion, entryFor, openHistory, type Recorded } from "./history.ts";
import {
  chooseMigrations,
  compareVersions,
  identityOf,
  invalidMigration,
  type Migration,
  normalVersion,
} from "./names.ts";
import { isEmpty, readScript, type Script } from "./script.ts";
import { type Target, targetOf } from "./target.ts";

const POLL = 100;

export interface MigrateOptions {
  readonly settings: MigrationSettings;
  readonly flyway: FlywaySettings;
  readonly log: Pick<Logger, "info">;
  /** What only `edgeboot migrate` can ask for. */
  readonly command?: {
    /** Checks, and writes nothing. */
    readonly dryRun?: boolean;
    /** Forgets the migrations that failed. */
    readonly repair?: boolean;
    /** Records those up to this version as applied. */
    readonly baseline?: string;
  };
}

/** Applies the migrations that the database lacks, and gives their files. Any number of starts may do so at once. */
export function migrate(
  source: DataSource,
  files: readonly MigrationFile[],
  options: MigrateOptions,
): Promise<string[]> {
  return new Run(targetOf(source), chooseMigrations(files, source.engine), options).toEnd();
}

class Run {
  readonly #target: Target;
  readonly #migrations: readonly Migration[];
  readonly #options: MigrateOptions;
  readonly #isDry: boolean;
  #history: readonly Recorded[] = [];

  constructor(target: Target, migrations: readonly Migration[], options: MigrateOptions) {
    this.#target = target;
    this.#migrations = migrations;
    this.#options = options;
    this.#isDry = options.command?.dryRun ?? false;
  }

  async toEnd(): Promise<string[]> {
    if (this.#migrations.length === 0) return [];
    if (this.#options.command?.repair) await this.#repair();
    if ((await this.#findPending()).length === 0) return [];

    const tables = await listTables(this.#target);
    const lacking = await this.#findPending();
    const adoptions = await this.#findAdoptions(tables, lacking);
    const adopted = adoptions.map(({ migration }) => migration);
    const pending = lacking.filter((migration) => !adopted.includes(migration));
    // A slip in a later file is found before an earlier one has changed the database.
    this.#checkOrder(pending, adopted);
    const scripts = pending.map((migration) => readScript(migration, this.#target.flavor));
    const alone = scripts.find(({ standsAlone }) => standsAlone);
    if (alone && !this.#options.command) throw needsCommand(alone.migration);

    if (!(await this.#record(adoptions))) return this.toEnd();
    if (!this.#isDry) for (const script of scripts) await this.#apply(script);
    return pending.map(({ file }) => file);
  }

  /**
   * Reads the history, and gives what it lacks once nobody else is in the middle of that. An entry that has no file
   * is no fault: during a deploy or after a rollback, older code meets it.
   */
  async #findPending(): Promise<Migration[]> {
    for (let hasWaited = false; ; hasWaited = true) {
      this.#history = await openHistory(this.#target, !this.#isDry);
      const pending = await this.#compare();
      const unfinished = this.#history.find(({ state }) => state !== "applied");
      if (!unfinished || pending.length === 0) return pending;
      if (unfinished.state !== "running") throw needsRepair(unfinished);
      if (!hasWaited) this.#options.log.info(`Waiting for ${unfinished.file}, which another process is applying`);
      await new Promise((resolve) => setTimeout(resolve, POLL));
    }
  }

  async #compare(): Promise<Migration[]> {
    const newest = this.#migrations.findLast(({ version }) => version)?.version ?? "0";
    // Older code must not put its own views back over those of the newer.
    const isOlderCode = this.#laterThan(newest) !== undefined;
    const pending: Migration[] = [];
    for (const migration of this.#migrations) {
      const entry = await entryFor(this.#history, migration);
      const checksum = await checksumOf(migration.text);
      if (entry?.checksum === checksum) continue;
      if (entry && entry.state !== "applied") pending.push(migration);
      else if (entry && migration.version) throw changed(this.#target, migration, entry, checksum);
      // An empty file stays out of the history, so that it can still be filled in.
      else if ((migration.version || !isOlderCode) && !isEmpty(migration, this.#target.flavor)) pending.push(migration);
    }
    return pending;
  }

  #laterThan(version: string): Recorded | undefined {
    return this.#history.find(({ identity }) => normalVersion(identity) && compareVersions(identity, version) > 0);
  }

  #checkOrder(pending: readonly Migration[], adopted: readonly Migration[]): void {
    const [first] = pending;
    if (!first?.version || this.#options.settings.outOfOrder || this.#options.flyway.outOfOrder) return;
    const oldest = first.version;
    const later =
      this.#laterThan(oldest) ?? adopted.find(({ version }) => version && compareVersions(version, oldest) > 0);
    if (later) throw outOfOrder(first, later.file);
  }

  async #findAdoptions(tables: readonly string[], lacking: readonly Migration[]): Promise<Adoption[]> {
    const { settings, flyway, command } = this.#options;
    const forced = requireVersion("--baseline", command?.baseline);
    const flywayBaseline =
      flyway.baselineOnMigrate && !tables.includes(flyway.table) ? flyway.baselineVersion : undefined;
    const found = await findAdoptions(this.#target, {
      tables,
      migrations: this.#migrations,
      isFirstTime: this.#history.length === 0,
      flywayTable: flyway.table,
      baselineVersion: forced ?? requireVersion("The baseline version", settings.baselineVersion ?? flywayBaseline),
    });
    const all = [...found, ...(forced ? upTo(lacking, forced, `the baseline is ${forced}`) : [])];
    // A repeatable one that has run here since has left the other tool's history behind.
    const isNew = (migration: Migration): boolean =>
      !this.#history.some(({ identity }) => identity === identityOf(migration));
    return lacking.flatMap(
      (wanted) => all.find(({ migration }) => migration === wanted && (wanted.version || isNew(wanted))) ?? [],
    );
  }

  /** Records them all or none. It says no if another start was first, and the history has to be read again. */
  async #record(adoptions: readonly Adoption[]): Promise<boolean> {
    const claims = await Promise.all(
      adoptions.map(({ migration }) => claimFor(this.#target, this.#history, migration)),
    );
    try {
      if (!this.#isDry) await this.#target.db.batch(claims.flatMap((claim) => claim.queries()));
    } catch (error) {
      if ((await openHistory(this.#target, false)).length > this.#history.length) return false;
      throw error;
    }
    for (const { migration, reason } of adoptions) {
      this.#options.log.info(`${this.#isDry ? "Would take" : "Took"} ${migration.file} as applied: ${reason}`);
    }
    return true;
  }

  async #apply(script: Script): Promise<void> {
    const { migration } = script;
    const claim = await claimFor(this.#target, this.#history, migration);
    if ((await entryFor(this.#history, migration))?.checksum === claim.checksum) return;
    const atomic = isAtomic(this.#target, script);
    try {
      await (atomic ? applyAtomically(this.#target, script, claim) : this.#target.db.batch(claim.queries("running:")));
    } catch (error) {
      // Another start may have been first.
      const pending = await this.#findPending().catch((other) =>
        other instanceof BootError && other.code !== "EB_DATABASE_UNAVAILABLE" ? Promise.reject(other) : [migration],
      );
      if (pending.includes(migration)) throw rolledBack(migration, error);
      return;
    }
    if (!atomic) await applyStepwise(this.#target, script, claim);
    this.#options.log.info(`Applied the migration ${migration.file}`);
  }

  async #repair(): Promise<void> {
    const broken = (await openHistory(this.#target, false)).filter(
      ({ state }) => state === "failed" || state === "interrupted",
    );
    await this.#target.db.batch(broken.map((entry) => deletion(this.#target.db, entry)));
    for (const { file } of broken) this.#options.log.info(`Forgot the failure of ${file}`);
  }
}

function requireVersion(name: string, text: string | undefined): string | undefined {
  if (!text) return undefined;
  // Below zero, with which Drizzle's files begin.
  const version = text === "none" ? "-1" : normalVersion(text.replace(/^v/i, ""));
  if (version) return version;
  throw invalidMigration(`${name} is not a version.`, "Give the number of a file, such as 12 or 1.4, or none.");
}
