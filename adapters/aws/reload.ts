import type { Context } from "../../src/context/context.ts";
import { ImportedSource } from "./importer.ts";
import { settingsOf } from "./settings.ts";

interface Watched {
  readonly source: ImportedSource;
  readonly period: number;
  dueAt: number;
}

/** The imports of a context that have a reload period. It goes by the wall clock, which runs on in a frozen sandbox. */
export class ImportWatch {
  readonly #watched: readonly Watched[];

  constructor({ environment }: Context) {
    this.#watched = environment.sources
      .filter((source) => source instanceof ImportedSource)
      .flatMap((source) => {
        const period = settingsOf(source.store, environment).reloadPeriod ?? 0;
        return period > 0 ? { source, period, dueAt: Date.now() + period } : [];
      });
  }

  get isDue(): boolean {
    return this.#watched.some(({ dueAt }) => dueAt <= Date.now());
  }

  /** Reads those that are due, and names the ones that have changed. One that fails hides no other's change. */
  async changes(onFailure: (error: unknown) => void): Promise<string[]> {
    const due = this.#watched.filter(({ dueAt }) => dueAt <= Date.now());
    const changed = await Promise.all(
      due.map(async (watched) => {
        const hasChanged = await watched.source.hasChanged().catch(onFailure);
        watched.dueAt = Date.now() + watched.period;
        return hasChanged ? watched.source.name : [];
      }),
    );
    return changed.flat();
  }
}
