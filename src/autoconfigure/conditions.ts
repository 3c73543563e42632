import type {
  Condition,
  ConditionContext,
  ConditionOutcome,
  PlatformName,
  WebApplicationType,
} from "../beans/condition.ts";
import { invalidEntry } from "../beans/invalid-entry.ts";
import { type Key, nameOf } from "../beans/keys.ts";
import { quote } from "../diagnostics/text.ts";
import type { Environment } from "../environment/environment.ts";

/**
 * Defines a condition of your own. Set `readsBeans` if it looks at definitions, and `inputs` if it can be planned.
 *
 * @example
 * const onWeekend = condition("onWeekend", { evaluate: () => ({ matched: isWeekend(), reason: `it is ${today()}` }) });
 */
export function condition(name: string, options: Omit<Condition, "name">): Condition {
  return { ...options, name };
}

function beanCondition(
  name: string,
  key: Key | string,
  matches: (found: ReturnType<ConditionContext["definitions"]>) => boolean,
): Condition {
  const evaluate = ({ definitions }: ConditionContext): ConditionOutcome => {
    if (!key) throw invalidEntry(`The key of ${name}`, key);
    const found = definitions(key);
    const providers = found.map((definition) => quote(definition.name)).join(", ") || "no bean";
    return { matched: matches(found), reason: `${quote(nameOf(key))} is provided by ${providers}` };
  };
  return { name, readsBeans: true, inputs: [key], evaluate };
}

/** Matches if a bean provides the key, or has the name. */
export function onBean(key: Key | string): Condition {
  return beanCondition("onBean", key, (found) => found.length > 0);
}

/**
 * Matches unless a bean provides the key, or has the name. It is how a default steps aside.
 *
 * @example
 * bean("systemClock", { provides: [Clock], conditions: [onMissingBean(Clock)], create: () => () => new Date() });
 */
export function onMissingBean(key: Key | string): Condition {
  return beanCondition("onMissingBean", key, (found) => found.length === 0);
}

/** Matches if injecting the key would find one bean: the only one, or the primary one. */
export function onSingleCandidate(key: Key): Condition {
  return beanCondition("onSingleCandidate", key, (found) => {
    const primary = found.filter((definition) => definition.primary);
    return (
      found.length === 1 || (primary.length > 0 ? primary : found.filter(({ fallback }) => !fallback)).length === 1
    );
  });
}

export interface PropertyConditionOptions {
  /** Put before each name, with a dot. */
  readonly prefix?: string;
  /** The text to have, in any letter case. Without it, anything but `false` matches. */
  readonly havingValue?: string | boolean | number;
  readonly matchIfMissing?: boolean;
}

/**
 * Matches if every named property is set as asked. It compares text and converts nothing.
 *
 * @example
 * onProperty("mail.enabled", { matchIfMissing: true });
 */
export function onProperty(names: string | readonly string[], options: PropertyConditionOptions = {}): Condition {
  const { prefix = "", havingValue = "", matchIfMissing = false } = options;
  const wanted = String(havingValue);
  const check = (environment: Environment, name: string): ConditionOutcome => {
    const key = prefix ? `${prefix.replace(/\.$/, "")}.${name}` : name;
    const property = environment.property(key);
    if (!property) return { matched: matchIfMissing, reason: `${key} is not set` };
    const value = property.value.toLowerCase();
    const matched = wanted ? value === wanted.toLowerCase() : value !== "false";
    // The value itself stays out of the reason, since it may be a secret.
    const state = wanted ? `${matched ? "" : "not "}${quote(wanted)}` : matched ? "set" : "false";
    return { matched, reason: `${property.key} is ${state} in ${property.origin}` };
  };
  return {
    name: "onProperty",
    inputs: [names, prefix, wanted, matchIfMissing],
    evaluate: ({ environment }) =>
      combine(
        [names].flat().map((name) => check(environment, name)),
        true,
      ),
  };
}

/** Matches if any of the expressions, such as `prod & !eu`, holds. */
export function onProfile(...expressions: string[]): Condition {
  const evaluate = ({ environment }: ConditionContext): ConditionOutcome => {
    const matched = expressions.some((expression) => environment.matchesProfiles(expression));
    const profiles = environment.activeProfiles.length > 0 ? environment.activeProfiles : environment.defaultProfiles;
    const verdict = `${matched ? "match" : "do not match"} ${expressions.map(quote).join(" or ")}`;
    return { matched, reason: `the profiles (${profiles.join(", ")}) ${verdict}` };
  };
  return { name: "onProfile", inputs: expressions, evaluate };
}

/** Matches if the npm package is installed. In a bundle, the build has answered this. */
export function onPackage(name: string): Condition {
  return presence("onPackage", "package", name, "installed", ({ hasPackage }) => hasPackage(name));
}

export function onMissingPackage(name: string): Condition {
  return { ...not(onPackage(name)), name: "onMissingPackage" };
}

/** Matches if the file or folder exists, from the project's root. In a bundle, the build has answered this. */
export function onResource(path: string): Condition {
  return presence("onResource", "resource", path, "there", ({ hasResource }) => hasResource(path));
}

/** Matches if the Worker has a binding, or the process a variable, of that name. */
export function onBinding(name: string): Condition {
  return presence(
    "onBinding",
    "binding",
    name,
    "bound",
    ({ platform: { env } }) => env[name] != null && Object.hasOwn(env, name),
  );
}

function presence(
  name: string,
  kind: "package" | "resource" | "binding",
  subject: string,
  state: string,
  isPresent: (context: ConditionContext) => boolean,
): Condition {
  const evaluate = (context: ConditionContext): ConditionOutcome => {
    const matched = isPresent(context);
    return { matched, reason: `${kind} ${quote(subject)} is ${matched ? "" : "not "}${state}` };
  };
  return { name, inputs: [subject], asks: [[kind, subject]], fixed: kind === "package", evaluate };
}

/** Matches in a web application of the given type, or of either. */
export function onWebApplication(type?: Exclude<WebApplicationType, "none">): Condition {
  return {
    name: "onWebApplication",
    inputs: [type],
    fixed: true,
    evaluate: ({ webApplicationType }) => ({
      matched: type ? webApplicationType === type : webApplicationType !== "none",
      reason: `the web application type is ${webApplicationType}`,
    }),
  };
}

export function onNotWebApplication(): Condition {
  return { ...not(onWebApplication()), name: "onNotWebApplication" };
}

/** Matches on any of the given platforms. */
export function onPlatform(...names: PlatformName[]): Condition {
  return {
    name: "onPlatform",
    inputs: names,
    fixed: true,
    evaluate: ({ platform }) => ({
      matched: names.includes(platform.name),
      reason: `the platform is ${platform.name}`,
    }),
  };
}

/**
 * Matches if a predicate over the environment holds. `claim` says it in words, for the report.
 *
 * @example
 * onEnvironment("several shards are configured", (environment) => Number(environment.get("shards")) > 1);
 */
export function onEnvironment(claim: string, predicate: (environment: Environment) => boolean): Condition {
  const evaluate = ({ environment }: ConditionContext): ConditionOutcome => {
    const matched = predicate(environment);
    return { matched, reason: `it is ${matched ? "" : "not "}true that ${claim}` };
  };
  return { name: "onEnvironment", evaluate };
}

export function allOf(...conditions: Condition[]): Condition {
  return composite("allOf", conditions, (outcomes) => combine(outcomes, true));
}

export function anyOf(...conditions: Condition[]): Condition {
  return composite("anyOf", conditions, (outcomes) => combine(outcomes, false));
}

export function not(negated: Condition): Condition {
  return composite(`not ${negated.name}`, [negated], (outcomes) => because(outcomes, !outcomes[0]?.matched));
}

function composite(
  name: string,
  parts: readonly Condition[],
  decide: (outcomes: readonly ConditionOutcome[]) => ConditionOutcome,
): Condition {
  return {
    name,
    readsBeans: parts.some((part) => part.readsBeans),
    inputs: parts.every((part) => part.inputs) ? parts : undefined,
    fixed: parts.every((part) => part.fixed),
    asks: parts.flatMap((part) => part.asks ?? []),
    evaluate: (context) => decide(parts.map((part) => part.evaluate(context))),
  };
}

/** The reason is that of the outcomes which decided. */
function combine(outcomes: readonly ConditionOutcome[], needsAll: boolean): ConditionOutcome {
  const matched = needsAll ? outcomes.every((outcome) => outcome.matched) : outcomes.some((outcome) => outcome.matched);
  const deciding = outcomes.filter((outcome) => outcome.matched === matched);
  return because(deciding, matched);
}

/** Beside the outcomes and not in them, so that no report shows the list, and a reworded copy does not keep it. */
const reasonsOf = new WeakMap<ConditionOutcome, readonly string[]>();

function because(parts: readonly ConditionOutcome[], matched: boolean): ConditionOutcome {
  // The parts may be combined themselves, and share a reason.
  const reasons = parts.flatMap((part) => reasonsOf.get(part) ?? part.reason);
  const outcome = { matched, reason: [...new Set(reasons)].join(", and ") };
  reasonsOf.set(outcome, reasons);
  return outcome;
}
