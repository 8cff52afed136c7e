/**
 * The child process of captures.ts: `captures_child.ts FOLDER one|all JOB...`.
 *
 * It times our side of each job, and prints the timings as JSON. A job is a JSON array: a key of
 * `JOBS`, then its arguments. A separate process can be limited to one thread, or be denied FFI and
 * so huge pages.
 */

import {
  calculate,
  captureOf,
  checkLimits,
  downsample,
  maskOf,
  measure,
  readCapture,
  spectrum,
  writeCapture,
} from "../mod.ts";
import { getSource } from "../signal/source.ts";
import { useOneThread } from "../wasm/threads/pool.ts";
import {
  createEtsPasses,
  createWaveform,
  FILTER_MARGIN_SAMPLES,
  MASK,
  SAMPLE_INTERVAL,
  VOLTS_PER_COUNT,
} from "./signals.ts";
import { timeBestRun } from "./timing.ts";

const [folder, threads, ...jobs] = Deno.args;
const openedCaptures = new Map();

/** Reads a capture that captures.ts wrote: the "slow" sine or the "fast" one. */
async function openCapture(name = "slow") {
  if (!openedCaptures.has(name)) {
    openedCaptures.set(name, await readCapture(`${folder}/${name}.npz`));
  }
  return openedCaptures.get(name);
}

/** Returns the first channel's samples. Reading `counts` would move them out of WASM memory. */
function readSamples({ waveforms: [waveform] }) {
  return getSource(waveform).read(0, waveform.length);
}

/** Each sets a job up, and returns the `work`, `toArrays` and `prepare` that `timeBestRun` takes. */
const JOBS = {
  async aggregate(ratio) {
    const capture = await openCapture();
    return {
      work: () => downsample(capture, { ratio, mode: "aggregate" }),
      toArrays: ({ min, max }) => [min, max].map(readSamples),
    };
  },

  async average(ratio) {
    const capture = await openCapture();
    return {
      work: () => downsample(capture, { ratio, mode: "average" }),
      toArrays: ({ average }) => [readSamples(average)],
    };
  },

  async measure(name, length) {
    const capture = await openCapture(name);
    const { A } = (length ? capture.slice(0, length) : capture).channels;
    const toCounts = (volts) => volts / VOLTS_PER_COUNT;
    return {
      work: () => measure(A),
      toArrays: ({ min, max, mean, rms }) => [[min, max, mean, rms].map(toCounts)],
    };
  },

  async volts() {
    const { A } = (await openCapture()).channels;
    return { work: () => [A.volts()] };
  },

  async times() {
    const capture = await openCapture();
    return { work: () => [capture.times()] };
  },

  async write(overwrite) {
    const capture = await openCapture();
    const path = `${folder}/written.npz`;
    const removeFile = () => Deno.remove(path).catch(() => {});
    return {
      work: () => writeCapture(path, capture, { overwrite }),
      toArrays: async () => [readSamples(await readCapture(path))],
      prepare: overwrite ? undefined : removeFile,
    };
  },

  read() {
    return {
      work: () => readCapture(`${folder}/slow.npz`),
      toArrays: (capture) => [readSamples(capture)],
    };
  },

  async spectrum(length) {
    const { A } = (await openCapture()).slice(0, length).channels;
    return { work: () => [spectrum(A).amplitudes] };
  },

  async calculate(formula) {
    const capture = await openCapture();
    const margin = FILTER_MARGIN_SAMPLES;
    return {
      work: () => calculate(capture, formula),
      toArrays: (result) => [getSource(result).read(margin, result.length - margin)],
    };
  },

  async mask(reusesMask) {
    const counts = readSamples(await openCapture());
    const golden = createWaveform(counts.slice(0, MASK.length));
    const tested = createWaveform(counts.slice(MASK.testStart, MASK.testStart + MASK.length));
    const capture = captureOf([tested]);
    const seconds = MASK.toleranceSamples * SAMPLE_INTERVAL;
    const createMask = () => maskOf(golden, { volts: MASK.toleranceVolts, seconds });
    const reusedMask = createMask();
    return {
      work: () => checkLimits(capture, { A: { mask: reusesMask ? reusedMask : createMask() } }),
      toArrays: ({ results }) => [[results[0].value]],
    };
  },

  async ets(length) {
    const counts = readSamples(await openCapture()).slice(0, length);
    return { work: createEtsPasses(counts).sort };
  },
};

useOneThread(threads === "one");
const timings = [];
for (const job of jobs) {
  const [name, ...args] = JSON.parse(job);
  const { work, toArrays, prepare } = await JOBS[name](...args);
  timings.push(await timeBestRun(work, toArrays, prepare));
}
console.log(JSON.stringify(timings));
