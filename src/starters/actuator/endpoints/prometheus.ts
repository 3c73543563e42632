import type { Introspection } from "../../../index.ts";
import type { MeterSnapshot, Metrics } from "../../metrics/index.ts";

type Labels = Readonly<Record<string, string>>;

interface Family {
  readonly name: string;
  readonly type: string;
  readonly samples: readonly (readonly [suffix: string, labels: Labels, value: number])[];
}

/** The text format 0.0.4, under the names that Micrometer gives. */
export function readPrometheus(metrics: Metrics, { mask }: Introspection): Response {
  const lines: string[] = [];
  const taken = new Set<string>();
  for (const meter of metrics.snapshot()) {
    for (const { name, type, samples } of familiesOf(meter)) {
      // Two families of one name would make Prometheus refuse the whole page.
      const names = new Set([name, ...samples.map(([suffix]) => name + suffix)]);
      if ([...names].some((each) => taken.has(each))) {
        lines.push(`# ${meter.name} is left out, since another meter has the name ${name}`);
        continue;
      }
      for (const each of names) taken.add(each);
      lines.push(`# HELP ${name} ${escaped(meter.description || meter.name)}`, `# TYPE ${name} ${type}`);
      for (const [suffix, labels, value] of samples)
        lines.push(`${name}${suffix}${braced(labels, mask)} ${number(value)}`);
    }
  }
  const headers = { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" };
  return new Response(lines.map((line) => `${line}\n`).join(""), { headers });
}

function familiesOf(meter: MeterSnapshot): Family[] {
  const { kind, baseUnit } = meter;
  const series = meter.series.map((each) => ({ ...each, labels: labelsOf(each.tags) }));
  const stem = kind === "counter" ? meter.name.replace(/[._-]total$/, "") : meter.name;
  const name = withEnding(identifier(stem), kind === "timer" ? "seconds" : baseUnit && identifier(baseUnit));
  if (kind !== "timer") {
    const samples = series.map(({ labels, value }) => ["", labels, value] as const);
    return [{ name: kind === "counter" ? `${name}_total` : name, type: kind, samples }];
  }
  const isHistogram = !!series[0]?.buckets.length;
  const samples = series.flatMap(({ labels, buckets, count, value }): Family["samples"] => [
    ...(isHistogram ? [...buckets, [Infinity, count] as const] : []).map(
      ([bound, within]) => ["_bucket", { ...labels, le: number(bound / 1000) }, within] as const,
    ),
    ["_count", labels, count],
    ["_sum", labels, value / 1000],
  ]);
  return [
    { name, type: isHistogram ? "histogram" : "summary", samples },
    { name: `${name}_max`, type: "gauge", samples: series.map(({ labels, max }) => ["", labels, max / 1000]) },
  ];
}

/** A key that Prometheus keeps for itself, or cannot begin with, gets a prefix. */
function labelsOf(tags: Labels): Labels {
  const labelOf = (key: string): string => identifier(key).replace(/^(?=le$|quantile$|[\d_]|$)/, "tag_");
  return Object.fromEntries(Object.entries(tags).map(([key, value]) => [labelOf(key), value]));
}

function braced(labels: Labels, mask: (text: string) => string): string {
  const pairs = Object.entries(labels).map(([key, value]) => `${key}="${escaped(mask(value)).replaceAll('"', '\\"')}"`);
  return pairs.length ? `{${pairs.join(",")}}` : "";
}

function identifier(text: string): string {
  return text
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replace(/\W/g, "_")
    .toLowerCase();
}

function withEnding(name: string, ending: string | undefined): string {
  return !ending || name.endsWith(`_${ending}`) ? name : `${name}_${ending}`;
}

function escaped(text: string): string {
  return text.replaceAll("\\", "\\\\").replaceAll("\n", "\\n");
}

function number(value: number): string {
  return String(value)
    .replace(/^Infinity/, "+Inf")
    .replace("-Infinity", "-Inf");
}
