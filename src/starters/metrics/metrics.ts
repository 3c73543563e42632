import { type BeanDefinition, bean, Introspection, logger, optional, provider } from "../../index.ts";
import type { Counter, CounterOptions, GaugeOptions, MeterSnapshot, Tags, Timer, TimerOptions } from "./meters.ts";
import { Outbox } from "./outbox.ts";
import { metricsSettings } from "./settings.ts";

/** The meters of one context. Asking for a name again gives the same meter. */
export interface Metrics {
  counter(name: string, options?: CounterOptions): Counter;
  gauge(name: string, options: GaugeOptions): void;
  timer(name: string, options?: TimerOptions): Timer;
  /** Every meter that has a series, by name. It reads the gauges. */
  snapshot(): MeterSnapshot[];
}

/**
 * Injects the counters, gauges and timers. It needs no starter.
 *
 * @example
 * bean("checkout", { inject: [Metrics], create: (metrics) => new Checkout(metrics.counter("orders.placed")) });
 */
export const Metrics: BeanDefinition<Metrics> = bean("metrics", {
  inject: [metricsSettings, provider(Introspection), optional(Outbox), logger("edgeboot.metrics")],
  destroy: false,
  async create({ tags, maxSeries }, inside, outbox, log) {
    // A common tag goes to every back end, so it is taken as it would be shown: masked, if it reaches a secret.
    const shown = Object.keys(tags).length > 0 ? (await inside.get()).settings({ prefix: "management.metrics" }) : [];
    const common = shown.map(({ value }) => (value as { tags?: Tags } | undefined)?.tags).find(Boolean) ?? {};
    return (await import("./registry.ts")).createRegistry(common, maxSeries, outbox, log);
  },
});
