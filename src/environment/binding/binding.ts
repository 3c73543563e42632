import { BootError, bootError } from "../../diagnostics/boot-error.ts";
import { MASK, printable, quote } from "../../diagnostics/text.ts";
import type { StandardEnvironment } from "../environment.ts";
import { joinName, type Path, variableName } from "../names.ts";
import type { Property } from "../property-source.ts";
import { mayNamePlaceholder } from "../secret-placeholders.ts";
import { maskPasswords } from "../secret-values.ts";
import { provenanceOf } from "./platform-variables.ts";

/** One thing that is wrong with the configuration. */
export interface BindFault {
  readonly key: string;
  /** Masked for a secret, and absent when nothing was set. */
  readonly value?: string;
  readonly origin?: string;
  /** The name of a placeholder in the value that is not set. */
  readonly placeholder?: string;
  readonly problem: string;
  /** Who set the variable, if a platform did. */
  readonly note?: string;
  readonly action: string;
}

/** One conversion of everything below a key. It gathers faults, so that all are reported together. */
export class Binding {
  readonly faults: BindFault[] = [];
  /** What each bound key was read from, for faults that are found later. */
  readonly read = new Map<string, Property>();
  readonly #environment: StandardEnvironment;

  constructor(environment: StandardEnvironment) {
    this.#environment = environment;
  }

  /** Resolves the placeholders of a property that is bound at `path`, or notes why not. */
  expand(path: Path, property: Property, secret?: boolean): Property | undefined {
    try {
      const expanded = this.#environment.expand(property);
      const written = expanded.value === property.value ? undefined : property.value;
      const read = { ...expanded, written, secret: secret || expanded.secret };
      this.read.set(joinName(path), read);
      return read;
    } catch (error) {
      if (!(error instanceof BootError)) throw error;
      const hidden = secret && !mayNamePlaceholder(property, error.facts.placeholder);
      const { key, origin } = property;
      const problem = `cannot be resolved${hidden ? "" : `: ${error.description.slice(0, -1)}`}`;
      const action = hidden ? "Set what its placeholders name, or write \\${ for the plain text." : error.action;
      const placeholder = hidden ? undefined : (error.facts.placeholder as string | undefined);
      this.faults.push({ key, origin, placeholder, problem, action });
      return undefined;
    }
  }

  /** Placeholders are shown as they were written, since one may stand for another setting's secret. */
  refuse(property: Property, problem: string, action: string): undefined {
    const { key, value, written = value, origin, secret } = property;
    const provenance = provenanceOf(property, this.#environment);
    this.faults.push({ key, value: secret ? MASK : maskPasswords(written), origin, problem, action, ...provenance });
    return undefined;
  }

  missing(path: Path): undefined {
    const key = joinName(path);
    const action = `Set ${key} in application.yml, or set the variable or secret ${variableName(key)}.`;
    this.faults.push({ key, problem: "is not set, and has no default", action });
    return undefined;
  }

  /** Throws if anything was wrong. `bean` is who asked. */
  finish(bean?: string): void {
    if (this.faults.length > 0) throw bindFailure(this.faults, bean);
  }
}

export function bindFailure(faults: readonly BindFault[], bean?: string): BootError {
  const descriptions = faults.map(({ key, value, origin, problem, note }) => {
    const what = `${key} ${value === undefined ? "" : `is ${quote(value)}, which `}${problem}.`;
    const asker = bean && `${origin ? ", and bean" : "Bean"} ${quote(bean)} needs it`;
    const where = (origin ? `It comes from ${origin}` : "") + (asker ?? "");
    return printable(what) + (where && `\n${printable(where)}.`) + (note ? `\n${printable(note)}` : "");
  });
  const actions = new Set(faults.map(({ action }) => printable(action)));
  return bootError("EB_BIND_FAILED", descriptions.join("\n\n"), [...actions].join("\n"), { faults });
}
