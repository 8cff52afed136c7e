/** The commands and the whole jobs, on a simulated 2204A. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { observePs2000 } from "../../cli/doctor/ps2000/bench.ts";
import { BLOCK_PROBES } from "../../cli/doctor/ps2000/blocks.ts";
import { RATE_PROBE, STREAM_PROBES } from "../../cli/doctor/ps2000/streams.ts";
import { autoSetup, dataLog, frequencyResponse, measure, readCapture } from "../../mod.ts";
import { SimulatedDriver } from "../../mod.ts";
import { loadLibraryRouter } from "../../sim/driver.ts";
import { scratch, startCli } from "../support/process.ts";
import { small } from "../support/ps2000.ts";
import { assertFollows, collect, fails, halfStep } from "../support/scopes.ts";
import { live } from "../viewer/support.ts";
import { command, succeedWithJson } from "./in_process.ts";
import { slowTest } from "../support/effort.ts";

slowTest("bode sweeps a 2204A up to its generator's limit", async () => {
  const points = await succeedWithJson("bode --sim 2204A --points-per-decade 1");
  assertEquals(points.map(({ frequency }) => Math.round(frequency)), [100, 1e3, 1e4, 1e5]);
  for (const { frequency, gain, phase } of points) {
    assertAlmostEquals(gain, -10 * Math.log10(1 + (frequency / 1e3) ** 2), 0.2);
    assertAlmostEquals(phase, -Math.atan(frequency / 1e3) * 180 / Math.PI, 1);
  }
  await using scope = await small({ inputs: { A: "generator" } });
  await fails(
    frequencyResponse(scope, { to: 1e6 }),
    "INVALID_ARGUMENT",
    "to is 1 MHz",
    "the 2204A",
    "100 kHz",
  );
});

Deno.test("record writes a 2204A's stream, and info and list describe it", async () => {
  using files = scratch();
  const out = files.path("run.sigmf-meta");
  const flags = "--channel A:2V --channel B:5V --interval 1us --duration 50ms --out";
  const { samples, gaps } = await succeedWithJson("record --sim 2204A", flags, [out]);
  assertEquals([samples, gaps], [50_000, 0]);
  const { channels, metadata } = await readCapture(out);
  assertEquals(metadata.device.model, "2204A");
  assertAlmostEquals(measure(channels.A).frequency, 1000, 0.1);
  assertEquals(await succeedWithJson("list --sim 2204A"), [{
    serial: "SIM01/0001",
    model: "2204A",
  }]);
  const { stdout } = await command("info --flash --sim 2205A");
  assertMatch(stdout, /Memory +16256 samples\n[^]*100 kHz[^]*Lacks +offset, rapid block/);
});

Deno.test("view shows a 2204A at any timebase, and pauses it to set the generator", async () => {
  await using shown = await live({ model: "2204A", inputs: { A: "generator" } });
  const { change } = shown;
  const next = async () => {
    const { count } = shown.frame().history;
    await shown.until(({ status, history }) => status === "running" && history.count > count);
    return shown.capture();
  };
  await shown.act("run");
  await change({ generator: { on: true }, channels: { B: { on: true } } });
  assertAlmostEquals(measure((await next()).channels.A).frequency, 1000, 1);
  await change({ generator: { frequency: 5e4 } });
  // At 1.016 ms, all of the screen is just more than two channels can have at 2.56 µs.
  for (const perDivision of [1e-8, 1.016e-3, 2e-5]) {
    await change({ timebase: { perDivision } });
    assert((await next()).length <= 3968);
  }
  assertAlmostEquals(measure((await next()).channels.A).frequency, 5e4, 50);
  await fails(change({ generator: { shape: "whiteNoise" } }), "UNSUPPORTED", "2204A");
  await next();
  await using viewer = startCli("view --sim 2204A --no-open");
  await viewer.until(/http:\/\/127\.0\.0\.1/);
});

Deno.test("autoSetup and dataLog work on a 2204A", async () => {
  for (const frequency of [10, 1e3, 2e6]) {
    const inputs = { A: { shape: "square", frequency, peakToPeak: 3.3, offset: 1.65 }, B: 0 };
    await using scope = await small({ inputs, noise: 0.002 });
    const { A } = (await scope.capture(await autoSetup(scope))).channels;
    assertEquals(A.range, 5);
    assertAlmostEquals(measure(A).frequency, frequency, frequency / 200);
  }
  await using scope = await small({ inputs: { A: (time) => time } });
  const settings = { channels: { A: { range: 2 } }, every: 0.25, duration: 1 };
  const means = (await collect(dataLog(scope, settings))).map(({ channels }) => channels.A.mean);
  assertEquals(means.length, 4);
  assertFollows(means, (i) => 0.125 + i / 4, halfStep(2));
});

slowTest("the self-test passes on a 2204A, with the checks that it has", async () => {
  const { findings } = await succeedWithJson("doctor --self-test --sim 2204A");
  assertEquals(
    findings.filter(({ outcome }) => outcome === "ok").slice(4).map(({ name }) => name).join(),
    "Block,Streamed capture,ETS,Streaming,AWG,Downsampling,Pulse trigger,Dropout trigger," +
      "Window trigger,Timed window",
  );
  assertEquals(findings.filter(({ detail }) => detail.startsWith("not seen")), []);
});

/** For each probe: quirks, and what it must then report. The first are the defaults. */
const OBSERVED = {
  "Pre-trigger": [
    [{}, /begins at -334, -100% begins at -1000, .* begins at 500/],
    [{ preTriggerRounding: "down", wholePreTrigger: "clamped" }, /-333, -100% begins at -990/],
    [{ preTriggerRounding: "percent", wholePreTrigger: "refused" }, /-330, -100% is refused/],
  ],
  "Two triggers": [
    [{}, /replaces/],
    [{ twoTriggers: "simpleWins" }, /simple one wins/],
    [{ twoTriggers: "advancedWins" }, /advanced one wins/],
  ],
  "Less than": [[{}, /lower/], [{ lessThanLimit: "upper" }, /upper/]],
  "One polarity": [[{}, /alone/], [{ onePolarity: "ignored" }, /other polarity too/]],
  "ETS order": [
    [{}, /^not sorted; 1002 of.* 500 ps at 40/],
    [{ etsOrder: "sorted", etsLength: "wholeCycles" }, /^sorted; 1000 of/],
  ],
  "Sweeps": [
    [{}, /goes on; after 1 it is idle/],
    [{ zeroSweeps: "once", afterSweeps: "holds" }, /holds one frequency; after 1 it holds/],
  ],
  "Overlapping calls": [[{}, /^0 of/], [{ overlappingCalls: "fail" }, /^20 of/]],
  "Streaming rate": [
    [{}, /two: .* none lost/],
    [{ twoInputStream: "loses" }, /none lost; two: .* marked as lost/],
    [{ twoInputStream: "refused" }, /two: refused/],
  ],
  "Other intervals": [
    [{}, /; 3\d(\.\d)? kS\/s of 33.3/],
    [{ oddStreamInterval: "timebase" }, /; 2\d(\.\d)? kS\/s of 33.3/],
  ],
  "Streaming callback": [[{}, /one callback/], [{ callbacksPerPoll: "several" }, /several/]],
  "Triggered stream": [
    [{}, /^samples flow.* waits for it/],
    [{ triggeredStream: "fromTrigger", autoStopCounts: "fromStart" }, /^no samples.* the start/],
  ],
  "Overrun": [[{}, /[1-9]\d* of .* clear once/], [{ overrunFlag: "stays" }, /and set once/]],
  "Ping": [[{}, /answers.*answers/], [{ pingAcquiring: "fails" }, /fails.*fails/]],
};

slowTest("the self-test's probes distinguish every quirk", async () => {
  const probes = { ...RATE_PROBE, ...STREAM_PROBES, ...BLOCK_PROBES };
  assertEquals(Object.keys(OBSERVED).sort(), Object.keys(probes).sort());
  for (const [name, cases] of Object.entries(OBSERVED)) {
    await Promise.all(cases.map(async ([quirks, expected]) => {
      const driver = new SimulatedDriver({ model: "2204A", inputs: { A: "generator" }, quirks });
      const { library } = (await loadLibraryRouter(driver)).adapter;
      const call = library.call.bind(library);
      const [{ detail }] = await collect(
        observePs2000(call, "SIM01/0001", { [name]: probes[name] }),
      );
      assertMatch(detail, expected);
    }));
  }
});
