import type { Format } from "../message-format.ts";

const DAY = 86_400_000;

/** One run of a pattern's letter. A number is padded to the run's length. */
type Field = (date: Date, length: number, locale: string) => number | string;

const FIELDS: Readonly<Record<string, Field>> = {
  G: (date, _, locale) => nameOf("era", date, locale, { era: "short", year: "numeric" }),
  y: (date, length) => shortYear(date.getUTCFullYear(), length),
  Y: (date, length, locale) => shortYear(weekOfYear(date, locale).year, length),
  M: (date, length, locale) => month(date, length, locale, { day: "numeric" }),
  L: (date, length, locale) => month(date, length, locale, {}),
  w: (date, _, locale) => weekOfYear(date, locale).week,
  W: (date, _, locale) => weekSince(Date.UTC(date.getUTCFullYear(), date.getUTCMonth()), date, locale),
  D: (date) => Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0)) / DAY) + 1,
  d: (date) => date.getUTCDate(),
  F: (date) => Math.ceil(date.getUTCDate() / 7),
  E: (date, length, locale) =>
    nameOf("weekday", date, locale, { weekday: widthOf(length), month: "long", day: "numeric" }),
  u: (date) => date.getUTCDay() || 7,
  a: (date, _, locale) => nameOf("dayPeriod", date, locale, { hour: "numeric", hour12: true }),
  H: (date) => date.getUTCHours(),
  k: (date) => date.getUTCHours() || 24,
  K: (date) => date.getUTCHours() % 12,
  h: (date) => date.getUTCHours() % 12 || 12,
  m: (date) => date.getUTCMinutes(),
  s: (date) => date.getUTCSeconds(),
  S: (date) => date.getUTCMilliseconds(),
  z: (date, length, locale) => nameOf("timeZoneName", date, locale, { timeZoneName: widthOf(length) }),
  Z: () => "+0000",
  X: () => "Z",
};

/** Java's SimpleDateFormat, as in `yyyy-MM-dd 'at' HH:mm`. In UTC, as every date in a message is. */
export function dateFormat(style: string): Format {
  const pieces = Array.from(style.matchAll(/''|'((?:[^']|'')*)'|([a-zA-Z])\2*|[^'a-zA-Z]+/g));
  const lettersUsed = pieces.flatMap(([, , letter]) => letter ?? []);
  const parts = pieces.map(([text, quoted, letter]): string | [Field, number] => {
    if (!letter) return text === "''" ? "'" : (quoted?.replaceAll("''", "'") ?? text);
    // A month by itself is not declined.
    const field = FIELDS[letter === "M" && lettersUsed.length === 1 ? "L" : letter];
    if (!field) throw new SyntaxError(`a date's pattern has the unknown letter ${letter}`);
    return [field, text.length];
  });
  return (value, locale) => {
    const date = new Date(value as Date);
    if (Number.isNaN(date.getTime())) throw new RangeError("Invalid time value");
    const { format } = new Intl.NumberFormat(locale);
    const write = ([field, length]: [Field, number]): string => {
      const result = field(date, length, locale);
      if (typeof result === "string") return result;
      return String(result)
        .padStart(length, "0")
        .replace(/\d/g, (digit) => format(Number(digit)));
    };
    return parts.map((part) => (typeof part === "string" ? part : write(part))).join("");
  };
}

function widthOf(length: number): "long" | "short" {
  return length > 3 ? "long" : "short";
}

function shortYear(year: number, length: number): number {
  return length === 2 ? year % 100 : year;
}

function month(date: Date, length: number, locale: string, beside: Intl.DateTimeFormatOptions): number | string {
  if (length < 3) return date.getUTCMonth() + 1;
  const name = nameOf("month", date, locale, { month: widthOf(length), ...beside });
  // Beside a day some languages write a number, where the name is asked for.
  return /^\d+$/.test(name) ? formatter(locale, { month: widthOf(length) }).format(date) : name;
}

function formatter(locale: string, options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat(locale, { ...options, timeZone: "UTC", calendar: "gregory" });
}

function nameOf(part: string, date: Date, locale: string, options: Intl.DateTimeFormatOptions): string {
  const parts = formatter(locale, options).formatToParts(date);
  return parts.find(({ type }) => type === part)?.value ?? "";
}

function weekOfYear(date: Date, locale: string): { year: number; week: number } {
  for (let year = date.getUTCFullYear() + 1; ; year--) {
    const week = weekSince(Date.UTC(year, 0), date, locale);
    if (week > 0) return { year, week };
  }
}

interface WeekInfo {
  readonly firstDay: number;
}

/** The countries where a first week needs four days, as in ISO 8601. Not every runtime tells. */
const ISO_WEEKS =
  "AD AT AX BE BG CH CZ DE DK EE ES FI FJ FO FR GB GF GG GI GP GR HU IE IM IS IT JE LI LT LU MC MQ NL NO PL PT RE RU SE SJ SK SM VA";

/** The week that `date` lies in, counted from the first of the year or month that begins at `start`. */
function weekSince(start: number, date: Date, tag: string): number {
  const region = new Intl.Locale(tag).region ?? "US";
  const locale: Intl.Locale & { getWeekInfo?(): WeekInfo; weekInfo?: WeekInfo } = new Intl.Locale("en", { region });
  const { firstDay = 1 } = locale.getWeekInfo?.() ?? locale.weekInfo ?? {};
  const daysBefore = (new Date(start).getUTCDay() - firstDay + 7) % 7;
  const isTooShort = ISO_WEEKS.includes(region) && daysBefore > 3;
  return Math.floor((date.getTime() - start + daysBefore * DAY) / (7 * DAY)) + (isTooShort ? 0 : 1);
}
