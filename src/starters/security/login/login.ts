import type { Context } from "hono";
import type { Logger } from "../../../index.ts";
import { invalidSetting } from "../faults.ts";
import { authoritiesReader } from "../jwt/claims.ts";
import type { Authenticator } from "../roles.ts";
import type { SecuritySettings } from "../settings.ts";
import { redirectUriOf, returnAddress } from "./addresses.ts";
import type { Flow, FlowParts } from "./flow.ts";
import { registrationsOf } from "./registrations.ts";
import { createSessions } from "./sessions.ts";

/** Browser login. Its steps stand ahead of the rules, so that no rule can lock the door to the login itself. */
export interface Login {
  readonly session: Authenticator;
  /** The method and the path of each step. */
  readonly steps: readonly string[];
  /** The reply, if the request is a step of a login or a logout. */
  answer(c: Context): Promise<Response> | undefined;
  /** Sends a browser that has asked for a closed page to the login. Other clients are better off with the 401. */
  invite(c: Context): Response | undefined;
}

type Step = (flow: Flow, c: Context) => Promise<Response> | Response;

/** A request with a session needs only its cookie read, so the flow is loaded by the first step. */
export async function createLogin(settings: SecuritySettings, base: string, log: Logger): Promise<Login | undefined> {
  const registrations = registrationsOf(settings.oauth2.client);
  if (registrations.length === 0) return undefined;
  const sessions = await createSessions(settings);
  const chooser = `${base}/oauth2/authorization`;
  const page = pathSetting("page", settings.login.page, base);
  const entrance = page ?? (registrations.length === 1 ? `${chooser}/${registrations[0]?.id}` : chooser);
  const parts: FlowParts = {
    settings,
    base,
    log,
    registrations,
    sessions,
    chooser,
    afterLogout: pathSetting("after-logout", settings.login.afterLogout, base) ?? `${page ?? chooser}?logout`,
    authoritiesIn: authoritiesReader("boot.security.login", settings.login, []),
  };

  const steps = new Map<string, Step>([
    [`GET ${chooser}`, (flow, c) => flow.choose(c)],
    [`POST ${base}/logout`, (flow, c) => flow.logOut(c)],
  ]);
  for (const registration of registrations) {
    const callback = new URL(redirectUriOf(registration, new URL("http://site.invalid"), base)).pathname;
    steps.set(`GET ${chooser}/${registration.id}`, (flow, c) => flow.begin(c, registration));
    steps.set(`GET ${callback}`, (flow, c) => flow.finish(c));
  }

  let flow: Flow | undefined;
  async function take(step: Step, c: Context): Promise<Response> {
    flow ??= await (await import("./flow.ts")).createFlow(parts);
    c.header("Cache-Control", "no-store");
    return step(flow, c);
  }

  return {
    session: {
      name: "session",
      openApi: { type: "apiKey", in: "cookie", name: settings.session.cookieName },
      ambient: "cookie",
      authenticate: async (c) => (await sessions.read(c))?.principal,
    },
    steps: [...steps.keys()],
    answer(c) {
      const step = steps.get(`${c.req.method} ${c.req.path}`);
      return step && take(step, c);
    },
    invite(c) {
      // The application's own login page must be open, and would otherwise lead to itself.
      if (c.req.method !== "GET" || !c.req.header("Accept")?.includes("text/html") || c.req.path === page)
        return undefined;
      const { pathname, search } = new URL(c.req.url);
      return c.redirect(`${entrance}?${new URLSearchParams({ return: returnAddress(pathname + search, base) })}`);
    },
  };
}

function pathSetting(name: string, path: string | undefined, base: string): string | undefined {
  if (!path) return undefined;
  if (/^\/(?!\/)[\w./~-]*$/.test(path)) return base + path;
  throw invalidSetting(`boot.security.login.${name} is not a plain path.`, "Write one such as /welcome.");
}
