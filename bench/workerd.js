import { readFileSync } from "node:fs";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";

/**
 * Measures contenders, by name, on one workerd. Each is an upload with a `probe`, and may have `variables`, the `rows`
 * that D1 gives to a query with some text in it, the JSON that is `fetched` from any address, and `quiet`, which
 * drops its log lines.
 */
export async function startWorkerd(contenders) {
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: "127.0.0.1",
      cf: false,
      modules: true,
      script: readFileSync(new URL("workerd-driver.js", import.meta.url), "utf8"),
      compatibilityDate: "2026-12-01",
      workerLoaders: { LOADER: {} },
      handleStructuredLogs: ({ level, message }) => ["warn", "error"].includes(level) && console.error(message),
    }),
  );
  const ask = async (input) => {
    const response = await miniflare.dispatchFetch("http://driver/", { method: "POST", body: JSON.stringify(input) });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  };
  for (const [name, contender] of Object.entries(contenders)) await ask({ name, contender });
  return {
    /** Milliseconds from no isolate to the end of its first reply. */
    cold: (name) => ask({ name }),
    /** Microseconds for a call, in a loop inside the isolate. */
    warm: async (name, calls) => 1000 * (await ask({ name, calls, warm: true })),
    /** Milliseconds for the first call alone, once the modules have loaded. */
    firstRequest: (name) => ask({ name, calls: 1 }),
    [Symbol.asyncDispose]: () => miniflare.dispose(),
  };
}
