import { Platform } from "../../src/context/application-context.ts";
import { CONTEXT } from "../../src/context/context.ts";
import { bootError } from "../../src/diagnostics/boot-error.ts";
import { lazily } from "../../src/support/lazily.ts";
import { feature, onStaticFiles } from "../../src/web/features/feature.ts";
import { contextPath } from "../../src/web/settings.ts";
import type { Assets, AssetsBinding } from "./assets.ts";

/**
 * Serves `public/` from the binding `ASSETS`, to the requests that Workers Assets has not answered before the Worker
 * ran: those below a context path, and those of `run_worker_first`.
 *
 * @example
 * application({ name: "shop", starters: [staticFiles] });
 */
export const staticFiles = feature("staticFiles", {
  condition: onStaticFiles,
  inject: [Platform, contextPath, CONTEXT],
  create({ env }, base, context) {
    const binding = env.ASSETS as AssetsBinding | undefined;
    if (!binding?.fetch) {
      if (base === "") return undefined;
      throw bootError(
        "EB_BINDING_MISSING",
        'Below server.context-path, public/ is served through the binding "ASSETS", which is not bound.',
        'Add to [assets] in wrangler.toml:\nbinding = "ASSETS"\nrun_worker_first = true',
      );
    }
    const assets = lazily(
      async (): Promise<Assets> => new (await import("./assets.ts")).Assets(binding, base, context),
    );
    // Routes and filters come first: with `run_worker_first` they may be what guards the files, and fetch them themselves.
    if (base === "") return { paths: [], lastResort: async (c) => (await assets()).serve(c) };
    return { paths: ["/*"], handler: async (c, next) => (await (await assets()).serve(c)) ?? next() };
  },
});
