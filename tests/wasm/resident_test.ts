/** Kernels on samples that are in WASM memory, against plain loops, on one thread and on all. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { downsample, edges, measure, spectrum } from "../../mod.ts";
import { getSource } from "../../signal/source.ts";
import { countWorkerTasks, useOneThread } from "../../wasm/threads/pool.ts";
import { random } from "../support/random.ts";
import { captureOver, residentCapture } from "../support/resident.ts";
import { assertFollows, delay } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const TAU = 2 * Math.PI;
const TYPES = [Int16Array, Float32Array, Float64Array];
const samplesOf = ({ waveforms: [waveform] }) => getSource(waveform).read(0, waveform.length);

/** Like `map` on a new array, which is several times slower. */
function generate(type, length, valueAt) {
  const samples = new type(length);
  for (let i = 0; i < length; i++) samples[i] = valueAt(i);
  return samples;
}

function noise(type, length, next = random(length)) {
  return generate(type, length, () => 65535 * next() - 32768);
}

/** The result of each mode for each block, by plain loops. */
function reduceBlocks(samples, ratio) {
  const type = samples.constructor;
  const count = Math.ceil(samples.length / ratio);
  const [min, max, average, decimate] = [0, 1, 2, 3].map(() => new type(count));
  for (let block = 0; block < count; block++) {
    const start = block * ratio;
    const end = Math.min(samples.length, start + ratio);
    let low = Infinity, high = -Infinity, sum = 0;
    for (let i = start; i < end; i++) {
      low = Math.min(low, samples[i]);
      high = Math.max(high, samples[i]);
      sum += samples[i];
    }
    min[block] = low;
    max[block] = high;
    average[block] = type === Int16Array ? Math.round(sum / (end - start)) : sum / (end - start);
    decimate[block] = samples[start];
  }
  return { min, max, average, decimate };
}

slowTest("downsampling in place equals plain loops, at any ratio and from any start", async () => {
  for (const type of TYPES) {
    const all = noise(type, 600_011);
    const whole = await residentCapture(all);
    const ratios = type === Int16Array
      ? [1, 2, 3, 4, 7, 8, 16, 17, 32, 33, 100, 256, 257, 5000, 65536, 65537, 250_000, 1e7]
      : [1, 2, 3, 5, 100, 65536, 250_000];
    for (const [n, ratio] of ratios.entries()) {
      const [capture, samples] = [whole.slice(n), all.subarray(n)];
      const result = downsample(capture, { ratio, mode: ["aggregate", "average", "decimate"] });
      for (const [name, right] of Object.entries(reduceBlocks(samples, ratio))) {
        const found = samplesOf(result[name]);
        assertEquals(found.length, right.length);
        const allowed = name === "average" && type !== Int16Array ? 0.004 : 0;
        let agreeing = 0;
        while (Math.abs(found[agreeing] - right[agreeing]) <= allowed) agreeing++;
        assertEquals(agreeing, right.length, `${type.name} ${name} at ratio ${ratio}`);
      }
    }
    assertEquals(samplesOf(whole).slice(), all);
  }
});

Deno.test("results are right when a loop that never yields has reached its limit of resident memory", async () => {
  const samples = noise(Int16Array, 2 ** 23);
  const capture = await residentCapture(samples);
  for (let n = 0; n < 40; n++) {
    const { min } = downsample(capture.slice(n), { ratio: 2, mode: "aggregate" });
    const pairs = [0, 2 ** 20 - 1, 2 ** 20, 2 ** 22 - 21];
    assertEquals(
      pairs.map((i) => samplesOf(min)[i]),
      pairs.map((i) => Math.min(samples[n + 2 * i], samples[n + 2 * i + 1])),
    );
  }
});

Deno.test("statistics in place are exact, and leave the samples after a part alone", async () => {
  for (const type of TYPES) {
    const all = noise(type, 600_000).map((value) => Math.round(value / 2));
    const whole = await residentCapture(all);
    const part = all.subarray(3, 500_004);
    const scale = type === Int16Array ? 2 / 32512 : 1;
    const { min, max, mean, rms } = measure(whole.slice(3, 500_004).channels.A);
    const right = [
      part.reduce((a, b) => Math.min(a, b)),
      part.reduce((a, b) => Math.max(a, b)),
      part.reduce((a, b) => a + b) / part.length,
      Math.sqrt(part.reduce((a, b) => a + b * b, 0) / part.length),
    ];
    assertFollows([min, max, mean, rms], (n) => right[n] * scale, 1e-7 * scale);
    assertEquals(samplesOf(whole).slice(), all);
  }
});

slowTest("edges that span two tasks are found once each", async () => {
  // A triangle crosses its middle every half period. The slowest spends whole tasks in the band.
  for (const type of TYPES) {
    for (const half of [2, 250, 65536, 1_280_000]) {
      const triangle = (i) => Math.abs(i % (2 * half) - half) / half;
      const samples = generate(type, 2_600_000, (i) => 32000 * triangle(i) - 16000);
      const { A } = (await residentCapture(samples)).channels;
      const hysteresis = type === Int16Array ? 0.8 : 13000;
      const times = edges(A, { level: 0, hysteresis });
      assertEquals(times.length, Math.floor((samples.length - 1) / half + 0.29), `${half}`);
      assertFollows(times, (n) => (n + 0.5) * half * 1e-6, (0.01 + half / 32000) * 1e-6);
    }
  }
});

Deno.test("a long spectrum equals the sum that defines it, under each window", async () => {
  const cases = [
    [2 ** 18, Float32Array, "rectangular", [1]],
    [2 ** 19, Int16Array, "hann", [0.5, -0.5]],
    [1e6, Int16Array, "blackmanHarris", [0.35875, -0.48829, 0.14128, -0.01168]],
    [32 * 3 * 7 * 11 * 13 * 3, Float64Array, "hann", [0.5, -0.5]],
    [3e5, Float32Array, "flatTop", [
      0.21557895,
      -0.41663158,
      0.277263158,
      -0.083578947,
      0.006947368,
    ]],
  ];
  for (const [length, type, window, cosines] of cases) {
    const samples = noise(type, length);
    const scale = type === Int16Array ? 2 / 32512 : 1;
    const [cos, sin] = [new Float64Array(length), new Float64Array(length)];
    for (let i = 0; i < length; i++) {
      cos[i] = Math.cos(TAU * i / length);
      sin[i] = Math.sin(TAU * i / length);
    }
    const weighted = new Float64Array(length);
    for (const [n, size] of cosines.entries()) {
      for (let i = 0; i < length; i++) weighted[i] += samples[i] * size * cos[n * i % length];
    }
    const amplitudeAt = (bin) => {
      let [real, imaginary] = [0, 0];
      for (let i = 0, phase = 0; i < length; i++, phase = (phase + bin) % length) {
        real += weighted[i] * cos[phase];
        imaginary += weighted[i] * sin[phase];
      }
      const sides = bin === 0 || 2 * bin === length ? 1 : 2;
      return sides * scale * Math.hypot(real, imaginary) / (length * cosines[0]);
    };
    const bins = [
      0,
      1,
      32768,
      length / 4 - 1,
      length / 4,
      length / 4 + 2,
      length / 2 - 77,
      length / 2,
    ];
    const right = bins.map(amplitudeAt);
    for (const capture of [captureOver(samples), await residentCapture(samples)]) {
      const { amplitudes } = spectrum(capture.channels.A, { window });
      assertEquals(amplitudes.length, length / 2 + 1);
      assertFollows(bins.map((bin) => amplitudes[bin]), (n) => right[n], 1e-3 * scale);
      // By Parseval's theorem, no other bin can be far off.
      const power = amplitudes.reduce((sum, value) => sum + value * value / 2, 0);
      const energy = weighted.reduce((sum, value) => sum + value * value, 0);
      assertAlmostEquals(power / (energy / length * (scale / cosines[0]) ** 2), 1, 1e-4);
    }
  }
});

Deno.test("workers do part of the work, and the results are the same to the last bit", async () => {
  const next = random(1);
  const samples = generate(Float32Array, 2 ** 22, (i) => Math.sin(i / 50) + 0.05 * next());
  const capture = await residentCapture(samples);
  const { A } = capture.channels;
  const results = () => [
    measure(A),
    edges(A),
    spectrum(A).amplitudes,
    samplesOf(downsample(capture, { ratio: 100_000, mode: "average" }).average),
  ];
  useOneThread(true);
  const alone = results();
  useOneThread(false);
  const before = countWorkerTasks();
  for (let tries = 0; tries < 100 && countWorkerTasks() < before + 50; tries++) {
    assertEquals(results(), alone);
    await delay(navigator.hardwareConcurrency > 1 ? 50 : 0);
  }
  assert(countWorkerTasks() > before || navigator.hardwareConcurrency === 1);
});
