import type { BeanDefinition } from "../beans/definition.ts";
import { resourcePath } from "../environment/config/file-source.ts";
import { CONTEXT, type Context } from "./context.ts";

/**
 * The application's text files, by path from its root: those in the bundle, and on a server those beside it. A path may
 * begin with `classpath:`.
 */
export interface Resources {
  text(path: string): string | undefined;
  /** The sorted names in a folder, those of folders with a trailing `/`. */
  list(folder: string): string[];
}

/**
 * Injects the application's files. A bundle holds those that a configuration names in its `resources`.
 *
 * @example
 * configuration("terms", { resources: ["legal/*.txt"], beans: [bean("terms", { inject: [Resources], create: readTerms })] });
 */
export const Resources: BeanDefinition<Resources> = {
  kind: "bean",
  name: "resources",
  anonymous: true,
  inject: [CONTEXT],
  create({ options }: Context): Resources {
    const layers = options.files?.layers ?? [];
    return {
      text: (path) => layers.map((layer) => layer.text(resourcePath(path))).findLast((text) => text !== undefined),
      list: (folder) =>
        [...new Set(layers.flatMap((layer) => layer.list(resourcePath(`${folder || "."}/`)) ?? []))].sort(),
    };
  },
};
