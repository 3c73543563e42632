import { type BeanDefinition, bean, type DefinitionOptions, type Injectable, type Injected } from "../../index.ts";
import { JOB } from "./jobs.ts";
import { scheduling } from "./starter.ts";

export interface ScheduledOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /**
   * Five-field cron, Spring's six fields with 0 for the seconds, or a placeholder such as `${reports.cron}`. With `-`
   * it runs only when asked to.
   */
  readonly cron: string;
  /** An IANA name such as `Europe/Berlin`, or a placeholder. The default is UTC, and Workers has no other. */
  readonly zone?: string;
  readonly run: (...beans: Injected<I>) => unknown;
}

/**
 * Runs a job on a schedule: from a Cron Trigger, from EventBridge, or on a server from a timer.
 *
 * @example
 * scheduled("expireLinks", { cron: "0 4 * * *", inject: [links], run: (links) => links.deleteExpired() });
 */
export function scheduled<const I extends readonly Injectable[] = []>(
  name: string,
  { cron, zone, run, ...options }: ScheduledOptions<I>,
): BeanDefinition {
  const definition = bean(name, {
    ...options,
    provides: [JOB],
    starters: [scheduling],
    destroy: false,
    create:
      (...beans) =>
      () =>
        run(...beans),
  });
  return Object.assign(definition, { cron, zone });
}
