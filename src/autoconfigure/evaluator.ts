import type { Condition, ConditionContext, ConditionOutcome } from "../beans/condition.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import { invalidEntry } from "../beans/invalid-entry.ts";
import type { Context } from "../context/context.ts";
import { quote } from "../diagnostics/text.ts";
import { fileExists } from "../environment/config/file-source.ts";
import type { Configuration } from "./configuration.ts";
import type { ConditionEvaluation } from "./report.ts";

/** Decides whether a source's conditions match, and notes why. */
export type Evaluator = (source: BeanDefinition | Configuration) => boolean;

/** Calls a condition. The build has its own, which notes what each one reads. */
export type Evaluate = (condition: Condition, seen: ConditionContext) => ConditionOutcome;

export function conditionContextOf(context: Context, hasPackage: (name: string) => boolean): ConditionContext {
  const { registry, environment, webApplicationType, options } = context;
  return {
    environment,
    webApplicationType,
    platform: options.platform,
    definitions: (key) => registry.visible(key),
    hasPackage,
    hasResource: (path) => fileExists(options.files?.layers ?? [], path),
  };
}

/** `evaluations` gets an entry for each source that has conditions. */
export function evaluatorFor(
  context: Context,
  hasPackage: (name: string) => boolean,
  evaluations: ConditionEvaluation[],
  evaluate: Evaluate = (condition, seen) => condition.evaluate(seen),
): Evaluator {
  const seen = conditionContextOf(context, hasPackage);
  return (source) => {
    const { conditions = [] } = source;
    if (conditions.length === 0) return true;
    const outcomes: ConditionEvaluation["outcomes"][number][] = [];
    const matched = conditions.every((condition: Condition) => {
      if (!condition?.evaluate) throw invalidEntry(`A condition of ${quote(source.name)}`, condition);
      const outcome = evaluate(condition, seen);
      outcomes.push({ ...outcome, condition: condition.name });
      return outcome.matched;
    });
    evaluations.push({ source, matched, outcomes });
    return matched;
  };
}
