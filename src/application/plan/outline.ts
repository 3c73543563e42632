import { undecorate } from "../../beans/keys.ts";
import { digest } from "../../support/digest.ts";
import type { ApplicationOptions } from "../application.ts";
import type { Host } from "../host.ts";

/**
 * All that an application declares, numbered in the order in which a walk meets it. A module can declare one thing in
 * the build and another where it is deployed, so a plan is used only if the outline's digest is the one that it names.
 */
export class Outline {
  /** Definitions, configurations, tokens and classes, by number. */
  readonly values: unknown[] = [];
  readonly digest: string;
  readonly #numbers = new Map<unknown, number>();

  constructor(application: ApplicationOptions, host: Host) {
    const { beans, scan, scanned, starters = [], exclude, additionalProfiles, packages = {} } = application;
    const { initializers, environmentPostProcessors } = application;
    const hooks = [initializers, environmentPostProcessors];
    this.digest = digest(
      this.add([beans, scan, scanned, starters, host.starters, exclude, additionalProfiles, packages, hooks]),
    );
  }

  numberOf(value: unknown): number | undefined {
    return this.#numbers.get(value);
  }

  /** Numbers whatever `roots` reach, and describes it. Callbacks count only by being there: planning calls none. */
  add(roots: readonly unknown[]): string {
    const { values } = this;
    const numbers = this.#numbers;
    let current: unknown;

    function numbered(this: unknown, field: string, member: unknown): unknown {
      if (typeof member === "function") {
        const isClass = field === "key" || Array.isArray(this);
        if (!isClass) return true;
      } else {
        const kind = (member as { kind?: string } | null | undefined)?.kind;
        const isDeclaration = kind === "bean" || kind === "token" || kind === "configuration";
        if (!isDeclaration || (member === current && field === "")) return member;
      }
      const value = undecorate(member);
      if (!numbers.has(value)) numbers.set(value, values.push(value) - 1);
      return `#${numbers.get(value)}`;
    }

    let next = values.length;
    let description = JSON.stringify(roots, numbered);
    // One at a time, since a chain of beans may be deeper than the call stack.
    while (next < values.length) {
      current = values[next++];
      description += JSON.stringify(current, numbered);
    }
    return description;
  }
}
