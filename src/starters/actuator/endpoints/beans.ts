import type { ApplicationContext, ConditionsReport, Configuration, Introspection } from "../../../index.ts";
import { byName, perContext } from "../per-context.ts";
import { jsonReply } from "../replies.ts";

export function readBeans(context: ApplicationContext, inside: Introspection, report: ConditionsReport): Response {
  const starters = originsOfStarters(report);
  const beans = inside.beans().map(({ name, scope, provides, origin, dependencies, created }) => {
    // A class's name does not survive minifying, so the keys that a bean provides stand for its type.
    const type = provides.join(", ") || name;
    const facts = { created, fromStarter: starters.has(origin) };
    return [name, { aliases: [], scope, type, resource: origin, dependencies, ...facts }] as const;
  });
  // These are names from the code. Masking one that a weak password happens to equal would give that away.
  return jsonReply(perContext(context, { beans: byName(beans) }));
}

/** The auto-configurations and the configurations inside them, as a bean's origin names them. */
function originsOfStarters({ evaluations, unconditional }: ConditionsReport): Set<string> {
  const sources = [...evaluations.map(({ source }) => source), ...unconditional];
  const reached = new Set(sources.filter((source) => "auto" in source) as Configuration[]);
  for (const { imports = [], beans = [] } of reached) {
    for (const inner of [...imports, ...beans]) {
      if ("kind" in inner && inner.kind === "configuration") reached.add(inner);
    }
  }
  return new Set([...reached].map(({ name }) => `configuration "${name}"`));
}
