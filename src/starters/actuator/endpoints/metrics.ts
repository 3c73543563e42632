import type { MeterSnapshot, Metrics } from "../../metrics/index.ts";
import type { EndpointCall } from "../endpoint.ts";
import { badCall } from "../replies.ts";

export function readMetrics({ selector, query }: EndpointCall, metrics: Metrics): object | undefined {
  const meters = metrics.snapshot();
  if (selector === undefined) return { names: meters.map(({ name }) => name) };
  const wanted = query.getAll("tag").flatMap(parseTags);
  const meter = meters.find(({ name }) => name === selector);
  const series = meter?.series.filter(({ tags }) => wanted.every(([key, value]) => tags[key] === value));
  if (!meter || !series?.length) return undefined;

  const available = new Map<string, Set<string>>();
  for (const [key, value] of series.flatMap(({ tags }) => Object.entries(tags))) {
    available.set(key, (available.get(key) ?? new Set()).add(value));
  }
  for (const [key] of wanted) available.delete(key);
  return {
    name: meter.name,
    description: meter.description,
    baseUnit: meter.kind === "timer" ? "seconds" : meter.baseUnit,
    measurements: Object.entries(measure({ ...meter, series })).map(([statistic, value]) => ({ statistic, value })),
    availableTags: [...available].map(([tag, values]) => ({ tag, values: [...values] })),
  };
}

/** A comma separates two tags only where a key follows it, since a value may have one too. */
function parseTags(text: string): [string, string][] {
  return text.split(/,(?=[\w.-]+:)/).map((tag) => {
    const colon = tag.indexOf(":");
    if (colon < 1) throw badCall("A tag has no key and value.", "Write ?tag=key:value, as in ?tag=status:200.");
    return [tag.slice(0, colon), tag.slice(colon + 1)];
  });
}

function measure({ kind, series }: MeterSnapshot): Record<string, number> {
  const sum = (field: "value" | "count"): number => series.reduce((total, each) => total + each[field], 0);
  if (kind !== "timer") return { [kind === "counter" ? "COUNT" : "VALUE"]: sum("value") };
  const max = series.reduce((largest, each) => Math.max(largest, each.max), 0);
  return { COUNT: sum("count"), TOTAL_TIME: sum("value") / 1000, MAX: max / 1000 };
}
