import process from "node:process";
import type { BootError } from "../../diagnostics/boot-error.ts";
import { formatReport } from "../../diagnostics/failure-report.ts";
import { indent } from "../../diagnostics/text.ts";
import { paint, printReport, printWarning } from "../terminal.ts";

/** What a check has found, each thing once. */
export class Findings {
  readonly #errors = new Map<string, BootError>();
  readonly #warnings = new Set<string>();
  /** Each with the variable that would meet it, if one would. */
  readonly #needs = new Map<string, string | undefined>();
  readonly #isStrict: boolean;

  /** `isStrict` is for `edgeboot check` itself: it makes an error of each `refusal`, and takes advice. */
  constructor(isStrict = true) {
    this.#isStrict = isStrict;
  }

  get failed(): boolean {
    return this.#errors.size > 0;
  }

  /** Takes over what is new in a trial of another stage. Its errors are only warnings here, and its needs are dropped. */
  warnOf(trial: Findings, stage: string): void {
    for (const warning of trial.#warnings) this.warn(warning);
    for (const { description, action } of trial.#errors.values()) {
      if (this.#errors.has(description)) continue;
      this.warn(`${stage} it would not start:\n${indent(`${description}\n${action}`)}`);
    }
  }

  /** The application would not start, whatever its variables are. */
  error(error: BootError): void {
    this.#errors.set(error.description, error);
  }

  /** A bean would refuse a value that a variable may yet replace. That fails a check, and does not stop a build. */
  refusal(error: BootError): void {
    if (this.#isStrict) this.error(error);
    else this.warnOfRefusal(error);
  }

  /** As `refusal`, for a value that a variable is likely to replace. */
  warnOfRefusal(error: BootError): void {
    this.warn(`It would not start as it is (${error.code}). ${error.description} ${error.action}`);
  }

  warn(message: string): void {
    this.#warnings.add(message);
  }

  /** Worth reading once, and so left out of a build's output, which development prints at every change. */
  advise(message: string): void {
    if (this.#isStrict) this.warn(message);
  }

  /** Something that only the deployment can supply. */
  need(message: string, variable?: string): void {
    this.#needs.set(message, variable);
  }

  /** Drops the needs that these variables meet, and gives the variables that are still needed. */
  supply(variables: readonly string[]): string[] {
    // A setting is found under LINKS_API_KEY as under LINKS_APIKEY.
    const plain = (name: string): string => name.replaceAll("_", "").toUpperCase();
    for (const [message, variable] of this.#needs) {
      if (variable && variables.map(plain).includes(plain(variable))) this.#needs.delete(message);
    }
    return [...new Set(this.#needs.values())].filter((variable) => variable !== undefined);
  }

  print(): void {
    for (const warning of this.#warnings) printWarning(warning);
    if (this.#needs.size)
      console.log(`${paint("bold", "Needed at run time:")}\n${indent([...this.#needs.keys()].join("\n"))}`);
    for (const error of this.#errors.values()) printReport(formatReport(error, "CHECK FAILED"));
    const { size } = this.#errors;
    if (size > 1) console.error(paint("red", `${size} problems.`, process.stderr));
  }
}
