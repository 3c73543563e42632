import type { ConditionOutcome } from "../beans/condition.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import { token } from "../beans/keys.ts";
import { event } from "../context/events.ts";
import type { Configuration } from "./configuration.ts";

/** The conditions of one bean or configuration, up to the first that did not match. */
export interface ConditionEvaluation {
  readonly source: BeanDefinition | Configuration;
  readonly matched: boolean;
  readonly outcomes: readonly (ConditionOutcome & { readonly condition: string })[];
}

/** Why each conditional bean and each auto-configuration is there or not. */
export interface ConditionsReport {
  readonly evaluations: readonly ConditionEvaluation[];
  readonly excluded: readonly Configuration[];
  /** The auto-configurations that have no conditions. */
  readonly unconditional: readonly Configuration[];
}

export const ConditionsReport = token<ConditionsReport>("conditionsReport");

/** The auto-configurations that are about to be tried, in order, and those that were excluded. */
export const AutoConfigurationsImported = event<{
  readonly imported: readonly string[];
  readonly excluded: readonly string[];
}>("AutoConfigurationsImported");
