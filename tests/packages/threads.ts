/**
 * Works on a large capture until another thread has helped, and then just ends. With the argument
 * "worker" it does that inside a worker of its own. It prints the result, and whether it had help.
 */

import process from "node:process";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { downsample } from "../../mod.ts";
import { CaptureData } from "../../signal/capture.ts";
import { CountsWaveform } from "../../signal/waveform.ts";
import { allocateSamples } from "../../wasm/memory/resident.ts";
import { countWorkerTasks } from "../../wasm/threads/pool.ts";

function work(seconds) {
  const counts = allocateSamples(Int16Array, 2 ** 24).fill(7);
  counts[12_345_678] = 99;
  const axis = { length: counts.length, sampleInterval: 1e-6, startTime: 0 };
  const scaling = { range: 2, offset: 0, probe: 1, coupling: "DC" };
  const capture = new CaptureData(axis, [new CountsWaveform(axis, "A", scaling, counts, false)]);
  const until = performance.now() + 1000 * seconds;
  let found;
  do {
    const { max } = downsample(capture, { ratio: 1000, mode: "aggregate" });
    found = max.channels.A.counts.indexOf(99);
  } while (found === 12_345 && countWorkerTasks() === 0 && performance.now() < until);
  return `${found} ${countWorkerTasks() > 0 ? "helped" : "alone"}`;
}

if (!isMainThread) parentPort.postMessage(work(20));
else if (process.argv[2] === "worker") {
  const worker = new Worker(new URL(import.meta.url));
  worker.once("message", (text) => {
    console.log(text);
    worker.terminate();
  });
} else console.log(work(process.argv[2] === "briefly" ? 0.5 : 20));
