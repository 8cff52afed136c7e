/**
 * Times the calls that users write, on captures from files, and prints the results as JSON. It runs
 * in a process of its own, so that it can be given one thread, or no FFI and so no huge pages.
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
import { rawSamples } from "../signal/waveform.ts";
import { useOneThread } from "../wasm/threads/pool.ts";
import { etsPasses, FILTER_END, MASK, waveformOf } from "./signals.ts";
import { best } from "./timing.ts";

const [folder, threads, ...jobs] = Deno.args;
useOneThread(threads === "one");
const captures = {};
const open = async (name) => captures[name] ??= await readCapture(`${folder}/${name}.npz`);
/** A capture's samples for the digest, wherever they are. */
const samplesOf = ({ waveforms: [waveform] }) => rawSamples(waveform).read(0, waveform.length);

/** Each prepares its work, and gives it with the way from its result to arrays that can be checked. */
const CALLS = {
  async aggregate(ratio) {
    const capture = await open("slow");
    const work = () => downsample(capture, { ratio, mode: "aggregate" });
    return [work, ({ min, max }) => [min, max].map(samplesOf)];
  },
  async average(ratio) {
    const capture = await open("slow");
    const work = () => downsample(capture, { ratio, mode: "average" });
    return [work, ({ average }) => [samplesOf(average)]];
  },
  async measure(name) {
    const { A } = (await open(name)).channels;
    const counts = (volts) => volts * 32512 / A.range;
    return [() => measure(A), ({ min, max, mean, rms }) => [[min, max, mean, rms].map(counts)]];
  },
  async volts() {
    const { A } = (await open("slow")).channels;
    return [() => [A.volts()]];
  },
  async times() {
    const capture = await open("slow");
    return [() => [capture.times()]];
  },
  async write(overwrite) {
    const capture = await open("slow");
    const path = `${folder}/written.npz`;
    const remove = () => Deno.remove(path).catch(() => {});
    const work = () => writeCapture(path, capture, { overwrite });
    return [work, async () => [samplesOf(await readCapture(path))], overwrite ? undefined : remove];
  },
  read: () => [() => readCapture(`${folder}/slow.npz`), (capture) => [samplesOf(capture)]],
  async spectrum(length) {
    const { A } = (await open("slow")).slice(0, length).channels;
    return [() => [spectrum(A).amplitudes]];
  },
  async calculate(text) {
    const capture = await open("slow");
    // A filter's ends are a matter of choice.
    const inner = (result) => rawSamples(result).read(FILTER_END, result.length - FILTER_END);
    return [() => calculate(capture, text), (result) => [inner(result)]];
  },
  async mask(isKept) {
    const counts = samplesOf(await open("slow"));
    const [golden, tested] = [0, MASK.later].map((start) =>
      waveformOf(counts.slice(start, start + MASK.length))
    );
    const make = () => maskOf(golden, { volts: MASK.volts, seconds: MASK.reach * 1e-6 });
    const [kept, capture] = [make(), captureOf([tested])];
    const work = () => checkLimits(capture, { A: { mask: isKept ? kept : make() } });
    return [work, ({ results }) => [[results[0].value]]];
  },
  async ets(length) {
    return [etsPasses(samplesOf(await open("slow")).slice(0, length)).sort];
  },
};

const results = [];
for (const [name, ...args] of jobs.map((job) => JSON.parse(job))) {
  results.push(await best(...await CALLS[name](...args)));
}
console.log(JSON.stringify(results));
