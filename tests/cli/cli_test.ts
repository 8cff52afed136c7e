/** The command line, with each command. */

import { assertAlmostEquals, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { readdirSync } from "node:fs";
import { parseCount, parseDuration, parseFrequency, parseVolts } from "../../cli/quantities.ts";
import { parseTrigger } from "../../cli/trigger.ts";
import { readCapture, writeCapture } from "../../mod.ts";
import { sampled, uart } from "../support/buses.ts";
import { buildFixture, knownRun } from "../support/fixture.ts";
import { DENO, run, scratch, startCli } from "../support/process.ts";

import { logic } from "../support/signals.ts";
import { command, succeedWithJson } from "./in_process.ts";

Deno.test("quantities and triggers are read as engineers type them", () => {
  assertEquals(["8ns", "2µs", "2 us", "1.5", "1e-3s", "10ms", "2min", "1h"].map(parseDuration), [
    8e-9,
    2e-6,
    2e-6,
    1.5,
    1e-3,
    0.01,
    120,
    3600,
  ]);
  assertEquals(["500mV", "-1v", "±2V"].map(parseVolts), [0.5, -1, 2]);
  assertEquals([
    ...["1MHz", "30mHz", "1khz"].map(parseFrequency),
    ...["10k", "1.5M", "2MS"].map(parseCount),
  ], [
    1e6,
    0.03,
    1e3,
    1e4,
    1.5e6,
    2e6,
  ]);
  assertEquals(
    ["b:falling:-1V", "D3:pulse:not:1us..2us", "A:exit:-1V..1V:5us..", "A:high-dropout:1V:5ms"].map(
      (text) => parseTrigger(text),
    ),
    [
      { source: "B", direction: "falling", level: -1 },
      { source: "D3", type: "pulse", width: { notBetween: [1e-6, 2e-6] } },
      {
        source: "A",
        type: "window",
        direction: "exit",
        lower: -1,
        upper: 1,
        width: { longerThan: 5e-6 },
      },
      { source: "A", type: "dropout", stays: "high", level: 1, longerThan: 5e-3 },
    ],
  );
});

Deno.test("list and info, with the simulator and with --allow-ffi alone", async () => {
  assertEquals(await succeedWithJson("list --sim 2405A"), [{
    serial: "SIM01/0001",
    model: "2405A",
  }]);
  assertEquals((await succeedWithJson("info --sim 2207 --flash")).channels, ["A", "B"]);
  for (
    const [command, text] of [["info", /Serial +TEST1\/0001/], ["capture", /1000 samples/], [
      "doctor",
      /All is well/,
    ]]
  ) {
    const { code, stdout, stderr } = run(DENO, [
      "run",
      "--allow-ffi",
      "cli/main.ts",
      command,
      "--library",
      buildFixture(),
    ]);
    assertEquals([code, stderr], [0, ""]);
    assertMatch(stdout, text);
  }
});

Deno.test("capture plots, measures and saves, and measure and convert read that", async () => {
  using files = scratch();
  const out = [files.path("a.csv")];
  const line =
    "capture --sim --channel A:2V --channel B:20V:AC:x10 --interval 1us --samples 10k --pre-trigger 1k --trigger A:rising:0.5V --out";
  const { code, stdout } = await command(line, out);
  assertEquals(code, 0);
  assertMatch(stdout, /^Simulated 2208BMSO.*10000 samples[^]*[⠁-⣿][^]*frequency +1 kHz +1 kHz/);
  assertEquals([(await command(line, out)).code, (await command(line, out, "--force")).code], [
    1,
    0,
  ]);
  assertEquals(
    (await command("convert", out, [files.path("a.mat")], "--start 1k --samples 5k")).code,
    0,
  );
  const { samples, sampleInterval, startTime, channels: [A, B] } = await succeedWithJson(
    "measure --spectrum",
    [
      files.path("a.mat"),
    ],
  );
  assertEquals([samples, startTime, A.name, A.unit, A.overRangeSamples, A.delay], [
    5000,
    0,
    "A",
    "V",
    0,
    null,
  ]);
  assertAlmostEquals(sampleInterval, 1e-6, 1e-15);
  assertAlmostEquals(A.spectrum.peak.amplitude, 1, 0.005);
  assertAlmostEquals(B.rms, 10, 0.08);
  assertAlmostEquals(B.phase, 0, 0.5);
});

Deno.test("capture has every mode", async () => {
  using files = scratch();
  const rapid = await succeedWithJson(
    "capture --sim --trigger A:pulse:0V:400us.. --count 3 --out",
    [
      files.path("r.npz"),
    ],
  );
  assertEquals(rapid.map(({ label, triggerOffset }) => [label, triggerOffset <= 1e-6]), [
    ["1", true],
    ["2", true],
    ["3", true],
  ]);
  assertEquals(
    (await succeedWithJson("capture --sim --series --count 2 --digital port1:1.5V")).map((
      { digital },
    ) => digital[0]),
    ["D8", "D8"],
  );
  assertEquals(
    (await succeedWithJson("capture --sim --serial X/1 --serial X/2")).map(({ label }) => label)
      .sort(),
    ["X/1", "X/2"],
  );
  const ets = await succeedWithJson(
    "capture --sim --generate square:1MHz:2V --trigger A:rising --ets 10:30 --count 2 --interval 500ps",
  );
  assertEquals([ets.sampleInterval, ets.even], [5e-10, true]);

  await succeedWithJson("capture --downsample aggregate:10 --reread 500:20 --library", [
    buildFixture(),
    "--out",
    files.path("d.npz"),
  ]);
  assertEquals(readdirSync(files.folder).sort(), [
    "d.max.npz",
    "d.min.npz",
    "d.reread.npz",
    "r.1.npz",
    "r.2.npz",
    "r.3.npz",
  ]);
  assertEquals(
    (await readCapture(files.path("d.reread.npz"))).channels.A.counts,
    knownRun(500, 20),
  );
});

Deno.test("a mistake exits with 2, a failure with 1, and neither prints a stack", async () => {
  for (
    const [code, line, text] of [
      [2, "captur", "capture"],
      [2, "capture --sim --interval fast", "8ns"],
      [2, "capture --sim --interval 1ps", "--interval is 1 ps"],
      [2, "capture --sim --channel C:1V", "no channel C"],
      [2, "capture --sim --trigger A:up", "rising"],
      [2, "capture --sim 2204", "2205MSO"],
      [2, "capture --sim --out a.doc", ".npz"],
      [2, "generate --sim --peak-to-peak 5V", "clips"],
      [2, "decode uart --rx A", "Give a file"],
      [1, "capture --sim --trigger A:rising:4V --timeout 50ms", "--auto"],
      [1, "capture --library no/such.so", "no/such.so: not found"],
      [1, "measure no/such.csv", "no such file"],
      [1, "measure README.md", "no table"],
    ]
  ) {
    const result = await command(line);
    assertEquals(
      [result.code, result.stdout, /\n\s+at /.test(result.stderr)],
      [code, "", false],
      `${line}\n${result.stderr}`,
    );
    assertStringIncludes(result.stderr, text);
  }
});

Deno.test("generate tells what it produces, and takes a software trigger from Enter", async () => {
  using files = scratch();
  assertEquals(
    await succeedWithJson("generate --sim ramp-up --frequency 1kHz --offset -1V --duration 1ms"),
    {
      frequency: 214748 * 20e6 / 2 ** 32,
    },
  );
  const { waveformLength, sweep } = await succeedWithJson(
    "generate --sim --duration 1ms --dual --sweep-to 5kHz --direction down-up --awg",
    [files.write("a.csv", "0\n1\n".repeat(2048))],
  );
  assertEquals([waveformLength, sweep.direction, Math.round(sweep.to)], [4096, "downUp", 1000]);
  await using program = startCli(
    "generate --sim --cycles 3 --trigger software --duration 1s --trace",
  );
  await program.until(/Enter fires/);
  await program.type("\n");
  const { code, output } = await program.ended;
  assertEquals(code, 0);
  assertMatch(output, /SoftwareControl\(handle=1, state=1\) -> PICO_OK[^]*pkToPk=0/);
});

Deno.test("decode prints one JSON object a line, from a file and live", async () => {
  using files = scratch();
  await writeCapture(
    files.path("a.sr"),
    logic({ D0: sampled(uart([72, 105], { parity: "odd" }), 100) }),
  );
  const live = [
    "--sim",
    "--replay",
    files.path("a.sr"),
    "--digital",
    "1.5V",
    "--duration",
    "2.8ms",
  ];
  for (const source of [[files.path("a.sr")], live]) {
    const { stdout } = await command("decode uart --rx D0 --baud 10k --parity odd --json", source);
    assertEquals(
      stdout.trim().split("\n").map((line) => JSON.parse(line)).map((
        { start, data },
      ) => [Math.round(start * 1e6), data]),
      [[300, [72]], [1400, [105]]],
    );
  }
});
