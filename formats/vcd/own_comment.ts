/** The JSON comment in which our own files keep what VCD cannot: names, units, validity and the axis. */

import { requireFinite, requireInteger, requireNonNegative } from "../../internal/check.ts";
import { type Capture, listChannelAndLineNames } from "../../signal/capture.ts";
import { BaseTiming } from "../../signal/timing.ts";
import { parseDescription, requireObjectList, requireString } from "../description.ts";
import { requireVersion } from "../io/errors.ts";
import { encodeValidity } from "../validity.ts";

/** Version 3 adds unknown samples. It follows version 1, to match the numbers of the other formats. */
const VERSION = 3;
/** The comment must fit one line of 256 KiB, which is this many times less than a binary file allows. */
const UNKNOWN_LIST_DIVISOR = 64;
/** White space, `$` and anything but ASCII, which would break the comment's one token. */
const UNSAFE_CHARACTER = /[^!-#%-~]/g;

/** The first token of the comment. */
export const OWN_COMMENT_MARKER = "scopekit";

/** What the comment says about one variable. */
export interface OwnChannel {
  readonly name: string;
  readonly unit: string;
  /** The result of `encodeValidity`. */
  readonly unknown: string | undefined;
}

/** The content of the comment. */
export interface OwnComment {
  readonly version: number;
  readonly length: number;
  readonly startTime: number;
  readonly sampleInterval: number;
  readonly even: boolean;
  /** Whether uneven values hold until the next time. They do unless the comment says false. */
  readonly held: boolean;
  readonly channels: readonly OwnChannel[];
}

function escapeInJson(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Formats the comment for a capture, as one token. */
export function formatOwnComment(capture: Capture<unknown>): string {
  const { length, startTime, sampleInterval, even, waveforms } = capture;
  const channels = listChannelAndLineNames(capture).map((name, i) => ({
    name,
    unit: waveforms[i]?.unit,
    unknown: waveforms[i] && encodeValidity(waveforms[i], waveforms.length * UNKNOWN_LIST_DIVISOR),
  }));
  const held = even || BaseTiming.getAxis(capture).held ? undefined : false;
  const comment = { version: VERSION, length, startTime, sampleInterval, even, held, channels };
  return JSON.stringify(comment).replace(UNSAFE_CHARACTER, escapeInJson);
}

/** Parses and checks the comment of a file. */
export function parseOwnComment(path: string, json: string): OwnComment {
  return parseDescription(path, json, (comment) => {
    return {
      version: requireVersion(path, comment.version, VERSION),
      length: requireInteger("length", comment.length, 1),
      startTime: requireFinite("startTime", comment.startTime),
      sampleInterval: requireNonNegative("sampleInterval", comment.sampleInterval),
      even: comment.even === true,
      held: comment.held !== false,
      channels: requireObjectList("channels", comment.channels).map(({ name, unit, unknown }) => ({
        name: requireString("name", name),
        unit: requireString("unit", unit ?? ""),
        unknown: unknown === undefined ? undefined : requireString("unknown", unknown),
      })),
    };
  });
}
