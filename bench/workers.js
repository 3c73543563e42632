import { nestApp } from "./apps.js";
import { buildPeer } from "./build.js";
import { interleave } from "./samples.js";
import { SCENARIOS } from "./scenarios.js";
import { kilobytesAtStart, uploadAsItIs, uploadEdgeboot, uploadHono } from "./uploads.js";
import { startWorkerd } from "./workerd.js";

/** A scenario's two uploads, and edgeboot's again with its log line dropped. */
export function contendersOf(name, { hono, edgeboot, config, ...setup }, options) {
  const ours = { ...setup, ...uploadEdgeboot(`edgeboot-${name}`, edgeboot, config, options) };
  return {
    hono: { ...setup, ...uploadHono(`hono-${name}`, hono, config) },
    edgeboot: ours,
    quiet: { ...ours, quiet: true },
  };
}

/** Calls `row` with the samples of each measure. */
async function compare(contenders, { rounds, row }, { cold, warm, size }) {
  const names = Object.keys(contenders);
  await using workerd = await startWorkerd(contenders);
  if (cold) {
    const samples = await interleave(names, rounds, workerd.cold);
    row(cold, "ms", samples);
    row("… without the log line", "ms", { hono: samples.hono, edgeboot: samples.quiet });
  }
  const loud = names.filter((name) => name !== "quiet");
  // NestJS is too slow for as many calls as the others need.
  const calls = (name) => workerd.warm(name, name === "nest" ? 500 : 5000);
  if (warm) row(warm, "µs", await interleave(loud, Math.ceil(rounds / 3), calls));
  if (size) row(size, "KB", await interleave(loud, 1, (name) => kilobytesAtStart(contenders[name])));
}

export async function comparePlain(services, report, withNest) {
  const scenario = SCENARIOS.plain(services);
  const contenders = contendersOf(services, scenario);
  if (withNest) {
    const bundle = await buildPeer(`nest-${services}`, nestApp(services, "workers"), "workers");
    contenders.nest = { probe: scenario.probe, ...uploadAsItIs(bundle) };
  }
  await compare(contenders, report, {
    cold: "workerd, cold",
    warm: "workerd, warm call",
    size: "Loaded at the start, gzipped",
  });
}

/** The application with 50 services, in the other ways in which it may be written or deployed. */
export async function compareVariants(report) {
  const { starters, requestScope, unplanned, unplannable, plain } = SCENARIOS;
  await compare(contendersOf("starters", starters()), report, {
    cold: "Five starters, cold",
    warm: "Five starters, a warm cache miss",
  });
  await compare(contendersOf("scope", requestScope()), report, { warm: "A request-scoped bean, warm call" });
  await compare(contendersOf("unplanned", unplanned()), report, { cold: "With no plan that fits, cold" });
  await compare(contendersOf("unplannable", unplannable()), report, { cold: "With no plan at all, cold" });
  await compare(contendersOf("bundled", plain(), { inModules: false }), report, {
    cold: "Bundled again by Wrangler, cold",
  });
}

export async function compareSecurity(report) {
  await compare(contendersOf("jwt", SCENARIOS.jwt()), report, {
    cold: "A JWT-guarded route, cold",
    warm: "A JWT-guarded route, warm call",
    size: "A JWT-guarded route, loaded at the start",
  });
}
