import type { Context } from "../../context/context.ts";
import type { BootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { bind } from "../../environment/binding/binder.ts";
import { type BindFault, Binding, bindFailure } from "../../environment/binding/binding.ts";
import { noteIssues } from "../../environment/binding/validation.ts";
import { canonicalPath, variableName } from "../../environment/names.ts";
import type { Findings } from "./findings.ts";
import { withLaterPlaceholders } from "./unset-placeholders.ts";

/** Binds every setting that the application declares. */
export async function checkSettings(context: Context, findings: Findings): Promise<void> {
  const { environment } = context;
  for (const {
    definition: { binds },
    dependent,
  } of context.container.nodes()) {
    if (!binds) continue;
    const binding = new Binding(environment);
    const path = canonicalPath(binds.key);
    const value = bind(binds.setting, path, environment.searched, binding);
    // A schema can only judge a value that is complete.
    const issues = binding.faults.length ? undefined : (await binds.schema?.["~standard"].validate(value))?.issues;
    if (issues) noteIssues(issues, path, binds.setting, binding);
    const faults = binding.faults.flatMap((fault) => withLaterPlaceholders(fault, environment));
    sortFaults(faults, findings, binds.partial ? undefined : dependent?.definition.name);
  }
}

/** Whether the value is absent, and so may yet come from a variable. One that somebody wrote wrongly may not. */
export function isOpen({ origin, placeholder }: BindFault): boolean {
  return !origin || !!placeholder;
}

export function sortFaults(faults: readonly BindFault[], findings: Findings, bean?: string): void {
  const wrong = faults.filter((fault) => !isOpen(fault));
  if (wrong.length) findings.error(bindFailure(wrong, bean));
  for (const { key, origin, placeholder } of faults.filter(isOpen)) {
    const use = placeholder ? `${key} at ${origin}` : key;
    const variable = variableName(placeholder ?? key);
    findings.need(printable(`${variable}, for ${use}${bean ? ` (bean "${bean}")` : ""}`), variable);
  }
}

export function faultsOf(error: BootError): readonly BindFault[] {
  return (error.facts.faults as BindFault[] | undefined) ?? [];
}
