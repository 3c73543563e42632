import type { Pattern } from "../message-format.ts";

interface Choice {
  readonly limit: number;
  /** Whether the limit itself belongs to the choice before. */
  readonly isExclusive: boolean;
  readonly text: string;
}

/** Java's ChoiceFormat: `0#no files|1#one file|1<{0} files`. */
export function choiceFormat(style: string, parse: (text: string) => Pattern): (value: unknown) => Pattern {
  const choices = (style.match(/(?:'[^']*'|[^'|])+/g) ?? []).filter((choice) => choice.trim()).map(parseChoice);
  if (choices.length === 0) throw new SyntaxError("a choice has no cases");
  const isAscending = choices.every(({ limit, isExclusive }, index) => {
    const before = choices[index - 1];
    return !before || limit > before.limit || (limit === before.limit && isExclusive && !before.isExclusive);
  });
  if (!isAscending) throw new SyntaxError("the limits of a choice do not ascend");
  const patterns = choices.map(({ text }) => (text.includes("{") ? parse(text) : [text]));
  return (value) => {
    const number = Number(value);
    const index = choices.findLastIndex(({ limit, isExclusive }) => (isExclusive ? number > limit : number >= limit));
    return patterns[Math.max(index, 0)] as Pattern;
  };
}

function parseChoice(choice: string): Choice {
  const [, written = "", mark, text = ""] = /^([^#<≤]*)([#<≤])(.*)$/s.exec(choice) ?? [];
  const limit = Number(written.replace("∞", "Infinity"));
  if (!written.trim() || Number.isNaN(limit)) throw new SyntaxError("a case of a choice does not begin like 1# or 1<");
  return { limit, isExclusive: mark === "<", text: text.replace(/'('?)/g, "$1") };
}
