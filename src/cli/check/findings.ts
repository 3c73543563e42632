import process from "node:process";
import type { BootError } from "../../diagnostics/boot-error.ts";
import { formatReport } from "../../diagnostics/failure-report.ts";
import { indent } from "../../diagnostics/text.ts";
import { paint, printReport, printWarning } from "../terminal.ts";

/** What a check has found, each thing once. */
export class Findings {
  readonly #errors = new Map<string, BootError>();
  readonly #warnings = new Set<string>();
  readonly #needs = new Set<string>();

  get failed(): boolean {
    return this.#errors.size > 0;
  }

  /** Takes over what is new in a trial of another stage. Its errors are only warnings here, and its needs are dropped. */
  warnOf(trial: Findings, stage: string): void {
    for (const warning of trial.#warnings) this.warn(warning);
    for (const description of trial.#errors.keys()) {
      if (!this.#errors.has(description)) this.warn(`${stage} it would not start:\n${indent(description)}`);
    }
  }

  /** The application would not start, whatever its variables are. */
  error(error: BootError): void {
    this.#errors.set(error.description, error);
  }

  warn(message: string): void {
    this.#warnings.add(message);
  }

  /** Something that only the deployment can supply. */
  need(message: string): void {
    this.#needs.add(message);
  }

  print(): void {
    for (const warning of this.#warnings) printWarning(warning);
    if (this.#needs.size)
      console.log(`${paint("bold", "Needed at run time:")}\n${indent([...this.#needs].join("\n"))}`);
    for (const error of this.#errors.values()) printReport(formatReport(error, "CHECK FAILED"));
    const { size } = this.#errors;
    if (size > 1) console.error(paint("red", `${size} problems.`, process.stderr));
  }
}
