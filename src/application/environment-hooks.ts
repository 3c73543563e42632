import { quote } from "../diagnostics/text.ts";
import type { StandardEnvironment } from "../environment/environment.ts";
import { sortByOrder } from "../support/order.ts";
import type { EnvironmentPostProcessor } from "./hooks.ts";
import type { Launch } from "./launch.ts";

/** Whether it runs before the config files are loaded, and so can choose profiles and files. */
export function isEarly({ order = 0 }: EnvironmentPostProcessor): boolean {
  return order < 0;
}

export async function postProcessEnvironment(
  { application, platform, log, steps }: Launch,
  environment: StandardEnvironment,
  turn: "early" | "late",
): Promise<void> {
  for (const processor of sortByOrder(application.environmentPostProcessors ?? [])) {
    if (isEarly(processor) !== (turn === "early")) continue;
    steps.begin(`environment post-processor ${quote(processor.name)}`);
    await processor.process(environment, { platform, log });
  }
}
