/** The JSON comment in which our own files keep what VCD cannot: exact names, units and the axis. */

import { requireFinite, requireInteger, requireNonNegative } from "../../internal/check.ts";
import { type Capture, namesOf } from "../../signal/capture.ts";
import { Timed } from "../../signal/timing.ts";
import { described, records, text } from "../description.ts";
import { checkVersion } from "../io/errors.ts";

const VERSION = 1;
/** White space, `$` and anything but ASCII, which would break the comment's one token. */
const UNSAFE_CHARACTER = /[^!-#%-~]/g;

/** The first token of the comment. */
export const OWN_COMMENT_MARKER = "scopekit";

/** The content of the comment. */
export interface OwnComment {
  readonly length: number;
  readonly startTime: number;
  readonly sampleInterval: number;
  readonly even: boolean;
  /** Whether uneven values hold until the next time. They do unless the comment says false. */
  readonly held: boolean;
  readonly channels: readonly { readonly name: string; readonly unit: string }[];
}

function escapeInJson(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Formats the comment for a capture, as one token. */
export function formatOwnComment(capture: Capture<unknown>): string {
  const { length, startTime, sampleInterval, even, waveforms } = capture;
  const channels = namesOf(capture).map((name, i) => ({ name, unit: waveforms[i]?.unit }));
  const held = even || Timed.axisOf(capture).held ? undefined : false;
  const comment = { version: VERSION, length, startTime, sampleInterval, even, held, channels };
  return JSON.stringify(comment).replace(UNSAFE_CHARACTER, escapeInJson);
}

/** Parses and checks the comment of a file. */
export function parseOwnComment(path: string, json: string): OwnComment {
  return described(path, json, (comment) => {
    checkVersion(path, comment.version, VERSION);
    return {
      length: requireInteger("length", comment.length, 1),
      startTime: requireFinite("startTime", comment.startTime),
      sampleInterval: requireNonNegative("sampleInterval", comment.sampleInterval),
      even: comment.even === true,
      held: comment.held !== false,
      channels: records("channels", comment.channels).map(({ name, unit }) => ({
        name: text("name", name),
        unit: text("unit", unit ?? ""),
      })),
    };
  });
}
