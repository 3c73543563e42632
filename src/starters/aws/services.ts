import { unconfigured } from "./failures.ts";

export type Variables = Readonly<Record<string, unknown>>;

/** Each service by the name that it has in a host and a signature. `id` ends its `AWS_ENDPOINT_URL_` variable. */
export const SERVICES = {
  s3: { title: "S3", id: "S3" },
  sts: { title: "STS", id: "STS" },
  sqs: { title: "SQS", id: "SQS", json: { version: "1.0", target: "AmazonSQS" } },
  ssm: { title: "Parameter Store", id: "SSM", json: { version: "1.1", target: "AmazonSSM" } },
  secretsmanager: {
    title: "Secrets Manager",
    id: "SECRETS_MANAGER",
    json: { version: "1.1", target: "secretsmanager" },
  },
} satisfies Record<string, ServiceFacts>;

export type Service = keyof typeof SERVICES;

export interface ServiceFacts {
  readonly title: string;
  readonly id: string;
  readonly json?: { readonly version: string; readonly target: string };
}

/** On Workers, bindings lie among the variables. An empty variable is one that is not set. */
export function variable(env: Variables, name: string): string | undefined {
  const value = env[name];
  return typeof value === "string" && value !== "" ? value : undefined;
}

export function regionIn(env: Variables): string | undefined {
  return variable(env, "AWS_REGION") ?? variable(env, "AWS_DEFAULT_REGION");
}

export function endpointIn(env: Variables, service: Service): URL | undefined {
  if (variable(env, "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS")?.toLowerCase() === "true") return undefined;
  for (const name of [`AWS_ENDPOINT_URL_${SERVICES[service].id}`, "AWS_ENDPOINT_URL"]) {
    const url = variable(env, name);
    if (url === undefined) continue;
    if (/^https?:\/\//i.test(url) && URL.canParse(url)) return new URL(url);
    throw unconfigured(SERVICES[service].title, "valid endpoint", `Set ${name} to an http: or https: URL.`);
  }
  return undefined;
}

export function publicEndpoint(service: Service, region: string): URL {
  // It becomes part of a host's name.
  if (!/^[a-z\d-]+$/.test(region)) {
    throw unconfigured(SERVICES[service].title, "valid region", `Name one like eu-west-1, not "${region}".`);
  }
  const domain = region.startsWith("cn-") ? "com.cn" : region.startsWith("eusc-") ? "eu" : "com";
  return new URL(`https://${service}.${region}.amazonaws.${domain}`);
}
