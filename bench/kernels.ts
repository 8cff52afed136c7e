/** The public functions on ordinary typed arrays, beside their rivals. */

import {
  aggregate,
  average,
  countsToVolts,
  readCapture,
  reassembleEts,
  spectrum,
  statistics,
  writeCapture,
} from "../mod.ts";
import { CaptureData } from "../signal/capture.ts";
import { CountsWaveform } from "../signal/waveform.ts";
import { scratch } from "../tests/support/process.ts";
import { random } from "../tests/support/random.ts";
import { eachPiece, sharedWindow } from "../wasm/instance.ts";
import { compiled, outputFor, plain, startPython } from "./rivals.ts";
import { best, compare, heading, row, time } from "./timing.ts";

const MI = 2 ** 20;
const [SCALE, OFFSET] = [2 / 32512, 0.25];

/** A noisy 8-bit sine. */
export function signal(length) {
  const next = random(1);
  return new Int16Array(length).map((_, i) =>
    256 * Math.round(20 + 90 * Math.sin(i / 777) + 8 * next())
  );
}

const axisOf = (length) => ({ length, sampleInterval: 1e-6, startTime: 0 });
export const waveformOf = (counts, name = "A") =>
  new CountsWaveform(
    axisOf(counts.length),
    name,
    { range: 2, offset: 0, probe: 1, coupling: "DC" },
    counts,
    false,
  );

const ours = {
  aggregate: (x, ratio, out) =>
    Object.values(aggregate(x, ratio, out && { min: out[0], max: out[1] })),
  average: (x, ratio, out) => [average(x, ratio, out?.[0])],
  volts: (x, _scale, offset, out) => [countsToVolts(x, { range: 2, offset }, out)],
  statistics(x) {
    const { min, max, mean, rms } = statistics(x);
    return [[min, max, mean, rms]];
  },
};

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

export async function kernels() {
  using files = scratch();
  const samples = signal(32 * MI);
  const c = compiled(files);
  await using python = startPython(files, samples);

  for (const length of [32 * MI, 1000]) {
    const [x, large] = [samples.subarray(0, length), length > MI];
    heading(
      large ? "32 Mi samples" : "1,000 samples",
      "Work",
      "Our time",
      "Against JavaScript",
      "Against C",
      "Against NumPy",
    );
    const race = async (label, name, args, targets, tolerance) => {
      const [own, js, C] = [
        await best(() => ours[name](x, ...args)),
        await best(() => plain[name](x, ...args)),
        await best(() => c[name](x, ...args)),
      ];
      const numpy = await python.time(name, length, ...args.filter(Number.isFinite));
      compare(label, own, { js, C, numpy }, large ? targets : {}, tolerance);
    };
    for (const name of ["aggregate", "average"]) {
      for (const ratio of large ? [2, 4, 10, 16, 64, 1000, 1024, 65536] : [10]) {
        const targets = ratio === 1024
          ? { js: 4 }
          : ratio < 64
          ? { C: 1, numpy: 10 }
          : { C: 0.8, numpy: 3 };
        if (ratio !== 1024 || name === "aggregate") {
          await race(`${name}, ratio ${ratio}`, name, [ratio, [
            outputFor(x, ratio),
            outputFor(x, ratio),
          ]], targets);
        }
      }
    }
    if (large) await race("aggregate, ratio 2, into new arrays", "aggregate", [2], {});
    await race("counts to volts", "volts", [SCALE, OFFSET, new Float32Array(length)], {
      numpy: 1.5,
    }, 1e-5);
    await race("statistics", "statistics", [], { numpy: 10 }, 1e-9);
  }

  heading(
    "Other work",
    "Work",
    "Our time",
    "Against NumPy",
    "Against SciPy, float32",
    "Against pandas",
  );
  for (const length of [MI, 1000]) {
    const [x, size, large] = [
      samples.subarray(0, length),
      length === MI ? "1 Mi" : "1,000",
      length === MI,
    ];
    const { femtoseconds, sort } = etsPasses(x);
    const numpy = await python.time(
      "ets",
      length,
      files.write("times", new Uint8Array(femtoseconds.buffer)),
    );
    compare(
      `ETS reassembly, ${size} in 20 passes`,
      await best(sort),
      { numpy, scipy: null, pandas: null },
      large ? { numpy: 3 } : {},
      1e-9,
    );
    const waveform = waveformOf(x);
    const rivals = {
      numpy: await python.time("numpy.fft", length, SCALE),
      scipy: await python.time("scipy.fft", length, SCALE),
      pandas: null,
    };
    compare(
      `spectrum, ${size} points`,
      await best(() => [spectrum(waveform).amplitudes]),
      rivals,
      large ? { numpy: 1, scipy: 1 / 1.5 } : {},
      1e-3,
    );
  }
  const exported = async (rows) => {
    const waveforms = ["A", "B"].map((name, i) =>
      waveformOf(samples.subarray(i * 1000, i * 1000 + rows), name)
    );
    await writeCapture(files.path("export.csv"), new CaptureData(axisOf(rows), waveforms), {
      overwrite: true,
    });
    return async () =>
      (await readCapture(files.path("export.csv"))).waveforms.map(({ values }) => values);
  };
  const read = await best(await exported(2_960_000));
  const pandas = await python.time("csv", 0, files.path("export.csv"));
  compare(
    `reading a CSV export of ${Math.round(Deno.statSync(files.path("export.csv")).size / 1e6)} MB`,
    read,
    { numpy: null, scipy: null, pandas },
    { pandas: 2 },
    1e-9,
  );

  heading("What no kernel can save", "Work", "Time");
  const floors = {
    "copying 32 Mi samples through the WASM window": () =>
      eachPiece(samples, sharedWindow().input.i16, () => {}),
    "first writing to 64 MiB of new memory": () => void new Int16Array(32 * MI).fill(1),
  };
  for (const [name, work] of Object.entries(floors)) {
    row(name, time((await best(() => (work(), []))).milliseconds));
  }

  heading("Ten times the size", "Work", "Samples", "Our time", "At ten times that", "Factor");
  const huge = new Int16Array(320 * MI);
  for (let i = 0; i < 10; i++) huge.set(samples, i * samples.length);
  const growth = {
    "aggregate, ratio 1000": [32 * MI, (x) => () => ours.aggregate(x, 1000)],
    "average, ratio 10": [32 * MI, (x, out = [outputFor(x, 10)]) => () => ours.average(x, 10, out)],
    "counts to volts": [
      16 * MI,
      (x, out = new Float32Array(x.length)) => () => ours.volts(x, SCALE, OFFSET, out),
    ],
    "statistics": [32 * MI, (x) => () => ours.statistics(x)],
    "ETS reassembly": [MI, (x) => etsPasses(x).sort],
    "spectrum": [160_000, (x, waveform = waveformOf(x)) => () => [spectrum(waveform).amplitudes]],
    "reading CSV": [MI, (x) => exported(x.length)],
  };
  for (const [name, [length, prepare]] of Object.entries(growth)) {
    const [small, large] = [
      await best(await prepare(huge.subarray(0, length))),
      await best(await prepare(huge.subarray(0, 10 * length))),
    ];
    row(
      name,
      length,
      time(small.milliseconds),
      time(large.milliseconds),
      (large.milliseconds / small.milliseconds).toFixed(1),
    );
  }
}
