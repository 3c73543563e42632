// Spring's rules take these without a word, and the start then fails over a key that seems to be set.

import { printable } from "../../src/diagnostics/text.ts";
import type { Environment } from "../../src/environment/environment.ts";
import type { Entry } from "./importer.ts";

const VARIABLE = /^(BOOT|SPRING|MANAGEMENT)_[A-Z\d_]+$/;
const ROOT_KEY = /^(boot|spring|management)$/;
/** With or without the quotes, which a shell may have eaten. It does not take a hash's `{bcrypt}`. */
const BEGINS_AN_OBJECT = /^\s*\{\s*\\?["']?[\w.-]+\\?["']?\s*:/;

/** A warning for each imported entry that does not set what it seems to. It names keys, and never a value. */
export function misreadingsOf(entries: readonly Entry[], environment: Environment): string[] {
  const isPlaceholder = (key: string): boolean =>
    environment.sources.some(({ properties }) => properties.some(({ value }) => value.includes(`\${${key}`)));
  return entries.flatMap(({ key, value, origin, isWholeSecret }) => {
    const warning = (text: string): string => printable(`The ${origin} ${text}`);
    if (isWholeSecret && BEGINS_AN_OBJECT.test(value)) {
      return warning(
        `looks like JSON but is malformed, so it is read as one text, named ${key}. Look for a comma too many, and for quotes that a shell has removed.`,
      );
    }
    if (VARIABLE.test(key) && !isPlaceholder(key)) {
      const dotted = key.toLowerCase().replaceAll("_", ".");
      return warning(
        `sets ${key}, which is how a variable is spelt, so no setting reads it. Spell it as in a file, such as ${dotted}.`,
      );
    }
    if (ROOT_KEY.test(key) && value.startsWith("{")) {
      return warning(
        `has an object below ${key}, which stays JSON text, so no setting reads it. Write each key in full at the top level, with dots.`,
      );
    }
    return [];
  });
}
