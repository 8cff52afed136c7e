/** sigrok sessions that are long, wide, or without a rate. */

import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { rmSync } from "node:fs";
import { edges, measure, readCapture } from "../../mod.ts";
import { command } from "../cli/in_process.ts";
import { scratch } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { bytesOf, deflated, probes, session } from "./support.ts";
import { slowTest } from "../support/effort.ts";

const MHZ = { samplerate: "1 MHz" };
/** PWM is high for 250 of every 1000 samples, and CLOCK changes at every tenth. */
const wordAt = (i) => Number(i % 1000 < 250) | Math.floor(i / 10) % 2 << 1;
const CYCLE = Uint8Array.from({ length: 1000 }, (_, i) => wordAt(i));
const repeated = (length) => Buffer.alloc(length, CYCLE);
const LINES = { ...MHZ, ...probes(["PWM", "CLOCK", "IDLE"]) };

function chunks(base, count, content) {
  const member = deflated(content);
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`${base}-${i + 1}`, member]));
}

function assertPart(capture, start) {
  const expected = Array.from({ length: 3000 }, (_, i) => wordAt(start + i));
  assertEquals([...capture.slice(start, start + 3000).digital.words], expected);
}

Deno.test("a session of more samples than memory holds is read at any place", async () => {
  using files = scratch();
  const path = files.write("a.sr", session(LINES, chunks("logic-1", 300, repeated(1e6))));
  const capture = await readCapture(path);
  rmSync(path);
  assertEquals(capture.length, 3e8);
  for (const start of [3e8 - 3000, 998_765, 0, 150_000_001]) assertPart(capture, start);
  await fails(() => capture.digital.words, "TOO_LARGE", "slice()");
});

slowTest(
  "so is one whose samples are all one member, and damage anywhere in it is refused",
  async () => {
    using files = scratch();
    const member = deflated(repeated(7e7));
    const capture = await readCapture(
      files.write("a.sr", session(LINES, { "logic-1": member }, "1")),
    );
    for (const start of [7e7 - 3000, 2 ** 22 - 1500, 0, 2 ** 25]) assertPart(capture, start);

    const changed = { "logic-1": { ...member, crc: member.crc ^ 1 } };
    const damaged = await readCapture(files.write("b.sr", session(LINES, changed, "1")));
    await fails(() => damaged.slice(0, 10), "BAD_FILE", "checksum");
  },
);

slowTest("long lines are measured, whether they have few changes or too many to list", async () => {
  using files = scratch();
  const path = files.write("a.sr", session(LINES, chunks("logic-1", 70, repeated(1e6))));
  const { digital } = await readCapture(path);
  const [pwm, clock, idle] = digital.lines.map(({ name }) => measure(digital.waveform(name)));
  assertAlmostEquals(pwm.frequency, 1000, 1e-6);
  assertAlmostEquals(pwm.dutyCycle, 0.25, 1e-9);
  assertAlmostEquals(pwm.mean, 0.25, 1e-9);
  assertAlmostEquals(pwm.positiveWidth, 250e-6, 1e-12);
  assertAlmostEquals(clock.frequency, 50_000, 1e-3);
  assertEquals([idle.max, idle.frequency], [0, null]);
  const falls = edges(digital.waveform("PWM"), { direction: "falling" });
  assertEquals(falls.length, 70_000);
  // Midway between the last high sample and the first low one.
  assertAlmostEquals(falls[69_999], 69.999 + 249.5e-6, 1e-12);
});

Deno.test("bursts of data on a line are not taken for glitches between long pulses", async () => {
  using files = scratch();
  const levels = new Uint8Array(1e6).fill(1, 1e5, 4e5);
  for (let i = 0; i < 1000; i++) levels[5e5 + i] = i >> 2 & 1;
  const path = files.write("a.sr", session(LINES, { "logic-1": levels }));
  const { positiveWidth, reasons } = measure((await readCapture(path)).digital.waveform("PWM"));
  assertEquals(positiveWidth, null);
  assertStringIncludes(reasons.positiveWidth, "differ in width");
});

Deno.test("a long analog channel stays packed, and is measured", async () => {
  using files = scratch();
  const volts = Buffer.alloc(4e6, bytesOf(Float32Array.from(CYCLE, (word) => 3 * (word & 1))));
  const file = session({ ...MHZ, analog1: "Supply" }, chunks("analog-1-1", 34, volts));
  const { Supply } = (await readCapture(files.write("a.sr", file))).channels;
  const { frequency, mean } = measure(Supply);
  assertAlmostEquals(frequency, 1000, 1e-6);
  assertAlmostEquals(mean, 0.75, 1e-6);
  assert(!Supply.overRange);
});

Deno.test("a session without a rate takes an interval, and one with a rate refuses another", async () => {
  using files = scratch();
  const data = { "logic-1": repeated(20_000) };
  for (const rate of [{}, { samplerate: "0 Hz" }]) {
    const path = files.write("a.sr", session({ ...rate, probe1: "PWM" }, data));
    await fails(readCapture(path), "BAD_FILE", "no sample rate", "{ sampleInterval: 1e-6 }");
    assertEquals((await readCapture(path, { interval: 2e-6 })).sampleInterval, 2e-6);
    const { stdout } = await command("measure --json --interval 2us", [path]);
    assertAlmostEquals(JSON.parse(stdout).lines[0].frequency, 500, 1e-6);
  }
  const path = files.write("b.sr", session(LINES, data));
  assertEquals((await readCapture(path, { interval: 1e-6 })).length, 20_000);
  await fails(readCapture(path, { interval: 2e-6 }), "INVALID_ARGUMENT", "1 µs apart");
  await fails(readCapture(path, { timeUnit: "ms" }), "INVALID_ARGUMENT", "seconds");
});

Deno.test("of over 16 probes those that change are read, or else those that are chosen", async () => {
  using files = scratch();
  const names = Array.from({ length: 40 }, (_, bit) => `P${bit}`);
  const wide = (...samples) =>
    files.write(
      "a.sr",
      session({ ...MHZ, unitsize: 5, ...probes(names) }, { "logic-1": samples.flat() }),
    );
  const levelsOf = ({ digital }) =>
    Object.fromEntries(digital.lines.map(({ name }) => [name, [...digital.line(name)]]));

  const few = wide([255, 0, 0, 0, 0], [255, 0, 0, 0, 128], [254, 0, 0, 0, 128]);
  assertEquals(levelsOf(await readCapture(few)), { P0: [1, 1, 0], P39: [0, 1, 1] });

  const many = wide([0, 0, 0, 0, 0], [255, 255, 1, 0, 0], [0, 0, 0, 0, 64]);
  await fails(readCapture(many), "UNSUPPORTED", "18 active", '"P38"', '{ lines: ["P0", "P1"] }');
  assertEquals(
    levelsOf(await readCapture(many, { lines: ["p38", "P16", "P20"] })),
    { P16: [0, 1, 0], P20: [0, 0, 0], P38: [0, 0, 1] },
  );
  const { stdout } = await command("measure --json --lines P1,P38", [many]);
  assertEquals(JSON.parse(stdout).digital, ["P1", "P38"]);
  await fails(readCapture(many, { lines: ["P40"] }), "INVALID_ARGUMENT", '"P40"', '"P39"');
  await fails(readCapture(many, { lines: names }), "INVALID_ARGUMENT", "16");
});
