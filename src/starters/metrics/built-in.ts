import { ApplicationReady, ApplicationStarted, configuration, Introspection, listener } from "../../index.ts";
import { httpMetrics } from "./http.ts";
import { Metrics } from "./metrics.ts";

type Starts = Introspection["starts"];

/** An isolate's starts outlive its contexts, and an exporter must hear of each only once. */
const reported = new WeakMap<Starts, Starts>();

const startupMetrics = listener("startupMetrics", {
  on: [ApplicationStarted, ApplicationReady],
  inject: [Metrics, Introspection],
  handle({ type, data: { milliseconds } }, metrics, { starts }) {
    const stage = type === ApplicationReady ? "ready" : "started";
    // In production Workers' clock stands still unless there is I/O, and 0 would pass for a measurement.
    if (milliseconds) {
      const description = `Time taken until the application was ${stage}`;
      metrics.gauge(`application.${stage}.time`, { description, baseUnit: "seconds", read: () => milliseconds / 1000 });
    }
    if (stage !== "ready") return;
    const before = reported.get(starts) ?? { begun: 0, failed: 0 };
    reported.set(starts, { ...starts });
    metrics
      .counter("application.starts", { description: "Starts that were begun", carriedOver: before.begun })
      .increment(starts.begun - before.begun);
    metrics
      .counter("application.starts.failed", { description: "Starts that failed", carriedOver: before.failed })
      .increment(starts.failed - before.failed);
  },
});

/**
 * Start-up time, starts, failed starts and HTTP requests. An exporter or an exposed metrics endpoint turns these on.
 * List it yourself only to read them in another way.
 *
 * @example
 * application({ name: "shop", beans: [builtInMetrics, ownDashboard] });
 */
export const builtInMetrics = configuration("builtInMetrics", { beans: [startupMetrics, httpMetrics] });
