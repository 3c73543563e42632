import type { Context } from "hono";
import { getCookie } from "hono/cookie";
import type { Logger } from "../../../index.ts";
import { unauthorized } from "../access/refusals.ts";
import { refuseForgery } from "../csrf.ts";
import type { Claims } from "../principal.ts";
import type { SecuritySettings } from "../settings.ts";
import { redirectUriOf, returnAddress } from "./addresses.ts";
import { chooserPage } from "./chooser-page.ts";
import { type Attempt, LoginRefused, newAttempt, Provider } from "./provider.ts";
import type { Registration } from "./registrations.ts";
import { SealedCookies } from "./sealed-cookies.ts";
import type { Sessions } from "./sessions.ts";

/** How long a person has at the provider, in seconds. */
const ATTEMPT_LIFETIME = 15 * 60;

/** Each tab's attempt has a cookie of its own, and abandoned ones must not fill the request's headers. */
const MOST_ATTEMPTS = 4;

export interface FlowParts {
  readonly settings: SecuritySettings;
  readonly base: string;
  readonly log: Logger;
  readonly registrations: readonly Registration[];
  readonly sessions: Sessions;
  /** The path of the page that lists the providers. */
  readonly chooser: string;
  readonly afterLogout: string;
  authoritiesIn(claims: Claims): string[];
}

/** The steps of a login and a logout, as the browser takes them. */
export interface Flow {
  choose(c: Context): Response | Promise<Response>;
  begin(c: Context, registration: Registration): Promise<Response>;
  finish(c: Context): Promise<Response>;
  logOut(c: Context): Promise<Response>;
}

/** What the browser carries from the first step to the last. */
type Pending = Attempt & { readonly registration: string; readonly returnTo: string };

export async function createFlow(parts: FlowParts): Promise<Flow> {
  const { settings, base, log, registrations, sessions, chooser, afterLogout, authoritiesIn } = parts;
  const providers = new Map(registrations.map((registration) => [registration.id, new Provider(registration, log)]));
  const cookies = await SealedCookies.create("login", settings);
  const cookiePrefix = `${settings.session.cookieName}-login-`;
  const cookieFor = (state: string): string => cookiePrefix + state.slice(0, 8).replace(/[^\w-]/g, "");

  function dropOldestAttempts(c: Context): void {
    const names = Object.keys(getCookie(c)).map((name) => name.replace(/^__Host-/, ""));
    const attempts = names.filter((name) => name.startsWith(cookiePrefix) && /^[\w.-]+$/.test(name));
    for (const name of attempts.slice(0, 1 - MOST_ATTEMPTS)) cookies.remove(c, name);
  }

  return {
    choose(c) {
      const returnTo = returnAddress(c.req.query("return"), base);
      return chooserPage(c, { registrations, chooser, returnTo, hasLoggedOut: c.req.query("logout") !== undefined });
    },

    async begin(c, registration) {
      const attempt = newAttempt(redirectUriOf(registration, new URL(c.req.url), base));
      const address = await (providers.get(registration.id) as Provider).authorizationUrl(attempt);
      const returnTo = returnAddress(c.req.query("return"), base);
      dropOldestAttempts(c);
      const pending: Pending = { ...attempt, registration: registration.id, returnTo };
      await cookies.write(c, cookieFor(attempt.state), { ...pending }, ATTEMPT_LIFETIME);
      return c.redirect(address);
    },

    async finish(c) {
      const { pathname, searchParams: answer } = new URL(c.req.url);
      const cookie = cookieFor(answer.get("state") ?? "");
      const pending = (await cookies.read(c, cookie)) as Pending | undefined;
      const provider = pending && providers.get(pending.registration);
      if (!provider)
        throw unauthorized(c, "Bearer", "This login has expired, or began in another browser. Start again.");
      cookies.remove(c, cookie);
      try {
        // Otherwise one provider could pass the browser on to another, and be given the code that was that one's.
        if (pathname !== new URL(pending.redirectUri).pathname) {
          throw new LoginRefused("the answer came to the redirect-uri of another registration.");
        }
        const { name, authorities, claims } = await provider.identify(answer, pending);
        const principal = { name, authorities: [...authorities, ...authoritiesIn(claims)], claims };
        await sessions.begin(c, { principal, registration: pending.registration });
      } catch (error) {
        if (!(error instanceof LoginRefused)) throw error;
        log.warn(`A login through ${pending.registration} failed: ${error.message}`);
        throw unauthorized(c, "Bearer", "The provider did not confirm the login.");
      }
      return c.redirect(pending.returnTo);
    },

    async logOut(c) {
      refuseForgery(c, "cookie", settings.csrf.trustedOrigins);
      const session = settings.login.providerLogout ? await sessions.read(c) : undefined;
      sessions.end(c);
      const back = new URL(afterLogout, c.req.url).href;
      const atProvider = session && (await providers.get(session.registration)?.logoutUrl(back));
      return c.redirect(atProvider ?? afterLogout, 303);
    },
  };
}
