import type { MaybePromise } from "./promises.ts";

/**
 * Loads a module when it is first asked for, and gives it at once from then on. It keeps the module and never the
 * promise: on Workers, one request must not await what another began.
 */
export function lazily<Module>(load: () => Promise<Module>): () => MaybePromise<Module> {
  let loaded: Module | undefined;
  return () => loaded ?? load().then((module) => (loaded = module));
}
