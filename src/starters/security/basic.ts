import { decodeBase64 } from "hono/utils/encode";
import type { Provider } from "../../index.ts";
import { credentialsOf } from "./credentials.ts";
import type { PasswordEncoder } from "./passwords/index.ts";
import type { Authenticator } from "./roles.ts";
import type { SecuritySettings } from "./settings.ts";

/** Spring's id in braces, or the modular form of scrypt, bcrypt and their like. A hash must never work as the password. */
const HASH = /^(\{(?!noop\})[\w@.-]+\}|\$[\w-]+\$.*\$)/;

/** HTTP Basic, for the one user of `boot.security.user`. */
export function basicAuthenticator(
  { name, password = "", roles }: SecuritySettings["user"],
  encoder: Provider<PasswordEncoder>,
): Authenticator {
  const identity = { name, authorities: roles.map((role) => `ROLE_${role.replace(/^ROLE_/, "")}`) };
  const configured = password.replace(/\r?\n$/, "");
  // A client sends the password with each request, and a hash is slow on purpose. So it is verified once.
  let known = HASH.test(configured) ? undefined : configured.replace(/^\{noop\}/, "");

  async function isPassword(offered: string): Promise<boolean> {
    if (known !== undefined) return isSameText(offered, known);
    const matches = await (await encoder.get()).verify(offered, configured);
    if (matches) known = offered;
    return matches;
  }

  return {
    name: "basic",
    challenge: 'Basic realm="Realm", charset="UTF-8"',
    openApi: { type: "http", scheme: "basic" },
    ambient: "remembered",
    async authenticate(c) {
      const encoded = credentialsOf(c, "Basic");
      if (encoded === undefined) return undefined;
      const [, offeredName = "", offered] = /^([^:]*):(.*)$/s.exec(decoded(encoded)) ?? [];
      if (!offered) return false;
      // Both are always compared, so that the time does not tell which one was wrong.
      const matches = await Promise.all([isSameText(offeredName, name), isPassword(offered)]);
      return matches.every(Boolean) && identity;
    },
  };
}

function decoded(base64: string): string {
  try {
    return new TextDecoder().decode(decodeBase64(base64));
  } catch {
    return "";
  }
}

/**
 * The platform compares a signature in constant time, whatever the lengths of the two texts. Hono's `timingSafeEqual`
 * lies in a file that every start loads, and would make that longer.
 */
async function isSameText(offered: string, expected: string): Promise<boolean> {
  const bytes = (text: string) => new TextEncoder().encode(text);
  const hmac = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", bytes("comparison"), hmac, false, ["sign", "verify"]);
  return crypto.subtle.verify(hmac, key, await crypto.subtle.sign(hmac, key, bytes(expected)), bytes(offered));
}
