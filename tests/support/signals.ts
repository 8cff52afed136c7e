/** Waveforms and captures with known contents. */

import { CaptureData } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import { CountsWaveform, ValuesWaveform } from "../../signal/waveform.ts";
import { random } from "./random.ts";

const axisOf = (length, sampleInterval) => ({ length, sampleInterval, startTime: 0 });

/** Exact values of `volts(index)`. */
export function exact(length, volts, sampleInterval = 1e-6) {
  const values = Float64Array.from({ length }, (_, i) => volts(i));
  return new ValuesWaveform(axisOf(length, sampleInterval), "A", "V", values);
}

/** `volts(index)` as an 8-bit ADC gives it in a range. */
export function digitised(length, volts, range = 2, sampleInterval = 1e-6) {
  const codes = Array.from({ length }, (_, i) => Math.round(volts(i) / range * 127));
  const counts = Int16Array.from(codes, (code) => 256 * Math.max(-127, Math.min(127, code)));
  const scaling = { range, offset: 0, probe: 1, coupling: "DC" };
  const clipped = codes.some((code) => Math.abs(code) > 127);
  return new CountsWaveform(axisOf(length, sampleInterval), "A", scaling, counts, clipped);
}

/** A capture of digital lines, from each line's levels. */
export function logic(lines, sampleInterval = 1e-6) {
  const levels = Object.values(lines);
  const words = Uint16Array.from(
    levels[0],
    (_, i) => levels.reduce((word, line, bit) => word | line[i] << bit, 0),
  );
  const axis = axisOf(words.length, sampleInterval);
  return new CaptureData(
    axis,
    [],
    new PackedLines(axis, words, Object.keys(lines).map((name, bit) => ({ name, bit }))),
  );
}

/** A seeded source of Gaussian noise with an RMS of 1. */
export function gaussian(seed) {
  const next = random(seed);
  return () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
}
