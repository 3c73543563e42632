// Whatever a packaged file holds goes wherever the bundle goes. These warnings name files and keys, and never a value.

import { isDefinition } from "../../beans/definition.ts";
import { printable } from "../../diagnostics/text.ts";
import type { ConfigDocument } from "../../environment/config/file-source.ts";
import { canonicalPath, joinName, variableName } from "../../environment/names.ts";
import { resolvePlaceholders } from "../../environment/placeholders.ts";
import { secretKeyMatcher } from "../../environment/secret-keys.ts";
import { passwordsIn } from "../../environment/secret-values.ts";
import { gitIgnored } from "./git.ts";
import type { Inspection } from "./inspect.ts";
import { SETTINGS_FILE } from "./settings.ts";

/** What a key with a secret's name may hold that is none: a switch, a file's location, or an encrypted value. */
const NO_SECRET = /^(true|false|(classpath|file):.*|\{cipher\}.*|ENC\(.*\))?$/is;

/** That of a database or a broker is a secret setting only for the password that it may hold. A webhook's is one whole. */
const ADDRESS = /^(jdbc:|sqlite:|(?!https?:)[a-z][\w+]*:\/\/)/i;

/** With such a placeholder, the rest of a value is only its frame, as in `Bearer ${TOKEN}`. */
const NEEDS_VARIABLE = /\$\{[^:{}]*:?\}/;

/** An application cannot do without the file that all profiles share. */
const BASE_CONFIG = /(^|\/)application\.\w+$/;

/** `places` are those of all packaged files, and `configs` the config files among them. */
export function secretWarnings(
  { project, declared }: Inspection,
  places: readonly string[],
  configs: ReadonlyMap<string, readonly ConfigDocument[]>,
): string[] {
  const isSecretKey = secretKeyMatcher(declared.filter(isDefinition).flatMap(({ binds }) => binds ?? []));
  const leaveOut = (place: string): string => `add ${JSON.stringify(place)} to "exclude" in ${SETTINGS_FILE}`;

  const ignored = gitIgnored(project.root, places).map(
    (place) => `${place} is ignored by git, and goes into the bundle. To leave it out, ${leaveOut(place)}.`,
  );
  const secrets = [...configs].flatMap(([place, documents]) => {
    const found = documents.flat().filter(([key, value]) => {
      const literal = withoutVariables(value);
      if (passwordsIn(literal).some(Boolean)) return true;
      return isSecretKey(key) && !NO_SECRET.test(literal) && !ADDRESS.test(literal) && !NEEDS_VARIABLE.test(value);
    });
    if (!found[0]) return [];
    const keys = found.map(([key, , line]) => `${key} (line ${line})`).join(", ");
    const variable = variableName(joinName(canonicalPath(found[0][0])));
    const otherwise = BASE_CONFIG.test(place) ? "" : `, or ${leaveOut(place)}`;
    return (
      `${place} puts ${found.length > 1 ? "secrets" : "a secret"} into the bundle: ${keys}. ` +
      `Use a variable instead, such as ${variable}${otherwise}.`
    );
  });
  return [...ignored, ...secrets].map(printable);
}

/** What the file itself says: its text, and its placeholders' defaults. */
function withoutVariables(value: string): string {
  const withEmptyDefaults = value.replace(/\$\{([^:{}]*)\}/g, "${$1:}");
  try {
    return resolvePlaceholders({ key: "", value: withEmptyDefaults, origin: "" }, () => undefined).value.trim();
  } catch {
    return "";
  }
}
