import type { Hyperdrive } from "@cloudflare/workers-types";
import type { Dialect } from "kysely";
import { BootError } from "../../../../index.ts";

export interface Answer {
  readonly rows: Record<string, unknown>[];
}

/** One connection to a server. */
export interface Link {
  /** The number of the session, as the server gave it at the login. */
  readonly id: number | undefined;
  readonly socket: { readonly bytesRead?: number; readonly writableLength?: number; destroy(): void };
  query(sql: string, parameters?: readonly unknown[]): Promise<Answer>;
  /** Says goodbye. On a connection that has gone silent, it never settles. */
  end(): Promise<void>;
}

/** A connection that one caller has to itself until it releases it. */
export interface Lease {
  readonly link: Link;
  query: Link["query"];
  release(discard?: boolean): void;
}

/** What the pool has to know of PostgreSQL or MySQL, and of the address. */
export interface Server {
  readonly engine: "postgres" | "mysql";
  /** For people to read, so without a secret. */
  readonly location: string;
  readonly currentSchema?: string;
  /** The URL's limit on the wait for an answer, in milliseconds. */
  readonly socketTimeout?: number;
  open(timeout: number, onLost: (error: Error) => void): Promise<Link>;
  /** A query that gives its own session as `own`, and as `busy` how many sessions of that number run a query. */
  activityOf(id: number): string;
  dialect(acquire: () => Promise<Lease>): Dialect;
}

export interface BoundHyperdrive {
  readonly name: string;
  readonly binding: Hyperdrive;
}

/**
 * Read for each connection, since it may differ between invocations. And by its parts: in development, the connection
 * string has the password without percent-encoding.
 */
export function addressOf({
  binding,
}: BoundHyperdrive): Pick<Hyperdrive, "host" | "port" | "user" | "password" | "database"> {
  const { host, port, user, password, database } = binding;
  return { host, port, user, password, database };
}

/** The URL itself is never shown, since it may hold a password. */
export function invalidUrl(problem: string, action: string): BootError {
  return new BootError({ code: "EB_DATASOURCE_INVALID", description: `boot.datasource.url ${problem}.`, action });
}

export function unreadableUrl(): BootError {
  return invalidUrl(
    "is not a PostgreSQL, MySQL or SQLite URL",
    "Write postgres://user@host:5432/database, mysql://user@host:3306/database or sqlite:path/to/file. Percent-encode a password in it, or put that in boot.datasource.password. For another engine, provide a DataSource bean.",
  );
}

/** One URL for each host of `scheme://a:1,b:2/path`. */
export function urlsByHost(text: string): [URL, ...URL[]] {
  const [, start, hosts = "", rest] = /^(\w+:\/\/(?:[^/?#]*@)?)([^/?#]*)(.*)$/s.exec(text) ?? [];
  const urls = hosts.split(",").map((host) => `${start}${host}${rest}`);
  if (!start || !urls.every((url) => URL.canParse(url))) throw unreadableUrl();
  return urls.map((url) => new URL(url)) as [URL, ...URL[]];
}

/** The first attempt that succeeds. If none does, the last one's error is thrown. */
export async function firstOf<T>(attempts: readonly (() => Promise<T>)[]): Promise<T> {
  let failure: unknown;
  for (const attempt of attempts) {
    try {
      return await attempt();
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

/** A time limit in a URL, in milliseconds. Zero means none. */
export function timeLimit(name: string, text: string | null | undefined, unit: number): number | undefined {
  if (text && !/^\d+(\.\d+)?$/.test(text)) throw invalidUrl(`has a ${name} that is not a number`, "Correct it.");
  return Number(text) * unit || undefined;
}

/** A Hyperdrive tells its engine only at run time, so a condition cannot have asked for the right package. */
export function missingPackage(name: string, cause?: unknown): BootError {
  const description = `The database needs the package ${name}, which is not in this application.`;
  const action = `Run npm install ${name} beside the application's package.json, and build again.`;
  return new BootError({ code: "EB_DATASOURCE_MISSING", description, action }, { cause });
}
