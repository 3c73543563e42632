import type { Setting } from "../../environment/binding/setting.ts";

/** Text of a certain form. What `parse` gives nothing for is refused at the start, with its origin. */
export function checked(
  parse: (text: string) => string | undefined,
  problem: string,
  action: string,
  fallback?: string,
): Setting<string> {
  return { kind: "string", fallback, form: { parse, problem, action } };
}

/** A header's value. Line breaks, which a long one has in YAML, become spaces. */
export function headerValue(fallback?: string): Setting<string> {
  const parse = (text: string): string | undefined => /^[ -~]*$/.exec(text.replace(/\s+/g, " ").trim())?.[0];
  return checked(parse, "cannot be sent in a header", "Write it in printable ASCII.", fallback);
}
