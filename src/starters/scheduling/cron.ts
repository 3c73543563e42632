import { BootError } from "../../index.ts";

export const WEEKDAYS = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];
const MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
const LONGEST_MONTH = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const MACROS: Readonly<Record<string, string>> = {
  "@HOURLY": "0 * * * *",
  "@DAILY": "0 0 * * *",
  "@MIDNIGHT": "0 0 * * *",
  "@WEEKLY": "0 0 * * 0",
  "@MONTHLY": "0 0 1 * *",
  "@YEARLY": "0 0 1 1 *",
  "@ANNUALLY": "0 0 1 1 *",
};

interface Field {
  readonly label: string;
  readonly min: number;
  readonly max: number;
  /** They stand for the numbers from `min` on. */
  readonly names?: readonly string[];
}

const MINUTE: Field = { label: "minute", min: 0, max: 59 };
const HOUR: Field = { label: "hour", min: 0, max: 23 };
const DAY: Field = { label: "day of the month", min: 1, max: 31 };
const MONTH: Field = { label: "month", min: 1, max: 12, names: MONTHS };
const WEEKDAY: Field = { label: "weekday", min: 0, max: 7, names: WEEKDAYS };

/** An expression in a spelling that every platform reads alike, but for the weekdays. */
export interface Cron {
  readonly minute: string;
  readonly hour: string;
  readonly day: string;
  readonly month: string;
  /** Absent for `*`. Sunday is 0, and `suffix` picks one of a month's: `L` or `#2`. */
  readonly weekdays?: { readonly days: readonly number[]; readonly suffix?: string };
  /** With both day fields set, a day has to fit both, as in Spring. In standard cron either one is enough. */
  readonly needsBothDays: boolean;
}

/** Reads standard five-field cron, or Spring's with 0 for the seconds in front. `job` is for the report. */
export function parseCron(expression: string, job: string): Cron {
  const refuse = (problem: string): never => {
    throw new BootError({
      code: "EB_CRON_INVALID",
      description: `The cron of job ${JSON.stringify(job)} is ${JSON.stringify(expression)}, ${problem}.`,
      action: 'Write minute, hour, day of the month, month and weekday: "30 4 * * MON-FRI". Sunday is 0 or 7.',
      facts: { job },
    });
  };
  const text = expression.trim().toUpperCase();
  const fields = (MACROS[text] ?? text).split(/\s+/);
  const isSprings = fields.length === 6;
  if (isSprings && !/^0+$/.test(fields.shift() as string)) {
    refuse("whose first of six fields, the seconds, is not 0: jobs run on whole minutes");
  }
  if (fields.length !== 5) {
    refuse(`which has ${fields.length === 1 ? "one field" : `${fields.length} fields`} instead of five or six`);
  }
  const [minute = "", hour = "", day = "", month = "", weekday = ""] = fields.map((field, index) =>
    field === "?" && (index === 2 || index === 4) ? "*" : field,
  );

  const spell = (part: string, field: Field): string => {
    const values = expand(part, field, refuse);
    // Platforms differ on a step that does not begin at the start, and on steps in lists.
    if (/^\*(\/[1-9]\d*)?$/.test(part)) return part;
    return /^[^*/]+$/.test(part) ? part.replace(/\b0+(?=\d)/g, "") : values.join();
  };
  const cron = {
    minute: spell(minute, MINUTE),
    hour: spell(hour, HOUR),
    day: day === "L" ? day : spell(day, DAY),
    month: spell(month, MONTH),
    // Spring's week begins on Monday, which a step shows.
    weekdays: weekday === "*" ? undefined : parseWeekdays(isSprings ? weekday.replaceAll("*", "1-7") : weekday, refuse),
    needsBothDays: isSprings && day !== "*" && weekday !== "*",
  };
  const [firstDay = 1] = day === "L" || (cron.weekdays && !isSprings) ? [] : expand(day, DAY, refuse);
  const fits = expand(month, MONTH, refuse).some((number) => firstDay <= (LONGEST_MONTH[number - 1] as number));
  return fits ? cron : refuse("a date that never comes");
}

function parseWeekdays(part: string, refuse: (problem: string) => never): Cron["weekdays"] {
  const [, single, suffix] = /^(\d|[A-Z]{3})(L|#[1-5])$/.exec(part) ?? [];
  const days = expand(single ?? part, WEEKDAY, refuse).map((day) => day % 7);
  return { days: [...new Set(days)].sort(), suffix };
}

/** The values that a field stands for, in order. */
function expand(part: string, { label, min, max, names = [] }: Field, refuse: (problem: string) => never): number[] {
  const numberOf = (word: string): number => {
    const value = /^\d+$/.test(word) ? Number(word) : names.includes(word) ? min + names.indexOf(word) : Number.NaN;
    return value >= min && value <= max ? value : refuse(`whose ${label} ${word} is not from ${min} to ${max}`);
  };
  const values = part.split(",").flatMap((item) => {
    const [matched, first, last, stepText] = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item) ?? [];
    if (!matched) refuse(`whose ${label} ${JSON.stringify(item)} is not a value, a range or a step`);
    const from = first ? numberOf(first) : min;
    let to = last ? numberOf(last) : first && !stepText ? from : max;
    // Sunday stands at both ends of the week.
    if (names === WEEKDAYS && to === 0 && from > 0) to = 7;
    const step = Number(stepText ?? 1);
    if (to < from) refuse(`whose ${label} range ${item} runs backwards`);
    if (step < 1 || step > max) refuse(`whose ${label} step ${step} is not from 1 to ${max}`);
    return Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, index) => from + index * step);
  });
  return [...new Set(values)].sort((a, b) => a - b);
}

/**
 * The weekday field by names, which mean the same everywhere: `MON-FRI`. With a suffix it takes a number, and `sunday`
 * is what the platform counts from.
 */
export function weekdayField({ weekdays }: Cron, sunday: 0 | 1): string {
  if (!weekdays) return "*";
  const { days, suffix } = weekdays;
  if (suffix) return `${(days[0] as number) + sunday}${suffix}`;
  const names = days.map((day) => WEEKDAYS[day]);
  const isRun = days.length > 2 && (days.at(-1) as number) - (days[0] as number) === days.length - 1;
  return isRun ? `${names[0]}-${names.at(-1)}` : names.join();
}

/** All five fields, for a platform that counts weekdays from `sunday`. */
export function formatCron(cron: Cron, sunday: 0 | 1): string {
  return [cron.minute, cron.hour, cron.day, cron.month, weekdayField(cron, sunday)].join(" ");
}
