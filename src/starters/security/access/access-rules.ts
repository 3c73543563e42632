import { type BeanDefinition, bean, type DefinitionOptions, type Injectable, type Injected } from "../../../index.ts";
import { areMethods, methodsOf } from "../methods.ts";
import { AccessRules } from "../roles.ts";
import { security } from "../starter.ts";
import type { Requirement } from "./requirement.ts";
import { checkRequirement, invalidRule } from "./well-formed.ts";

export interface AccessRule<Beans extends readonly unknown[] = []> {
  /** Hono's patterns below the context path, as a filter takes them. */
  readonly path: string | readonly string[];
  /** The default is every method. `GET` stands for `HEAD` too. */
  readonly method?: string | readonly string[];
  readonly allow: Requirement<Beans>;
}

export interface AccessRulesOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** The first that matches a request decides. A function gets the injected beans after the caller and the context. */
  readonly rules: readonly AccessRule<Injected<I>>[];
}

/** A rule, with its beans given. */
export interface Rule {
  readonly bean: string;
  readonly paths: readonly string[];
  /** In capitals. Without any, it is for all. */
  readonly methods: readonly string[];
  readonly requirement: Requirement;
}

/** The definition shows its rules to `edgeboot check`, which creates no bean and calls no function of theirs. */
export interface AccessRulesDefinition extends BeanDefinition {
  readonly rules: readonly Rule[];
}

/**
 * Opens or narrows routes by path and method. It brings the `security` starter along.
 *
 * @example
 * accessRules("rules", {
 *   rules: [
 *     { path: "/admin/*", allow: { authority: "ROLE_ADMIN" } },
 *     { path: "/products/*", method: "GET", allow: "anyone" },
 *   ],
 * });
 */
export function accessRules<const I extends readonly Injectable[] = []>(
  name: string,
  { rules, ...options }: AccessRulesOptions<I>,
): BeanDefinition {
  for (const [index, rule] of rules.entries()) checkRule(rule, `Rule ${index + 1} of ${JSON.stringify(name)}`);
  const rulesWith = (beans: readonly unknown[]): Rule[] =>
    rules.map(({ path, method, allow }) => ({
      bean: name,
      paths: [path].flat(),
      methods: methodsOf(method),
      requirement: typeof allow === "function" ? (...call) => allow(...call, ...(beans as Injected<I>)) : allow,
    }));
  const definition = bean(name, {
    ...options,
    provides: [AccessRules],
    starters: [security],
    create: (...beans) => rulesWith(beans),
  });
  return { ...definition, rules: rulesWith([]) } as AccessRulesDefinition;
}

/** A misspelt `method` would open more than was meant, and a rule that can match nothing would close less. */
function checkRule({ path, method = "ALL", allow, ...others }: AccessRule<never>, place: string): void {
  checkRequirement(allow, place);
  const [unknown] = Object.keys(others);
  if (unknown) throw invalidRule(`${place} has the member "${unknown}".`, "A rule has path, method and allow.");
  if (!arePaths(path)) {
    throw invalidRule(
      `${place} has no path that begins with a slash.`,
      'Write one such as "/admin/*", or "/*" for all.',
    );
  }
  if (!areMethods(method)) {
    throw invalidRule(`${place} has the method ${JSON.stringify(method)}.`, 'Write "GET", or ["PUT", "DELETE"].');
  }
}

function arePaths(written: unknown): boolean {
  const paths = [written].flat();
  return paths.length > 0 && paths.every((path) => typeof path === "string" && /^(\/|\*$)/.test(path));
}
