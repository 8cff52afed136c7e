/** The decoders beside sigrok-cli. The commands read the same .sr file; the functions have it in memory. */

import { writeCapture } from "../mod.ts";
import { CaptureData } from "../signal/capture.ts";
import { PackedLines } from "../signal/digital.ts";
import { CLI, DENO, run, scratch, succeed } from "../tests/support/process.ts";
import { logic } from "../tests/support/signals.ts";
import { BUSES } from "./buses.ts";
import { printHeading, printSpeedUps, timeBestRun } from "./timing.ts";

function timed(command, args, bytesOf, mayAbort = false) {
  const began = performance.now();
  const output = mayAbort ? run(command, args).stdout : succeed(command, args);
  const milliseconds = performance.now() - began;
  const bytes = bytesOf(output);
  return {
    milliseconds,
    digest: [bytes.length, bytes.reduce((sum, byte, i) => sum + byte * (i % 7 + 1), 0)],
  };
}

/** As many whole bursts as fit, and then their last levels. */
function captureOf({ burst, stretch, rate = 1e6 }) {
  const { words: levels, lines } = logic(burst).digital;
  const axis = { length: 2 ** 25, sampleInterval: 1 / rate, startTime: 0 };
  const busy = axis.length - axis.length % (levels.length * stretch);
  const words = new Uint16Array(axis.length).map((_, i) =>
    levels[i < busy ? Math.floor(i / stretch) % levels.length : levels.length - 1]
  );
  return new CaptureData(axis, [], new PackedLines(axis, words, lines));
}

const flagsOf = (options) =>
  Object.entries(options).flatMap(([key, value]) => [
    `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`,
    String(value),
  ]);

const lastHexOfEachLine = (text) => text.match(/\w\w$/gm).map((hex) => parseInt(hex, 16));

export async function decoders(only = "") {
  using files = scratch();
  printHeading(
    "Decoding 32 Mi samples of a busy bus, 32 to a bit",
    "Bus",
    "Our time",
    "Against sigrok-cli",
  );
  for (const [label, bus] of Object.entries(BUSES)) {
    if (!new RegExp(only, "i").test(label)) continue;
    const { command, decode, options, stack, annotation, bytesOf = lastHexOfEachLine } = bus;
    const path = files.path(`${label}.sr`);
    const capture = captureOf(bus);
    await writeCapture(path, capture);
    const ours = timed(
      DENO,
      [...CLI, "decode", command, path, "--json", ...flagsOf(options)],
      (text) => text.trim().split("\n").flatMap((line) => JSON.parse(line).data),
    );
    const theirs = ["-i", path, "-P", stack, "-A", annotation];
    const sigrok = timed("sigrok-cli", theirs, bytesOf, bus.mayAbort);
    const { milliseconds, digest } = await timeBestRun(() => [
      decode(capture, options).flatMap(({ data }) => data),
    ]);
    const called = { milliseconds, digest: [ours.digest[0], ...digest] };
    printSpeedUps(`${label}, the function`, called, { sigrok });
    printSpeedUps(`${label}, the command`, ours, { sigrok });
  }
}
