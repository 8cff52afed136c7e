/**
 * The child process of device.ts: `device_child.ts SCENARIO LIBRARY RECORDING`.
 *
 * It runs one scenario on the native test driver, and prints the results as JSON. Each scenario has
 * its own process, so that the peak memory is its own.
 */

import process from "node:process";
import { measure, readCapture, record, Scope } from "../mod.ts";
import { firstBreak } from "../tests/support/fixture.ts";
import { readPeakMemory } from "./timing.ts";

const [scenario, library, recordingPath] = Deno.args;

const channels = { A: { range: 2 } };
/** The fastest stream of the series. */
const STREAM_SAMPLES_PER_SECOND = 31_250_000;
const STREAM_SETTINGS = { channels, sampleInterval: 32e-9 };
const STREAM_SECONDS = 10;
const RECORDING_SECONDS = 60;
const REPEATED_CAPTURES = 5000;
const LARGE_CAPTURE_SAMPLES = 2 ** 27;
const READ_BYTES = 2 ** 20;
const VERIFIED_SLICE_SAMPLES = 2 ** 20;

/** Returns whether `counts` are the test driver's ramp, from its sample `start` on. */
function isRamp(counts, start) {
  return firstBreak(counts, start) < 0;
}

/** Returns the shorter of two runs in milliseconds, since the first may fill the page cache. */
function timeTwice(work) {
  let shortest = Infinity;
  for (let run = 0; run < 2; run++) {
    const start = performance.now();
    work();
    shortest = Math.min(shortest, performance.now() - start);
  }
  return shortest;
}

/** Starts watching the event loop. The returned function stops, and gives the longest stall in ms. */
function watchEventLoop() {
  let lastTick = performance.now();
  let longestStall = 0;
  function tick() {
    const now = performance.now();
    longestStall = Math.max(longestStall, now - lastTick);
    lastTick = now;
  }
  const timer = setInterval(tick, 1);
  return () => {
    tick();
    clearInterval(timer);
    return longestStall;
  };
}

function readWholeFile(path) {
  using file = Deno.openSync(path);
  const buffer = new Uint8Array(READ_BYTES);
  while (file.readSync(buffer) !== null);
}

const SCENARIOS = {
  async stream(scope) {
    const startTime = performance.now();
    const startUsage = process.cpuUsage();
    const samples = STREAM_SECONDS * STREAM_SAMPLES_PER_SECOND;
    let received = 0;
    let gaps = 0;
    for await (const chunk of scope.stream({ ...STREAM_SETTINGS, samples })) {
      const { counts } = chunk.channels.A;
      // A chunk's two ends reveal any loss. Checking every sample would add to the CPU time.
      const last = counts.length - 1;
      const hasRightEnds = isRamp(counts.subarray(0, 1), received) &&
        isRamp(counts.subarray(last), received + last);
      if (chunk.gap || !hasRightEnds) gaps++;
      received += counts.length;
    }
    const { user, system } = process.cpuUsage(startUsage);
    const cpuMilliseconds = (user + system) / 1000;
    return { gaps, cpuFraction: cpuMilliseconds / (performance.now() - startTime) };
  },

  async repeated(scope) {
    const settings = { channels, sampleInterval: 1e-6, samples: 1000, trigger: { source: "A" } };
    const durations = [];
    for (let i = 0; i < REPEATED_CAPTURES; i++) {
      const start = performance.now();
      await scope.capture(settings);
      durations.push(performance.now() - start);
    }
    durations.sort((a, b) => a - b);
    return { medianMilliseconds: durations[REPEATED_CAPTURES / 2] };
  },

  async large(scope) {
    const settings = { channels, sampleInterval: 1e-9 };
    // A small capture loads the code first, so that its memory is not counted.
    await scope.capture({ ...settings, samples: 1000 });
    const bytesBefore = process.memoryUsage.rss();
    const sampleBytes = LARGE_CAPTURE_SAMPLES * Int16Array.BYTES_PER_ELEMENT;
    const getMemoryRatio = () => (readPeakMemory() - bytesBefore) / sampleBytes;

    const stopWatching = watchEventLoop();
    const capture = await scope.capture({ ...settings, samples: LARGE_CAPTURE_SAMPLES });
    const stallMilliseconds = stopWatching();
    const memoryRatio = getMemoryRatio();
    const isIntact = isRamp(capture.channels.A.counts, 0);
    return { stallMilliseconds, memoryRatio, memoryRatioWithCounts: getMemoryRatio(), isIntact };
  },

  async recording(scope) {
    const samples = RECORDING_SECONDS * STREAM_SAMPLES_PER_SECOND;
    const { gaps } = await record(recordingPath, scope.stream({ ...STREAM_SETTINGS, samples }));
    const capture = await readCapture(recordingPath);
    const readMilliseconds = timeTwice(() => readWholeFile(recordingPath.replace(/meta$/, "data")));
    const measureMilliseconds = timeTwice(() => measure(capture.channels.A));
    let isIntact = gaps === 0 && capture.length === samples;
    for (let start = 0; start < capture.length; start += VERIFIED_SLICE_SAMPLES) {
      const slice = capture.slice(start, start + VERIFIED_SLICE_SAMPLES);
      isIntact &&= isRamp(slice.channels.A.counts, start);
    }
    return { isIntact, measureMilliseconds, readMilliseconds, peakBytes: readPeakMemory() };
  },
};

await using scope = await Scope.open({ library });
console.log(JSON.stringify(await SCENARIOS[scenario](scope)));
