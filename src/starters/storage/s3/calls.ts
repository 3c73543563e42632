import { BootError } from "../../../index.ts";
import type { AwsClient, CallFailure } from "../../aws/index.ts";
import { StoreFault } from "../errors.ts";
import { percentEncode } from "../keys.ts";
import { textOf } from "./xml.ts";

/** A call gets a millisecond more for each so many bytes that it sends. */
const SLOWEST_BYTES_PER_MS = 100;
const LARGE = 1024 * 1024;

interface Address {
  /** The bucket's, with no slash at its end. */
  readonly url: string;
  readonly name: string;
  readonly region: string;
  readonly timeout: number;
}

export interface Call {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array<ArrayBuffer>;
  readonly attempts?: 1;
}

/** S3 said no. */
export class Refusal extends StoreFault {
  readonly status: number;
  readonly code: string | undefined;

  constructor(response: Response, xml: string, address: Address) {
    const { status } = response;
    const code = textOf(xml, "Code");
    // Not the whole reply, which may repeat the request with its session token.
    const message = [status, code, textOf(xml, "Message")?.slice(0, 200)].filter(Boolean).join(" ");
    super(message, actionFor(response, code, address));
    this.status = status;
    this.code = code;
  }
}

function actionFor({ status, headers }: Response, code: string | undefined, { name, region }: Address): string {
  const home = headers.get("x-amz-bucket-region");
  if (home && home !== region)
    return `"${name}" is in the region ${home}. Set boot.storage.s3.region, or the bucket's own .region.`;
  if (status === 403) return `Check the credentials, and that they may get, put, delete and list in "${name}".`;
  if (/TooLong|TooLarge/.test(code ?? "")) return "Keep within this server's limit, which may be lower than AWS's.";
  return `Check that "${name}" exists in the region ${region}, and try again.`;
}

/** Bun, Deno and workerd all have a `process` too. Node 20 has no `navigator`. */
function isNode(): boolean {
  return globalThis.navigator?.userAgent.startsWith("Node.js") ?? true;
}

export function notS3(): StoreFault {
  return new StoreFault(
    "the answer is not one of S3's",
    "Check that boot.storage.s3.endpoint is the address of its API.",
  );
}

/** The requests to one bucket. An empty key stands for the bucket itself. */
export class S3Calls {
  readonly #aws: AwsClient;
  readonly #address: Address;

  constructor(aws: AwsClient, address: Address) {
    this.#aws = aws;
    this.#address = address;
  }

  /** Any answer but a success is a `Refusal`. */
  async send(method: string, key: string, call: Call = {}): Promise<Response> {
    const response = await this.#fetch(method, key, call).catch((cause: CallFailure) => {
      if (cause instanceof BootError) throw cause;
      const action = `Check that ${new URL(this.#address.url).origin} can be reached, or raise boot.storage.s3.timeout.`;
      throw new StoreFault(cause.message, action, { cause });
    });
    if (response.ok) return response;
    throw new Refusal(response, await response.text(), this.#address);
  }

  /** Gives a reply that has the element `root`. S3 may report a failure after it has sent the status 200. */
  async read(root: string, method: string, key: string, call: Call): Promise<string> {
    const response = await this.send(method, key, call);
    const xml = await response.text();
    if (xml.includes(`</${root}>`)) return xml;
    if (xml.includes("<Error>")) throw new Refusal(response, xml, this.#address);
    throw notS3();
  }

  /** For a call that says all in its headers. */
  async headersOf(method: string, key: string, call?: Call): Promise<Headers> {
    const response = await this.send(method, key, call);
    await response.arrayBuffer();
    return response.headers;
  }

  async presign(method: string, key: string, expiresIn: number, { query, headers }: Call): Promise<string> {
    const request = { method, headers, region: this.#address.region, expiresIn: Math.floor(expiresIn / 1000) };
    return (await this.#aws.presign(this.#urlOf(key, query), request)).href;
  }

  async #fetch(method: string, key: string, { query, headers, body, attempts }: Call): Promise<Response> {
    const url = this.#urlOf(key, query);
    const timeout = this.#address.timeout + Math.ceil((body?.length ?? 0) / SLOWEST_BYTES_PER_MS);
    const request = { method, headers, body, region: this.#address.region, timeout, attempts };
    if (!isNode() || typeof body !== "object" || body.length < LARGE) return this.#aws.fetch(url, request);

    // Node's fetch copies bytes twice, which doubles the memory of a long upload. It copies no stream, and unlike
    // the others it lets one have a length. A stream cannot be sent again, so the retries take the usual way.
    const stream = new ReadableStream({
      start(controller) {
        controller.enqueue(body);
        controller.close();
      },
    });
    const streamed = { ...request, headers: { ...headers, "Content-Length": String(body.length) }, body: stream };
    if (attempts === 1) return this.#aws.fetch(url, streamed);
    const response = await this.#aws.fetch(url, streamed).catch(() => undefined);
    if (response && response.status < 500 && response.status !== 429) return response;
    await response?.body?.cancel();
    return this.#aws.fetch(url, { ...request, attempts: 2 });
  }

  #urlOf(key: string, query: Call["query"] = {}): string {
    const pairs = Object.entries(query).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${percentEncode(value)}`,
    );
    const path = key && `/${percentEncode(key).replaceAll("%2F", "/")}`;
    return `${this.#address.url}${path}${pairs.length ? "?" : ""}${pairs.join("&")}`;
  }
}
