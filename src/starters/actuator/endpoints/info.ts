import type { ApplicationContext, Introspection } from "../../../index.ts";
import { InfoContributor } from "../info-contributor.ts";

type Tree = Record<string, unknown>;

/** The keys below `info`, where the build also writes `build` and `git`, then what the contributors add. */
export async function readInfo(context: ApplicationContext, inside: Introspection): Promise<Tree> {
  const info: Tree = Object.create(null);
  for (const source of [...context.environment.sources].reverse()) {
    for (const property of source.properties) {
      // A variable has underscores for dots, and no letter case of its own.
      const key = /^INFO_/.test(property.key) ? property.key.toLowerCase().replaceAll("_", ".") : property.key;
      const [first, ...path] = key.match(/[^.[\]]+/g) ?? [];
      if (first === "info") place(info, path, inside.show(property));
    }
  }
  for (const contribute of await context.getAll(InfoContributor)) Object.assign(info, await contribute());
  return info;
}

function place(tree: Tree, [name, ...rest]: readonly string[], value: string): void {
  if (name === undefined) return;
  const key = Object.keys(tree).find((other) => other.toLowerCase() === name.toLowerCase()) ?? name;
  if (rest.length > 0 && typeof tree[key] !== "object") tree[key] = Object.create(null);
  if (rest.length > 0) place(tree[key] as Tree, rest, value);
  else tree[key] = value;
}
