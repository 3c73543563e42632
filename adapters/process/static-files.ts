import { CONTEXT } from "../../src/context/context.ts";
import { feature, onStaticFiles } from "../../src/web/features/feature.ts";
import { staticSettings } from "../../src/web/features/static-files.ts";
import { contextPath } from "../../src/web/settings.ts";

/**
 * Serves `public/`: the copy beside the bundle, or without a bundle the one in the working directory.
 *
 * @example
 * application({ name: "shop", starters: [staticFiles] });
 */
export const staticFiles = feature("staticFiles", {
  condition: onStaticFiles,
  inject: [staticSettings, contextPath, CONTEXT],
  create: async (...beans) => (await import("./public-folder.ts")).publicFolderFilter(...beans),
});
