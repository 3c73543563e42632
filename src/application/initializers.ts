import type { Context } from "../context/context.ts";
import { quote } from "../diagnostics/text.ts";
import { sortByOrder } from "../support/order.ts";
import type { Planning } from "./plan/planning.ts";

export async function initialize({ launch, addedSources }: Planning, context: Context): Promise<void> {
  for (const initializer of sortByOrder(launch.application.initializers ?? [])) {
    launch.steps.begin(`initializer ${quote(initializer.name)}`);
    await initializer.initialize(context, (...sources) => void addedSources.push(...sources));
  }
}
