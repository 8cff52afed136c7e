/**
 * Makes a worker fail in the middle of a task, and prints what the caller then gets. It runs on
 * Deno and on Node, and each argument is a scenario, FAULT:OPERATION. Each scenario runs in a
 * thread of its own, so that it has its own arena and pool.
 */

import { Buffer } from "node:buffer";
import process from "node:process";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { FilterPass } from "../../wasm/calculus.ts";
import { EdgeScanner } from "../../wasm/edges.ts";
import { mergePasses } from "../../wasm/ets.ts";
import { evaluate } from "../../wasm/expression.ts";
import { tryParallelFft } from "../../wasm/fft/long.ts";
import { getArena } from "../../wasm/memory/arena.ts";
import { tryAllocateResident } from "../../wasm/memory/resident.ts";
import { NEGATE } from "../../wasm/opcodes.ts";
import { downsampleChannel } from "../../wasm/downsample_channel.ts";
import { statistics } from "../../wasm/statistics.ts";
import { getPool } from "../../wasm/threads/pool.ts";

const LENGTH = 2 ** 20;
/** The flags that this program shares with the faulty worker. */
const [READY, ARMED, IN_TASK, RESUME, RESUMED] = [0, 1, 2, 3, 4];

/** What the worker does in place of its kernel call, `run()`. */
const FAULTS = {
  throws: `throw new Error("injected");`,
  traps: `real.statisticsI16(2 ** 32 - 64, 1, 0, 0);`,
  exits: `process.exit(1);`,
  terminated: `for (;;) Atomics.load(flags, ${RESUME});`,
  slow: `Atomics.wait(flags, ${RESUME}, 0); return run();`,
  suspended: `Atomics.wait(flags, ${RESUME}, 0); run(); raise(${RESUMED});`,
};

/** Runs before the worker's own program, and wraps its kernels. */
const createPrelude = (fault) =>
  `{
  const { flags } = process.getBuiltinModule("node:worker_threads").workerData;
  const raise = (flag) => { Atomics.store(flags, flag, 1); Atomics.notify(flags, flag); };
  const { Instance } = WebAssembly;
  WebAssembly.Instance = function (module, imports) {
    const real = new Instance(module, imports).exports;
    const wrap = (kernel) => (...args) => {
      const run = () => kernel(...args);
      if (Atomics.exchange(flags, ${ARMED}, 0) === 0) return run();
      raise(${IN_TASK});
      ${FAULTS[fault]}
    };
    raise(${READY});
    return { exports: Object.fromEntries(Object.entries(real).map(([name, f]) => [name, wrap(f)])) };
  };
}`;

/** A square wave of 1000 and -1000, with a period of 1024 samples. */
function createSquare(type) {
  const samples = tryAllocateResident(type, LENGTH);
  for (let start = 0; start < LENGTH; start += 512) {
    samples.fill(start % 1024 ? -1000 : 1000, start, start + 512);
  }
  return samples;
}

/** Each runs one kind of job, and returns whether its result is right. */
const OPERATIONS = {
  statistics() {
    const { count, min, max, mean, rms } = statistics(createSquare(Int16Array));
    return `${[count, min, max, mean, rms]}` === `${LENGTH},-1000,1000,0,1000`;
  },
  edges() {
    const positions = [];
    new EdgeScanner({ low: -500, middle: 0, high: 500 })
      .scan(createSquare(Int16Array), 0, ({ middles }) => positions.push(...middles));
    return positions.length === LENGTH / 512 - 1 &&
      positions.every((x, n) => x === 511.5 + 512 * n);
  },
  downsample() {
    const [means] = downsampleChannel(createSquare(Int16Array), 2, "average");
    return means.length === LENGTH / 2 && means.every((x, i) => x === (i & 256 ? -1000 : 1000));
  },
  ets() {
    const passes = [0, 1].map((n) => ({
      times: { start: BigInt(n), step: 2n },
      channels: [new Int16Array(2 ** 17).fill(n)],
    }));
    return mergePasses(passes).channels[0].every((count, i) => count === i % 2);
  },
  spectrum() {
    const weighting = { centre: 0, cosines: [1], gain: 2 / LENGTH };
    const bins = tryParallelFft(createSquare(Int16Array), weighting);
    // Without a result, the caller uses the transform for one thread.
    return bins ? Math.abs(bins[LENGTH / 1024] - 4000 / Math.PI) < 0.1 : "declined";
  },
  expression() {
    const values = createSquare(Float64Array);
    const load = { scale: 1, offset: 0, rail: 0, read: (a, b) => values.subarray(a, b) };
    evaluate([{ load }, { code: NEGATE }], values);
    return values.every((x, i) => x === (i & 512 ? 1000 : -1000));
  },
  filter() {
    const values = tryAllocateResident(Float64Array, LENGTH).fill(5);
    new FilterPass({ g: 0.1, isHighPass: true }, "forwards", 5).run(values);
    return values.every((x) => Math.abs(x) < 1e-9);
  },
};

function attempt(operation) {
  try {
    return OPERATIONS[operation]();
  } catch (error) {
    return `${error.name} ${error.code}`;
  }
}

const nextTurn = () => new Promise((resolve) => setTimeout(resolve, 5));

async function runScenario({ fault, operation }) {
  const flags = new Int32Array(new SharedArrayBuffer(32));
  const realWait = Atomics.wait;
  const waitFor = (flag) => {
    if (realWait(flags, flag, 0, 60_000) === "timed-out") throw new Error(`No flag ${flag}.`);
  };
  const resume = () => {
    Atomics.store(flags, RESUME, 1);
    Atomics.notify(flags, RESUME);
  };

  let worker;
  const { getBuiltinModule } = process;
  function FaultyWorker(source, options) {
    // One worker is enough, however many cores there are.
    const scratchAddresses = options.workerData.scratchAddresses.slice(0, 1);
    const workerData = { ...options.workerData, scratchAddresses, flags };
    worker = new Worker(createPrelude(fault) + source, { ...options, workerData });
    return worker;
  }
  process.getBuiltinModule = (name) =>
    name === "node:worker_threads" ? { Worker: FaultyWorker } : getBuiltinModule(name);
  const idleTask = { kernel: "sumI16", args: [0, 1] };
  getPool().run([idleTask, idleTask], Infinity);
  while (Atomics.load(flags, READY) === 0) await nextTurn();

  // The caller claims no task until the worker is inside one.
  const { compareExchange } = Atomics;
  Atomics.compareExchange = (...args) => {
    waitFor(IN_TASK);
    return compareExchange(...args);
  };
  // The caller's waits for a silent worker pass at once. A slow worker resumes after half of them.
  let waitedMs = 0;
  Atomics.wait = (array, index, value, ms) => {
    const willFinish = ["throws", "traps"].includes(fault) || Atomics.load(flags, RESUME) === 1;
    if (willFinish) return realWait(array, index, value, ms);
    if (fault === "terminated" && waitedMs === 0) worker.terminate();
    waitedMs += ms;
    if (fault === "slow" && waitedMs >= 5000) resume();
    return "timed-out";
  };
  Atomics.store(flags, ARMED, 1);
  const first = attempt(operation);
  const wasInjected = Atomics.load(flags, IN_TASK) === 1;

  // Reserve and fill all the memory that is free, before a suspended worker resumes.
  for (let i = 0; i < 2; i++) {
    gc();
    await nextTurn();
  }
  const arena = getArena();
  const pages = [];
  for (const size = arena.buffer.byteLength; arena.buffer.byteLength === size;) {
    const { at, bytes } = arena.allocator.reserve(1);
    pages.push(new Uint8Array(arena.buffer, at, bytes).fill(7));
  }
  if (fault === "suspended") {
    resume();
    waitFor(RESUMED);
  }
  const untouched = Buffer.alloc(pages[0].length, 7);
  const isIntact = pages.every((page) => untouched.equals(page));
  return { wasInjected, first, isIntact, later: attempt(operation) };
}

if (isMainThread) {
  for (const scenario of process.argv.slice(2)) {
    const [fault, operation] = scenario.split(":");
    const thread = new Worker(new URL(import.meta.url), { workerData: { fault, operation } });
    const outcome = await new Promise((resolve, reject) => {
      thread.once("message", resolve).once("error", reject);
    });
    console.log(JSON.stringify({ scenario, ...outcome }));
    thread.terminate();
  }
} else {
  parentPort.postMessage(await runScenario(workerData));
}
