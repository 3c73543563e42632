import { bootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";

/** With a slash at its start and none at its end, or empty. */
export function parseContextPath(path: string): string {
  if (/^(\/(?!\.+(\/|$))[\w.~-]+)*\/?$/.test(path)) return path.replace(/\/$/, "");
  throw bootError(
    "EB_CONTEXT_PATH_INVALID",
    `server.context-path is ${quote(path)}, which is not a plain path.`,
    "Write one such as /shop, in letters, digits and - . _ ~",
  );
}
