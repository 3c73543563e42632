import { constraintViolation } from "edgeboot/sql";
import { exceptionHandler, Problem, ValidationProblem } from "edgeboot/web";
import type { Context } from "hono";

/** A problem with one thing, as in "article" "not found". */
export const refusal = (status: Problem["status"], field: string, detail: string) =>
  new Problem(status, { field, detail });

/** Conduit has a format of its own for errors: whole sentences in `body`, and the same by field. */
function errors(c: Context, { status, headers }: Pick<Problem, "status" | "headers">, faults: [string, string][]) {
  const byField: Record<string, string[]> = {};
  for (const [field, message] of faults) byField[field] = [...(byField[field] ?? []), message];
  return c.json({ errors: { body: faults.map((fault) => fault.join(" ")), ...byField } }, status, headers);
}

export const conduitErrors = exceptionHandler("conduitErrors", {
  on: Error,
  handle(error, c) {
    const invalid = { status: 422, headers: {} } as const;
    const violation = constraintViolation(error);
    if (violation?.kind === "unique") {
      return errors(
        c,
        invalid,
        violation.columns.map((column) => [column, "has already been taken"]),
      );
    }
    if (error instanceof ValidationProblem) {
      return errors(
        c,
        invalid,
        error.errors.map(({ field, message }) => [field.split(".").at(-1) || "body", message]),
      );
    }
    if (!(error instanceof Problem) || error.status >= 500) return undefined;
    const { field } = error.details;
    if (field) return errors(c, error, [[String(field), error.message]]);
    if (error.status === 401)
      return errors(c, error, [["token", c.req.header("Authorization") ? "is invalid" : "is missing"]]);
    return errors(c, error.status === 400 ? invalid : error, [["body", error.message]]);
  },
});
