import type { BootError } from "../../index.ts";
import { Problem } from "../../web/index.ts";

/** The answer to an error that a request may have caused. It names no key, which may tell of other users. */
export function problemFor(cause: BootError, { headers }: Request): Problem | undefined {
  const { code, facts } = cause;
  if (code === "EB_OBJECT_INVALID" && facts.input) {
    return new Problem(400, { detail: `The object's ${facts.input} is not valid.` }, { cause });
  }
  if (code !== "EB_OBJECT_CONFLICT") return undefined;
  const detail = facts.condition === "ifAbsent" ? "The object exists already." : "The object has changed or is gone.";
  // A 412 says that a condition of the request's own has failed.
  return headers.has("If-Match") || headers.has("If-None-Match")
    ? new Problem(412, { title: "Precondition Failed", detail }, { cause })
    : new Problem(409, { detail }, { cause });
}
