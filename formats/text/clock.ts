/** Times of a clock, as loggers write them. */

/** A reading of a clock. One number could not hold both its date and its nanoseconds. */
export interface ClockTime {
  /** Whole seconds since 1970, or since midnight where it has no date. */
  readonly seconds: number;
  readonly fraction: number;
  readonly hasDate: boolean;
  /** It says its offset from UTC, so it is one instant everywhere. */
  readonly hasZone: boolean;
}

const DATE = /(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]/;
const TIME = /(?<hour>\d{1,5}):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?<part>[.,]\d{1,12})?)?/;
const ZONE = / ?(?<zone>Z|UTC|(?<sign>[-+])(?<zoneHour>\d\d):?(?<zoneMinute>\d\d)?)/;
const CLOCK = new RegExp(`^(?:${DATE.source})?${TIME.source}(?:${ZONE.source})?$`, "i");

/** Reads a date and time of ISO 8601, or hours, minutes and seconds alone. */
export function clockTimeOf(cell: string): ClockTime | undefined {
  const found = CLOCK.exec(cell)?.groups;
  if (!found) return undefined;
  const field = (name: string) => Number(found[name] ?? 0);
  const hasDate = found.year !== undefined;
  // 12:30 alone may as well be minutes and seconds.
  if (!hasDate && found.second === undefined) return undefined;
  const midnight = hasDate ? Date.UTC(field("year"), field("month") - 1, field("day")) : 0;
  const isReal = new Date(midnight).getUTCMonth() === field("month") - 1 && field("hour") <= 24;
  if (hasDate && !isReal) return undefined;
  const ahead = (found.sign === "-" ? -1 : 1) * (60 * field("zoneHour") + field("zoneMinute"));
  const minutes = 60 * field("hour") + field("minute") - ahead;
  return {
    seconds: midnight / 1000 + 60 * minutes + field("second"),
    fraction: Number(found.part?.replace(",", ".") ?? 0),
    hasDate,
    hasZone: found.zone !== undefined,
  };
}

/** The seconds from one reading to another, unless they are written in different ways. */
export function secondsBetween(from: ClockTime, to: ClockTime): number | undefined {
  if (from.hasDate !== to.hasDate || from.hasZone !== to.hasZone) return undefined;
  return to.seconds - from.seconds + (to.fraction - from.fraction);
}

/** The instant in ISO 8601, if the reading has a date and a zone. */
export function instantOf(time: ClockTime | undefined): string | undefined {
  if (!time?.hasDate || !time.hasZone) return undefined;
  return new Date(1000 * time.seconds + Math.round(1000 * time.fraction)).toISOString();
}

/** Whether a cell begins with a date, in any order of day, month and year. */
export function hasDate(cell: string): boolean {
  return /^\d{1,4}([-/.])(\d\d?|\p{L}{3})\1\d{2,4}($|[T ,])/u.test(cell);
}

/** Whether a cell looks like a time of day, with or without a date, whether or not it can be read. */
export function looksLikeClock(cell: string): boolean {
  return cell.length < 50 && /^(\d[\w/.-]{5,10},?[T ] ?)?\d{1,5}:\d\d/.test(cell);
}
