import type { ApplicationOptions } from "../../../application/application.ts";
import type { Host } from "../../../application/host.ts";
import type { StoredPlan } from "../../../application/plan/stored-plan.ts";
import { Runner } from "../../../application/runners.ts";
import type { BeanNode } from "../../../beans/graph.ts";
import { ApplicationContext, Environment } from "../../../context/application-context.ts";
import type { Context } from "../../../context/context.ts";
import { Listener } from "../../../context/events.ts";
import { Lifecycle } from "../../../context/lifecycle.ts";

const ENVIRONMENT = "src/application/plan/restore-environment.js";
const SECRET_TESTS = "src/application/plan/secret-tests.js";
const LINKING = "src/application/planner/linking.js";

/** What every start imports that has no stored plan, as paths in edgeboot's library. */
export function plannerModules({ name }: Host): string[] {
  return [
    "src/application/planner/planner.js",
    LINKING,
    "src/application/planner/logging-settings.js",
    "src/context/bind-settings.js",
    `adapters/${name}/web-features.js`,
  ];
}

/**
 * The modules of edgeboot that a start by this plan is likely to import, as paths in its library. A wrong guess costs a
 * little time, and changes nothing else.
 */
export function neededModules(
  { listeners = [], environmentPostProcessors = [] }: ApplicationOptions,
  context: Context,
  { graph, settings, secretTests }: StoredPlan,
): string[] {
  // What factory post-processors make of the graph is only known at the start.
  if (!graph.wiring) return [ENVIRONMENT, LINKING, ...(secretTests ? [SECRET_TESTS] : [])];
  const created = createdAtStart(context);
  const storedValues = context.container
    .nodes()
    .flatMap((node, place) => (node.definition.binds && created.has(node) ? [settings[place]] : []));
  const binds = storedValues.includes(undefined);
  const listens = listeners.length > 0 || context.definitions(Listener).length > 0;
  const showsEnvironment = [ApplicationContext, Environment].some((key) =>
    context.container.nodes(key).some((node) => created.has(node)),
  );
  const isNeeded = {
    [SECRET_TESTS]: !!secretTests,
    [ENVIRONMENT]: binds || listens || showsEnvironment || environmentPostProcessors.length > 0 || !!secretTests,
    "src/application/plan/blanks.js": storedValues.some((stored) => stored?.blanks),
    "src/context/bind-settings.js": binds,
    "src/context/multicaster.js": listens,
    "src/context/lifecycle-processor.js": context.definitions(Lifecycle).length > 0,
    "src/application/call-runners.js": context.definitions(Runner).length > 0,
  };
  return Object.entries(isNeeded).flatMap(([path, needed]) => (needed ? path : []));
}

function createdAtStart({ container, options }: Context): Set<BeanNode> {
  const isEager = ({ definition: { scope = "singleton", lazy = options.lazyInitialization } }: BeanNode): boolean =>
    scope === "singleton" && !lazy;
  const created = new Set(container.nodes().filter(isEager));
  // The set grows while it is walked.
  for (const { needs } of created) for (const need of needs) created.add(need);
  return created;
}
