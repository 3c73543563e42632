import type { MaybePromise } from "../../support/promises.ts";
import { documentSources } from "./documents.ts";
import type { ConfigDocument, ConfigFormat } from "./file-source.ts";
import { formatOf, locationError } from "./location.ts";
import type { Importer } from "./location-reader.ts";

export type Parsers = Partial<Record<ConfigFormat, (text: string, file: string) => MaybePromise<ConfigDocument[]>>>;

/**
 * Reads `env:NAME` imports: a variable that holds a whole config file. The build adds it where a file has one.
 *
 * @example
 * packagedFiles({}, { env: variableImporter({ yaml: parseYaml }) });
 */
export function variableImporter(parsers: Parsers): Importer {
  return async (location, variables) => {
    const text = variables[location.path];
    if (typeof text !== "string") return undefined;
    const format = formatOf(location, location.hint ?? ".properties");
    const parse = parsers[format];
    if (!parse) {
      throw locationError(
        "EB_CONFIG_UNSUPPORTED",
        location,
        `needs the ${format} parser, which this bundle lacks`,
        "Import it in application.yml, so that the build adds the parser.",
      );
    }
    const name = `variable ${location.path}`;
    return documentSources(await parse(text, name), name);
  };
}
