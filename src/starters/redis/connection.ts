import { BootError } from "../../index.ts";
import type { RedisSettings } from "./settings.ts";

const LONGEST_BACKOFF = 2000;
/** A handshake takes several round trips, so a short limit on commands must not keep it from ever ending. */
const SHORTEST_HANDSHAKE = 3000;

/** One connection to Redis, which is replaced when it breaks or falls silent. */
export interface RedisConnection {
  /** While there is no connection it rejects at once, with the reason, such as a wrong password. */
  send<Reply>(...command: string[]): Promise<Reply>;
  close(): void;
}

/** What is used of @redis/client. */
interface Client {
  readonly isOpen: boolean;
  on(event: "error", listener: (error: unknown) => void): unknown;
  connect(): Promise<unknown>;
  sendCommand<Reply>(command: string[]): Promise<Reply>;
  destroy(): void;
}

export async function openConnection(settings: RedisSettings, timeout: number): Promise<RedisConnection> {
  const { socket, ...options } = clientOptions(settings);
  // With a catch, a bundler does not insist on the package.
  const { default: redis } = await import("@redis/client").catch((error) => Promise.reject(error));
  // The client's own reconnecting notices neither a silent connection nor a handshake that hangs.
  const create = () => redis.createClient({ ...options, socket: { ...socket, reconnectStrategy: false } });
  const connection = new Connection(create, timeout);
  await within(timeout, connection.connect()).catch(() => {});
  return connection;
}

export function clientOptions({ url, host, port, username, password, database, tls }: RedisSettings) {
  if (url) {
    if (/^rediss?:\/\/[^/]+(\/\d*)?$/.test(url) && URL.canParse(url)) return { url };
    throw invalid(
      "boot.data.redis.url is not a Redis URL.",
      "Write redis://host:6379, or rediss://user:password@host:6380/0 with the password percent-encoded.",
    );
  }
  if (!host) throw invalid("Nothing says where Redis is.", "Set boot.data.redis.url, or boot.data.redis.host.");
  const isIpv6 = URL.canParse(`redis://[${host}]`);
  if (!isIpv6 && !/^[\w.-]+$/.test(host)) {
    throw invalid(
      "boot.data.redis.host is not a host's name or address.",
      "Leave out the scheme and the port. Those go in boot.data.redis.url, or in boot.data.redis.port.",
    );
  }
  const address = { host, port: port ?? 6379 };
  // Hosted servers tell their customers apart by the name in the handshake, which an address cannot be.
  const servername = isIpv6 || /^[\d.]+$/.test(host) ? undefined : host;
  return { username, password, database, socket: tls ? { ...address, tls: true as const, servername } : address };
}

function invalid(description: string, action: string): BootError {
  return new BootError({ code: "EB_REDIS_URL_INVALID", description, action });
}

class Connection implements RedisConnection {
  readonly #create: () => Client;
  readonly #timeout: number;
  #client: Client | undefined;
  #isReady = false;
  #failures = 0;
  #lastError: unknown = new Error("it is not connected yet");
  #retry: ReturnType<typeof setTimeout> | undefined;

  constructor(create: () => Client, timeout: number) {
    this.#create = create;
    this.#timeout = timeout;
  }

  async connect(): Promise<void> {
    const client = this.#create();
    this.#client = client;
    client.on("error", (error) => this.#replace(client, error));
    try {
      await within(Math.max(this.#timeout, SHORTEST_HANDSHAKE), client.connect());
      if (this.#client !== client) return destroy(client);
      this.#isReady = true;
      this.#failures = 0;
    } catch (error) {
      this.#replace(client, error);
    }
  }

  async send<Reply>(...command: string[]): Promise<Reply> {
    const client = this.#client;
    if (!client || !this.#isReady) throw this.#lastError;
    try {
      return await within(this.#timeout, client.sendCommand<Reply>(command));
    } catch (error) {
      // After a failover, the old primary is still there and takes no writes.
      if (error instanceof Silence || /^READONLY/.test((error as Error).message)) this.#replace(client, error);
      throw this.#client === client ? error : this.#lastError;
    }
  }

  close(): void {
    clearTimeout(this.#retry);
    this.#drop(new Error("the connection was closed"));
  }

  #replace(client: Client, reason: unknown): void {
    if (this.#client !== client) return;
    this.#drop(reason);
    this.#retry = setTimeout(() => this.connect(), Math.min(50 * 2 ** this.#failures++, LONGEST_BACKOFF));
  }

  #drop(reason: unknown): void {
    const client = this.#client;
    this.#client = undefined;
    this.#isReady = false;
    this.#lastError = reason;
    if (client) destroy(client);
  }
}

function destroy(client: Client): void {
  if (client.isOpen) client.destroy();
}

class Silence extends Error {}

function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Silence(`no answer within ${milliseconds} ms`)), milliseconds);
    work.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
