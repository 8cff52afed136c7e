/** The samples that the benchmarks work on. */

import { reassembleEts } from "../mod.ts";
import { CaptureData } from "../signal/capture.ts";
import { CountsWaveform } from "../signal/waveform.ts";
import { random } from "../tests/support/random.ts";

export const MI = 2 ** 20;

/** The samples at each end of a result of maths that are not compared. */
export const FILTER_END = 10_000;
/** A mask of the first samples, which is tested on those ten cycles `later`. A few are outside. */
export const MASK = { length: 1e6, later: 10_003, volts: 0.075, reach: 5 };

/** A noisy 8-bit sine. */
export function signal(length, perCycle = 4882) {
  const next = random(1);
  return new Int16Array(length).map((_, i) =>
    256 * Math.round(20 + 90 * Math.sin(2 * Math.PI * i / perCycle) + 8 * next())
  );
}

const axisOf = (length) => ({ length, sampleInterval: 1e-6, startTime: 0 });
const SCALING = { range: 2, offset: 0, probe: 1, coupling: "DC" };

export const waveformOf = (counts, name = "A") =>
  new CountsWaveform(axisOf(counts.length), name, SCALING, counts, false);

/** A capture with a channel for each array. */
export const captureOf = (...channels) =>
  new CaptureData(
    axisOf(channels[0].length),
    channels.map((counts, i) => waveformOf(counts, "ABCD"[i])),
  );

/** Twenty passes in the driver's order, each at its own phase of a 4 ns clock. */
export function etsPasses(samples) {
  const [next, each] = [random(2), Math.ceil(samples.length / 20)];
  const femtoseconds = new BigInt64Array(samples.length);
  const passes = Array.from({ length: 20 }, (_, pass) => {
    const [start, phase] = [pass * each, Math.floor(4e6 * next())];
    const times = femtoseconds.subarray(start, start + each);
    times.forEach((_, i) => times[i] = BigInt(phase + 4e6 * i));
    return { femtoseconds: times, counts: samples.subarray(start, start + each) };
  });
  return { femtoseconds, sort: () => Object.values(reassembleEts(passes)) };
}
