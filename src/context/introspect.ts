import type { BeanNode } from "../beans/graph.ts";
import { nameOf } from "../beans/keys.ts";
import { MASK } from "../diagnostics/text.ts";
import { canonicalPath, joinName, splitName } from "../environment/names.ts";
import { findSecrets, type Secrets } from "../environment/secrets.ts";
import { describeSettings } from "./bound-settings.ts";
import type { Context } from "./context.ts";
import type { BeanInfo, Introspection } from "./introspection.ts";
import { settingsOf } from "./learn-secrets.ts";

export function introspect(context: Context): Introspection {
  const { container, environment, options } = context;
  const { logging } = options;
  let known: { readonly sources: unknown; readonly secrets: Secrets } | undefined;
  const secrets = (): Secrets => {
    if (known?.sources !== environment.sources) {
      known = { sources: environment.sources, secrets: findSecrets(environment, settingsOf(context)) };
    }
    return known.secrets;
  };

  return {
    starts: options.starts ?? { begun: 1, failed: 0 },
    plan: options.plan.use,
    startupRecorder: options.steps.recorder,
    beans: () => container.nodes().flatMap((node) => (isListed(node) ? describeBean(node) : [])),
    settings: ({ prefix = "", maskAll } = {}) =>
      container
        .nodes()
        .filter(
          ({ definition: { binds } }) =>
            binds && !binds.partial && joinName(canonicalPath(binds.key)).startsWith(prefix),
        )
        .map((node) => describeSettings(context, node, secrets(), (value) => (maskAll ? MASK : value))),
    show: (property) => secrets().show(property),
    lookUp: (source, key) => source.get(key, splitName(key)),
    mask: (text) => secrets().mask(text),
    loggers() {
      // Levels are kept in lower case, so a logger's own spelling comes last and stays.
      const names = new Map(
        [...logging.levels.keys(), ...logging.names, "ROOT"].map((name) => [name.toLowerCase(), name]),
      );
      return [...names].map(([id, name]) => ({
        name,
        configuredLevel: logging.levels.get(id) ?? (id === "root" ? "info" : undefined),
        effectiveLevel: logging.levelOf(id),
      }));
    },
    setLogLevel(logger, level) {
      if (level) logging.levels.set(logger.toLowerCase(), level);
      else logging.levels.delete(logger.toLowerCase());
    },
  };
}

/** Loggers and the built-in beans are wiring, which would only crowd a graph. */
function isListed({ definition }: BeanNode): boolean {
  return definition.binds ? !definition.binds.partial : !definition.anonymous;
}

function describeBean(node: BeanNode): BeanInfo {
  const { definition, container, links } = node;
  const { name, scope = "singleton", provides = [] } = definition;
  const targets = links.flatMap(({ targets }) => targets).filter(isListed);
  return {
    name,
    scope,
    provides: provides.map(nameOf),
    dependencies: [...new Set(targets.map((target) => target.definition.name))],
    origin: container.registry.registrationOf(definition)?.origin ?? "",
    created: scope === "singleton" && container.exists(node),
  };
}
