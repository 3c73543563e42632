import type { Logger } from "../../diagnostics/logging.ts";
import { printable } from "../../diagnostics/text.ts";
import { IndexedSource, type PropertySource } from "../property-source.ts";
import type { ConfigDocument } from "./file-source.ts";
import { holdsMavenToken, MAVEN_ACTION, MAVEN_PROBLEM } from "./maven-tokens.ts";

/** A property source for each document of a file. `remark` is added to their names and origins. */
export function documentSources(
  documents: readonly ConfigDocument[],
  file: string,
  remark = "",
  log?: Pick<Logger, "warn">,
): PropertySource[] {
  return documents.map((document, index) => {
    const lines = new Map<string, number>();
    const properties = document.map(([key, value, line, column]) => {
      if (lines.has(key)) log?.warn(`${file}:${line}: duplicate key ${key} replaces the one on line ${lines.get(key)}`);
      if (log && holdsMavenToken(key, value))
        log.warn(printable(`${file}:${line}: ${key}: ${MAVEN_PROBLEM}. ${MAVEN_ACTION}`));
      lines.set(key, line);
      return { key, value, origin: `${file}:${line}:${column}${remark}` };
    });
    return new IndexedSource(file + (documents.length > 1 ? ` (document ${index + 1})` : "") + remark, properties);
  });
}
