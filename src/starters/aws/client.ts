import { AwsV4Signer } from "aws4fetch";
import { isPassing, type Patience, withRetries } from "./attempts.ts";
import type { AwsCredentials } from "./aws-credentials.ts";
import { credentialsIn } from "./credentials.ts";
import { refused, unconfigured } from "./failures.ts";
import {
  endpointIn,
  publicEndpoint,
  regionIn,
  SERVICES,
  type Service,
  type ServiceFacts,
  type Variables,
} from "./services.ts";

export interface AwsClientOptions {
  readonly service: Service;
  /** Where the `AWS_` variables are read. */
  readonly env: Variables;
  /** They outrank the variables, as `region` and `endpoint` do. */
  readonly credentials?: AwsCredentials;
  readonly region?: string;
  readonly endpoint?: URL;
  /** The property that sets `region`, which is named when there is none. */
  readonly regionKey: string;
  /** Of each attempt, in milliseconds. */
  readonly timeout: number;
}

export interface AwsRequest extends Patience {
  readonly method?: string;
  readonly headers?: HeadersInit;
  /** A stream is sent once, and is not timed unless the request has a `timeout` of its own. */
  readonly body?: string | BufferSource | Blob | ReadableStream<Uint8Array>;
  /** That of the resource, where it is not the client's. */
  readonly region?: string;
}

export interface CallOptions extends Patience {
  readonly region?: string;
  /** Where the resource says that it is. A configured endpoint outranks it. */
  readonly origin?: string;
}

/** Signed requests over `fetch`. The signer is 3 KB gzipped, where one of the SDK's clients is 100. */
export class AwsClient {
  readonly #options: AwsClientOptions;
  readonly #service: ServiceFacts;
  readonly #credentials: AwsCredentials;
  readonly #signingKeys = new Map<string, ArrayBuffer>();

  constructor(options: AwsClientOptions) {
    this.#options = options;
    this.#service = SERVICES[options.service];
    this.#credentials = options.credentials ?? credentialsIn(options.env, options.region);
  }

  region(): string {
    const { region, env, regionKey } = this.#options;
    const found = region || regionIn(env);
    if (!found) throw unconfigured(this.#service.title, "region", `Set AWS_REGION, or ${regionKey}.`);
    return found;
  }

  /** What stands in for AWS, if anything does. */
  customEndpoint(): URL | undefined {
    const { endpoint, env, service } = this.#options;
    return endpoint ?? endpointIn(env, service);
  }

  endpoint(region?: string): URL {
    return this.customEndpoint() ?? publicEndpoint(this.#options.service, region ?? this.region());
  }

  /** Gives the last answer, whatever its status. The timeout ends when its headers have come. */
  async fetch(url: URL | string, request: AwsRequest = {}): Promise<Response> {
    const send = await this.#prepare(url, request);
    const patience =
      request.body instanceof ReadableStream
        ? { ...request, attempts: 1 }
        : { ...request, timeout: request.timeout ?? this.#options.timeout };
    return withRetries(patience, async (signal, isLast) => {
      const response = await send(signal);
      if (isLast || !isPassing(response)) return response;
      throw refused(response, await response.text());
    });
  }

  /** An action of a service that speaks AWS's JSON protocol. Any answer but a success is a `CallFailure`. */
  async call<Reply>(action: string, input: object, options: CallOptions = {}): Promise<Reply> {
    const { json } = this.#service;
    const { region, origin, timeout = this.#options.timeout } = options;
    const send = await this.#prepare(this.customEndpoint() ?? origin ?? this.endpoint(region), {
      method: "POST",
      headers: {
        "Content-Type": `application/x-amz-json-${json?.version}`,
        "X-Amz-Target": `${json?.target}.${action}`,
      },
      body: JSON.stringify(input),
      region,
    });
    return withRetries({ ...options, timeout }, async (signal) => {
      const response = await send(signal);
      const text = await response.text();
      if (!response.ok) throw refused(response, text);
      return parseReply(text);
    });
  }

  /** A URL that needs no credentials for `expiresIn` seconds. Whoever uses it must send the same `headers`. */
  async presign(
    url: URL | string,
    { expiresIn, ...request }: Pick<AwsRequest, "method" | "headers" | "region"> & { readonly expiresIn: number },
  ): Promise<URL> {
    const expiring = new URL(url);
    expiring.searchParams.set("X-Amz-Expires", String(expiresIn));
    return (await this.#sign(expiring, request, true)).url;
  }

  async #prepare(url: URL | string, request: AwsRequest): Promise<(signal: AbortSignal) => Promise<Response>> {
    const { url: signedUrl, method, headers } = await this.#sign(url, request, false);
    // A redirect would take the session's token to another host. Node wants `duplex` with a stream.
    const init = { method, headers, body: request.body, redirect: "manual", duplex: "half" } as const;
    return (signal) => fetch(signedUrl, { ...init, signal });
  }

  async #sign(url: URL | string, request: AwsRequest, signQuery: boolean): ReturnType<AwsV4Signer["sign"]> {
    const { method = "GET", body, region = this.region() } = request;
    // Node adds to this one, and Cloudflare rewrites it, so it is sent unsigned.
    const headers = new Headers(request.headers);
    const encodings = headers.get("Accept-Encoding");
    headers.delete("Accept-Encoding");
    const { accessKeyId, secretAccessKey, sessionToken } = await this.#askForCredentials();
    const signed = await new AwsV4Signer({
      url: String(url),
      method,
      headers,
      body,
      service: this.#options.service,
      region,
      accessKeyId,
      secretAccessKey,
      sessionToken,
      signQuery,
      allHeaders: signQuery,
      cache: this.#signingKeys,
    }).sign();
    if (encodings) signed.headers.set("Accept-Encoding", encodings);
    // A space was signed as %20, and not every server reads a plus as one.
    signed.url.search = signed.url.search.replaceAll("+", "%20");
    return signed;
  }

  async #askForCredentials(): ReturnType<AwsCredentials> {
    try {
      const credentials = await this.#credentials();
      if (credentials?.accessKeyId && credentials.secretAccessKey) return credentials;
      throw new Error("It gave no access key.");
    } catch (cause) {
      const reason = (cause as Error | undefined)?.message ?? String(cause);
      const action = this.#options.credentials ? `See why the AwsCredentials bean fails: ${reason}` : reason;
      throw unconfigured(this.#service.title, "credentials", action, cause);
    }
  }
}

function parseReply<Reply>(text: string): Reply {
  try {
    return JSON.parse(text || "{}");
  } catch {
    // The parser's own message quotes the text, which may hold a secret.
    throw new Error("the answer is not JSON");
  }
}
