/** `ps2000a doctor`, on the simulator and on drivers that fail. */

import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { copyFileSync } from "node:fs";
import process from "node:process";
import { selfTest } from "../../cli/doctor/self_test.ts";
import { TRIGGER_CHECKS } from "../../cli/doctor/triggers.ts";
import { getLibraryFileNames } from "../../drivers/loading/locations.ts";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { buildFixture } from "../support/fixture.ts";
import { CLI, DENO, run, scratch } from "../support/process.ts";
import { command, succeedWithJson } from "./in_process.ts";
import { slowTest } from "../support/effort.ts";

const doctor = (options, library = buildFixture(), ...more) =>
  run(DENO, [...CLI, "doctor", "--library", library, ...more], {
    env: { FIXTURE_OPTIONS: options },
  });

slowTest("the self-test passes on the simulator, and fails with a cut lead", async () => {
  for (const model of ["2208BMSO", "2206"]) {
    const { ok, findings } = await succeedWithJson("doctor --self-test --sim", model);
    assert(ok);
    assertEquals(
      findings.filter(({ outcome }) => outcome === "ok").slice(4).map(({ name }) => name).join(),
      "Block,Rapid block,ETS,Streaming,AWG,Burst,Downsampling,Pulse trigger,Interval trigger," +
        "Dropout trigger,Window trigger,Timed window,Runt trigger",
    );
    assertEquals(findings.filter(({ detail }) => detail.startsWith("not seen")), []);
  }
  const { code, stdout } = await command("doctor --self-test --sim --sim-gain 0");
  assertEquals(code, 1);
  assertMatch(stdout, /FAILED.*does not follow the generator/);
});

Deno.test("a wrong gain fails the self-test's lead and block checks", async () => {
  const inputs = { A: (time, generator) => 0.9 * generator(time) };
  await using scope = await Scope.open({ driver: new SimulatedDriver({ inputs }) });
  const findings = [];
  const enough = new AbortController();
  const report = (finding) => {
    if (findings.push(finding) === 2) enough.abort();
  };
  await assertRejects(() => selfTest(scope, report, enough.signal));
  assertEquals(findings.map(({ name, outcome }) => `${outcome} ${name}`), [
    "failed Lead and gain",
    "failed Block",
  ]);
  assertMatch(findings[0].detail, /^gain 0\.(89|90)/);
});

Deno.test("each trigger check fails on a scope that takes the directions the other way", async () => {
  // Rising and falling, above and below, and the two runts.
  const opposite = { 0: 1, 1: 0, 2: 3, 3: 2, 9: 10, 10: 9 };
  const simulator = new SimulatedDriver({ realTime: false, inputs: { A: "generator" } });
  const driver = {
    now: () => 0,
    call(name, ...args) {
      if (name === "ps2000aSetTriggerChannelDirections") args[1] = opposite[args[1]] ?? args[1];
      // The qualifier is dropped, so that the wrong trigger comes at once.
      if (name === "ps2000aSetTriggerChannelConditions") args[1]?.fill(0, 24, 28);
      return simulator.call(name, ...args);
    },
  };
  await using scope = await Scope.open({ driver });
  for (const [name, check] of Object.entries(TRIGGER_CHECKS)) {
    assertMatch(await check(scope).then(() => name, ({ message }) => message), /fired at slot/);
  }
});

Deno.test("with no scope, doctor gives the driver's version and blames no other program", () => {
  const { code, stdout } = doctor("units=0");
  assertEquals(code, 1);
  assertMatch(
    stdout,
    /ok +Driver .*version 2\.1\.0\.7\s+FAILED +Scope +No scope was found.*NO_SCOPE/,
  );
  assert(!/picoipp|another program has/.test(stdout), stdout);
});

slowTest("doctor survives a driver that ends the process, and shows what it printed", () => {
  for (const [openEnds, how] of [[1, /crashed with/], [2, /crashed|ended/], [3, /exit code 0/]]) {
    const { code, stdout } = doctor(`openEnds=${openEnds}`);
    assertEquals(code, 1);
    assertMatch(stdout, how);
    assertMatch(
      stdout,
      /FAILED +Scope .*opening[^]*picoipp\S* was not found[^]*fixture: giving up/,
    );
    if (process.platform === "linux") assertMatch(stdout, /fixture: opening/);
  }

  // A helper that is there is not blamed.
  using files = scratch();
  const { driver, helpers } = getLibraryFileNames(process.platform);
  for (const name of [driver, helpers.at(-1)]) copyFileSync(buildFixture(), files.path(name));
  const { ok, findings } = JSON.parse(doctor("openEnds=1", files.path(driver), "--json").stdout);
  assertEquals([ok, findings.at(-1).outcome], [false, "failed"]);
  assert(!findings.at(-1).detail.includes("picoipp"));
});

Deno.test("a helper that is there but does not load is not called missing", () => {
  using files = scratch();
  const { driver, helpers } = getLibraryFileNames(process.platform);
  copyFileSync(buildFixture(), files.path(driver));
  const helper = files.write(helpers.at(-1), "not a library");
  const { code, stdout } = doctor("openEnds=1", files.path(driver));
  assertEquals(code, 1);
  assertStringIncludes(stdout, `${helper} did not load (`);
});

Deno.test("doctor's child sees the variables that doctor may read", () => {
  const flags = ["--allow-ffi", "--allow-run", "--allow-env=PS2000A_LIBRARY"];
  const { code, stdout } = run(DENO, ["run", "--no-prompt", ...flags, CLI.at(-1), "doctor"], {
    env: { PS2000A_LIBRARY: buildFixture(), FIXTURE_OPTIONS: "openEnds=1" },
  });
  assertEquals(code, 1);
  assertMatch(stdout, /ok +Driver [^]*FAILED +Scope +The driver crashed/);
});

slowTest("doctor gives the rate that the driver chose, and the status of a poll that fails", () => {
  // The driver is asked for 16 ns, and takes 20.
  assertMatch(doctor("maxRate=62500000 streamStep=10").stdout, /for one channel at 50 MS\/s/);
  assertMatch(
    doctor("ps2000aGetStreamingLatestValues=7").stdout,
    /Streaming rate .*a poll returned PICO_NOT_RESPONDING/,
  );
});

Deno.test("doctor measures the rate that arrives, and a missing helper alone is no error", () => {
  const { code, stdout, stderr } = doctor("maxRate=62500000 usbRate=5000000", undefined, "--trace");
  assertEquals(code, 0);
  const [, delivered] = /([\d.]+) MS\/s arrive for one channel at 62.5 MS\/s/.exec(stdout);
  assert(Math.abs(delivered - 5) < 1, stdout);
  assertMatch(stderr, /ps2000aOpenUnit\(.*PICO_OK/);
});
