/** The calls that users write, on captures of 32 Mi samples, beside C, NumPy and SciPy. */

import { writeCapture } from "../mod.ts";
import { DENO, scratch, succeed } from "../tests/support/process.ts";
import { compiled, outputFor, startPython } from "./rivals.ts";
import { captureOf, etsPasses, FILTER_END, MASK, MI, signal } from "./signals.ts";
import { best, checkSame, heading, multiple, row, time } from "./timing.ts";

const LENGTH = 32 * MI;
const SCALE = 2 / 32512;
const RATIOS = [2, 3, 4, 10, 16, 32, 64, 100, 1000, 5000, 65536, 1e6];

/** Each has its counterpart in rivals.py. */
const FORMULAS = {
  "(A - 0.2) / 0.1 * A": "NumPy",
  "exp(A)": "NumPy",
  "derivative(A)": "NumPy",
  "integral(A)": "SciPy",
  "lowPass(A, 10e3)": "SciPy",
};

/** The ways to run our calls: the threads, and the permissions. */
const WAYS = [
  ["all", "-A"],
  ["one", "-A"],
  ["all", "--allow-read", "--allow-write", "--allow-env", "--allow-sys"],
];

/** Each row: its label, our job, the rival's name, its timing, and how far the answers may differ. */
function rowsOf({ files, samples, c, python }) {
  const blockwise = (mode) =>
    RATIOS.map((ratio) => [`downsample, ${mode}, ratio ${ratio}`, [mode, ratio], "C", () => {
      const outputs = [outputFor(samples.slow, ratio), outputFor(samples.slow, ratio)];
      return best(() => c[mode](samples.slow, ratio, outputs));
    }]);
  const measuring = (name, perCycle) => [
    `measure, ${perCycle} samples a cycle`,
    ["measure", name],
    "one pass in C",
    () => best(() => c.statistics(samples[name])),
    1e-9,
  ];
  const numpy = (...job) => () => python.time(...job);
  const ets = (
    length,
  ) => [`ETS reassembly, ${length / MI} Mi in 20 passes`, ["ets", length], "NumPy", () => {
    const { femtoseconds } = etsPasses(samples.slow.subarray(0, length));
    return python.time("ets", length, files.write("times", new Uint8Array(femtoseconds.buffer)));
  }, 1e-9];
  const theirs = files.path("numpy.npz");
  return [
    ...blockwise("aggregate"),
    ...blockwise("average"),
    measuring("slow", 1000),
    measuring("fast", 40),
    ["volts()", ["volts"], "NumPy", numpy("new_volts", LENGTH, SCALE, 0), 1e-5],
    ["times()", ["times"], "NumPy", numpy("times", LENGTH, 1e-6, 0), 1e-9],
    ["writing a new .npz", ["write", false], "NumPy", numpy("write", LENGTH, theirs, false)],
    ["writing over a .npz", ["write", true], "NumPy", numpy("write", LENGTH, theirs, true)],
    ["reading a .npz", ["read"], "NumPy", numpy("read", 0, files.path("slow.npz"))],
    ...[1e6, 1e7, 16 * MI].map((length) => [
      `spectrum of ${length.toLocaleString("en")}`,
      ["spectrum", length],
      "SciPy",
      numpy("scipy.fft", length, SCALE),
      1e-2,
    ]),
    ...Object.entries(FORMULAS).map(([text, rival]) => [
      `calculate ${text}`,
      ["calculate", text],
      rival,
      numpy("calculate", LENGTH, text, SCALE, FILTER_END),
      1e-6,
    ]),
    ...[false, true].map((isKept) => [
      isKept ? "a mask of 1,000,000, each later test" : "a mask of 1,000,000, made and tested",
      ["mask", isKept],
      isKept ? "NumPy" : "SciPy",
      numpy("mask", MASK.later + MASK.length, MASK, SCALE, isKept),
    ]),
    ets(MI),
    ets(10 * MI),
  ];
}

/** `only` is a pattern for the labels of the rows to run. */
export async function captures(only = "") {
  using files = scratch();
  const samples = { slow: signal(LENGTH, 1000.3), fast: signal(LENGTH, 40.03) };
  for (const [name, counts] of Object.entries(samples)) {
    await writeCapture(files.path(`${name}.npz`), captureOf(counts));
  }
  await using python = startPython(files, samples.slow);
  const rows = rowsOf({ files, samples, c: compiled(files), python })
    .filter(([label]) => new RegExp(only).test(label));
  const jobs = rows.map(([, job]) => JSON.stringify(job));
  const ways = WAYS.map(([threads, ...permissions]) => {
    const flags = ["run", "--v8-flags=--expose-gc", ...permissions];
    return JSON.parse(
      succeed(DENO, [...flags, "bench/calls.ts", files.path(""), threads, ...jobs]),
    );
  });
  heading(
    "Calls on a capture of 32 Mi samples",
    ...["Call", "Our time", "Rival", "Its time", "All threads", "One thread", "No huge pages"],
  );
  for (const [n, [label, , rival, timeRival, tolerance]] of rows.entries()) {
    const theirs = await timeRival();
    const ours = ways.map((results) => results[n]);
    for (const own of ours) checkSame(label, own, rival, theirs, tolerance);
    const times = [time(ours[0].milliseconds), rival, time(theirs.milliseconds)];
    row(label, ...times, ...ours.map((own) => multiple(own, theirs)));
  }
}
