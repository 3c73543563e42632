import { setTimeout as sleep } from "node:timers/promises";
import { AwsV4Signer } from "aws4fetch";
import { BootError, type Environment } from "../../../index.ts";
import type { AwsCredentials } from "../aws-credentials.ts";
import { resolveQueue, withoutFifo } from "../queues.ts";
import type { MessagingSettings } from "../settings.ts";

const ATTEMPTS = 3;

interface CallOptions {
  readonly signal?: AbortSignal;
  /** How long the server was asked to wait, which the timeout comes on top of. */
  readonly wait?: number;
}

/** A batch action is a success as a whole even if entries failed. */
interface BatchReply {
  readonly Failed?: readonly { Id: string; Code: string; Message?: string; SenderFault?: boolean }[];
}

interface SqsContext {
  readonly settings: MessagingSettings["sqs"];
  readonly environment: Environment;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly credentials: AwsCredentials | undefined;
}

/** SQS's JSON protocol over `fetch`. The signer is 3 KB gzipped, where the SDK's client is 100. */
export class SqsClient {
  readonly #context: SqsContext;
  readonly #signingKeys = new Map<string, ArrayBuffer>();
  readonly #urls = new Map<string, URL>();

  constructor(context: SqsContext) {
    this.#context = context;
  }

  async call<Reply>(action: string, queue: string, input: object, options?: CallOptions): Promise<Reply> {
    const url = await this.urlOf(queue);
    return this.#request(action, queue, url, { QueueUrl: url.href, ...input }, options);
  }

  /** Calls a batch action, and again for the entries that failed through no fault of ours. */
  async callForEach(action: string, queue: string, entries: readonly object[]): Promise<void> {
    let Entries = entries.map((entry, index) => ({ Id: `m${index}`, ...entry }));
    for (let attempt = 1; Entries.length > 0; attempt++) {
      const { Failed = [] } = await this.call<BatchReply>(action, queue, { Entries });
      const final = Failed.find(({ SenderFault }) => SenderFault !== false || attempt === ATTEMPTS);
      if (final) throw sqsFailed(action, queue, new Error(`${final.Code} ${final.Message ?? ""}`));
      Entries = Entries.filter(({ Id }) => Failed.some((failed) => failed.Id === Id));
      if (Entries.length > 0) await backOff(attempt);
    }
  }

  /** Rejects unless the queue is there and these credentials may look at it. */
  async probe(queue: string): Promise<void> {
    await this.call("GetQueueAttributes", queue, { AttributeNames: ["QueueArn"] });
  }

  async isFifo(queue: string): Promise<boolean> {
    return (await this.urlOf(queue)).pathname.endsWith(".fifo");
  }

  /** The configured URL, or else that of the queue with this name, with or without `.fifo`. */
  async urlOf(queue: string): Promise<URL> {
    const known = this.#urls.get(queue);
    if (known) return known;
    const { name, url } = resolveQueue(queue, this.#context.environment);
    const lookUp = async (QueueName: string): Promise<URL> =>
      new URL((await this.#request<{ QueueUrl: string }>("GetQueueUrl", queue, undefined, { QueueName })).QueueUrl);
    const lookUpFifo = (error: BootError): Promise<URL> =>
      name === withoutFifo(name) && error.facts?.status === 400
        ? lookUp(`${name}.fifo`).catch(() => Promise.reject(error))
        : Promise.reject(error);
    const found = url ?? (await lookUp(name).catch(lookUpFifo));
    this.#urls.set(queue, found);
    return found;
  }

  async #request<Reply>(
    action: string,
    queue: string,
    queueUrl: URL | undefined,
    input: object,
    { signal, wait = 0 }: CallOptions = {},
  ): Promise<Reply> {
    const { url, headers, body } = await this.#sign(action, queueUrl, input);
    for (let attempt = 1; ; attempt++) {
      const timeout = AbortSignal.timeout(Math.ceil(this.#context.settings.timeout + wait));
      let status: number | undefined;
      try {
        const signals = signal ? AbortSignal.any([signal, timeout]) : timeout;
        const response = await fetch(url, { method: "POST", headers, body, signal: signals });
        const text = await response.text();
        if (response.ok) return JSON.parse(text || "{}");
        status = response.status;
        throw new Error(`${status} ${text.slice(0, 300)}`);
      } catch (error) {
        const isPassing = !status || status >= 500 || status === 429 || /throttl/i.test(String(error));
        if (!isPassing || attempt === ATTEMPTS || signal?.aborted) throw sqsFailed(action, queue, error, status);
        await backOff(attempt);
      }
    }
  }

  async #sign(action: string, queueUrl: URL | undefined, input: object): ReturnType<AwsV4Signer["sign"]> {
    const { settings, env, credentials } = this.#context;
    const ownRegion = /(?:^|\.)sqs(?:-fips)?\.([a-z]+(?:-[a-z]+)+-\d+)\./.exec(queueUrl?.hostname ?? "")?.[1];
    const region = ownRegion ?? (settings.region || env.AWS_REGION || env.AWS_DEFAULT_REGION);
    if (!region) throw notConfigured("region", "Set AWS_REGION, or boot.messaging.sqs.region.");
    const { accessKeyId, secretAccessKey, sessionToken } = (await ask(credentials)) ?? {
      accessKeyId: env.AWS_ACCESS_KEY_ID,
      secretAccessKey: env.AWS_SECRET_ACCESS_KEY,
      sessionToken: env.AWS_SESSION_TOKEN,
    };
    if (!accessKeyId || !secretAccessKey) {
      throw notConfigured(
        "credentials",
        "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or provide an AwsCredentials bean.",
      );
    }
    const endpoint = settings.endpoint?.href || env.AWS_ENDPOINT_URL_SQS || env.AWS_ENDPOINT_URL || queueUrl?.origin;
    return new AwsV4Signer({
      url: endpoint ?? `https://sqs.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`,
      headers: { "Content-Type": "application/x-amz-json-1.0", "X-Amz-Target": `AmazonSQS.${action}` },
      body: JSON.stringify(input),
      service: "sqs",
      region,
      accessKeyId,
      secretAccessKey,
      sessionToken,
      cache: this.#signingKeys,
    }).sign();
  }
}

async function ask(credentials: AwsCredentials | undefined): Promise<Awaited<ReturnType<AwsCredentials>> | undefined> {
  try {
    return await credentials?.();
  } catch (cause) {
    const action = `See why the AwsCredentials bean fails: ${(cause as Error | undefined)?.message ?? cause}`;
    throw notConfigured("credentials", action, cause);
  }
}

function backOff(attempt: number): Promise<void> {
  return sleep(Math.random() * 50 * 2 ** attempt);
}

function sqsFailed(action: string, queue: string, cause: unknown, status?: number): BootError {
  const { message, cause: inner } = cause as Error & { cause?: Error };
  const description = `${action} on the SQS queue "${queue}" failed: ${inner?.message || message}`;
  const advice = "Check that the queue exists in this region, and that these credentials may use it.";
  return new BootError({ code: "EB_SQS_FAILED", description, action: advice, facts: { queue, status } }, { cause });
}

function notConfigured(what: string, action: string, cause?: unknown): BootError {
  const description = `SQS cannot be reached with no ${what}.`;
  return new BootError({ code: "EB_SQS_UNCONFIGURED", description, action }, { cause });
}
