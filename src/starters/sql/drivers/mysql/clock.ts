import { invalidUrl } from "../server/server.ts";

const DAY = 86_400_000;

/** Converts between instants and the text of a `datetime`, which has no zone. */
export interface Clock {
  write(instant: Date): string;
  read(text: string): Date;
}

/** `zone` is a name such as `Asia/Shanghai`, an offset such as `GMT+8`, or `LOCAL`. Without one it is UTC. */
export function clockIn(zone: string | undefined): Clock {
  const offsetAt = zone ? offsetsOf(zone) : () => 0;
  return {
    write: (instant) => new Date(+instant + offsetAt(+instant)).toISOString().slice(0, -1).replace("T", " "),
    read(text) {
      const wall = Date.parse(`${text.replace(" ", "T")}Z`);
      if (Number.isNaN(wall)) return new Date(wall);
      // A time that the clocks showed twice is the first of the two, as in Java.
      const earlier = offsetAt(wall - DAY);
      return new Date(wall - (offsetAt(wall - earlier) === earlier ? earlier : offsetAt(wall + DAY)));
    },
  };
}

function offsetsOf(zone: string): (instant: number) => number {
  const fixed = parseOffset(zone);
  if (fixed !== undefined) return () => fixed;
  try {
    const format = new Intl.DateTimeFormat("en-US", {
      timeZone: zone === "LOCAL" ? undefined : zone,
      timeZoneName: "longOffset",
    });
    return (instant) => parseOffset(format.format(instant).split(" ").at(-1) ?? "") ?? 0;
  } catch {
    throw invalidUrl("names a time zone that is not known", "Write a name such as Europe/Berlin, or UTC.");
  }
}

function parseOffset(text: string): number | undefined {
  // A plus sign in a URL arrives as a space.
  const [, sign, hours, minutes = 0, seconds = 0] =
    /^(?:GMT|UTC)?([-+ ])(\d\d?)(?::(\d\d))?(?::(\d\d))?$/.exec(text) ?? [];
  if (!sign) return undefined;
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
