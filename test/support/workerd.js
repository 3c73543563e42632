import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";

export const COMPATIBILITY_DATE = "2026-12-01";

/** The lines of a wrangler.toml that has the build write separate modules, as a new project's does. */
export const IN_MODULES = `compatibility_date = "${COMPATIBILITY_DATE}"
no_bundle = true
rules = [{ type = "ESModule", globs = ["**/*.mjs"] }]
`;

/** Miniflare's options for a Worker from a bundle. */
export function workerOptions(bundle, options = {}) {
  const chunks = readdirSync(dirname(bundle), { recursive: true }).filter((path) => /^chunks.*\.mjs$/.test(path));
  return {
    modules: [bundle, ...chunks.map((path) => join(dirname(bundle), path))].map((path) => ({ type: "ESModule", path })),
    modulesRoot: dirname(bundle),
    compatibilityDate: COMPATIBILITY_DATE,
    ...options,
  };
}

/** Runs a bundle on workerd. `options` are Miniflare's for that Worker, and `others` are further Workers. */
export async function startWorker(bundle, options = {}, others = []) {
  const logs = [];
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: "127.0.0.1",
      cf: false,
      // Lets a test send an email to /cdn-cgi/local/email.
      unsafeTriggerHandlers: true,
      handleStructuredLogs: ({ message }) => logs.push(message),
      workers: [workerOptions(bundle, { name: "app", ...options }), ...others],
    }),
  );
  const url = await miniflare.ready.catch(async (error) => {
    await miniflare.dispose().catch(() => {});
    throw error;
  });
  const request = (path, init) => fetch(new URL(path, url), { redirect: "manual", ...init });
  return {
    miniflare,
    url,
    logs,
    fetch: request,
    json: async (path, init) => (await request(path, init)).json(),
    [Symbol.asyncDispose]: () => miniflare.dispose(),
  };
}
