/** Trigger conditions on the command line. */

import { parseCondition } from "../scope/trigger/syntax.ts";
import type { TriggerCondition } from "../scope/trigger/types.ts";
import { parseDuration, parseLevel } from "./quantities.ts";

/** The forms, for --help. */
export const TRIGGER_HELP = `
Triggers are SOURCE:KIND[:LEVEL][:TIME]. A level is in its channel's unit; a line has none.
  A:rising:0.5V                 also falling, either, above, below; sources A-D, EXT, D0-D15
  D3:high                       also low, rising, falling, either
  A:enter:-1V..1V               a window; also exit, enter-or-exit, inside, outside
  A:runt:0.8V..2V               also negative-runt
  A:pulse:1V:..10us             shorter than; also 10us.. (longer), 5us..10us, not:5us..10us
                                also negative-pulse, either-pulse, interval, falling-interval
  A:dropout:1V:5ms              stays low for that long; also high-dropout`;

/** Returns the input that a condition tests. */
export function getTriggerSource(text: string): string {
  return text.split(":")[0].toUpperCase();
}

/** Parses one condition, whose levels are in `unit`. */
export function parseTrigger(text: string, unit = "V"): TriggerCondition {
  return parseCondition(text, {
    parseLevel: (part) => parseLevel(part, unit),
    parseTime: parseDuration,
  });
}
