import type { ApplicationOptions } from "../../src/application/application.ts";
import {
  CachedContext,
  type ReadyContext,
  type Unavailable,
  type WaitUntil,
} from "../../src/application/cached-context.ts";
import type { Host } from "../../src/application/host.ts";
import type { AwsImporter } from "../../src/environment/config/location-reader.ts";
import type { Variables } from "../../src/environment/variables.ts";
import { withAwsImports } from "../aws/index.ts";
import type { ImportWatch } from "../aws/reload.ts";
import type { SharedContext } from "./sandbox.ts";

/**
 * A sandbox's context that may import from AWS, and is replaced when an imported value changes. A frozen sandbox runs
 * no timer, so the first invocation after each period does the looking. The old context serves until a new one is ready.
 */
export class ReloadingContext implements SharedContext {
  readonly #application: ApplicationOptions;
  readonly #host: Host;
  #cache: CachedContext;
  #ready: ReadyContext | undefined;
  /** Loaded with the first import. */
  #Watch: typeof ImportWatch | undefined;
  #watch: ImportWatch | undefined;
  #isReloading = false;

  constructor(application: ApplicationOptions, host: Host) {
    const importer: AwsImporter = async (...args) => {
      const [{ importFromAws }, { ImportWatch }] = await Promise.all([
        import("../aws/importer.ts"),
        import("../aws/reload.ts"),
      ]);
      this.#Watch = ImportWatch;
      return importFromAws(...args);
    };
    this.#application = application;
    this.#host = { ...host, files: (packaged) => withAwsImports(packaged, importer) };
    this.#cache = new CachedContext(application, this.#host);
  }

  isCurrent(ready: ReadyContext): boolean {
    return ready === this.#ready && !this.#isDue;
  }

  async whenReady<T>(
    env: Variables,
    waitUntil: WaitUntil,
    use: (ready: ReadyContext) => T,
    refuse: (unavailable: Unavailable) => T,
  ): Promise<Awaited<T>> {
    if (this.#isDue) {
      this.#isReloading = true;
      await this.#reload(env, waitUntil).finally(() => {
        this.#isReloading = false;
      });
    }
    return this.#cache.whenReady(env, waitUntil, (ready) => use(this.#adopt(ready)), refuse);
  }

  /** Invocations that run beside the one that is looking do not wait for it. */
  get #isDue(): boolean {
    return !this.#isReloading && !!this.#watch?.isDue;
  }

  #adopt(ready: ReadyContext): ReadyContext {
    if (ready === this.#ready) return ready;
    this.#ready = ready;
    try {
      this.#watch = this.#Watch && new this.#Watch(ready.context);
    } catch (error) {
      this.#watch = undefined;
      ready.context.logFailure("The imports from AWS will not be reloaded", error);
    }
    return ready;
  }

  async #reload(env: Variables, waitUntil: WaitUntil): Promise<void> {
    const old = this.#ready as ReadyContext;
    const { log } = old.context;
    const changed = await this.#watch?.changes((error) =>
      old.context.logFailure("An import could not be read again, so its old values stay", error),
    );
    if (!changed?.length) return;

    log.info(`Starting again, since ${changed.join(", ")} changed`);
    const next = new CachedContext(this.#application, this.#host);
    const replace = (ready: ReadyContext): void => {
      this.#cache = next;
      this.#adopt(ready);
      this.#retire(old);
    };
    await next.whenReady(env, waitUntil, replace, () => log.error("That start failed, so the old context stays"));
  }

  /** An untracked context has nothing to close, and its invocations may still be using it. */
  #retire({ context, tracked }: ReadyContext): void {
    if (!tracked) return;
    const close = (): Promise<void> => {
      const closing = context.close();
      this.#host.keepAlive?.(closing);
      return closing;
    };
    if (context.requests.inFlight > 0) context.requests.onIdle = close;
    else void close();
  }
}
