export { analyticsEngineMetrics } from "./analytics-engine.ts";
export { builtInMetrics } from "./built-in.ts";
export { cloudWatchMetrics } from "./cloudwatch.ts";
export { metricsExporter } from "./exporter.ts";
export type { Counter, MeterSnapshot, MetricSample, Tags, Timer } from "./meters.ts";
export { Metrics } from "./metrics.ts";
