import type { Context, MiddlewareHandler } from "hono";
import { token } from "../beans/keys.ts";
import type { MaybePromise } from "../support/promises.ts";
import type { Table } from "./routing/table.ts";

// The dispatcher needs these keys in every bundle. What makes their beans stays out unless it is used.

export interface Filter {
  /** Patterns below the context path. Without any, it sees every request. */
  readonly paths: readonly string[];
  /** Absent if it has found nothing to do, so that requests do not pay for it. */
  readonly handler?: MiddlewareHandler;
  /** Whether it is one of edgeboot's configured features. */
  readonly isFeature?: boolean;
  /** Whether its `exclude` leaves a whole path out. */
  readonly excludes?: (path: string) => unknown;
  /** Is asked about a request that no route matches, before the 404. */
  readonly lastResort?: (c: Context) => Promise<Response | undefined>;
  /** Whether that would give a file which is only for those who pass the filters. Without this, its files are public. */
  readonly hasGuardedFile?: (c: Context) => Promise<boolean>;
}

export const Filter = token<Filter>("filter");

/** What the dispatcher of each context serves. */
export const tables = new WeakMap<object, Table>();

/** Gives nothing for an error that it leaves to the next. */
export type ExceptionHandler = (error: Error, c: Context) => MaybePromise<Response | undefined>;

export const ExceptionHandler = token<ExceptionHandler>("exceptionHandler");
