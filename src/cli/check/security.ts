import type { Context } from "../../context/context.ts";
import { Resources } from "../../context/resources.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { bind } from "../../environment/binding/binder.ts";
import { Binding } from "../../environment/binding/binding.ts";
import type { Setting } from "../../environment/binding/setting.ts";
import type { AccessRulesDefinition } from "../../starters/security/access/access-rules.ts";
import { authentication, hasIssuer } from "../../starters/security/authentication.ts";
import { createTokens, ownTokenAuthenticator } from "../../starters/security/jwt/own-tokens.ts";
import { JWT_PREFIX, resourceServer } from "../../starters/security/jwt/resource-server.ts";
import { Tokens } from "../../starters/security/jwt/tokens.ts";
import { createLogin } from "../../starters/security/login/login.ts";
import { AccessRules, Authenticator } from "../../starters/security/roles.ts";
import { type SecuritySettings, securitySettings } from "../../starters/security/settings.ts";
import { patternsOf } from "../../web/filters/path-patterns.ts";
import type { Findings } from "./findings.ts";

/** What a start would refuse in the security settings, and what would let in more callers than was meant. */
export async function checkSecurity(context: Context, findings: Findings): Promise<void> {
  if (context.definitions(securitySettings).length === 0) return;
  const { settings, isComplete } = settingsOf(context);
  const attempt = async (work: () => unknown): Promise<void> => {
    try {
      await work();
    } catch (error) {
      // With a value missing, which is listed as needed, the others cannot be judged.
      if (isComplete) report(error, findings);
    }
  };

  const { tokens, oauth2, user } = settings;
  const hasTokens = !!(tokens.secret || tokens.privateKey) || context.definitions(Tokens).length > 0;
  if (hasTokens) await attempt(() => Promise.all([createTokens(tokens), ownTokenAuthenticator(tokens, false)]));
  if (context.definitions(authentication).length === 0) return;

  const { jwt } = oauth2.resourceserver;
  const resources = (Resources.create as (context: Context) => Resources)(context);
  if (hasIssuer(jwt)) await attempt(() => resourceServer(jwt, resources, context.log));
  await attempt(() => createLogin(settings, "", context.log));
  for (const { rules } of context.definitions(AccessRules) as AccessRulesDefinition[]) {
    for (const { paths } of rules) await attempt(() => patternsOf(paths));
  }
  if (!isComplete) return;

  for (const warning of warningsFor(settings)) findings.warn(printable(warning));
  const hasLogin = Object.keys(oauth2.client.registration).length > 0;
  if (!hasTokens && !hasIssuer(jwt) && !user.password && !hasLogin && context.definitions(Authenticator).length === 0) {
    findings.need(
      "A way in, such as an issuer or BOOT_SECURITY_USER_PASSWORD. With none, every closed route answers 401",
    );
  }
}

/** The steps of the browser login, whether or not this machine has the secrets for it. */
export async function loginOf(context: Context, base: string): Promise<readonly string[]> {
  const { settings } = settingsOf(context);
  const session = { ...settings.session, secret: "-".repeat(32), previousSecret: undefined };
  return (await createLogin({ ...settings, session }, base, context.log).catch(() => undefined))?.steps ?? [];
}

/** A value that does not bind is `undefined` here, and the check of all settings reports it. */
function settingsOf({ environment }: Context): { settings: SecuritySettings; isComplete: boolean } {
  const binding = new Binding(environment);
  const settings = bind(securitySettings.binds?.setting as Setting, ["boot", "security"], environment.sources, binding);
  return { settings: settings as SecuritySettings, isComplete: binding.faults.length === 0 };
}

function report(error: unknown, findings: Findings): void {
  if (!(error instanceof BootError)) throw error;
  const { variable, key } = error.facts as { variable?: string; key?: string };
  if (variable) findings.need(`${variable}, for ${key}`, variable);
  else findings.refusal(error);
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
