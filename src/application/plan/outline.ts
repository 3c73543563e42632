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
  readonly host: Host;
  readonly #numbers = new Map<unknown, number>();

  constructor(application: ApplicationOptions, host: Host) {
    const { beans, scan, scanned, starters = [], exclude, additionalProfiles, packages = {} } = application;
    const { initializers, environmentPostProcessors } = application;
    const hooks = [initializers, environmentPostProcessors];
    const platform = [host.name, host.starters];
    this.host = host;
    this.digest = digest(
      this.add([beans, scan, scanned, starters, platform, exclude, additionalProfiles, packages, hooks]),
    );
  }

  numberOf(value: unknown): number | undefined {
    return this.#numbers.get(value);
  }

  /** Numbers whatever `roots` reach, and describes it. Callbacks count only by being there: planning calls none. */
  add(roots: readonly unknown[]): string {
    const { values } = this;
    const numbers = this.#numbers;

    // By hand, since every start does this, and JSON.stringify is slow to call a replacer.
    function described(member: unknown, mayBeClass: boolean): string {
      if (typeof member === "string") return `"${member}"`;
      if (typeof member === "function") return mayBeClass ? numbered(undecorate(member)) : "()";
      if (typeof member !== "object" || member === null) return `=${String(member)},`;
      if (Array.isArray(member)) return `[${member.map(describedItem).join("")}]`;
      const { kind, toJSON } = member as Record<string, unknown>;
      if (kind === "bean" || kind === "token" || kind === "configuration") return numbered(member);
      return typeof toJSON === "function" ? JSON.stringify(member) : fieldsOf(member);
    }

    function describedItem(item: unknown): string {
      return described(item, true);
    }

    function fieldsOf(holder: object): string {
      let fields = "{";
      for (const field in holder) {
        const member = (holder as Record<string, unknown>)[field];
        if (member !== undefined) fields += field + described(member, field === "key");
      }
      return `${fields}}`;
    }

    function numbered(value: unknown): string {
      if (!numbers.has(value)) numbers.set(value, values.push(value) - 1);
      return `#${numbers.get(value)},`;
    }

    let next = values.length;
    let description = describedItem(roots);
    // One at a time, since a chain of beans may be deeper than the call stack.
    while (next < values.length) {
      const value = values[next++];
      description += typeof value === "function" ? "class" : fieldsOf(value as object);
    }
    return description;
  }
}
