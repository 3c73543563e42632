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
    if (response.status === 200) return await oauth.processDiscoveryResponse(issuer, response);
    await response.body?.cancel();
    const advice = response.status < 500 ? " See that issuer-uri is exactly the iss of its tokens." : "";
    throw new Error(`The answer had the status ${response.status}.${advice}`);
  } catch (cause) {
    throw new Error(`The metadata of the issuer ${issuer} could not be read: ${reasonOf(cause as Error)}`, { cause });
  }
}

function reasonOf(error: Error): string {
  if ((error as oauth.OperationProcessingError).code !== oauth.JSON_ATTRIBUTE_COMPARISON) return error.message;
  const { body } = error.cause as { body: oauth.AuthorizationServer };
  return `It calls itself ${JSON.stringify(body.issuer)}. Set issuer-uri to that, and jwk-set-uri to where this application can reach its keys.`;
}

export async function discoverKeys(issuer: URL): Promise<URL> {
  return keysAddressOf(await discover(issuer));
}

export function keysAddressOf({ issuer, jwks_uri: address }: oauth.AuthorizationServer): URL {
  const isDowngrade = issuer.startsWith("https:") && !address?.startsWith("https:");
  if (address && !isDowngrade) return new URL(address);
  throw new Error(`The issuer ${issuer} names no secure address for its keys. Set jwk-set-uri.`);
}
