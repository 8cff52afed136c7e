/**
 * Compares the public functions on a capture of 32 Mi samples with C, NumPy and SciPy.
 *
 * A row has a `label`, our `job` for captures_child.ts, the `rival`'s name, a function `timeRival`,
 * and the relative `tolerance` within which the two results must agree.
 */

import { writeCapture } from "../mod.ts";
import { DENO, scratch, succeed } from "../tests/support/process.ts";
import { allocateBlockOutput, compileReference, startPython } from "./rivals.ts";
import {
  createCapture,
  createEtsPasses,
  createNoisySine,
  FILTER_MARGIN_SAMPLES,
  MASK,
  MI,
  SAMPLE_INTERVAL,
  VOLTS_PER_COUNT,
} from "./signals.ts";
import {
  checkSameResult,
  formatElapsed,
  formatTimeRatio,
  printHeading,
  printRow,
  timeBestRun,
} from "./timing.ts";

const LENGTH = 32 * MI;
/** A length at which the fixed cost of a call dominates. */
const SHORT_LENGTH = 5000;
const SAMPLES_PER_CYCLE = { slow: 1000.3, fast: 40.03 };
const DOWNSAMPLING_RATIOS = [2, 3, 4, 10, 16, 32, 64, 100, 1000, 5000, 65536, 1e6];
const SPECTRUM_LENGTHS = [1e6, 1e7, 16 * MI];
const ETS_LENGTHS = [MI, 10 * MI];

/** Each formula with the library that its counterpart in rivals.py uses. */
const FORMULAS = {
  "(A - 0.2) / 0.1 * A": "NumPy",
  "exp(A)": "NumPy",
  "derivative(A)": "NumPy",
  "integral(A)": "SciPy",
  "lowPass(A, 10e3)": "SciPy",
};

/** Each job runs under all of these. Asking for huge pages needs FFI, which the last one lacks. */
const CONFIGURATIONS = [
  { column: "All threads", threads: "all", permissions: ["-A"] },
  { column: "One thread", threads: "one", permissions: ["-A"] },
  {
    column: "No huge pages",
    threads: "all",
    permissions: ["--allow-read", "--allow-write", "--allow-env", "--allow-sys"],
  },
];

function listRowsAgainstC(c, samples) {
  const downsampling = ["aggregate", "average"].flatMap((mode) =>
    DOWNSAMPLING_RATIOS.map((ratio) => ({
      label: `downsample, ${mode}, ratio ${ratio}`,
      job: [mode, ratio],
      rival: "C",
      timeRival() {
        const outputs = [
          allocateBlockOutput(samples.slow, ratio),
          allocateBlockOutput(samples.slow, ratio),
        ];
        return timeBestRun(() => c[mode](samples.slow, ratio, outputs));
      },
    }))
  );
  const measuring = Object.entries(SAMPLES_PER_CYCLE).map(([name, samplesPerCycle]) => ({
    label: `measure, ${Math.round(samplesPerCycle)} samples a cycle`,
    job: ["measure", name],
    rival: "one C loop",
    timeRival: () => timeBestRun(() => c.statistics(samples[name])),
    tolerance: 1e-9,
  }));
  const fixedCost = {
    label: `measure, only ${SHORT_LENGTH.toLocaleString("en")} samples`,
    job: ["measure", "slow", SHORT_LENGTH],
    rival: "one C loop",
    timeRival: () => timeBestRun(() => c.statistics(samples.slow.subarray(0, SHORT_LENGTH))),
    tolerance: 1e-9,
  };
  return [...downsampling, ...measuring, fixedCost];
}

function listConversionAndFileRows(python, files) {
  const writing = [false, true].map((overwrite) => ({
    label: overwrite ? "writing over a .npz" : "writing a new .npz",
    job: ["write", overwrite],
    rival: "NumPy",
    timeRival: () => python.time("write", LENGTH, files.path("numpy.npz"), overwrite),
  }));
  return [
    {
      label: "volts()",
      job: ["volts"],
      rival: "NumPy",
      timeRival: () => python.time("new_volts", LENGTH, VOLTS_PER_COUNT, 0),
      tolerance: 1e-5,
    },
    {
      label: "times()",
      job: ["times"],
      rival: "NumPy",
      timeRival: () => python.time("times", LENGTH, SAMPLE_INTERVAL, 0),
      tolerance: 1e-9,
    },
    ...writing,
    {
      label: "reading a .npz",
      job: ["read"],
      rival: "NumPy",
      timeRival: () => python.time("read", 0, files.path("slow.npz")),
    },
  ];
}

function listAnalysisRows(python, files, counts) {
  const spectra = SPECTRUM_LENGTHS.map((length) => ({
    label: `spectrum of ${length.toLocaleString("en")}`,
    job: ["spectrum", length],
    rival: "SciPy",
    timeRival: () => python.time("scipy.fft", length, VOLTS_PER_COUNT),
    tolerance: 1e-2,
  }));
  const formulas = Object.entries(FORMULAS).map(([formula, rival]) => ({
    label: `calculate ${formula}`,
    job: ["calculate", formula],
    rival,
    timeRival: () =>
      python.time("calculate", LENGTH, formula, VOLTS_PER_COUNT, FILTER_MARGIN_SAMPLES),
    tolerance: 1e-6,
  }));
  const masks = [false, true].map((reusesMask) => ({
    label: `a mask of 1,000,000, ${reusesMask ? "each later test" : "made and tested"}`,
    job: ["mask", reusesMask],
    rival: reusesMask ? "NumPy" : "SciPy",
    timeRival: () =>
      python.time("mask", MASK.testStart + MASK.length, MASK, VOLTS_PER_COUNT, reusesMask),
  }));
  const ets = ETS_LENGTHS.map((length) => ({
    label: `ETS reassembly, ${length / MI} Mi in 20 passes`,
    job: ["ets", length],
    rival: "NumPy",
    timeRival() {
      const { femtoseconds } = createEtsPasses(counts.subarray(0, length));
      return python.time("ets", length, files.write("times", new Uint8Array(femtoseconds.buffer)));
    },
    tolerance: 1e-9,
  }));
  return [...spectra, ...formulas, ...masks, ...ets];
}

/** Returns our timing of each row under one configuration. */
function timeOurJobs(rows, folder, { threads, permissions }) {
  const jobs = rows.map(({ job }) => JSON.stringify(job));
  const command = ["run", "--v8-flags=--expose-gc", ...permissions, "bench/captures_child.ts"];
  return JSON.parse(succeed(DENO, [...command, folder, threads, ...jobs]));
}

/** Prints the rows whose labels match `rowPattern`, with our time as a multiple of the rival's. */
export async function captures(rowPattern = "") {
  using files = scratch();
  const samples = {};
  for (const [name, samplesPerCycle] of Object.entries(SAMPLES_PER_CYCLE)) {
    samples[name] = createNoisySine(LENGTH, samplesPerCycle);
    await writeCapture(files.path(`${name}.npz`), createCapture(samples[name]));
  }
  await using python = startPython(files, samples.slow);
  const rows = [
    ...listRowsAgainstC(compileReference(files), samples),
    ...listConversionAndFileRows(python, files),
    ...listAnalysisRows(python, files, samples.slow),
  ].filter(({ label }) => new RegExp(rowPattern).test(label));
  const timingsByConfiguration = CONFIGURATIONS.map((configuration) =>
    timeOurJobs(rows, files.folder, configuration)
  );

  const columns = CONFIGURATIONS.map(({ column }) => column);
  printHeading(
    "Calls on a capture of 32 Mi samples",
    "Call",
    "Our time",
    "Rival",
    "Its time",
    ...columns,
  );
  for (const [index, { label, rival, timeRival, tolerance }] of rows.entries()) {
    const theirs = await timeRival();
    const ours = timingsByConfiguration.map((timings) => timings[index]);
    for (const timing of ours) checkSameResult(label, timing, rival, theirs, tolerance);
    const ratios = ours.map((timing) => formatTimeRatio(timing, theirs));
    printRow(
      label,
      formatElapsed(ours[0].milliseconds),
      rival,
      formatElapsed(theirs.milliseconds),
      ...ratios,
    );
  }
}
