import { duplicateKeys } from "./duplicate-keys.ts";

/** A constraint that refused a query. The names are there where the engine tells them. */
export interface ConstraintViolation {
  /** A primary key counts as `unique`. */
  readonly kind: "unique" | "foreign-key" | "not-null" | "check";
  /** The table that has the constraint: for a foreign key, the one that refers. */
  readonly table?: string;
  /** Empty if the engine does not tell. */
  readonly columns: readonly string[];
  readonly constraint?: string;
}

/** The fields that `pg` and `mysql2` give their errors. */
interface DriverError {
  readonly message?: string;
  readonly cause?: unknown;
  readonly code?: unknown;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
  readonly detail?: string;
  readonly errno?: number;
  readonly sqlMessage?: string;
}

type Kind = ConstraintViolation["kind"];

/**
 * Tells whether a query failed on a constraint, in the same way on every engine. The error stays as its driver made it.
 *
 * @example
 * if (constraintViolation(error)?.kind === "unique") return c.text("That name is taken.", 409);
 */
export function constraintViolation(error: unknown): ConstraintViolation | undefined {
  const chain = new Set([error]);
  for (const link of chain) {
    if (typeof link !== "object" || link === null) continue;
    const cause = link as DriverError;
    const violation = fromPostgres(cause) ?? fromMysql(cause) ?? fromSqlite(cause);
    if (violation) return { ...violation, ...duplicateKeys.get(cause) };
    chain.add(cause.cause);
  }
  return undefined;
}

const POSTGRES_KINDS: Readonly<Record<string, Kind>> = {
  "23001": "foreign-key",
  "23502": "not-null",
  "23503": "foreign-key",
  "23505": "unique",
  "23514": "check",
};

function fromPostgres({ code, table, column, constraint, detail = "" }: DriverError): ConstraintViolation | undefined {
  const kind = POSTGRES_KINDS[Number(code)];
  if (!kind) return undefined;
  // When a parent row is deleted, the key in the detail is the parent's, and the table is the child.
  const isOwnKey = kind === "unique" || (kind === "foreign-key" && /is not present in table "[^"]*"\.$/.test(detail));
  const key = isOwnKey ? /^[^(]*\(((?:[^()"]|"[^"]*")*)\)=\(/.exec(detail)?.[1] : undefined;
  return { kind, table, columns: column ? [column] : namesIn(key), constraint };
}

function fromMysql({ errno, sqlMessage = "" }: DriverError): ConstraintViolation | undefined {
  if (sqlMessage === "") return undefined;
  switch (errno) {
    case 1062:
    case 1586: {
      // From the end, since the refused value comes first. Only MySQL puts the table before the key.
      const [, table, constraint] = / '(?:([^'.]*)\.)?([^']*)'$/.exec(sqlMessage) ?? [];
      return { kind: "unique", table, columns: [], constraint };
    }
    case 1216:
    case 1217:
    case 1451:
    case 1452: {
      const [, table, constraint, key] =
        /\.`(.*?)`, CONSTRAINT `(.*?)` FOREIGN KEY \((.*?)\) REF/.exec(sqlMessage) ?? [];
      return { kind: "foreign-key", table, columns: namesIn(key), constraint };
    }
    case 1048:
    case 1364:
      return { kind: "not-null", columns: /'(.*)' /.exec(sqlMessage)?.slice(1) ?? [] };
    case 3819:
    case 4025: {
      const [, constraint, table] = /[`'](.*?)[`'](?: failed for `.*`\.`(.*)`)?/.exec(sqlMessage) ?? [];
      return { kind: "check", table, columns: [], constraint };
    }
    default:
      return undefined;
  }
}

function fromSqlite({ message = "" }: DriverError): ConstraintViolation | undefined {
  const [, words, subject = ""] =
    /^(?:\w+: )*(UNIQUE|FOREIGN KEY|NOT NULL|CHECK) constraint failed(?:: (?!SQLITE_)(.*?))?(?:: SQLITE_\w+.*)?$/s.exec(
      message,
    ) ?? [];
  if (!words) {
    // D1 words it so when a deferred foreign key fails at the commit.
    const isDeferred = /^D1_ERROR: .*constraints were violated: FOREIGN KEY constraint failed/.test(message);
    return isDeferred ? { kind: "foreign-key", columns: [] } : undefined;
  }
  const kind = words.toLowerCase().replace(" ", "-") as Kind;
  if (kind === "foreign-key") return { kind, columns: [] };
  // A check without a name is given by its expression.
  if (kind === "check") return { kind, columns: [], constraint: /^\w+$/.test(subject) ? subject : undefined };
  const index = /^index '(.*)'$/.exec(subject)?.[1];
  if (index) return { kind, columns: [], constraint: index };
  const table = subject.slice(0, subject.indexOf("."));
  return { kind, table, columns: subject.slice(table.length + 1).split(`, ${table}.`) };
}

/** The names in `a, "b c"`, without their quotes. */
function namesIn(list = ""): string[] {
  const names = list.match(/"(?:[^"]|"")*"|`[^`]*`|[^\s,]+/g) ?? [];
  return names.map((name) => (/^["`]/.test(name) ? name.slice(1, -1).replaceAll('""', '"') : name));
}
