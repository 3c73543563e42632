import {
  BeanFactory,
  bean,
  type Configuration,
  configuration,
  type DefinitionOptions,
  type Injectable,
  type Injected,
  Lifecycle,
  logger,
  token,
} from "../../index.ts";
import { builtInMetrics } from "./built-in.ts";
import type { MeterInfo, MetricSample } from "./meters.ts";
import { Outbox } from "./outbox.ts";
import type { Series } from "./series.ts";
import { metricsSettings } from "./settings.ts";

type MetricsExporter = (samples: readonly MetricSample[]) => unknown;

const MetricsExporter = token<MetricsExporter>("metricsExporter");

/** A timer's durations are exported early once there are this many, which bounds the memory that they take. */
const FULL_SAMPLE = 100;

/**
 * A process exports once in each step. An isolate may be frozen or dropped after any invocation, and has no timers
 * between them, so there whatever is recorded is exported at once.
 */
const metricsOutbox = bean("metricsOutbox", {
  provides: [Outbox, Lifecycle],
  inject: [BeanFactory, metricsSettings, logger("edgeboot.metrics")],
  destroy: false,
  create(context, { export: { step } }, log): Outbox & Lifecycle {
    const atOnce = context.webApplicationType === "reactive";
    const pending = new Map<Series, MetricSample & { values: number[] }>();
    const gauges = new Map<Series, { readonly meter: MeterInfo; due: number }>();
    let exporters: MetricsExporter[] | undefined;
    let scheduled = false;
    let interval: ReturnType<typeof setInterval> | undefined;

    function readGauges(all: boolean): MetricSample[] {
      const now = Date.now();
      return [...gauges].flatMap(([series, gauge]) => {
        if (!all && now < gauge.due) return [];
        gauge.due = now + step;
        const { value, tags } = series.snapshot();
        return Number.isFinite(value) ? { ...gauge.meter, tags, values: [value] } : [];
      });
    }

    async function flush(allGauges = false): Promise<void> {
      scheduled = false;
      const samples = [...pending.values(), ...readGauges(allGauges)];
      pending.clear();
      const send = async (exporter: MetricsExporter): Promise<void> => {
        try {
          await exporter(samples);
        } catch (error) {
          log.warn(`An exporter failed, and ${samples.length} samples did not reach it`, { error });
        }
      };
      if (samples.length) await Promise.all(exporters?.map(send) ?? []);
    }

    function flushSoon(): void {
      if (scheduled || !exporters) return;
      scheduled = true;
      context.waitUntil(Promise.resolve().then(() => flush()));
    }

    function stop(): Promise<void> {
      clearInterval(interval);
      return flush(true);
    }

    return {
      add(meter, series, value) {
        const sample = pending.get(series) ?? { ...meter, tags: series.tags, values: [] };
        pending.set(series, sample);
        sample.values.push(meter.kind === "counter" ? (sample.values.pop() ?? 0) + value : value);
        if (atOnce || sample.values.length >= FULL_SAMPLE) flushSoon();
      },
      watch: (meter, series) => void gauges.set(series, { meter, due: 0 }),

      // First to start and last to stop, so that it sees what the other lifecycles record.
      phase: Number.MIN_SAFE_INTEGER,
      async start() {
        // Not injected, since an exporter may itself use a bean that has meters.
        exporters = await context.getAll(MetricsExporter);
        if (atOnce) return flushSoon();
        interval = setInterval(() => context.waitUntil(flush(true)), Math.min(Math.max(step, 10), 2 ** 31 - 1));
        interval.unref?.();
      },
      // With a `stop`, Workers would have to track every invocation.
      stop: atOnce ? undefined : stop,
    };
  },
});

export interface MetricsExporterOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** Gets what was recorded since it was last called. A failure is logged, and those samples are not sent again. */
  readonly send: (samples: readonly MetricSample[], ...beans: Injected<I>) => unknown;
}

/**
 * Pushes metrics somewhere, and turns the built-in ones on. List it among the application's beans.
 *
 * @example
 * metricsExporter("statsd", { inject: [statsd], send: (samples, statsd) => statsd.write(samples) });
 */
export function metricsExporter<const I extends readonly Injectable[] = []>(
  name: string,
  { send, conditions, ...options }: MetricsExporterOptions<I>,
): Configuration {
  const exporter = bean(name, {
    ...options,
    provides: [MetricsExporter],
    create:
      (...beans): MetricsExporter =>
      (samples) =>
        send(samples, ...beans),
  });
  return configuration(name, { conditions, imports: [builtInMetrics], beans: [metricsOutbox, exporter] });
}
