import { BootError } from "../../../../index.ts";

const SPLIT = "Split it into several queries, and pass them to db.batch([...]) to keep them atomic.";

const LIMITS: readonly (readonly [message: RegExp, limit: string, action: string])[] = [
  [/^statement too long/, "a statement of 100 KB", SPLIT],
  [/^(too many SQL variables|variable number must be)/, "100 parameters, even with its values packed together", SPLIT],
  [/^string or blob too big/, "a value or a row of 2 MB", "Store it in R2, and its key in the row."],
  [/^LIKE or GLOB pattern too complex/, "a LIKE pattern of 50 bytes", "Shorten the pattern, or search with instr()."],
  [/^too many terms in compound SELECT/, "5 terms in a union", "Nest the unions, or run them with db.batch([...])."],
  [/^too many columns/, "100 columns", "Select or define fewer columns."],
  [/^too many arguments on function/, "the arguments of one function", "Nest the calls."],
  [/^Expression tree is too large/, "an expression that is 100 deep", 'Write a long chain of "or" with "in".'],
  [/^Too many API requests by single worker/i, "the queries of one invocation", "A db.batch([...]) counts as one."],
  [/^Exceeded maximum DB size/, "the size of a database", "Delete rows, or spread them over several databases."],
];

export function noTransactions(cause?: unknown): BootError {
  const description = "D1 has no interactive transactions, so none was begun and nothing was run.";
  const action = "Pass the queries to db.batch([...]), which is atomic on every engine.";
  return new BootError({ code: "EB_TRANSACTION_UNSUPPORTED", description, action }, { cause });
}

/** A coded error if one of D1's own rules refused the query, and otherwise the error as it is. */
export function explained(cause: unknown): unknown {
  const message = (cause as Error | undefined)?.message?.replace(/^D1_ERROR: /, "") ?? "";
  if (message.startsWith("To execute a transaction")) return noTransactions(cause);
  const [, limit, action] = LIMITS.find(([pattern]) => pattern.test(message)) ?? [];
  if (!action) return cause;
  const description = `The query is past D1's limit of ${limit}, and changed nothing: ${message}`;
  return new BootError({ code: "EB_D1_LIMIT", description, action }, { cause });
}
