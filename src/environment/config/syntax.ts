import { type BootError, bootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { limitExceeded, MAX_FILE_BYTES } from "../limits.ts";

/** A file's lines, whatever ends them. Files that were joined have a byte-order mark at each seam. */
export function linesOf(text: string, file: string): string[] {
  if (text.length > MAX_FILE_BYTES) throw limitExceeded(file, MAX_FILE_BYTES, "bytes");
  return text.replace(/^\ufeff+/gm, "").split(/\r\n?|\n/);
}

/** It never quotes the line, which may hold a secret. */
export function syntaxError(file: string, line: number, column: number, problem: string, action: string): BootError {
  return bootError("EB_CONFIG_SYNTAX", printable(`${file}:${line}:${column}: ${problem}.`), action, {
    file,
    line,
    column,
  });
}
