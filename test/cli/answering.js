import { dirname } from "node:path";
import { startLambda } from "../support/lambda.js";
import { startServer } from "../support/servers.js";
import { startWorker } from "../support/workerd.js";

/** An application whose one route answers with `expression` as JSON. `preamble` stands at the top of its module. */
export const appAnswering = (preamble, expression) => `import { application } from "edgeboot";
  import { routes } from "edgeboot/web"; import { Hono } from "hono";
  ${preamble}
  const api = routes("api", { create: () => new Hono().get("/", async (c) => c.json(${expression})) });
  export default application({ name: "app", beans: [api] });`;

/** Runs a bundle on its target for one request. */
export async function answerOf(target, bundle, env = {}) {
  const start = {
    workers: () => startWorker(bundle, { bindings: env }),
    lambda: () => startLambda(bundle, undefined, { env }),
  };
  await using running = await (start[target]?.() ?? startServer(target, bundle, { env, cwd: dirname(bundle) }));
  const response = await running.fetch("/");
  if (!response.ok) throw new Error(`It answered ${response.status}:\n${running.logs.join("\n")}`);
  return await response.json();
}
