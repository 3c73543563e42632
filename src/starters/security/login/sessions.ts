import type { Context } from "hono";
import { httpName, invalidSetting } from "../faults.ts";
import type { Claims, Principal } from "../principal.ts";
import type { SecuritySettings } from "../settings.ts";
import { lifetimeOf } from "../signing-settings.ts";
import { SealedCookies } from "./sealed-cookies.ts";

/** Browsers keep no cookie for longer. */
const LONGEST_SESSION = 400 * 24 * 60 * 60;

/** They only served to check the ID token. */
const PROTOCOL_CLAIMS = ["aud", "azp", "exp", "iat", "nbf", "jti", "nonce", "at_hash", "c_hash", "s_hash"];

/** A login, and the id of the registration that it went through. */
export interface Session {
  readonly principal: Principal;
  readonly registration: string;
}

/** Sessions that live in their cookie alone, so that they need no store and work on every instance. */
export interface Sessions {
  read(c: Context): Promise<Session | undefined>;
  begin(c: Context, session: Session): Promise<void>;
  end(c: Context): void;
}

export async function createSessions(security: SecuritySettings): Promise<Sessions> {
  const settings = security.session;
  const name = httpName("boot.security.session.cookie-name", settings.cookieName);
  const seconds = Math.min(lifetimeOf("boot.security.session.timeout", settings.timeout), LONGEST_SESSION);
  const cookies = await SealedCookies.create("session", security);
  const isKept = (claim: string): boolean => settings.claims?.includes(claim) ?? !PROTOCOL_CLAIMS.includes(claim);

  return {
    async read(c) {
      const content = await cookies.read(c, name);
      if (!content) return undefined;
      const { sub, authorities, claims, registration } = content;
      return { principal: { name: sub, authorities, claims }, registration } as Session;
    },
    async begin(c, { principal, registration }) {
      const claims: Claims = Object.fromEntries(Object.entries(principal.claims).filter(([claim]) => isKept(claim)));
      const content = { sub: principal.name, authorities: principal.authorities, claims, registration };
      if (await cookies.write(c, name, content, seconds)) return;
      throw invalidSetting(
        `A session with ${principal.authorities.length} authorities and these claims does not fit in a cookie: ` +
          `${Object.keys(claims).join(", ")}.`,
        "List the claims that the application reads in boot.security.session.claims, or have the provider send less.",
      );
    },
    end: (c) => cookies.remove(c, name),
  };
}
