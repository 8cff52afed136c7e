/** Shortcuts for tests of own data, maths and limits. Samples are 1 µs apart by default. */

import { captureOf, waveformOf } from "../../mod.ts";
import { createValueReader } from "../../signal/scan.ts";
import { CountsWaveform, ValuesWaveform } from "../../signal/waveform.ts";
import { digitised } from "./signals.ts";

export const series = (length, value) => Float64Array.from({ length }, (_, i) => value(i));

/** A sine with a peak of 1 and `perCycle` samples a cycle, as a function of the index. */
export const sine = (perCycle, phase = 0) => (i) => Math.sin(2 * Math.PI * i / perCycle + phase);

export const own = (values, options = {}) =>
  waveformOf(values, { ...!options.times && { sampleInterval: 1e-6 }, name: "A", ...options });

/** A capture of each channel's values. */
export const table = (channels, options = {}) =>
  captureOf(Object.entries(channels).map(([name, values]) => own(values, { ...options, name })));

/** A capture of each channel's `volts(index)`, as an 8-bit ADC gives it in a range. */
export function scoped(length, channels, range = 2) {
  return captureOf(
    Object.entries(channels).map(([name, volts]) => {
      const like = digitised(length, volts, range);
      const axis = { length, sampleInterval: 1e-6, startTime: 0 };
      return new CountsWaveform(axis, name, like, like.counts, like.overRange);
    }),
  );
}

/** Channel A of a recording that lost 1 ms before the sample `index`. */
export function gapped(values, index) {
  const gaps = [{ index, time: 1e-3 + index * 1e-6 }];
  const axis = { length: values.length, sampleInterval: 1e-6, startTime: 0, gaps };
  return new ValuesWaveform(axis, "A", "V", Float64Array.from(values));
}

/** A waveform's values at full precision. */
export const valuesOf = (waveform) => Array.from(createValueReader(waveform)(0, waveform.length));
