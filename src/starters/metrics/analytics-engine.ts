import { autoConfiguration, condition, onBinding, Platform, properties, setting } from "../../index.ts";
import { metricsExporter } from "./exporter.ts";
import type { MetricSample } from "./meters.ts";

const PREFIX = "management.analytics-engine.metrics.export";
/** Stored data outlives the code that wrote it, so each point says how to read it. */
const LAYOUT = "edgeboot/1";
const MOST_BLOBS = 20;

interface Dataset {
  writeDataPoint(point: { indexes: string[]; blobs: string[]; doubles: number[] }): void;
}

const binding = setting.string("METRICS");
const enabled = setting.boolean(true);
const settings = properties(PREFIX, { enabled, binding });

const onDataset = condition("onDataset", {
  inputs: [],
  evaluate(context) {
    const { environment } = context;
    if (!environment.bind(`${PREFIX}.enabled`, enabled))
      return { matched: false, reason: `${PREFIX}.enabled is false` };
    const name = environment.bind(`${PREFIX}.binding`, binding);
    const outcome = onBinding(name).evaluate(context);
    const bound = context.platform.env[name];
    if (!outcome.matched || "writeDataPoint" in Object(bound)) return outcome;
    return { matched: false, reason: `binding ${JSON.stringify(name)} is not an Analytics Engine dataset` };
  },
});

/**
 * Writes metrics to the Workers Analytics Engine dataset that is bound as `METRICS`, where there is one.
 *
 * @example
 * application({ name: "shop", starters: [analyticsEngineMetrics] });
 */
export const analyticsEngineMetrics = autoConfiguration("analyticsEngineMetrics", {
  conditions: [onDataset],
  imports: [
    metricsExporter("analyticsEngineExporter", {
      inject: [settings, Platform],
      send(samples, { binding }, { env }) {
        for (const sample of samples) (env[binding] as Dataset).writeDataPoint(dataPointOf(sample));
      },
    }),
  ],
});

function dataPointOf({ name, kind, tags, values }: MetricSample): Parameters<Dataset["writeDataPoint"]>[0] {
  const labels = Object.entries(tags).map(([key, value]) => `${key}=${value}`);
  return {
    // Sampling goes by the index, so a busy meter does not thin a rare one out.
    indexes: [name],
    blobs: [LAYOUT, name, kind, ...labels].slice(0, MOST_BLOBS),
    doubles: [values.reduce((a, b) => a + b), values.length, values.reduce((a, b) => Math.max(a, b))],
  };
}
