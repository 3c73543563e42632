import { creationFailed } from "../beans/faults.ts";
import type { Context } from "../context/context.ts";
import { quote } from "../diagnostics/text.ts";
import { Runner } from "./runners.ts";

export async function callRunners(context: Context): Promise<void> {
  const { container, options } = context;
  for (const node of container.nodes(Runner)) {
    if (!context.active) return;
    options.steps.begin(`runner ${quote(node.definition.name)}`);
    try {
      await context.invoke(async () => (await container.get<Runner>(node)).run(options.args));
    } catch (error) {
      throw creationFailed(node, "run", error);
    }
  }
}
