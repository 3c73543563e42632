import type { Context } from "../../context/context.ts";
import { quote } from "../../diagnostics/text.ts";
import type { Findings } from "./findings.ts";

/**
 * Warns of a decorated class whose constructor takes more than its `inject` gives. The compiler refuses that, but the
 * build does not run it. It is no error, since a parameter that is optional in TypeScript counts here too.
 */
export function checkConstructors(context: Context, findings: Findings): void {
  for (const { name, inject = [], parameters = 0 } of context.definitions()) {
    if (parameters <= inject.length) continue;
    findings.warn(
      `The constructor of bean ${quote(name)} takes ${parameters} argument${parameters > 1 ? "s" : ""}, and its inject gives ${inject.length}. ` +
        "The rest will be undefined: list a key for each, in order. If one is optional, give it a default value.",
    );
  }
}
