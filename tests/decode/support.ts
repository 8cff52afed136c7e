/** What the decoders' tests share. */

import { assertEquals } from "@std/assert";
import { CaptureData } from "../../signal/capture.ts";
import { sampled, uart } from "../support/buses.ts";
import { collect } from "../support/scopes.ts";
import { digitised, logic } from "../support/signals.ts";
import { chunked } from "../support/wires.ts";

export const codesOf = (text) => [...new TextEncoder().encode(text)];
export const HELLO = codesOf("Hello, world!");
export const pick = (frames, ...keys) => frames.map((frame) => keys.map((key) => frame[key]));
export const repeated = (level, count) => new Array(count).fill(level);

/** The payload, with the error in place of a frame that has one. */
export const payload = (frames) => frames.flatMap(({ data, error }) => error ?? data);

/** A capture of channel A, from the volts of each sample. */
export function analog(volts, range = 5) {
  const waveform = digitised(volts.length, (i) => volts[i], range);
  return new CaptureData({ length: volts.length, sampleInterval: 1e-6, startTime: 0 }, [waveform]);
}

/** Decodes a capture whole and in chunks, which must agree. */
export async function decoded(decoder, capture, options, size = 7) {
  const frames = decoder(capture, options);
  const exact = (frames) =>
    frames.map(({ start, end, ...rest }) => [start.toFixed(10), end.toFixed(10), rest]);
  assertEquals(exact(await collect(decoder(chunked(capture, size), options))), exact(frames));
  return frames;
}

/** A UART's characters as levels per bit, with no rest around them. */
export const characters = (words, format) => uart(words, format).slice(3, -3);

/** A capture of digital lines at 10 samples a bit, from each line's levels per bit. */
export function linesAt(baud, lines) {
  const entries = Object.entries(lines).map(([name, bits]) => [name, sampled(bits, 10)]);
  return logic(Object.fromEntries(entries), 0.1 / baud);
}
