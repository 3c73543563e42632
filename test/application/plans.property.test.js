import { packagedFiles } from "edgeboot/packaging";
import { testApplication } from "edgeboot/testing";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { lambdaHost } from "../../lib/adapters/lambda/host.js";
import { workersHost } from "../../lib/adapters/workers/host.js";
import { Launch } from "../../lib/src/application/launch.js";
import { planEach } from "../../lib/src/cli/build/plans/deployments.js";
import { StandInBinding } from "../../lib/src/cli/check/stand-in-bindings.js";
import { application, ConditionsReport, token } from "../../lib/src/index.js";
import { captureConsole } from "../support/app.js";
import { apps, contentsOf, declare, deployments, envOf } from "./random-apps.js";

class Namespace {
  get() {}
}

/** The test kit serves `public/` from the disk, where a Worker has Assets. */
const isPortable = ({ name }) => !name.startsWith("staticFiles");

/** All that can be seen of a start, or of its failure. */
async function outcomeOf(spec, start) {
  const trace = [];
  try {
    const context = await start(declare(spec, trace).with({ files: packagedFiles(contentsOf(spec)) }));
    const { use } = context.options.plan;
    const { evaluations, excluded, unconditional } = await context.get(ConditionsReport);
    const { activeProfiles } = context.environment;
    const seen = {
      beans: context.container
        .nodes()
        .filter(({ definition }) => !definition.anonymous && isPortable(definition))
        .map((node) => [
          node.definition.name,
          context.registry.registrationOf(node.definition).origin,
          context.container.exists(node),
          node.needs
            .map(({ definition }) => definition)
            .filter(isPortable)
            .map(({ name }) => name),
        ]),
      conditions: evaluations
        .filter(({ source }) => isPortable(source))
        .map(({ source, matched, outcomes }) => [source.name, matched, outcomes]),
      starters: [excluded, unconditional].map((list) => list.map(({ name }) => name)),
      activeProfiles,
      values: ["shop.title", "shop.mode", "vault.token", "limits.wait"].map((key) => context.environment.get(key)),
      lookUps: [],
    };
    for (const key of ["bean0", "bean1", token("absent")]) seen.lookUps.push(await context.get(key).catch(described));
    await context.close();
    return { use, seen: { ...seen, trace } };
  } catch (error) {
    if (!error.code) throw error;
    return { seen: { error: described(error), trace } };
  }
}

const described = ({ code, description, action }) => ({ code, description, action });

test("a planned start, one that plans as it starts and the test kit agree on beans, values, events and errors", async () => {
  captureConsole();
  const counts = { planned: 0, unplanned: 0, failed: 0 };
  const extra = fc.oneof(
    fc.constant({}),
    deployments.map(({ variables }) => ({ variables })),
    deployments,
  );

  const property = fc.asyncProperty(apps, deployments, extra, async (spec, foreseen, unforeseen) => {
    const subject = { application: declare(spec).options, host: workersHost, contents: contentsOf(spec) };
    const variables = envOf(foreseen, new StandInBinding("kv_namespaces"));
    const { stored } = await planEach(subject, [
      { name: "the default", variables: {} },
      { name: "foreseen", variables },
    ]);
    const plans = JSON.parse(JSON.stringify({ stored }));
    for (const secret of ["s3cret", "Coffee"]) expect(JSON.stringify(plans)).not.toContain(secret);

    const env = envOf({ ...foreseen, ...unforeseen }, new Namespace());
    const onWorkers = (app) => new Launch(app.options, workersHost, { env }).start();
    const planned = await outcomeOf(spec, (app) => onWorkers(app.with({ plans })));
    const unplanned = await outcomeOf(spec, onWorkers);
    const tested = await outcomeOf(
      spec,
      async (app) => (await testApplication(app, { env, platform: "workers" })).context,
    );
    expect(planned.seen).toStrictEqual(unplanned.seen);
    expect(tested.seen).toStrictEqual(unplanned.seen);
    counts[planned.use ? (planned.use.used ? "planned" : "unplanned") : "failed"]++;
  });
  await fc.assert(property, {
    seed: Number(process.env.EDGEBOOT_SEED ?? 13),
    numRuns: Number(process.env.EDGEBOOT_RUNS ?? 300),
  });
  // Each way is taken often enough for the agreement to mean something.
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(40);
});

test("a plan is not used on another platform, nor once the files have been replaced", async () => {
  captureConsole();
  const contents = { "application.yml": [[["shop.title", "Tea", 1, 1]]] };
  const declared = application({ name: "shop" });
  const subject = { application: declared.options, host: workersHost, contents };
  const { stored } = await planEach(subject, [{ name: "the default", variables: {} }]);
  const app = declared.with({ files: packagedFiles(contents) }).with({ plans: { stored } });
  const isPlanned = async ({ options }, host) => (await new Launch(options, host, {}).start()).options.plan.use.used;

  expect(await isPlanned(app, workersHost)).toBe(true);
  expect(await isPlanned(app, lambdaHost)).toBe(false);
  expect(await isPlanned(app.with({ files: packagedFiles({}) }), workersHost)).toBe(false);
});
