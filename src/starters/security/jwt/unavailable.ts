import { Problem } from "../../../web/index.ts";
import { PAUSE_AFTER_FAILURE } from "../settings.ts";

/** The issuer could not be asked, so nothing can be said about the caller. */
export function issuerUnavailable(cause: Error): Problem {
  const headers = { "Retry-After": String(PAUSE_AFTER_FAILURE / 1000) };
  return new Problem(503, { detail: "The identity provider cannot be reached." }, { headers, cause });
}
