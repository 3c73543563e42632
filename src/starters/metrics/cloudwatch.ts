import { autoConfiguration, BeanFactory, condition, properties, setting } from "../../index.ts";
import { writeLine } from "./drivers/stdout.ts";
import { metricsExporter } from "./exporter.ts";
import type { MetricSample } from "./meters.ts";

const PREFIX = "management.cloudwatch.metrics.export";
const MOST_DIMENSIONS = 30;
const MOST_VALUES = 100;

const UNITS = new Map([
  ["milliseconds", "Milliseconds"],
  ["seconds", "Seconds"],
  ["bytes", "Bytes"],
  ["percent", "Percent"],
]);

const enabled = setting.optional(setting.boolean());
const settings = properties(PREFIX, { enabled, namespace: setting.optional(setting.string()) });

const onEnabled = condition("onCloudWatch", {
  inputs: [],
  evaluate({ environment, platform }) {
    const stated = environment.bind(`${PREFIX}.enabled`, enabled);
    return stated === undefined
      ? {
          matched: platform.name === "lambda",
          reason: `the platform is ${platform.name}, and ${PREFIX}.enabled is not set`,
        }
      : { matched: stated, reason: `${PREFIX}.enabled is ${stated}` };
  },
});

/**
 * Writes metrics to the log in CloudWatch's embedded metric format, on Lambda. It makes no call to AWS.
 *
 * @example
 * application({ name: "shop", starters: [cloudWatchMetrics] });
 */
export const cloudWatchMetrics = autoConfiguration("cloudWatchMetrics", {
  conditions: [onEnabled],
  imports: [
    metricsExporter("cloudWatchExporter", {
      inject: [settings, BeanFactory],
      send(samples, { namespace }, { name }) {
        for (const sample of samples) {
          for (let first = 0; first < sample.values.length; first += MOST_VALUES) {
            const values = sample.values.slice(first, first + MOST_VALUES);
            writeLine(JSON.stringify(documentOf({ ...sample, values }, namespace || name)));
          }
        }
      },
    }),
  ],
});

function documentOf({ name, kind, baseUnit = "", tags, values }: MetricSample, namespace: string): object {
  // Tags and the metric are members of one object. CloudWatch takes printable ASCII alone as a dimension.
  const dimensions = Object.entries(tags)
    .filter(([key]) => key !== name && key !== "_aws")
    .slice(0, MOST_DIMENSIONS)
    .map((entry) => entry.map((text) => text.replace(/[^ -~]/g, "?")) as [string, string]);
  const metric = { Name: name, Unit: UNITS.get(baseUnit) ?? (kind === "counter" ? "Count" : "None") };
  return {
    _aws: {
      Timestamp: Date.now(),
      CloudWatchMetrics: [{ Namespace: namespace, Dimensions: [dimensions.map(([key]) => key)], Metrics: [metric] }],
    },
    ...Object.fromEntries(dimensions),
    [name]: values.length > 1 ? values : values[0],
  };
}
