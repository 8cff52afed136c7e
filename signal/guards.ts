/** Checks of arguments that must be waveforms or captures, with remedies for common mistakes. */

import { describeValue, mustBe } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { type MessageLike, msg } from "../internal/message.ts";
import type { PathLike } from "../internal/path.ts";
import type { Waveform } from "./types.ts";

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** Returns whether a value is one channel. */
export function isWaveform(value: unknown): value is Waveform {
  return isObject(value) && "timeAt" in value && "volts" in value &&
    typeof value.volts === "function";
}

/** Returns whether a value is bare samples, with no time axis. */
function isNumberArray(value: unknown): boolean {
  return ArrayBuffer.isView(value) || (Array.isArray(value) && typeof value[0] === "number");
}

function isStream(value: unknown): boolean {
  return isObject(value) && Symbol.asyncIterator in value;
}

function describeStreamRemedy(argument: string): string {
  return `Pass ${argument} in a loop, \`for await (const chunk of stream)\`, or save the stream ` +
    "with record() and open the file with readCapture().";
}

/** Returns the remedy for a value that was passed in place of a waveform, if there is one. */
export function suggestWaveform(value: unknown): string | undefined {
  if (isStream(value)) return describeStreamRemedy("chunk.channels.A");
  if (!isNumberArray(value)) return undefined;
  return "Make a channel of your own numbers with waveformOf(values, { sampleInterval }).";
}

/** Returns the remedy for a value that was passed in place of a capture, if there is one. */
export function suggestCapture(value: unknown): string | undefined {
  if (!isObject(value)) return undefined;
  if (isStream(value)) return describeStreamRemedy("each chunk");
  if (isNumberArray(value)) {
    return "Make one with captureOf([waveformOf(values, { sampleInterval })]).";
  }
  if (Array.isArray(value)) {
    return isWaveform(value[0]) ? "Make one with captureOf." : "Pass one of them at a time.";
  }
  if (isWaveform(value)) return "Make one of a waveform with captureOf([waveform]).";
  const isDownsampled = "sampleInterval" in value && "ratio" in value;
  return isDownsampled ? "Pass its min, max, average or decimate." : undefined;
}

/** Returns the option `name` if it can name a channel. */
export function requireChannelName(value: unknown): string {
  if (typeof value === "string" && value.trim() !== "" && !/\p{Cc}/u.test(value)) return value;
  throw mustBe("name", 'one line of text, such as "current"', value);
}

/** Checks that the argument called `subject`, which is at `path`, is one channel. */
export function checkWaveform(subject: MessageLike, value: unknown, path?: PathLike): void {
  if (isWaveform(value)) return;
  throw invalidArgument(
    msg`${subject} must be one channel, such as capture.channels.A, but is ${
      describeValue(value)
    }.`,
    { path, value, remedy: suggestWaveform(value) },
  );
}
