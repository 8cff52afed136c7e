/** Parses wall-clock times, as data loggers write them. */

/** A clock time in two parts, since one double cannot hold both a date and nanoseconds. */
export interface ClockTime {
  /** Whole seconds since 1970, or since midnight if there is no date. */
  readonly seconds: number;
  /** The fraction of a second. */
  readonly fraction: number;
  readonly hasDate: boolean;
  /** Whether the offset from UTC was given. */
  readonly hasZone: boolean;
}

const DATE = /(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]/;
const TIME = /(?<hour>\d{1,5}):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?<part>[.,]\d{1,12})?)?/;
const ZONE = / ?(?<zone>Z|UTC|(?<sign>[-+])(?<zoneHour>\d\d):?(?<zoneMinute>\d\d)?)/;
const CLOCK_TIME = new RegExp(`^(?:${DATE.source})?${TIME.source}(?:${ZONE.source})?$`, "i");
const MAX_CLOCK_CHARACTERS = 49;

/** Parses a date and time in ISO 8601, or hours, minutes and seconds alone. */
export function parseClockTime(cell: string): ClockTime | undefined {
  const groups = CLOCK_TIME.exec(cell)?.groups;
  if (!groups) return undefined;
  const field = (name: string) => Number(groups[name] ?? 0);
  const hasDate = groups.year !== undefined;
  // 12:30 alone could be hours and minutes, or minutes and seconds.
  if (!hasDate && groups.second === undefined) return undefined;
  const monthIndex = field("month") - 1;
  const midnightMs = hasDate ? Date.UTC(field("year"), monthIndex, field("day")) : 0;
  // Date.UTC rolls a day such as 30 February over into the next month.
  const isValidDate = new Date(midnightMs).getUTCMonth() === monthIndex && field("hour") <= 24;
  if (hasDate && !isValidDate) return undefined;
  const zoneSign = groups.sign === "-" ? -1 : 1;
  const zoneMinutes = zoneSign * (60 * field("zoneHour") + field("zoneMinute"));
  const minutes = 60 * field("hour") + field("minute") - zoneMinutes;
  return {
    seconds: midnightMs / 1000 + 60 * minutes + field("second"),
    fraction: Number(groups.part?.replace(",", ".") ?? 0),
    hasDate,
    hasZone: groups.zone !== undefined,
  };
}

/** Returns `to - from` in seconds, or undefined if only one of them has a date or a zone. */
export function secondsBetween(from: ClockTime, to: ClockTime): number | undefined {
  if (from.hasDate !== to.hasDate || from.hasZone !== to.hasZone) return undefined;
  return to.seconds - from.seconds + (to.fraction - from.fraction);
}

/** Formats a time in ISO 8601, if it has both a date and a zone. */
export function formatInstant(time: ClockTime | undefined): string | undefined {
  if (!time?.hasDate || !time.hasZone) return undefined;
  return new Date(1000 * time.seconds + Math.round(1000 * time.fraction)).toISOString();
}

/** Whether a cell starts with a date, in any order of day, month and year. */
export function startsWithDate(cell: string): boolean {
  return /^\d{1,4}([-/.])(\d\d?|\p{L}{3})\1\d{2,4}($|[T ,])/u.test(cell);
}

/** Whether a cell looks like a time of day, with or without a date. It may still be unreadable. */
export function looksLikeClock(cell: string): boolean {
  return cell.length <= MAX_CLOCK_CHARACTERS &&
    /^(\d[\w/.-]{5,10},?[T ] ?)?\d{1,5}:\d\d/.test(cell);
}
