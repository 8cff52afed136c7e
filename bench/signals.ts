/** The seeded test signals that the benchmarks work on. */

import { reassembleEts } from "../mod.ts";
import { CaptureData } from "../signal/capture.ts";
import { CountsWaveform } from "../signal/waveform.ts";
import { random } from "../tests/support/random.ts";

export const MI = 2 ** 20;

export const SAMPLE_INTERVAL = 1e-6;
const SCALING = { range: 2, offset: 0, probe: 1, coupling: "DC" };
export const VOLTS_PER_COUNT = SCALING.range / 32512;

/** Programs pad a filter's input differently, so this many samples at each end are not compared. */
export const FILTER_MARGIN_SAMPLES = 10_000;

/**
 * The mask test. The mask is made from the first `length` samples, with these tolerances. The tested
 * samples begin at `testStart`, ten cycles later, and a few of them lie outside the mask.
 */
export const MASK = { length: 1e6, testStart: 10_003, toleranceVolts: 0.075, toleranceSamples: 5 };

const COUNTS_PER_LSB = 256;
/** The sine, in LSBs of an 8-bit ADC. The noise is uniform. */
const SINE = { offset: 20, amplitude: 90, noise: 8 };

/** Returns the counts of a noisy 8-bit sine. */
export function createNoisySine(length, samplesPerCycle = 4882) {
  const nextRandom = random(1);
  return new Int16Array(length).map((_, i) => {
    const clean = SINE.offset + SINE.amplitude * Math.sin(2 * Math.PI * i / samplesPerCycle);
    return COUNTS_PER_LSB * Math.round(clean + SINE.noise * nextRandom());
  });
}

function createAxis(length) {
  return { length, sampleInterval: SAMPLE_INTERVAL, startTime: 0 };
}

/** Wraps counts as a channel on the 2 V range. */
export function createWaveform(counts, name = "A") {
  return new CountsWaveform(createAxis(counts.length), name, SCALING, counts, false);
}

/** Wraps arrays of counts as a capture of channels A, B and so on. */
export function createCapture(...channels) {
  const waveforms = channels.map((counts, index) => createWaveform(counts, "ABCD"[index]));
  return new CaptureData(createAxis(channels[0].length), waveforms);
}

const ETS_PASSES = 20;
const ETS_CLOCK_FEMTOSECONDS = 4e6;

/**
 * Cuts samples into ETS passes, each at a random phase of the sample clock. Returns all their times
 * in the driver's order, and a function that reassembles them.
 */
export function createEtsPasses(samples) {
  const nextRandom = random(2);
  const passLength = Math.ceil(samples.length / ETS_PASSES);
  const femtoseconds = new BigInt64Array(samples.length);
  const passes = Array.from({ length: ETS_PASSES }, (_, pass) => {
    const start = pass * passLength;
    const phase = Math.floor(ETS_CLOCK_FEMTOSECONDS * nextRandom());
    const times = femtoseconds.subarray(start, start + passLength);
    for (let i = 0; i < times.length; i++) times[i] = BigInt(phase + ETS_CLOCK_FEMTOSECONDS * i);
    return { femtoseconds: times, counts: samples.subarray(start, start + passLength) };
  });
  return { femtoseconds, sort: () => Object.values(reassembleEts(passes)) };
}
