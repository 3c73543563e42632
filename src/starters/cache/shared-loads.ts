import { TimeLimit } from "./time-limit.ts";

export interface Load {
  readonly key: string;
  readonly deadline: number;
  /** Turns true once its result must not be stored: its key was set or evicted meanwhile. */
  isStale: boolean;
  /** Text or an error, since nothing that belongs to one Workers request may reach another. */
  outcome?: Promise<{ readonly entry: string } | { readonly error: unknown }>;
}

type Loader = (load: Load) => Promise<string>;

/**
 * Lets those who miss one key at the same time share one load.
 *
 * On Workers a promise may never settle, or reject, if the request that made it has ended. So the platform is asked to
 * keep a load alive, and whoever waits for one has a timer of their own and then loads for themselves.
 */
export class SharedLoads {
  /** The load to wait for, by key. */
  readonly #running = new Map<string, Load>();
  /** The loads whose results may be stored. A slow one stays here when it is taken over, or none would ever be. */
  readonly #current = new Set<Load>();
  readonly #patience: number;
  readonly #keepAlive: (work: Promise<unknown>) => void;

  constructor(patience: number, keepAlive: (work: Promise<unknown>) => void) {
    this.#patience = patience;
    this.#keepAlive = keepAlive;
  }

  /** The load of this key that is still worth waiting for. */
  find(key: string): Load | undefined {
    const load = this.#running.get(key);
    return load && load.deadline > Date.now() ? load : undefined;
  }

  run(key: string, loader: Loader): Promise<string> {
    const other = this.find(key);
    return other ? this.#join(other, loader) : this.#begin(key, loader);
  }

  /** What the loads of this key, or of all, have read may be stale by now. */
  forget(key?: string): void {
    for (const load of this.#current) {
      if (key !== undefined && load.key !== key) continue;
      load.isStale = true;
      this.#end(load);
    }
  }

  #begin(key: string, loader: Loader): Promise<string> {
    const load: Load = { key, deadline: Date.now() + this.#patience, isStale: false, outcome: undefined };
    this.#running.set(key, load);
    this.#current.add(load);
    const result = loader(load);
    load.outcome = result.then(
      (entry) => {
        this.#end(load);
        return { entry };
      },
      (error) => {
        this.#end(load);
        return { error };
      },
    );
    this.#keepAlive(load.outcome);
    return result;
  }

  async #join({ key, deadline, outcome }: Load, loader: Loader): Promise<string> {
    const limit = new TimeLimit(deadline - Date.now());
    const shared = outcome && (await limit.on(outcome).catch(() => undefined));
    limit.end();
    if (!shared) return this.#begin(key, loader);
    if ("error" in shared) throw shared.error;
    return shared.entry;
  }

  #end(load: Load): void {
    if (this.#current.delete(load)) this.#running.delete(load.key);
  }
}
