import { MASK, printable } from "../diagnostics/text.ts";
import type { BoundSetting, Setting } from "./binding/setting.ts";
import { relaxKey } from "./relaxed-names.ts";

const SECRET_NAME =
  /(passwords?|passwd|passphrase|secrets?|token|credentials?|(api|access|private|secret|signing|encryption|license|auth)keys?)\d*$/;

/** In one whole value, where a password may hold anything. A port and a path, or an IPv6 address, are none. */
const PASSWORD_IN_VALUE = /(?<=:\/\/[^:/[\s]{0,256}:)(?!\d+\/\S*\s).{1,1024}(?=@)|(?<=[?&;]password=)[^&;]+/gis;

/** In each of several URLs. */
const PASSWORD_IN_LIST = /(?<=:\/\/[^:/\s]{0,256}:)(?:(?!:\/\/)\S){1,1024}(?=@)|(?<=[?&;]password=)[^&;\s]+/gi;

/** Shorter text turns up by chance, and masking it wherever it does would give it away. */
const SHORTEST_SOUGHT = 6;

export function isSecretName(key: string): boolean {
  return SECRET_NAME.test(relaxKey(key));
}

/** For a setting's whole value, as opposed to running text. */
export function maskPasswords(value: string): string {
  return value.replace(PASSWORD_IN_VALUE, MASK);
}

/** As they are written in the URL, and as a driver would quote them. */
export function passwordsIn(value: string): string[] {
  if (!value.includes("@") && !value.includes("=")) return [];
  const written = [PASSWORD_IN_VALUE, PASSWORD_IN_LIST].flatMap((pattern) => value.match(pattern) ?? []);
  return written.flatMap((password) => {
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
