import { setTimeout as sleep } from "node:timers/promises";
import { BootError, type Environment } from "../../../index.ts";
import type { AwsClient, CallFailure } from "../../aws/index.ts";
import { resolveQueue, withoutFifo } from "../queues.ts";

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

/** Calls SQS for a queue that the application names, whose URL it looks up once. */
export class SqsClient {
  readonly #aws: AwsClient;
  readonly #timeout: number;
  readonly #environment: Environment;
  readonly #urls = new Map<string, URL>();

  constructor(aws: AwsClient, timeout: number, environment: Environment) {
    this.#aws = aws;
    this.#timeout = timeout;
    this.#environment = environment;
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
    const { name, url } = resolveQueue(queue, this.#environment);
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
    const region = regionOfQueue(queueUrl);
    try {
      return await this.#aws.call(action, input, {
        signal,
        region,
        origin: queueUrl?.origin,
        timeout: this.#timeout + wait,
      });
    } catch (error) {
      if (!(error instanceof BootError)) throw sqsFailed(action, queue, error as CallFailure);
      throw new BootError({ ...error, code: "EB_SQS_UNCONFIGURED" }, { cause: error.cause });
    }
  }
}

function regionOfQueue(url: URL | undefined): string | undefined {
  return /(?:^|\.)sqs(?:-fips)?\.([a-z]+(?:-[a-z]+)+-\d+)\./.exec(url?.hostname ?? "")?.[1];
}

function backOff(attempt: number): Promise<void> {
  return sleep(Math.random() * 50 * 2 ** attempt);
}

function sqsFailed(action: string, queue: string, cause: Error & { status?: number }): BootError {
  const { message, status } = cause;
  const description = `${action} on the SQS queue "${queue}" failed: ${message}`;
  const advice = "Check that the queue exists in this region, and that these credentials may use it.";
  return new BootError({ code: "EB_SQS_FAILED", description, action: advice, facts: { queue, status } }, { cause });
}
