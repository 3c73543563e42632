import { relax } from "./relaxed-names.ts";

/** A key in parts, each as it was typed: `shop.tills[0].name` is `shop`, `tills`, `[0]`, `name`. */
export type Path = readonly string[];

export function splitName(name: string): Path {
  return name.match(/\[[^\]]*\]?|[^.[]+/g) ?? [];
}

export function joinName(path: Path): string {
  return path.map((part, index) => (index > 0 && !isBracketed(part) ? `.${part}` : part)).join("");
}

/** Only names in Spring's canonical form, lower case with dashes, also find other spellings. */
export function isCanonical(path: Path): boolean {
  return path.length > 0 && path.every((part) => isBracketed(part) || /^[a-z0-9][a-z0-9-]*$/.test(part));
}

/** What all spellings of a part have in common. Brackets keep every character, and a key's first may be `spring`. */
export function relaxPart(part: string, position?: number): string {
  if (isBracketed(part)) return unbracket(part);
  const relaxed = relax(part);
  return position === 0 && relaxed === "spring" ? "boot" : relaxed;
}

/** A part as the key of a map: brackets keep every character, otherwise punctuation but `-` and `_` is dropped. */
export function mapKey(part: string): string {
  return isBracketed(part) ? unbracket(part) : part.replace(/[^\w\x80-\uffff-]/g, "");
}

export function kebabCase(name: string): string {
  return name.replace(/([a-z0-9])_?([A-Z])|_/g, "$1-$2").toLowerCase();
}

/** A name in lower case with dashes: the form that also finds both forms of a variable. */
export function canonicalPath(name: string): Path {
  return splitName(name).map((part) => (isBracketed(part) ? part : kebabCase(part)));
}

/** The variable that sets `key`. */
export function variableName(key: string): string {
  return key.toUpperCase().replace(/[-\]]/g, "").replace(/\W/g, "_");
}

/** A list's index, as a file or as a variable writes it. */
export function isIndex(part: string): boolean {
  return /^(\d+|\[\d+\])$/.test(part);
}

function isBracketed(part: string): boolean {
  return part[0] === "[";
}

function unbracket(part: string): string {
  return part.slice(1, part.endsWith("]") ? -1 : undefined);
}
