import type { Introspection, Platform } from "../../../index.ts";
import { type RecordedStep, Timeline } from "../timeline.ts";

const FROZEN_CLOCK =
  "In production, the clock of a Worker advances only during I/O. Durations here leave out CPU time, and a step " +
  "during which the clock did not move has none. Under wrangler dev the clock does run.";

const NOT_RECORDED =
  "Nothing was recorded. List the actuator in the application's own starters, before others that record.";

/** Whether a plan from the build was used, and the steps. */
export function readStartup({ startupRecorder, plan }: Introspection, { name }: Platform): object {
  return { plan, ...describe(startupRecorder, name === "workers") };
}

/** The same, and the steps that have ended are forgotten. */
export function takeStartup(inside: Introspection, platform: Platform): object {
  const { startupRecorder } = inside;
  const described = readStartup(inside, platform);
  if (startupRecorder instanceof Timeline) startupRecorder.steps = startupRecorder.steps.filter(isOpen);
  return described;
}

function describe(timeline: unknown, clockMayStand: boolean): object {
  if (!(timeline instanceof Timeline)) return { note: NOT_RECORDED, timeline: { events: [] } };
  const timeAt = (offset: number): string => {
    const microseconds = Math.round(offset * 1000);
    const time = new Date(timeline.startTime + Math.floor(microseconds / 1000)).toISOString();
    return time.replace("Z", `${String(microseconds % 1000).padStart(3, "0")}Z`);
  };
  const events = timeline.steps.flatMap((step) => {
    const { id, name, tags, start, end } = step;
    if (end === undefined) return [];
    return {
      startTime: timeAt(start),
      endTime: timeAt(end),
      duration: clockMayStand && end === start ? null : `PT${((end - start) / 1000).toFixed(6).replace(/\.?0+$/, "")}S`,
      startupStep: {
        name,
        id,
        parentId: parentOf(step)?.id,
        tags: Object.entries(tags).map(([key, value]) => ({ key, value: String(value) })),
      },
    };
  });
  return {
    note: clockMayStand ? FROZEN_CLOCK : undefined,
    timeline: { startTime: timeAt(0), events, dropped: timeline.dropped || undefined },
  };
}

/** Steps that ran side by side are siblings: one that ended first, or has the same name, is no parent. */
function parentOf(step: RecordedStep): RecordedStep | undefined {
  let parent = step.opener;
  while (parent && (parent.rank < step.rank || parent.name === step.name || wasLeftOpen(parent)))
    parent = parent.opener;
  return parent;
}

/** One that was never ended, unlike the step of the run that is still going on, would adopt all later ones. */
function wasLeftOpen(step: RecordedStep): boolean {
  return isOpen(step) && !!step.opener && !isOpen(step.opener);
}

function isOpen({ end }: RecordedStep): boolean {
  return end === undefined;
}
