import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { collectFiles } from "../../lib/src/cli/build/collect-files.js";
import { generateAdditions } from "../../lib/src/cli/build/generate.js";
import { inspect } from "../../lib/src/cli/build/inspect.js";
import { writeOutput } from "../../lib/src/cli/build/output.js";
import { createBundle } from "../../lib/src/cli/build/write-bundle.js";
import { workersTarget } from "../../lib/src/cli/targets/workers.js";
import { folderWith } from "../support/project.js";
import { startWorker } from "../support/workerd.js";
import allCases from "./cases/config.json" with { type: "json" };

// These read files that never enter a bundle. test/cli/build.test.js shows what they get instead.
const NEED_A_DISK = [
  "extension-hint-for-dotenv-style-file",
  "config-tree-import",
  "existing-directory-without-config-is-fine",
];
const cases = allCases.filter(({ name }) => !NEED_A_DISK.includes(name));

/** One bundle holds what the build writes for each case. A Worker has no command line, so `run` gets the arguments. */
const entryFor = (additions) => `import * as __packaging from "edgeboot/packaging";
  const apps = [${additions.map((options) => `app.with(${options})`)}];
  export default {
    async fetch(request) {
      const { index, args, env, keys } = await request.json();
      try {
        const { environment } = await apps[index].run({ args, env });
        const properties = Object.fromEntries(keys.map((key) => [key, environment.get(key) ?? null]));
        return Response.json({ properties, activeProfiles: environment.activeProfiles });
      } catch (error) {
        return Response.json({ error: error.message });
      }
    },
  };`;

let workerd;
/** By case: why the build refused it. */
const refusals = new Map();

beforeAll(async () => {
  const root = folderWith({
    "app.ts": `import { application } from "edgeboot"; export default application({ name: "cases" });`,
  });
  const inspection = await inspect({ root, app: join(root, "app.ts") }, workersTarget);
  const additions = [];
  for (const { name, files = {}, env, args } of cases) {
    // The build cannot see a file that only a variable or an argument names.
    const namedAtRunTime = /config.?(name|location|additional|import)|FOLDER/i.test(JSON.stringify([env, args]));
    const include = namedAtRunTime && Object.keys(files).length ? ["**/*.{yml,properties}"] : [];
    const collecting = collectFiles({ ...inspection, project: { root: folderWith(files) } }, include);
    const collected = await collecting.catch((error) => void refusals.set(name, { error: error.message }));
    additions.push(collected ? generateAdditions(inspection, collected).options : "{}");
  }
  const target = { ...workersTarget, entry: entryFor(additions) };
  const { entry } = await createBundle({ ...inspection, target }, await collectFiles(inspection, []), {
    outDir: root,
    plans: { stored: [], obstacles: [] },
  });
  writeOutput(entry.path, entry.contents);
  workerd = await startWorker(entry.path);
});
afterAll(() => workerd?.[Symbol.asyncDispose]());

test.for(cases)("through a bundle on workerd: $name", async (given) => {
  const { name, args, env, read, expect: expected } = given;
  const body = JSON.stringify({
    index: cases.indexOf(given),
    args,
    env,
    keys: read ?? Object.keys(expected.properties ?? {}),
  });
  const outcome = refusals.get(name) ?? (await workerd.json("/", { method: "POST", body }));
  if (expected.error) for (const text of expected.error) expect(outcome.error).toContain(text);
  else expect(outcome).toMatchObject(expected);
});
