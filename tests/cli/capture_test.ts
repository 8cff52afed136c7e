/** What `capture` finds, works out and saves. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { existsSync } from "node:fs";
import { averageCaptures } from "../../cli/capture/average.ts";
import { captureOf, readCapture, readCaptures, SimulatedDriver, waveformOf } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { command, commandJson } from "./in_process.ts";
import { slowTest } from "../support/effort.ts";

Deno.test("auto takes the smallest range, and maths gives a channel with its unit", async () => {
  using files = scratch();
  const { value } = await commandJson(
    "capture --sim --sim-input A=1.5V --sim-input B=1V --channel A:auto --channel B:5V",
    "--duration 10ms --math I=(A-B)/0.1:A --math P=B*I --out",
    [files.path("a.npz")],
  );
  const [, , I, P] = value.channels;
  assertEquals([I.name, I.unit, P.name, P.unit], ["I", "A", "P", "W"]);
  // Half a step of each range is 8 mV and 20 mV.
  assertAlmostEquals(I.mean, 5, 0.28);
  assertAlmostEquals(P.mean, 5, 0.4);
  const { channels, length, sampleInterval } = await readCapture(files.path("a.npz"));
  assertEquals([channels.A.range, channels.I.unit], [2, "A"]);
  assertAlmostEquals(length * sampleInterval, 0.01, 1e-5);
});

Deno.test("a channel's unit holds for its range, its trigger and its limits", async () => {
  const { code, value } = await commandJson(
    "capture --sim --channel A:20A:x10 --trigger A:rising:5A --limit A.max=9.8A..10.2A",
  );
  assertEquals([code, value.channels[0].unit], [0, "A"]);
});

Deno.test("a duration goes with a rate, a number of samples or a percentage before the trigger", async () => {
  for (
    const [flags, samples, startTime] of [
      ["--duration 10ms --rate 1MS/s", 10_000, 0],
      ["--duration 2ms --samples 500", 500, 0],
      ["--duration 2ms --rate 1MS/s --trigger A:rising --pre-trigger 50%", 2000, -1e-3],
      ["--duration 10ms --trigger A:rising --pre-trigger 25%", 10_000, -2.5e-3],
    ]
  ) {
    const { value } = await commandJson("capture --sim", flags);
    assertEquals(value.samples, samples, flags);
    assertAlmostEquals(value.startTime, startTime, 1e-12, flags);
  }
});

Deno.test("auto set-up finds a signal, and prints flags that take it again", async () => {
  const bench = "capture --sim --sim-input A=0V --sim-input B=sine:50kHz:300mVpp";
  const found = await commandJson(bench, "--auto-setup");
  const [B, ...others] = found.value.channels;
  assertEquals([B.name, others], ["B", []]);
  assertAlmostEquals(B.frequency, 50e3, 100);
  assertAlmostEquals(B.peakToPeak, 0.3, 0.005);
  const { value } = await commandJson(bench, /^Found: (.*)/m.exec(found.stderr)[1]);
  assertEquals({ ...value, acquiredAt: "" }, { ...found.value, acquiredAt: "" });
});

Deno.test("auto set-up keeps what was typed, and says when there is no signal", async () => {
  const typed = await commandJson(
    "capture --sim --auto-setup --channel A:50A:x10 --samples 2k --trigger A:falling:2A",
  );
  assertMatch(typed.stderr, /Found: --channel A:50A:x10.* --trigger A:falling:2A/);
  assertEquals([typed.value.samples, typed.value.channels[0].unit], [2000, "A"]);
  const { code, stderr } = await command("capture --sim --sim-input A=0V --auto-setup --channel A");
  assertEquals(code, 1);
  assertMatch(stderr, /no signal on A/);
});

slowTest(
  "auto set-up shows ripple through AC coupling, but not where a level is checked",
  async () => {
    const rail =
      "capture --sim --sim-input A=sine:10kHz:100mVpp:12V --auto-setup --channel A --limit";
    const ripple = await commandJson(rail, "A.peakToPeak=95mV..105mV");
    assertEquals(ripple.code, 0);
    assertMatch(ripple.stderr, /A is AC coupled/);
    const { code, value } = await commandJson(rail, "A.max=..3.6V");
    assertEquals(code, 3);
    assertAlmostEquals(value.channels[0].mean, 12, 0.1);
  },
);

Deno.test("a rapid block goes to one file, which measure reads", async () => {
  using files = scratch();
  const out = [files.path("block.npz")];
  await command(
    "capture --sim --sim-input A=pulses:10kHz:1V --channel A:1V --trigger A:rising:100mV",
    "--interval 200ns --samples 100 --pre-trigger 10 --count 40 --math N=-A --one-file --out",
    out,
  );
  const captures = await readCaptures(out[0]);
  assertEquals(captures.map(({ length }) => length), Array(40).fill(100));
  assert(captures.every(({ triggerOffset }) => Math.abs(triggerOffset) <= 200e-9));
  const { value } = await commandJson("measure", out);
  const heights = value.map(({ channels }) => channels[0].max);
  assertEquals(value.map(({ channels }) => -channels[1].min), heights);
  const near = (line) => heights.filter((height) => Math.abs(height - line) < 0.11).length;
  assert(near(0.35) > 5 && near(0.8) > 5);
  assertEquals(near(0.35) + near(0.8), 40);
});

Deno.test("the mean of many captures weighs each alike, and keeps clipping", async () => {
  async function* items() {
    for (let i = 0; i < 600; i++) {
      const values = Float64Array.of(i, 1, i === 300 ? Infinity : 1000);
      yield {
        label: {},
        capture: captureOf([waveformOf(values, { sampleInterval: 1, name: "A" })]),
      };
    }
  }
  const [{ capture, averaged: count }, ...others] = await Array.fromAsync(averageCaptures(items()));
  const [first, second, third] = capture.channels.A.volts();
  assertEquals([count, others, first, second, Number.isFinite(third)], [600, [], 299.5, 1, false]);

  const noisy = "capture --sim --sim-input A=0V --sim-noise 100mV --channel A:1V";
  const { value } = await commandJson(noisy, "--count 100 --average");
  assertAlmostEquals(value.channels[0].acRms, 0.1 / Math.sqrt(100), 0.002);
});

Deno.test("it says what it waits for, and what did not come", async () => {
  for (const flags of ["--timeout 500ms", "--series --count 5 --timeout 500ms"]) {
    const { code, stderr } = await command("capture --sim --trigger A:rising:4V", flags);
    assertEquals(code, 1);
    assertMatch(stderr, /^Waiting for the trigger A:rising:4V[^]*A:rising:4V did not come/);
  }
  const { stderr } = await command(
    "capture --sim --trigger A:rising:4V --series --count 5 --timeout-each 200ms",
  );
  assertMatch(stderr, /capture 1 of 5.*a longer --timeout-each/);
});

Deno.test("a run that is cut short saves what was finished, in each mode", async () => {
  using files = scratch();
  const rare =
    "capture --sim --sim-input A=square:50Hz --trigger A:rising --count 1000 --timeout 500ms";
  for (const [index, mode] of [[], ["--series"], ["--series", "--batch", "500"]].entries()) {
    const out = files.path(`${index}.npz`);
    const { code, stderr } = await command(rare, mode, "--one-file --out", [out]);
    assert(code === 1 && existsSync(out), `${mode}: ${stderr}`);
    const [, taken] = /Stopped after (\d+) of 1000/.exec(stderr);
    assertEquals((await readCaptures(out)).length, Number(taken));
  }
});

Deno.test("with --reconnect a series outlasts a pulled cable, and without it fails", async () => {
  const { call } = SimulatedDriver.prototype;
  let runs = 0;
  let replugged;
  SimulatedDriver.prototype.call = function (name, ...args) {
    if (name === "ps2000aRunBlock" && ++runs === 3) {
      this.unplug();
      replugged = new Promise((done) => setTimeout(() => done(this.plugIn()), 50));
    }
    return call.call(this, name, ...args);
  };
  try {
    const patient = await commandJson("capture --sim --series --count 5 --reconnect");
    assertEquals(patient.value.map(({ reconnected }) => reconnected), [
      false,
      false,
      true,
      false,
      false,
    ]);
    assertMatch(patient.stderr, /was unplugged/);
    runs = 0;
    const { code, value } = await commandJson("capture --sim --series --count 5");
    assertEquals([code, value.length], [1, 2]);
  } finally {
    SimulatedDriver.prototype.call = call;
    await replugged;
  }
});

Deno.test("a file with no times can be replayed, converted and given maths", async () => {
  using files = scratch();
  const file = [files.write("a.csv", "A\n" + "1\n".repeat(50) + "-1\n".repeat(50))];
  const replayed = await commandJson("capture --sim --interval 10us --replay", file);
  assertAlmostEquals(replayed.value.channels[0].frequency, 1000, 1);
  const { stdout } = await command("convert --interval 1ms --math B=3*A", file, "-");
  assertMatch(stdout, /^0\.0990*,-1\.0+,-3\.0+\r?$/m);
  for (const name of ["measure", "view", "spectrum"]) {
    assertMatch((await command(name, file)).stderr, /--interval/);
    assertMatch((await command(name, "--help")).stdout, /--time-unit[^]*--interval[^]*--lines/);
  }
});
