import { asWindows1252, findChanceUtf8, findForeign } from "./code-page.ts";
import { syntaxError } from "./syntax.ts";

/** Windows-1252 that happens to be a character in UTF-8 too, as the ends of „Gruß“ and « été » are. */
const UTF_8_BY_CHANCE = /[\u0245\u0252-\u0254\u0260\u027b\u04c5\u04e0\u04fb\u07c0-\u07ff\u983b\u9816\u917b\u9154]/g;

/** A text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const text = decode(bytes, file);
  const nul = text.indexOf("\0");
  if (nul < 0) return text;
  throw encodingError(text, nul, file, "the file holds a NUL character, so it is UTF-32, partly UTF-16 or not text");
}

export function utf16Of([first, second]: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? "utf-16be" : undefined;
}

function decode(bytes: Uint8Array, file: string): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return decodeUtf16(bytes, utf16, file);
  const isMarked = bytes[0] === 0xef;
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return decodeCodePage(bytes, isMarked, file);
  }
  const foreign = isMarked || text.length === bytes.length ? -1 : findChanceUtf8(text);
  if (foreign < 0) return text;
  throw encodingError(text, foreign, file, "the file seems to be in GBK", "Save it as UTF-8 with a byte-order mark.");
}

function decodeCodePage(bytes: Uint8Array, isMarked: boolean, file: string): string {
  const lenient = new TextDecoder().decode(bytes);
  if (isMarked || /[\x80-\ufffc]/.test(lenient.replace(UTF_8_BY_CHANCE, ""))) {
    throw encodingError(lenient, lenient.indexOf("\ufffd"), file, "the file is neither all UTF-8 nor Windows-1252");
  }
  const western = asWindows1252(bytes);
  const foreign = findForeign(western);
  if (foreign < 0) return western;
  const problem = "the file is in a code page other than Windows-1252, such as GBK, Shift-JIS or CP949";
  throw encodingError(western, foreign, file, problem);
}

function decodeUtf16(bytes: Uint8Array, encoding: string, file: string): string {
  const text = new TextDecoder(encoding).decode(bytes);
  // Another shell has appended a line in UTF-8, whose line feed is then half of a character.
  const hasPlainTail = encoding === "utf-16le" && bytes.at(-1) === 0x0a && bytes.at(-3) !== 0x0a;
  if (bytes.length % 2 === 0 && !hasPlainTail) return text;
  throw encodingError(text, text.lastIndexOf("\n") + 1, file, "the file begins as UTF-16 and does not end so");
}

function encodingError(
  text: string,
  offset: number,
  file: string,
  problem: string,
  action = "Save the file as UTF-8.",
): Error {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return syntaxError(file, lines.length, (lines.at(-1)?.length ?? 0) + 1, problem, action);
}
