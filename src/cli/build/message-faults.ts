import { javaFormats } from "../../context/java-formats/index.ts";
import { parsePattern } from "../../context/message-format.ts";
import { malformedMessage } from "../../context/message-source.ts";
import type { ConfigDocument } from "../../environment/config/file-source.ts";

/** A start parses a message only when it is asked for, so the build looks at them all. */
export function messageFaults(documents: readonly ConfigDocument[], file: string): string[] {
  return documents.flat().flatMap(([, text, line]) => {
    try {
      parsePattern(text, javaFormats);
      return [];
    } catch (error) {
      const { description, action } = malformedMessage(`${file}:${line}`, error);
      return `${description} ${action}`;
    }
  });
}
