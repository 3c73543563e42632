import type { BeanDefinition } from "../beans/definition.ts";
import { creationFailed } from "../beans/faults.ts";
import type { BeanNode } from "../beans/graph.ts";
import { BeanPostProcessor } from "../beans/post-processors.ts";
import { quote } from "../diagnostics/text.ts";
import { invocationBean } from "./built-in-beans.ts";
import type { Context } from "./context.ts";
import { ContextRefreshed } from "./context-events.ts";
import { Listener } from "./events.ts";
import { Lifecycle } from "./lifecycle.ts";
import { LogSink } from "./logger.ts";

type Step = (context: Context) => unknown;

/** The twelve steps, by the names that a start-up recorder sees. */
const STEPS: Readonly<Record<string, Step>> = {
  prepare,
  "obtain-bean-factory": obtainBeanFactory,
  "register-built-in-beans": registerBuiltInBeans,
  "post-process-factory": registerRequestScope,
  "factory-post-processors": loadGraph,
  "register-bean-post-processors": registerBeanPostProcessors,
  "message-source": initMessageSource,
  "event-multicaster": initEventMulticaster,
  "on-refresh": (context) => context.options.onRefresh(context),
  "register-listeners": registerListeners,
  "create-singletons": createEagerSingletons,
  finish,
};

/** After so many steps the built-in beans are registered, and after so many all are. None has been created by then. */
export const BUILT_IN_STEPS = 4;
export const DEFINITION_STEPS = 5;

export async function refresh(context: Context, stepCount?: number): Promise<void> {
  for (const [name, step] of Object.entries(STEPS).slice(0, stepCount)) {
    await context.options.steps.run(`refresh.${name}`, step, context);
  }
}

function prepare(context: Context): void {
  context.state = "refreshing";
}

function obtainBeanFactory({ container, options }: Context): void {
  container.recorder = options.steps.recorder;
}

function registerBuiltInBeans({ registry, options }: Context): void {
  for (const definition of options.builtInBeans) registry.put({ definition, origin: "edgeboot" });
}

function registerRequestScope({ registry, container, requests }: Context): void {
  container.currentRequest = () => requests.current;
  registry.put({ definition: invocationBean, origin: "edgeboot" });
}

/** The configurations, the auto-configurations, the factory post-processors and the check of the graph. */
async function loadGraph(context: Context): Promise<void> {
  const requestScoped = await context.options.plan.loadGraph(context);
  if (requestScoped) await context.requests.activate(requestScoped);
  if (context.active) context.state = "linked";
}

/** The log sinks come first, so that they are the last to be destroyed. */
async function registerBeanPostProcessors({ container, options }: Context): Promise<void> {
  await options.logging.divertMasked(await container.getAll<LogSink>(container.nodes(LogSink)));
  container.postProcessors.push(...(await container.getAll<BeanPostProcessor>(container.nodes(BeanPostProcessor))));
}

/** Known by its name alone, so that the default one is in no bundle that does not inject it. */
function initMessageSource({ container, registry }: Context): unknown {
  const [fallback] = registry.definitions("defaultMessageSource");
  return fallback && container.getAll([container.nodeOf(registry.candidates(fallback)[0] as BeanDefinition)]);
}

async function initEventMulticaster(context: Context): Promise<void> {
  const { listeners, plan } = context.options;
  if (listeners.length === 0 && context.definitions(Listener).length === 0) return;
  // Events carry the context to the application's code.
  await plan.loadEnvironment();
  const { Multicaster } = await import("./multicaster.ts");
  context.multicaster = new Multicaster(listeners, (work) => context.waitUntil(work));
}

async function registerListeners(context: Context): Promise<void> {
  context.multicaster?.addBeans(context);
  const early = context.earlyEvents ?? [];
  context.earlyEvents = undefined;
  for (const event of early) await context.deliver(event, false);
}

async function createEagerSingletons(context: Context): Promise<void> {
  const { container, options } = context;
  const eager: BeanNode[] = [];
  const notified: BeanNode[] = [];
  for (const node of container.nodes()) {
    const { scope = "singleton", afterAllSingletons, lazy } = node.definition;
    if (scope !== "singleton") continue;
    if (!(lazy ?? (options.lazyInitialization && !afterAllSingletons))) eager.push(node);
    if (afterAllSingletons) notified.push(node);
  }
  await container.getAll(eager);

  const held = context.heldDeliveries ?? [];
  context.heldDeliveries = undefined;
  for (const deliver of held) await deliver();

  for (const node of notified.filter(container.exists, container)) {
    options.steps.begin(() => `afterAllSingletons of bean ${quote(node.definition.name)}`);
    try {
      await node.definition.afterAllSingletons?.(container.get(node));
    } catch (error) {
      throw creationFailed(node, "afterAllSingletons", error);
    }
  }
}

async function finish(context: Context): Promise<void> {
  if (context.definitions(Lifecycle).length > 0)
    await (await import("./lifecycle-processor.ts")).startLifecycles(context);
  context.options.steps.begin("a ContextRefreshed listener");
  await context.announce(ContextRefreshed, { context });
  if (context.active) context.state = "refreshed";
}
