/** The public functions on ordinary typed arrays, beside their rivals. */

import {
  aggregate,
  average,
  countsToVolts,
  readCapture,
  spectrum,
  statistics,
  writeCapture,
} from "../mod.ts";
import { scratch } from "../tests/support/process.ts";
import { allocateBlockOutput, compileReference, PLAIN_LOOPS, startPython } from "./rivals.ts";
import { createCapture, createEtsPasses, createNoisySine, createWaveform, MI } from "./signals.ts";
import { printHeading, printTimeRatios, timeBestRun } from "./timing.ts";

const [SCALE, OFFSET] = [2 / 32512, 0.25];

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

export async function kernels() {
  using files = scratch();
  const samples = createNoisySine(32 * MI);
  const c = compileReference(files);
  await using python = startPython(files, samples);

  for (const length of [32 * MI, 1000]) {
    const [x, large] = [samples.subarray(0, length), length > MI];
    const title = `Ordinary arrays of ${large ? "32 Mi" : "1,000"} samples, into arrays that exist`;
    printHeading(title, "Work", "Our time", "Of JavaScript's", "Of C's", "Of NumPy's");
    const race = async (label, name, args, tolerance) => {
      const own = await timeBestRun(() => ours[name](x, ...args));
      const js = await timeBestRun(() => PLAIN_LOOPS[name](x, ...args));
      const C = await timeBestRun(() => c[name](x, ...args));
      const numpy = await python.time(name, length, ...args.filter(Number.isFinite));
      printTimeRatios(label, own, { js, C, numpy }, tolerance);
    };
    for (const name of ["aggregate", "average"]) {
      for (const ratio of large ? [2, 10, 64, 1000] : [10]) {
        const outputs = [allocateBlockOutput(x, ratio), allocateBlockOutput(x, ratio)];
        await race(`${name}, ratio ${ratio}`, name, [ratio, outputs]);
      }
    }
    await race("counts to volts", "volts", [SCALE, OFFSET, new Float32Array(length)], 1e-5);
    await race("statistics", "statistics", [], 1e-9);
  }

  printHeading("Other work", "Work", "Our time", "Of NumPy's, SciPy's or pandas'");
  const few = samples.subarray(0, 1000);
  const { femtoseconds, sort } = createEtsPasses(few);
  const times = files.write("times", new Uint8Array(femtoseconds.buffer));
  const numpy = await python.time("ets", few.length, times);
  printTimeRatios("ETS reassembly, 1,000 in 20 passes", await timeBestRun(sort), { numpy }, 1e-9);

  const waveform = createWaveform(few);
  const scipy = await python.time("scipy.fft", few.length, SCALE);
  printTimeRatios(
    "spectrum of 1,000",
    await timeBestRun(() => [spectrum(waveform).amplitudes]),
    { scipy },
    1e-3,
  );

  const path = files.path("export.csv");
  const rows = 2_960_000;
  await writeCapture(
    path,
    createCapture(samples.subarray(0, rows), samples.subarray(1000, 1000 + rows)),
  );
  const read = await timeBestRun(
    () => readCapture(path),
    ({ waveforms }) => waveforms.map(({ values }) => values),
  );
  const pandas = await python.time("csv", 0, path);
  const megabytes = Math.round(Deno.statSync(path).size / 1e6);
  printTimeRatios(`reading a CSV export of ${megabytes} MB`, read, { pandas }, 1e-9);
}
