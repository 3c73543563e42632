import type { Metafile } from "esbuild";
import type { Context } from "../../context/context.ts";
import { Resources } from "../../context/resources.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { bind } from "../../environment/binding/binder.ts";
import { Binding } from "../../environment/binding/binding.ts";
import type { Setting } from "../../environment/binding/setting.ts";
import { propertySource } from "../../environment/property-source.ts";
import type { AccessRulesDefinition } from "../../starters/security/access/access-rules.ts";
import { authentication } from "../../starters/security/authentication.ts";
import { createTokens, ownTokenAuthenticator } from "../../starters/security/jwt/own-tokens.ts";
import { resourceServer } from "../../starters/security/jwt/resource-server.ts";
import { Tokens } from "../../starters/security/jwt/tokens.ts";
import { createLogin } from "../../starters/security/login/login.ts";
import { AccessRules, Authenticator } from "../../starters/security/roles.ts";
import { hasIssuer, JWT_PREFIX, type SecuritySettings, securitySettings } from "../../starters/security/settings.ts";
import { patternsOf } from "../../web/filters/path-patterns.ts";
import type { Findings } from "./findings.ts";
import { isOpen } from "./settings.ts";

/** It passes for an address and for a secret. */
const STAND_IN = "https://a-value-that-the-deployment-has.invalid";

export function isSecured(context: Context): boolean {
  return context.definitions(authentication).length > 0;
}

/** What a start would refuse in the security settings, and what would let in more callers than was meant. */
export async function checkSecurity(context: Context, findings: Findings): Promise<void> {
  const bound = context.definitions(securitySettings).length > 0 ? settingsOf(context) : undefined;
  if (!bound) return;
  const { settings, openKeys } = bound;
  const attempt = async (work: () => unknown): Promise<void> => {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof BootError)) throw error;
      const { variable, key } = error.facts as { variable?: string; key?: string };
      if (variable) findings.need(`${variable}, for ${key}`, variable);
      else if (!openKeys.some((open) => error.description.includes(open))) findings.refusal(error);
    }
  };

  const { tokens, oauth2, user } = settings;
  const hasTokens = !!(tokens.secret || tokens.privateKey) || context.definitions(Tokens).length > 0;
  if (hasTokens) await attempt(() => Promise.all([createTokens(tokens), ownTokenAuthenticator(settings)]));
  if (!isSecured(context)) return;

  const { jwt } = oauth2.resourceserver;
  const resources = (Resources.create as (context: Context) => Resources)(context);
  if (hasIssuer(jwt)) await attempt(() => resourceServer(jwt, resources, context.log));
  await attempt(() => createLogin(settings, "", context.log));
  for (const { rules } of context.definitions(AccessRules) as AccessRulesDefinition[]) {
    for (const { paths } of rules) await attempt(() => patternsOf(paths));
  }

  for (const warning of warningsFor(settings)) findings.warn(printable(warning));
  const hasLogin = Object.keys(oauth2.client.registration).length > 0;
  if (!hasTokens && !hasIssuer(jwt) && !user.password && !hasLogin && context.definitions(Authenticator).length === 0) {
    findings.need(
      "A way in, such as an issuer or BOOT_SECURITY_USER_PASSWORD. With none, every closed route answers 401",
    );
  }
}

/** `allow` is only middleware, so it cannot bring the starter along, and without that all other routes are open. */
export function checkSecurityIsListed(context: Context, { inputs, outputs }: Metafile, findings: Findings): void {
  const allow = Object.keys(inputs).find((path) => path.endsWith("starters/security/access/allow.js")) ?? "";
  if (isSecured(context) || !Object.values(outputs).some((output) => output.inputs[allow]?.bytesInOutput)) return;
  findings.warn(
    "The application uses allow, but not the security starter. Routes with allow will fail, and all others are open. " +
      'Import { security } from "edgeboot/security", and add it to the starters.',
  );
}

/** The steps of the browser login, whether or not this machine has the secrets for it. */
export async function loginOf(context: Context, base: string): Promise<readonly string[]> {
  const { settings } = settingsOf(context) ?? {};
  if (!settings) return [];
  const session = { ...settings.session, secret: STAND_IN, previousSecret: undefined };
  return (await createLogin({ ...settings, session }, base, context.log).catch(() => undefined))?.steps ?? [];
}

/** With a stand-in for each value that is left to the deployment. The check of all settings reports any other fault. */
function settingsOf({ environment }: Context): { settings: SecuritySettings; openKeys: string[] } | undefined {
  const bindWith = (standIns: readonly string[]) => {
    const binding = new Binding(environment);
    const source = propertySource("stand-ins", Object.fromEntries(standIns.map((key) => [key, STAND_IN])));
    const setting = securitySettings.binds?.setting as Setting;
    const settings = bind(setting, ["boot", "security"], [source, ...environment.sources], binding) as SecuritySettings;
    return { settings, faults: binding.faults };
  };
  const openKeys = bindWith([])
    .faults.filter(isOpen)
    .map(({ key }) => key.replace(/^spring\./, "boot."));
  const { settings, faults } = bindWith(openKeys);
  return faults.length === 0 ? { settings, openKeys } : undefined;
}

function* warningsFor({ oauth2: { resourceserver, client } }: SecuritySettings): Generator<string> {
  const { jwt } = resourceserver;
  if (hasIssuer(jwt) && jwt.audiences.length === 0) {
    yield `${JWT_PREFIX}.audiences is not set, so a token that the issuer made for any other service is accepted here.`;
  }
  if (jwt.jwkSetUri && !jwt.issuerUri) {
    yield `${JWT_PREFIX}.issuer-uri is not set, so a token is accepted from any issuer that shares these keys.`;
  }
  const addresses = [
    jwt.jwkSetUri ?? (jwt.publicKey || jwt.publicKeyLocation ? undefined : jwt.issuerUri),
    ...Object.values(client.provider).flatMap(({ issuerUri, tokenUri, jwkSetUri }) => [issuerUri, tokenUri, jwkSetUri]),
  ];
  for (const address of addresses.map(String)) {
    if (/^http:\/\/(?!(localhost|127\.[\d.]+|\[::1\])([:/]|$))/i.test(address)) {
      yield `${address} is plain HTTP, so whoever is on the way to it could sign in as anybody. Use HTTPS.`;
    }
  }
  for (const [id, { authorizationGrantType: grant }] of Object.entries(client.registration)) {
    if (grant === "authorization_code") continue;
    yield `The registration ${id} has the grant type ${grant}, and is not used: edgeboot only logs people in. Fetch that token with oauth4webapi.`;
  }
}
