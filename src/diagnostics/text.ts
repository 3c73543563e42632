const LONGEST_QUOTE = 200;

export const MASK = "******";

/** Keeps foreign text on one line and out of a terminal's control. */
export function printable(text: string): string {
  return text.replace(/[^ -~\xa0-\u2027\u202f-\uffff]/g, (character) =>
    character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function quote(text: string): string {
  return `"${printable(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text)}"`;
}

/** In running text. A password may hold spaces, unless it begins as a port would. */
export function maskUrlPassword(text: string): string {
  // The pattern is slow to compile, and most texts do not need it.
  if (!text.includes("@") && !text.includes("=")) return text;
  return text.replace(
    /(:\/\/[^:/\s]{0,256}:)(?:\S{1,1024}|(?!\d+\b|\s|[\da-f:]*\])[^\n@]{1,256})@|([?&;]password=)[^&;\s]*/gi,
    (_, user, parameter) => (user ? `${user}${MASK}@` : parameter + MASK),
  );
}

export function indent(text: string): string {
  return text.replace(/^(?=.)/gm, "  ");
}
