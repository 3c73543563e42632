import type { Flavor } from "./tokens.ts";

/** The body of a trigger, a function or a procedure has semicolons of its own. */
export function isInBody(words: readonly string[], flavor: Flavor): boolean {
  const opening = `${words.slice(0, 12).join(" ")} `;
  if (flavor === "mysql") {
    const isRoutine = /^create (or replace )?(definer = .*? )?(trigger|function|procedure|event) |^begin not /;
    return isRoutine.test(opening) && openBlocks(words) > 0;
  }
  if (!/^create (or replace |temp |temporary )?(trigger|function|procedure) /.test(opening)) return false;
  const opens = (word: string, index: number): boolean =>
    word === "begin" && /^(atomic|select|insert|update|delete|replace|with|values)$/.test(words[index + 1] ?? "");
  return words.some(opens) && !/^(;|atomic) end$/.test(words.slice(-2).join(" "));
}

/** MySQL's blocks nest, and `if` is also a function and a part of `if not exists`. */
function openBlocks(words: readonly string[]): number {
  const open: string[] = [];
  for (const [index, word] of words.entries()) {
    const [previous = "", next = ""] = [words[index - 1], words[index + 1]];
    if (previous === "." || previous === "end") continue;
    // Inside a `begin`, an `if` need not be counted. Outside, it is the whole body of a trigger, or nested in that.
    const opensIf = word === "if" && (previous === "row" || (open.at(-1) === "if" && /^(then|else|;)$/.test(previous)));
    if (word === "begin" || word === "case" || opensIf) open.push(word);
    else if (word === "end" && closes(open.at(-1), previous, next)) open.pop();
  }
  return open.length;
}

/** Whether an `end` between these two words closes the block. It may also be the name of a column. */
function closes(block: string | undefined, previous: string, next: string): boolean {
  if (/^(if|loop|while|repeat)$/.test(next) || (previous === ";" && next === "for")) return block === next;
  return block === "case" || previous === ";" || previous === "begin";
}
