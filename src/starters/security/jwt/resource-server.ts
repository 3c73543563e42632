import type { Logger, Resources } from "../../../index.ts";
import { credentialsOf } from "../credentials.ts";
import { httpName, httpUrl } from "../faults.ts";
import type { Authenticator } from "../roles.ts";
import { JWT_PREFIX, type JwtSettings, readsAuthorization } from "../settings.ts";
import { authoritiesReader, nameIn } from "./claims.ts";
import { issuerKeys } from "./issuer-keys.ts";
import { invalidToken, type Verifier, verifyToken } from "./verify.ts";

/** Accepts the tokens of an issuer. */
export async function resourceServer(settings: JwtSettings, resources: Resources, log: Logger): Promise<Authenticator> {
  const { issuerUri, audiences, clockSkew, principalClaimName } = settings;
  const header = settings.header ? httpName(`${JWT_PREFIX}.header`, settings.header) : "Authorization";
  const verifiers = await verifiersOf(settings, resources, log);
  const authoritiesIn = authoritiesReader(JWT_PREFIX, settings, ["scope", "scp"]);
  const options = {
    issuer: issuerUri || undefined,
    audience: audiences.length > 0 ? audiences : undefined,
    clockTolerance: Math.max(0, clockSkew / 1000),
  };
  const isBearer = readsAuthorization(settings);

  return {
    name: "jwt",
    challenge: "Bearer",
    openApi: isBearer
      ? { type: "http", scheme: "bearer", bearerFormat: "JWT" }
      : { type: "apiKey", in: "header", name: header },
    // A proxy that sets such a header has usually made it from a cookie.
    ambient: isBearer ? undefined : "remembered",
    async authenticate(c) {
      const token = isBearer ? credentialsOf(c, "Bearer") : c.req.header(header)?.replace(/^Bearer +/i, "");
      if (token === undefined) return undefined;
      const claims = await verifyToken(token, verifiers, options);
      if (typeof claims === "string") return invalidToken("Bearer", claims);
      const name = nameIn(claims, principalClaimName);
      if (name === undefined) return invalidToken("Bearer", "The token does not name its caller.");
      return { name, authorities: authoritiesIn(claims), claims };
    },
  };
}

async function verifiersOf(settings: JwtSettings, resources: Resources, log: Logger): Promise<Verifier[]> {
  const { jwkSetUri, issuerUri = "", publicKey, publicKeyLocation, jwsAlgorithms: algorithms } = settings;
  if (jwkSetUri) {
    const address = httpUrl(`${JWT_PREFIX}.jwk-set-uri`, jwkSetUri);
    return [issuerKeys(async () => address, algorithms, log)];
  }
  if (publicKey || publicKeyLocation) return (await import("./configured-key.ts")).configuredKey(settings, resources);
  const issuer = httpUrl(`${JWT_PREFIX}.issuer-uri`, issuerUri);
  const locate = async (): Promise<URL> => (await import("./discovery.ts")).discoverKeys(issuer);
  return [issuerKeys(locate, algorithms, log)];
}
