import { BootError, type Logger } from "../../index.ts";
import type { CounterOptions, MeterInfo, MeterKind, Tags, Timer, TimerOptions } from "./meters.ts";
import type { Metrics } from "./metrics.ts";
import type { Outbox } from "./outbox.ts";
import { Series, tagEntries } from "./series.ts";

interface Meter {
  readonly info: MeterInfo;
  readonly bounds: readonly number[];
  readonly series: Map<string, Series>;
}

const OVERFLOW = { overflow: "true" };

export function createRegistry(common: Tags, maxSeries: number, outbox: Outbox | undefined, log: Logger): Metrics {
  const meters = new Map<string, Meter>();
  const warned = new Set<string>();
  const warnOnce = ({ info: { name } }: Meter, problem: string, error?: unknown): void => {
    if (!warned.has(name + problem)) log.warn(`Meter "${name}" ${problem}`, { error });
    warned.add(name + problem);
  };

  function meterOf(name: string, kind: MeterKind, options: CounterOptions & TimerOptions): Meter {
    if (!/^[a-z][\w.-]{0,95}$/i.test(name)) {
      const action = "Write up to 96 letters, digits, dots and dashes, as in orders.placed. Put what varies in tags.";
      throw invalidMeter(`${JSON.stringify(name)} cannot be a meter's name.`, action);
    }
    // Prometheus has one spelling for all of these separators.
    const id = name.replace(/\W/g, "_");
    const meter = meters.get(id) ?? {
      info: { name, kind, description: options.description, baseUnit: options.baseUnit },
      bounds: [...new Set(options.buckets)].filter(Number.isFinite).sort((a, b) => a - b),
      series: new Map(),
    };
    if (meter.info.name !== name || meter.info.kind !== kind) {
      const clash = `The ${kind} "${name}" clashes with the ${meter.info.kind} "${meter.info.name}".`;
      throw invalidMeter(clash, "Give one of them another name.");
    }
    meters.set(id, meter);
    return meter;
  }

  function seriesOf(meter: Meter, tags: Tags): Series {
    const entries = tagEntries({ ...common, ...tags });
    const key = JSON.stringify(entries);
    let series = meter.series.get(key);
    if (series) return series;
    if (meter.series.size >= maxSeries && tags !== OVERFLOW) {
      warnOnce(meter, `has ${maxSeries} series (management.metrics.max-series). Others count as overflow="true".`);
      return seriesOf(meter, OVERFLOW);
    }
    series = new Series(Object.fromEntries(entries), meter.bounds);
    meter.series.set(key, series);
    return series;
  }

  /** Measuring must not fail the work that is measured. */
  function record(meter: Meter, value: number, tags: Tags): void {
    if (Number.isFinite(value) && value >= 0) {
      const series = seriesOf(meter, tags);
      series.add(value);
      outbox?.add(meter.info, series, value);
    } else warnOnce(meter, "ignores values that are negative or no number.");
  }

  return {
    counter(name, options = {}) {
      const meter = meterOf(name, "counter", options);
      if (options.carriedOver) seriesOf(meter, { ...options.tags }).total += options.carriedOver;
      return { increment: (amount = 1, tags) => record(meter, amount, { ...options.tags, ...tags }) };
    },

    gauge(name, options) {
      const meter = meterOf(name, "gauge", options);
      const series = seriesOf(meter, { ...options.tags });
      series.read = () => {
        try {
          return Number(options.read());
        } catch (error) {
          warnOnce(meter, "could not be read.", error);
          return Number.NaN;
        }
      };
      outbox?.watch(meter.info, series);
    },

    timer(name, options = {}) {
      const meter = meterOf(name, "timer", { ...options, baseUnit: "milliseconds" });
      const timer: Timer = {
        record: (milliseconds, tags) => record(meter, milliseconds, { ...options.tags, ...tags }),
        async time(work, tags) {
          const began = performance.now();
          try {
            return await work();
          } finally {
            timer.record(performance.now() - began, tags);
          }
        },
      };
      return timer;
    },

    snapshot: () =>
      [...meters.values()]
        .filter(({ series }) => series.size)
        .map(({ info, series }) => ({ ...info, series: [...series.values()].map((each) => each.snapshot()) }))
        .sort((a, b) => (a.name < b.name ? -1 : 1)),
  };
}

function invalidMeter(description: string, action: string): BootError {
  return new BootError({ code: "EB_METER_INVALID", description, action });
}
