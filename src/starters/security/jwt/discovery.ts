import * as oauth from "oauth4webapi";
import { CALL_TIMEOUT } from "../settings.ts";

/** As in Spring, a configured address may be plain HTTP, as one inside a cluster is. `edgeboot check` warns of it. */
export function callOptions(configured: URL) {
  return {
    signal: () => AbortSignal.timeout(CALL_TIMEOUT),
    [oauth.allowInsecureRequests]: configured.protocol === "http:",
  };
}

/** What an issuer says about itself: as an OpenID provider, or else as an OAuth server. */
export async function discover(issuer: URL): Promise<oauth.AuthorizationServer> {
  try {
    let response = await oauth.discoveryRequest(issuer, callOptions(issuer));
    if (response.status >= 400 && response.status < 500) {
      await response.body?.cancel();
      response = await oauth.discoveryRequest(issuer, { ...callOptions(issuer), algorithm: "oauth2" });
    }
    return await oauth.processDiscoveryResponse(issuer, response);
  } catch (cause) {
    throw new Error(`The metadata of the issuer ${issuer} could not be read: ${(cause as Error).message}`, { cause });
  }
}

export async function discoverKeys(issuer: URL): Promise<URL> {
  return keysAddressOf(await discover(issuer));
}

export function keysAddressOf({ issuer, jwks_uri: address }: oauth.AuthorizationServer): URL {
  const isDowngrade = issuer.startsWith("https:") && !address?.startsWith("https:");
  if (address && !isDowngrade) return new URL(address);
  throw new Error(`The issuer ${issuer} names no secure address for its keys. Set jwk-set-uri.`);
}
