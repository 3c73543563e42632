import { BootError, type Logger } from "../../../../index.ts";
import { Slots } from "../slots.ts";
import type { Lease, Link, Server } from "./server.ts";
import { closeLink, GRACE, succeedsWithin, type Watch, watched } from "./watch.ts";

/** After this long unused, a connection has to answer before it is lent: the process may have been frozen. */
const TRUSTED_FOR = 1000;
const KEPT_FOR = 10_000;

export interface PoolOptions {
  readonly size: number;
  readonly timeout: number;
  readonly log: Logger;
}

interface Member {
  readonly link: Link;
  isLost: boolean;
  usedAt: number;
  expiry?: ReturnType<typeof setTimeout>;
}

/** Connections to one server, opened as they are needed. It replaces those that break or go silent. */
export class Pool {
  readonly #server: Server;
  readonly #options: PoolOptions;
  readonly #slots: Slots;
  readonly #watch: Watch;
  #idle: Member[] = [];
  #starvedAt = 0;
  #hasEnded = false;
  #onDrained: (() => void) | undefined;

  constructor(server: Server, options: PoolOptions) {
    this.#server = server;
    this.#options = options;
    this.#slots = new Slots(options.size);
    this.#watch = { server, timeout: options.timeout, starvedAt: () => this.#starvedAt };
  }

  async acquire(): Promise<Lease> {
    const { size, timeout } = this.#options;
    if (!(await this.#slots.take(timeout))) {
      this.#starvedAt = Date.now();
      throw this.#unavailable(`all ${size} were in use for ${timeout} ms`, "Raise boot.datasource.pool-size.");
    }
    try {
      return this.#lend((await this.#reuse()) ?? (await this.#open()));
    } catch (cause) {
      this.#giveBack();
      if (cause instanceof BootError) throw cause;
      // Node reports a host with several addresses as an AggregateError, which has no message.
      const { message, code } = cause as Error & { code?: string };
      const action = "Check that the server is up, and boot.datasource.url, username and password.";
      throw this.#unavailable(message || String(code), action, cause);
    }
  }

  /** Waits for the connections that are lent. From now on, each is closed when it is released. */
  async end(): Promise<void> {
    this.#hasEnded = true;
    const closing = this.#idle.splice(0).map(({ link, expiry }) => {
      clearTimeout(expiry);
      return closeLink(link);
    });
    if (!this.#slots.areAllFree) {
      await new Promise<void>((resolve) => {
        this.#onDrained = resolve;
      });
    }
    await Promise.all(closing);
  }

  async #reuse(): Promise<Member | undefined> {
    const member = this.#idle.pop();
    if (!member) return undefined;
    clearTimeout(member.expiry);
    if (Date.now() - member.usedAt < TRUSTED_FOR) return member;
    if (await succeedsWithin(member.link.query("select 1"), GRACE)) return member;
    this.#options.log.warn(`An idle connection to ${this.#server.location} no longer answers, and is replaced.`);
    // Those that have rested as long have met the same fate.
    for (const dead of [member, ...this.#idle.filter(({ usedAt }) => usedAt <= member.usedAt)]) this.#drop(dead);
    return undefined;
  }

  async #open(): Promise<Member> {
    let member: Member | undefined;
    const link = await this.#server.open(this.#options.timeout, ({ message }) => {
      if (!member) return;
      // A query that is under way rejects by itself.
      if (this.#idle.includes(member)) {
        this.#options.log.warn(`An idle connection to ${this.#server.location} was lost: ${message}`);
      }
      this.#drop(member);
    });
    member = { link, isLost: false, usedAt: 0 };
    return member;
  }

  #lend(member: Member): Lease {
    const { link } = member;
    let silence: BootError | undefined;
    const giveUp = (): BootError => {
      this.#drop(member);
      silence = new BootError({
        code: "EB_DATABASE_UNAVAILABLE",
        description: `The connection to ${this.#server.location} went silent during a query, and was closed.`,
        action: "Whether the query ran is not known. The next one gets a new connection.",
      });
      return silence;
    };
    return {
      link,
      query: (sql, parameters) =>
        silence ? Promise.reject(silence) : watched(link.query(sql, parameters), link, this.#watch, giveUp),
      release: (discard) => this.#release(member, discard),
    };
  }

  #release(member: Member, discard = false): void {
    if (discard) this.#drop(member);
    if (this.#hasEnded && !member.isLost) {
      void closeLink(member.link).then(() => this.#giveBack());
      return;
    }
    if (!member.isLost) {
      member.usedAt = Date.now();
      member.expiry = setTimeout(() => {
        this.#forget(member);
        void closeLink(member.link);
      }, KEPT_FOR);
      this.#idle.push(member);
    }
    this.#giveBack();
  }

  #giveBack(): void {
    this.#slots.giveBack();
    if (this.#slots.areAllFree) this.#onDrained?.();
  }

  #forget(member: Member): void {
    clearTimeout(member.expiry);
    this.#idle = this.#idle.filter((other) => other !== member);
  }

  #drop(member: Member): void {
    if (member.isLost) return;
    member.isLost = true;
    this.#forget(member);
    member.link.socket.destroy();
  }

  #unavailable(reason: string, action: string, cause?: unknown): BootError {
    const description = `No connection to ${this.#server.location} could be had: ${reason}`;
    return new BootError({ code: "EB_DATABASE_UNAVAILABLE", description, action }, { cause });
  }
}
