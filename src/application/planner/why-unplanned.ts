import { printable } from "../../diagnostics/text.ts";
import { answersTo, type Given } from "../plan/answers.ts";
import { outlineOf } from "../plan/choice.ts";
import type { Planning } from "../plan/planning.ts";

/** Why no stored plan fits a start. It names variables and bindings, and never shows a value. */
export function whyUnplanned({ launch }: Planning, givens: readonly Given[]): string {
  const { application, host } = launch;
  if (!application.plans) return "only a build for Workers or Lambda stores plans";
  const { stored, obstacle } = application.plans;
  if (stored.length === 0) return `the build stored no plan, because ${obstacle}`;
  const digest = outlineOf(application, host)?.digest;
  const candidates = stored.filter(({ outline }) => outline === digest);
  if (candidates.length === 0) return "the application declares other beans or settings here than it did in the build";

  const misfits = candidates.flatMap(({ questions, deployments }) => {
    const given = answersTo(questions, givens);
    return deployments.map(({ name, answers }) => ({ name, differences: differencesOf(answers, given) }));
  });
  const nearest = misfits.reduce((best, other) => (other.differences.length < best.differences.length ? other : best));
  return printable(`the nearest plan is for ${nearest.name}, and here ${nearest.differences.join(", and ")}`);
}

function differencesOf(planned: readonly string[], given: readonly string[]): string[] {
  const [before, now] = [planned, given].map((answers) => new Map(answers.map(splitAnswer))) as [Answers, Answers];
  return [...new Set([...now.keys(), ...before.keys()])].flatMap((subject) => {
    if (!before.has(subject)) return `${subject} is set`;
    if (!now.has(subject)) return `${subject} is not set`;
    return before.get(subject) === now.get(subject) ? [] : `${subject} is different`;
  });
}

type Answers = Map<string, string>;

function splitAnswer(answer: string): [subject: string, digest: string] {
  const at = answer.lastIndexOf("=");
  return [answer.slice(0, at), answer.slice(at + 1)];
}
