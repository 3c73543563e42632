import { MASK, printable } from "../diagnostics/text.ts";
import type { BoundSetting, Setting } from "./binding/setting.ts";
import { kebabCase } from "./names.ts";
import { relaxKey } from "./relaxed-names.ts";

/** What makes a `key` a secret. By itself the word is as often a name, as in `cache.key` or `routing-key`. */
const KINDS_OF_KEY =
  "api|access|private|secret|sign(ing|ature)?|(en|de)?crypt(ion|o|or)?|cipher|aes|hmac|jw[tse]|licen[cs]e|auth|master|" +
  "shared|account|subscription|webhook|rememberme|keystore";

/** How the name of a secret ends, without its punctuation. */
const SECRET_ENDING = new RegExp(
  "(passwords?|passwd|passphrase|passcode|pwd|(db|key|store)pass|secrets?|secretkeybase|token|credentials?|" +
    `authuserinfo|headers?authorization|(${KINDS_OF_KEY})keys?)\\d*$`,
);

/** Endings that count only as whole words, since `bypass` and `basalt` end so too. */
const SECRET_WORD = /(^|-)(pass|pw|salt)-?\d*$/;

/** Each of those endings and words has one of these in it. Most names have none, and so compile no pattern. */
const HINTS = ["pass", "pw", "salt", "secret", "token", "credential", "auth", "key"];

/** Names that merely end as a secret's does. */
const HARMLESS =
  /(^|-)((first|second|single|multi|one|two|low|high|by|must|boarding|day|season)-pass|(de|as)sign-?keys?)$/;

/** A shell's working directory, which is in every stack trace. */
const DIRECTORY_VARIABLE = /^(OLD)?PWD$/;

/** In one whole value, where a password may hold anything. A port and a path, or an IPv6 address, are none. */
const PASSWORD_IN_VALUE = /(?<=:\/\/[^:/[\s]{0,256}:)(?!\d+\/\S*\s).{1,1024}(?=@)|(?<=[?&;]password=)[^&;]+/gis;

/** In each of several URLs. */
const PASSWORD_IN_LIST = /(?<=:\/\/[^:/\s]{0,256}:)(?:(?!:\/\/)\S){1,1024}(?=@)|(?<=[?&;]password=)[^&;\s]+/gi;

/** An option among others, as in JAAS's `password="…"` or in a connection string. A switch is none. */
const SECRET_OPTION =
  /((?:password|pwd|secret|accountkey|accesskey)(?: ?= ?(?=["'])|=)["']?)((?<=")(?:\\.|[^"\\])+|(?<=')(?:\\.|[^'\\])+|(?<==)(?!(?:true|false)\b)[^\s"';&]+)/gi;

/** Shorter text turns up by chance, and masking it wherever it does would give it away. */
const SHORTEST_SOUGHT = 6;

export function isSecretName(key: string): boolean {
  const relaxed = relaxKey(key);
  if (!HINTS.some((hint) => relaxed.includes(hint))) return false;
  const words = kebabCase(key).replace(/[.[]/g, "-").replaceAll("]", "");
  if (HARMLESS.test(words) || DIRECTORY_VARIABLE.test(key)) return false;
  return SECRET_ENDING.test(relaxed) || SECRET_WORD.test(words);
}

/** For a setting's whole value, as opposed to running text. */
export function maskPasswords(value: string): string {
  return maskSecretOptions(value.replace(PASSWORD_IN_VALUE, MASK));
}

/** It masks those too that are too short to be sought. */
export function maskSecretOptions(text: string): string {
  return text.replace(SECRET_OPTION, `$1${MASK}`);
}

/** As they are written in a URL or an option, and as a driver would quote them. */
export function passwordsIn(value: string): string[] {
  if (!value.includes("@") && !value.includes("=")) return [];
  const inUrls = [PASSWORD_IN_VALUE, PASSWORD_IN_LIST].flatMap((pattern) => value.match(pattern) ?? []);
  const inOptions = Array.from(value.matchAll(SECRET_OPTION), ([, , password = ""]) => password);
  return [...new Set([...inUrls, ...inOptions])].flatMap((password) => {
    try {
      return [password, decodeURIComponent(password)];
    } catch {
      return password;
    }
  });
}

/** The texts to look for: each secret as it is, line by line, and as JSON, a URL or a report would escape it. */
export function soughtFor(secrets: readonly string[]): string[] {
  const spellings = secrets.flatMap((written) => {
    const secret = written.trim();
    if (secret.length < SHORTEST_SOUGHT) return [];
    const inUrl = new URLSearchParams({ "": secret }).toString().slice(1);
    const escaped = [printable(secret), JSON.stringify(secret).slice(1, -1), inUrl, inUrl.replaceAll("+", "%20")];
    return [secret, ...secret.split("\n").map((line) => line.trim()), ...escaped];
  });
  return [...new Set(spellings)].filter(({ length }) => length >= SHORTEST_SOUGHT);
}

/** The texts to look for in a bound value: what is declared or named as a secret, and the passwords in URLs. */
export function secretsIn({ key, setting }: BoundSetting, value: unknown): string[] {
  return soughtFor(secretsBelow(key, setting, value));
}

function secretsBelow(key: string, { kind, item, shape }: Setting, value: unknown): string[] {
  if (value === undefined || value === null) return [];
  if (item && kind === "optional") return secretsBelow(key, item, value);
  if (item || shape) {
    return Object.entries(value).flatMap(([name, member]) => {
      const setting = item ?? shape?.[name];
      return setting ? secretsBelow(`${key}.${name}`, setting, member) : [];
    });
  }
  if (kind !== "secret" && kind !== "string" && kind !== "url") return [];
  const text = String(value);
  return kind === "secret" || isSecretName(key) ? [text, ...passwordsIn(text)] : passwordsIn(text);
}
