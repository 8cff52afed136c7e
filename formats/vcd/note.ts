/** The comment in which our own files keep what VCD has no place for. */

import { requireFinite, requireInteger, requireNonNegative } from "../../internal/check.ts";
import { type Capture, namesOf } from "../../signal/capture.ts";
import { Timed } from "../../signal/timing.ts";
import { described, records, text } from "../description.ts";
import { checkVersion } from "../files.ts";

const VERSION = 1;

/** The first word of that comment. */
export const NOTE_MARK = "scopekit";

/** What the comment says. */
export interface Note {
  readonly length: number;
  readonly startTime: number;
  readonly sampleInterval: number;
  readonly even: boolean;
  /** Whether uneven values hold until the next time. They do unless the comment denies it. */
  readonly held: boolean;
  readonly channels: readonly { readonly name: string; readonly unit: string }[];
}

/** The comment for a capture, as one word without a `$`. */
export function noteFor(capture: Capture<unknown>): string {
  const { length, startTime, sampleInterval, even, waveforms } = capture;
  const channels = namesOf(capture).map((name, i) => ({ name, unit: waveforms[i]?.unit }));
  const held = even || Timed.axisOf(capture).held ? undefined : false;
  const note = { version: VERSION, length, startTime, sampleInterval, even, held, channels };
  return JSON.stringify(note)
    .replace(/[^!-#%-~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Checks the comment of a file. */
export function noteOf(path: string, json: string): Note {
  return described(path, json, (note) => {
    checkVersion(path, note.version, VERSION);
    return {
      length: requireInteger("length", note.length, 1),
      startTime: requireFinite("startTime", note.startTime),
      sampleInterval: requireNonNegative("sampleInterval", note.sampleInterval),
      even: note.even === true,
      held: note.held !== false,
      channels: records("channels", note.channels).map(({ name, unit }) => ({
        name: text("name", name),
        unit: text("unit", unit ?? ""),
      })),
    };
  });
}
