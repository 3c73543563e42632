// An issuer of tokens on loopback. It signs with node:crypto, so that jose is not its own oracle.
import { constants, createHmac, generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");

export const now = () => Math.floor(Date.now() / 1000);

export function keyPair(kid, type = "rsa", options = { modulusLength: 2048 }) {
  const { privateKey, publicKey } = generateKeyPairSync(type, options);
  return {
    kid,
    privateKey,
    jwk: { ...publicKey.export({ format: "jwk" }), kid },
    publicPem: publicKey.export({ type: "spki", format: "pem" }),
    privatePem: privateKey.export({ type: "pkcs8", format: "pem" }),
  };
}

const SIGNERS = {
  none: () => Buffer.alloc(0),
  HS256: (data, secret) => createHmac("sha256", secret).update(data).digest(),
  RS256: (data, key) => sign("sha256", data, key),
  RS512: (data, key) => sign("sha512", data, key),
  PS256: (data, key) => sign("sha256", data, { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 }),
  ES256: (data, key) => sign("sha256", data, { key, dsaEncoding: "ieee-p1363" }),
};

export function signed(header, claims, key) {
  const data = `${encode(header)}.${encode(claims)}`;
  return `${data}.${SIGNERS[header.alg](Buffer.from(data), key).toString("base64url")}`;
}

export const bearer = (token, init) => ({ ...init, headers: { ...init?.headers, Authorization: `Bearer ${token}` } });

/**
 * Change `keys` to rotate, `documents` to answer further paths, and `fault` to a status, a body or "hang up" to break it.
 * `calls` has the paths that were asked for.
 */
export async function startIssuer(keys = [keyPair("first")]) {
  const server = createServer((request, response) => {
    issuer.calls.push(request.url);
    if (issuer.fault === "hang up") return request.socket.destroy();
    if (typeof issuer.fault === "number") return response.writeHead(issuer.fault).end();
    const documents = {
      [issuer.metadataPath]: { issuer: issuer.url, jwks_uri: `${issuer.url}/keys`, ...issuer.metadata },
      ...issuer.documents,
      "/keys": { keys: issuer.keys.map(({ jwk }) => jwk) },
    };
    const body = issuer.fault ?? JSON.stringify(documents[request.url]);
    response.writeHead(body ? 200 : 404, { "Content-Type": "application/json" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const issuer = {
    url: `http://127.0.0.1:${server.address().port}`,
    metadataPath: "/.well-known/openid-configuration",
    keys,
    calls: [],
    fault: undefined,
    token(claims = {}, { key = issuer.keys[0], ...header } = {}) {
      const usual = { iss: issuer.url, aud: "shop", sub: "ann", iat: now(), exp: now() + 3600 };
      return signed({ alg: "RS256", kid: key.kid, ...header }, { ...usual, ...claims }, key.privateKey);
    },
    [Symbol.dispose]() {
      server.close();
      server.closeAllConnections();
    },
  };
  return issuer;
}
