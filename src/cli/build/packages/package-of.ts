import type { Metafile } from "esbuild";

/** The name of the installed package that a path lies in. */
export function packageOf(path: string): string | undefined {
  return /.*node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(path.replaceAll("\\", "/"))?.[1];
}

/** The package that an import names, without the path inside it. */
export function packageNamedBy(specifier: string): string {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

/** For each bundled package, the one that the project's own code imports and that brings it along. */
export function directDependencies({ inputs }: Metafile): Map<string, string> {
  const isOwn = (path: string): boolean => [undefined, "edgeboot"].includes(packageOf(path));
  const reachedBy = new Map<string, string | undefined>(
    Object.keys(inputs)
      .filter(isOwn)
      .map((path) => [path, undefined]),
  );
  const direct = new Map<string, string>();
  for (const [importer, outermost] of reachedBy) {
    for (const { path, external } of inputs[importer]?.imports ?? []) {
      if (external || reachedBy.has(path)) continue;
      const name = packageOf(path) as string;
      reachedBy.set(path, outermost ?? name);
      if (!direct.has(name)) direct.set(name, outermost ?? name);
    }
  }
  return direct;
}
