import { type Condition, condition, type Platform, property, setting } from "../../../index.ts";

type Kind = "d1" | "hyperdrive";

const BINDING_KEY = "boot.datasource.binding";

export const bindingName = property(BINDING_KEY, setting.optional(setting.string()));

/** The binding that holds the database: the one that is `named`, or else `DB` or `HYPERDRIVE`. */
export function findBinding({ env }: Platform, named?: string): { names: string[]; name?: string; kind?: Kind } {
  const names = named ? [named] : ["DB", "HYPERDRIVE"];
  const name = names.find((candidate) => typeof env[candidate] === "object" && env[candidate]);
  if (!name) return { names };
  // By name too, since `edgeboot check` has only stand-ins for bindings.
  const isHyperdrive = name === "HYPERDRIVE" || "connectionString" in (env[name] as object);
  return { names, name, kind: isHyperdrive ? "hyperdrive" : "d1" };
}

export function onDatabaseBinding(wanted: Kind): Condition {
  return condition("onDatabaseBinding", {
    inputs: [wanted],
    evaluate({ platform, environment }) {
      const { names, name, kind } = findBinding(platform, environment.get(BINDING_KEY));
      const reason = name
        ? `binding "${name}" is ${kind === "d1" ? "a D1 database" : "a Hyperdrive"}`
        : `nothing is bound as ${names.join(" or ")}`;
      return { matched: kind === wanted, reason };
    },
  });
}
