import { readTokenFile } from "#drivers/aws";
import { withRetries } from "./attempts.ts";
import type { AwsCredentials } from "./aws-credentials.ts";
import { refused } from "./failures.ts";
import { endpointIn, publicEndpoint, regionIn, type Variables, variable } from "./services.ts";

const ECS_AGENT = "169.254.170.2";
const AGENTS = [ECS_AGENT, "169.254.170.23", "[fd00:ec2::23]"];
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const TIMEOUT = 2000;
const RENEW_BEFORE = 5 * 60_000;
const RENEW_AGAIN_AFTER = 10_000;

type Lease = Awaited<ReturnType<AwsCredentials>> & { readonly expires: number };

/** They are renewed shortly before they expire. While that fails, the old ones serve for as long as they hold. */
export function taskCredentials(env: Variables, region?: string): AwsCredentials {
  let lease: Lease | undefined;
  let renewAt = 0;
  let renewal: Promise<Lease> | undefined;

  async function renew(): Promise<Lease> {
    const tokenFile = variable(env, "AWS_WEB_IDENTITY_TOKEN_FILE");
    try {
      lease = await (tokenFile ? assumeRole(env, tokenFile, region) : askAgent(env));
    } catch (cause) {
      if (!lease || lease.expires <= Date.now()) {
        throw new Error(`See why the task's role gives none: ${(cause as Error).message}`, { cause });
      }
    }
    renewAt = Math.min(lease.expires, Math.max(lease.expires - RENEW_BEFORE, Date.now() + RENEW_AGAIN_AFTER));
    return lease;
  }

  return async () => {
    if (lease && Date.now() < renewAt) return lease;
    renewal ??= renew().finally(() => {
      renewal = undefined;
    });
    return renewal;
  };
}

/** Where ECS, or EKS Pod Identity, hands out credentials. The token goes in the clear to no other host. */
export function agentUrl(env: Variables): URL {
  const path = variable(env, "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI");
  const text = path ? `http://${ECS_AGENT}${path}` : (variable(env, "AWS_CONTAINER_CREDENTIALS_FULL_URI") ?? "");
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "https:") return url;
  if (url?.protocol === "http:" && (AGENTS.includes(url.hostname) || LOOPBACK.test(url.hostname))) return url;
  throw new Error(
    path
      ? "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI must be a path."
      : "AWS_CONTAINER_CREDENTIALS_FULL_URI must be an https: URL, or name a loopback address or the agent of ECS or EKS.",
  );
}

async function askAgent(env: Variables): Promise<Lease> {
  const url = agentUrl(env);
  const file = variable(env, "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE");
  const token = file ? await readTokenFile(file) : variable(env, "AWS_CONTAINER_AUTHORIZATION_TOKEN");
  // The error of `fetch` would quote it.
  if (token && /[^ -~]/.test(token)) throw new Error("the authorization token is not one line of ASCII.");
  const json = await read(url, { headers: token ? { Authorization: token } : {} });
  let fields: Record<string, string | undefined> = {};
  try {
    fields = { ...JSON.parse(json) };
  } catch {}
  return toLease((name) => fields[name], "Token");
}

/** An EKS service account's role. The token is the proof, so the call is not signed. */
async function assumeRole(env: Variables, tokenFile: string, ownRegion: string | undefined): Promise<Lease> {
  const RoleArn = variable(env, "AWS_ROLE_ARN");
  if (!RoleArn) throw new Error("AWS_WEB_IDENTITY_TOKEN_FILE is set, but AWS_ROLE_ARN is not.");
  const url = endpointIn(env, "sts") ?? publicEndpoint("sts", regionIn(env) ?? ownRegion ?? "us-east-1");
  const body = new URLSearchParams({
    Action: "AssumeRoleWithWebIdentity",
    Version: "2011-06-15",
    RoleArn,
    RoleSessionName: variable(env, "AWS_ROLE_SESSION_NAME") ?? `edgeboot-${Date.now()}`,
    WebIdentityToken: await readTokenFile(tokenFile),
  });
  const xml = await read(url, { method: "POST", body });
  return toLease((name) => new RegExp(`<${name}>([^<]*)<`).exec(xml)?.[1]?.trim(), "SessionToken");
}

function read(url: URL, init: RequestInit): Promise<string> {
  return withRetries({ timeout: TIMEOUT }, async (signal) => {
    const response = await fetch(url, { ...init, redirect: "manual", signal });
    const text = await response.text();
    if (!response.ok) throw refused(response, text);
    return text;
  });
}

function toLease(field: (name: string) => string | undefined, tokenField: string): Lease {
  const [accessKeyId, secretAccessKey] = [field("AccessKeyId"), field("SecretAccessKey")];
  if (!accessKeyId || !secretAccessKey) throw new Error("the answer holds no access key.");
  const expires = Date.parse(field("Expiration") ?? "") || Infinity;
  return { accessKeyId, secretAccessKey, sessionToken: field(tokenField), expires };
}
