/**
 * Calls every kind of kernel through the public API, on any runtime, with results known in advance.
 */

import {
  calculate,
  captureOf,
  checkLimits,
  downsample,
  maskOf,
  measure,
  reassembleEts,
  spectrum,
  waveformOf,
} from "../../mod.ts";

/** What `runWorkload` gives for a 1 kHz sine with an amplitude of 2 V. */
export const EXPECTED = {
  frequency: 1000,
  peak: 2,
  fundamentals: [2, 2, 2],
  filteredMean: 2,
  envelope: 2,
  maskPassed: true,
  isMerged: true,
};

const round = (value) => Number(value.toPrecision(3));

/**
 * `length` is a multiple of 1000. From 1,000,000 on, the samples are resident where that is
 * possible.
 */
export function runWorkload(length) {
  const values = new Float32Array(length).map((_, i) => 2 * Math.sin(2 * Math.PI * i / 1000));
  const A = waveformOf(values, { name: "A", sampleInterval: 1e-6 });
  const capture = captureOf([A]);
  const { frequency, max } = measure(A);
  // Each window has a plan of its own, which is kept. 17,000 samples need Bluestein's algorithm.
  const fundamentals = [[length, "hann"], [17_000, "rectangular"], [3000, "flatTop"]].map(
    ([samples, window]) =>
      spectrum(capture.slice(0, samples).channels.A, { window }).amplitudes[samples / 1000],
  );
  const passes = [0, 1].map((pass) => ({
    femtoseconds: new BigInt64Array(length / 10).map((_, i) => BigInt(2 * i + pass)),
    counts: new Int16Array(length / 10).fill(pass),
  }));
  const part = capture.slice(0, 20_000);
  const mask = maskOf(part.channels.A, { volts: 0.1 });
  return {
    frequency: round(frequency),
    peak: round(max),
    fundamentals: fundamentals.map(round),
    filteredMean: round(measure(calculate(capture, "lowPass(A * A, 100e3)")).mean),
    envelope: round(
      measure(downsample(capture, { ratio: 1000, mode: "aggregate" }).max.channels.A).min,
    ),
    maskPassed: checkLimits(part, { A: { mask } }).passed,
    isMerged: reassembleEts(passes).counts.every((count, i) => count === i % 2),
  };
}
