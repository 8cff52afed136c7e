/**
 * Reads mutants of each binary format, uses what opens, and prints a tally as JSON.
 * Usage: deno run -A tests/formats/fuzz_binary.ts SEED COUNT
 */

import process from "node:process";
import { InputFile } from "../../formats/io/input_file.ts";
import { readCaptures } from "../../formats/read_capture.ts";
import { write as writeNpz } from "../../formats/npz/write.ts";
import { measure, PicoError } from "../../mod.ts";
import { peakKibibytes } from "../support/peak_memory.ts";
import { mutants } from "./mutants.ts";

const [seed, count] = Deno.args.map(Number);

function use(capture) {
  const { length, waveforms, digital } = capture;
  const lines = digital?.lines.map(({ name }) => digital.waveform(name)) ?? [];
  for (const waveform of [...waveforms, ...lines.slice(0, 1)]) {
    if (waveform.volts().length !== length) throw new Error("A channel has another length.");
    measure(waveform);
  }
  if (!capture.times().every(Number.isFinite)) throw new Error("A time is no number.");
  Array.from(writeNpz(capture.slice(length >> 1)));
}

/** Time on the processor, which a busy machine does not stretch. */
function secondsUsed() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

const report = { opened: {}, failures: [], slowest: 0 };
for (const [kind, mutant] of Object.entries(mutants(seed))) {
  report.opened[kind] = 0;
  for (let n = 0; n < count; n++) {
    const file = InputFile.fromBytes("mutant", [mutant()]);
    const began = secondsUsed();
    try {
      (await readCaptures(file)).forEach(use);
      report.opened[kind]++;
    } catch (error) {
      if (!(error instanceof PicoError)) report.failures.push(`${kind} ${n}: ${error.stack}`);
    }
    report.slowest = Math.max(report.slowest, secondsUsed() - began);
  }
}
console.log(JSON.stringify({ ...report, mebibytes: peakKibibytes() / 1024 }));
