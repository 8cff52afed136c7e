/** The commands on a .sr of a billion samples. Their memory is read from Linux's /proc. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { deflated, probes, session } from "../formats/support.ts";
import { sampled, uart } from "../support/buses.ts";
import { CLI, DENO, python, scratch, startCli } from "../support/process.ts";
import { ask } from "../viewer/support.ts";

/** The samples alone would take 1907 MiB. */
const MAX_MEBIBYTES = 450;
const CHUNKS = 250, CHUNK = 4e6;

/** At 1 MS/s, RX sends "OK" every 4 s, and PWM is high for a quarter of each 0.1 s. */
function billion(files) {
  const rx = sampled(uart([0x4f, 0x4b]), 100);
  const words = new Uint8Array(CHUNK).map((_, i) => (rx[i] ?? 1) | Number(i % 1e5 < 25e3) << 1);
  const member = deflated(words);
  const members = Array.from({ length: CHUNKS }, (_, i) => [`logic-1-${i + 1}`, member]);
  const keys = { samplerate: "1 MHz", ...probes(["RX", "PWM"]) };
  return files.write("a.sr", session(keys, Object.fromEntries(members)));
}

/** What a command prints, once it is known to have kept within the memory. */
function bounded(...args) {
  const { stdout, kibibytes } = python(
    `
import json, resource, subprocess, sys
stdout = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
print(json.dumps({"stdout": stdout, "kibibytes": resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss}))`,
    DENO,
    ...CLI,
    ...args,
  );
  assert(kibibytes / 1024 < MAX_MEBIBYTES, `${args[0]} took ${kibibytes / 1024} MiB.`);
  return stdout;
}

Deno.test("decode finds every frame", () => {
  using files = scratch();
  const frames = bounded("decode", "uart", billion(files), "--baud", "10000", "--json")
    .trim().split("\n").map((line) => JSON.parse(line));
  assertEquals(Buffer.from(frames.flatMap(({ data }) => data)).toString(), "OK".repeat(CHUNKS));
  assertAlmostEquals(frames.at(-2).start, 996 + 300e-6, 2e-6);
});

Deno.test("measure gives the figures of a line", () => {
  using files = scratch();
  const { samples, lines: [, pwm] } = JSON.parse(bounded("measure", billion(files), "--json"));
  assertEquals(samples, 1e9);
  assertAlmostEquals(pwm.frequency, 10, 1e-6);
  assertAlmostEquals(pwm.dutyCycle, 0.25, 1e-6);
});

Deno.test("view shows all of it, and single samples near its end", async () => {
  using files = scratch();
  await using viewer = startCli("view --no-open", [billion(files)]);
  const [address] = await viewer.until(/http:\S+/);
  const lowestWords = async (span) => {
    await ask(address, "/command", { body: { change: { span } } });
    return (await ask(address, "/frame", { body: { columns: 1000 } })).value.view.digital.min;
  };
  // RX dips once for each message, however short that is beside a column.
  const rx = (await lowestWords()).map((word) => word & 1);
  assertEquals(rx.join("").match(/0+/g).length, CHUNKS);
  // The last start bit of an "O" falls at 996.0003 s, while PWM is high.
  assertEquals([...await lowestWords([996.0002985, 996.0003005])], [3, 3, 2, 2]);
  const [, kibibytes] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${viewer.child.pid}/status`));
  assert(kibibytes / 1024 < MAX_MEBIBYTES, `view took ${kibibytes / 1024} MiB.`);
});
