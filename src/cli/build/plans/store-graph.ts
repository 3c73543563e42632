import type { Outline } from "../../../application/plan/outline.ts";
import type { StoredGraph, StoredReport } from "../../../application/plan/stored-plan.ts";
import { importsOf } from "../../../application/planner/planner.ts";
import type { AutoConfiguration } from "../../../autoconfigure/configuration.ts";
import type { DefinitionLoader } from "../../../autoconfigure/loader.ts";
import type { ConditionsReport } from "../../../autoconfigure/report.ts";
import { findRequestScoped, linkGraph } from "../../../beans/linker.ts";
import { FactoryPostProcessor } from "../../../beans/post-processors.ts";
import type { Context } from "../../../context/context.ts";
import { quote } from "../../../diagnostics/text.ts";
import { Obstacle } from "./obstacles.ts";

type Numbering = (value: { readonly name: string }) => number;

/** Links and checks what `loader` has registered, and puts it in numbers. */
export async function storeGraph(
  context: Context,
  loader: DefinitionLoader,
  outline: Outline,
  optionalStarters: readonly AutoConfiguration[],
): Promise<StoredGraph> {
  const declaredCount = outline.values.length;
  outline.add(optionalStarters);
  const numberOf: Numbering = (value) => {
    const number = outline.numberOf(value);
    if (number === undefined) throw new Obstacle(`${quote(value.name)} is made anew each time that it is asked for`);
    return number;
  };
  const registrations = loader.registrar.history.map(
    ({ definition, origin, injected = false }) => [numberOf(definition), origin, injected] as const,
  );
  return {
    usesOptionalStarters: registrations.some(([number]) => number >= declaredCount),
    registrations,
    wiring: context.definitions(FactoryPostProcessor).length > 0 ? undefined : await storeWiring(context),
    imports: importsOf(loader),
    report: storeReport(loader.report, numberOf),
  };
}

async function storeWiring(context: Context): Promise<StoredGraph["wiring"]> {
  const { container } = context;
  // The check explains a missing bean. Here it is enough that there is one.
  await linkGraph(container, async () => () => []);
  const nodes = container.nodes();
  const places = new Map(nodes.map((node, place) => [node, place]));
  return {
    targets: nodes.map(({ links }) => links.map(({ targets }) => targets.map((node) => places.get(node) as number))),
    requestScoped: findRequestScoped(container)?.name,
  };
}

function storeReport({ evaluations, excluded, unconditional }: ConditionsReport, numberOf: Numbering): StoredReport {
  return {
    evaluations: evaluations.map(({ source, outcomes }) => [
      numberOf(source),
      outcomes.map(({ condition, matched, reason }) => [condition, matched, reason]),
    ]),
    excluded: excluded.map(numberOf),
    unconditional: unconditional.map(numberOf),
  };
}
