/** How memory grows with size. Each figure comes from a process of its own, which runs this file. */

import process from "node:process";
import {
  aggregate,
  average,
  countsToVolts,
  readCapture,
  Scope,
  spectrum,
  statistics,
  writeCapture,
} from "../mod.ts";
import { buildFixture } from "../tests/support/fixture.ts";
import { DENO, scratch, succeed } from "../tests/support/process.ts";
import { createCapture, createEtsPasses, createNoisySine, createWaveform, MI } from "./signals.ts";
import { formatElapsed, printHeading, printRow, readPeakMemory } from "./timing.ts";

/** Each job's size, and what prepares its input and gives its work. */
const JOBS = {
  "aggregate, ratio 10": [16 * MI, (n, x = createNoisySine(n)) => () => aggregate(x, 10)],
  "average, ratio 10": [16 * MI, (n, x = createNoisySine(n)) => () => average(x, 10)],
  "counts to volts": [8 * MI, (n, x = createNoisySine(n)) => () => countsToVolts(x, { range: 2 })],
  "statistics": [16 * MI, (n, x = createNoisySine(n)) => () => statistics(x)],
  "ETS reassembly": [MI, (n) => createEtsPasses(createNoisySine(n)).sort],
  "spectrum": [MI, (n, waveform = createWaveform(createNoisySine(n))) => () => spectrum(waveform)],
  "reading CSV": [MI, async (n) => {
    await writeCapture("a.csv", createCapture(createNoisySine(n)), { overwrite: true });
    return () => readCapture("a.csv");
  }],
  "rapid block, segments of 10,000 samples": [1000, async (count) => {
    const scope = await Scope.open({ library: Deno.args[2] });
    const settings = {
      channels: { A: { range: 2 } },
      sampleInterval: 1e-6,
      samples: 10_000,
      count,
    };
    return () => scope.captureRapid(settings).finally(() => scope.close());
  }],
};

export function memory() {
  using files = scratch();
  printHeading(
    "Memory at ten times the size",
    "Work",
    "Size",
    "Memory, first call",
    "At ten times that",
  );
  for (const [name, [size]] of Object.entries(JOBS)) {
    const cells = [size, 10 * size].map((size) => {
      const args = [
        "run",
        "-A",
        "--v8-flags=--expose-gc",
        import.meta.filename,
        name,
        String(size),
        buildFixture(),
      ];
      const { bytes, milliseconds } = JSON.parse(succeed(DENO, args, { cwd: files.folder }));
      return `${Math.round(bytes / 1e6)} MB in ${formatElapsed(milliseconds)}`;
    });
    printRow(name, size, ...cells);
  }
}

if (import.meta.main) {
  const work = await JOBS[Deno.args[0]][1](Number(Deno.args[1]));
  gc();
  // This starts the process's peak afresh, so that preparing the input does not count.
  Deno.writeTextFileSync("/proc/self/clear_refs", "5");
  const [before, began] = [process.memoryUsage.rss(), performance.now()];
  await work();
  const milliseconds = performance.now() - began;
  console.log(JSON.stringify({ milliseconds, bytes: readPeakMemory() - before }));
}
