import { httpUrl, invalidSetting } from "../faults.ts";
import type { ClientSettings } from "../settings.ts";

const PREFIX = "boot.security.oauth2.client";

type Written = ClientSettings["registration"][string];
export type ProviderSettings = Partial<ClientSettings["provider"][string]>;

const METHODS = ["client_secret_basic", "client_secret_post", "none"] as const;

/** The application as a client of one provider. */
export interface Registration {
  readonly id: string;
  readonly name: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly method: (typeof METHODS)[number];
  readonly scopes: readonly string[];
  /** With Spring's variables, such as `{baseUrl}`. */
  readonly redirectUri: string;
  readonly provider: ProviderSettings;
}

/** The providers that a registration can name without describing them. */
function commonProvider(id: string): { name: string; scopes: string[]; provider: ProviderSettings } | undefined {
  if (id === "google") {
    return {
      name: "Google",
      scopes: ["openid", "profile", "email"],
      provider: { issuerUri: "https://accounts.google.com" },
    };
  }
  if (id !== "github") return undefined;
  const provider = {
    authorizationUri: new URL("https://github.com/login/oauth/authorize"),
    tokenUri: new URL("https://github.com/login/oauth/access_token"),
    userInfoUri: new URL("https://api.github.com/user"),
    userNameAttribute: "id",
  };
  return { name: "GitHub", scopes: ["read:user"], provider };
}

/** A variable can write neither capitals nor dashes. */
const relaxed = (id: string): string => id.toLowerCase().replace(/[-_]/g, "");

/** The registrations that log a person in. Those of other grants are for calling other services. */
export function registrationsOf({ registration, provider }: ClientSettings): Registration[] {
  // A secret's variable adds an entry without the file's dashes, which has the same values.
  const byLength = Object.entries(registration).sort(([a], [b]) => a.length - b.length);
  const distinct = new Map(byLength.map((entry) => [relaxed(entry[0]), entry]));
  return [...distinct.values()]
    .filter(([, { authorizationGrantType }]) => authorizationGrantType === "authorization_code")
    .map(([id, written]) => readRegistration(id, written, provider))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}

function readRegistration(id: string, written: Written, providers: ClientSettings["provider"]): Registration {
  const key = `${PREFIX}.registration.${id}`;
  if (!/^[\w.-]+$/.test(id))
    throw invalidSetting(`${key} cannot be part of a path.`, "Name it with letters, digits and dashes.");
  if (written.clientId.trim() === "")
    throw invalidSetting(`${key}.client-id is empty.`, "Set the id that the provider gave you.");
  const providerId = written.provider || id;
  const common = commonProvider(relaxed(providerId));
  const [, own = {}] = Object.entries(providers).find(([other]) => relaxed(other) === relaxed(providerId)) ?? [];
  const provider = { ...common?.provider, ...Object.fromEntries(Object.entries(own).filter(([, value]) => value)) };
  const scopes = written.scope?.flatMap((scope) => scope.split(" ")) ??
    common?.scopes ?? ["openid", "profile", "email"];
  checkProvider(`${PREFIX}.provider.${providerId}`, provider, scopes.includes("openid"));
  return {
    id,
    name: written.clientName || common?.name || id,
    clientId: written.clientId,
    clientSecret: written.clientSecret?.trim() ?? "",
    method: methodOf(key, written),
    scopes,
    redirectUri: written.redirectUri.replaceAll("{registrationId}", id).replaceAll("{action}", "login"),
    provider,
  };
}

function checkProvider(key: string, provider: ProviderSettings, isOpenId: boolean): void {
  const { issuerUri, authorizationUri, tokenUri, userInfoUri, jwkSetUri } = provider;
  if (issuerUri) httpUrl(`${key}.issuer-uri`, issuerUri);
  else if (!authorizationUri || !tokenUri || !(isOpenId ? jwkSetUri : userInfoUri)) {
    throw invalidSetting(
      `A registration needs ${key}, which does not say where the provider is.`,
      `Set ${key}.issuer-uri, or else authorization-uri, token-uri and ${isOpenId ? "jwk-set-uri" : "user-info-uri"}.`,
    );
  }
}

function methodOf(key: string, { clientAuthenticationMethod: written, clientSecret }: Written): Registration["method"] {
  if (!written) return clientSecret ? "client_secret_basic" : "none";
  // Older versions of Spring wrote `basic` and `post`.
  const method = METHODS.find((known) =>
    [written, `client_secret_${written}`].some((text) => text.toLowerCase() === known),
  );
  if (!method) {
    throw invalidSetting(`${key}.client-authentication-method is not supported.`, `Use one of ${METHODS.join(", ")}.`);
  }
  if (method !== "none" && !clientSecret) {
    throw invalidSetting(`${key}.client-secret is not set, and ${method} sends it.`, "Set it, or use the method none.");
  }
  return method;
}
