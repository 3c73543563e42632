import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

export const REGION = "eu-west-1";
export const ACCOUNT = "000000000000";
export const KEYS = { accessKeyId: "test", secretAccessKey: "test-secret" };

/** A server on loopback. `answer` gets each request with its body as text, and gives a status and a body. */
export async function startServer(answer) {
  const server = createServer(async (request, response) => {
    const [status, body, headers] = await answer(Object.assign(request, { body: await text(request) }));
    response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async [Symbol.asyncDispose]() {
      server.closeAllConnections();
      await once(server.close(), "close");
    },
  };
}

export const fault = (type, status = 400) => [status, { __type: type, message: `It is a ${type}.` }];

/**
 * Secrets Manager's GetSecretValue and Parameter Store's GetParametersByPath, behind a check of the signature.
 * A secret is text or bytes. `intercept` may answer a call in the server's place, or delay it.
 */
export async function startSecrets({ secrets = {}, parameters = {} } = {}) {
  const arnOf = (name, region = REGION) => `arn:aws:secretsmanager:${region}:${ACCOUNT}:secret:${name}-AbC123`;
  const actions = {
    "secretsmanager.GetSecretValue"({ SecretId }, region) {
      const isNamed = (name) => [name, arnOf(name, region), arnOf(name, region).slice(0, -7)].includes(SecretId);
      const Name = Object.keys(secrets).find(isNamed);
      if (!Name) return fault("ResourceNotFoundException");
      const value = secrets[Name];
      const content = typeof value === "string" ? { SecretString: value } : { SecretBinary: value.toString("base64") };
      return [200, { ARN: arnOf(Name, region), Name, ...content, VersionStages: ["AWSCURRENT"] }];
    },
    "AmazonSSM.GetParametersByPath"({ Path, Recursive, WithDecryption, NextToken = "0" }) {
      if (!Path.startsWith("/")) return fault("ValidationException");
      const folder = Path.replace(/\/?$/, "/");
      const isBelow = (name) => name.startsWith(folder) && (Recursive || !name.includes("/", folder.length));
      // As on AWS, a page is filtered after it is cut, so it may be empty.
      const [start, all] = [Number(NextToken), Object.keys(parameters)];
      const Parameters = all
        .slice(start, start + 10)
        .filter(isBelow)
        .map((Name) => ({ Name, Type: "SecureString", Value: WithDecryption ? parameters[Name] : "AQICAH" }));
      return [200, { Parameters, NextToken: start + 10 < all.length ? String(start + 10) : undefined }];
    },
  };

  const mock = { secrets, parameters, arnOf, calls: [], intercept: undefined };
  const server = await startServer(async (request) => {
    const { "x-amz-target": target, "content-type": type, "x-amz-security-token": token } = request.headers;
    const scope = scopeIfSigned(request);
    const call = { target, input: JSON.parse(request.body), token, ...scope };
    mock.calls.push(call);
    const isForService = scope?.service === (target.startsWith("AmazonSSM") ? "ssm" : "secretsmanager");
    if (!isForService) return fault("InvalidSignatureException");
    if (type !== "application/x-amz-json-1.1" || !actions[target]) return fault("UnknownOperationException", 404);
    return (await mock.intercept?.(call)) ?? actions[target](call.input, scope.region);
  });
  const env = {
    AWS_ENDPOINT_URL: server.url,
    AWS_REGION: REGION,
    AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: "true",
  };
  return Object.assign(mock, server, { env });
}

/** Signature Version 4, for a POST to the root. Any key id will do, with the one secret. */
function scopeIfSigned({ headers, body }) {
  const [, keyId, scope, names, signature] =
    /Credential=([^/]+)\/(\S+), SignedHeaders=(\S+), Signature=(\w+)/.exec(headers.authorization) ?? [];
  if (!scope) return undefined;
  const sha256 = (data) => createHash("sha256").update(data).digest("hex");
  const hmac = (key, data) => createHmac("sha256", key).update(data).digest();
  const lines = names.split(";").map((name) => `${name}:${headers[name]}`);
  const canonical = ["POST", "/", "", ...lines, "", names, sha256(body)].join("\n");
  const signed = ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, sha256(canonical)].join("\n");
  const [, region, service] = scope.split("/");
  const expected = [...scope.split("/"), signed].reduce(hmac, `AWS4${KEYS.secretAccessKey}`).toString("hex");
  return signature === expected ? { keyId, region, service } : undefined;
}
