/** Messages name flags, never the SDK's keys or classes, and leave what was typed alone. */

import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { writeFileSync } from "node:fs";
import { explainError } from "../../cli/wording.ts";
import { PicoError, Scope, SimulatedDriver } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { command } from "./in_process.ts";

/** A name in camel case, a path of keys, a call, an object, or a key in backticks. */
const SDK_WORDS =
  /\b[a-z]{2,}[A-Z][a-z]+|\b(channels|trigger|downsample|sweep|digital)\.\w|\w\(\)|\{ |`\w+`/;

const CAPTURE = {
  "--channel A:500V": "The range of --channel A is 500 V",
  "--channel A:50V": "A:200V:x10",
  "--channel A:-1V": "The range of --channel A must",
  "--channel A:1V:x0": "The probe of --channel A",
  "--channel A:1V:offset=9V": "The offset of --channel A",
  "--channel A:1V:AC:DC": "coupling twice",
  "--channel A:2Vpp": "1V each way",
  "--channel A:2V:unit=A": "2A",
  "--channel A:2:unit=abcdefghijklmnopqrstuvwxyz": "The unit of --channel A",
  "--channel A:2 V": "--channel A:2V",
  "--digital 9V": "The --digital threshold of port0",
  "--interval 1ps": "--interval is 1 ps",
  "--interval 10 ms": "--interval 10ms",
  "--interval 1MS": "--rate 1MS/s",
  "--rate 900GS/s": "The interval of --rate",
  "--rate 1M --interval 1us": "cannot be used with",
  "--samples 0": "--samples must",
  "--samples 1G": "--samples is 1000000000",
  "--pre-trigger 2k": "Raise --samples",
  "--pre-trigger 120%": "0% to 100%",
  "--count 0": "--count must",
  "--count 0 --series": "--count must",
  "--count 10M": "add --series",
  "--trigger A:rising:9V": "The level of --trigger A:rising:9V is 9 V",
  "--trigger A:rising:1A": '--trigger "A:rising:1A"',
  "--trigger B:rising": "Add a --channel for it",
  "--trigger Q:rising": "The source of --trigger Q:rising",
  "--trigger D3:high": "Add --digital port0:1.5V",
  "--trigger D99:high --digital 1V": "--trigger",
  "--trigger D3:runt:1V..2V --digital 1V": "--trigger",
  "--trigger A:rising --trigger B:falling:9V --channel A:1V --channel B:1V":
    "--trigger B:falling:9V",
  "--trigger A:enter:2V..1V": "The lower level of --trigger",
  "--trigger A:outside:1V..2V:1us..": "The kind of --trigger",
  "--trigger A:pulse:1V:5us..1us": "The width of --trigger",
  "--trigger A:pulse:1V:..1ns": "shorter --interval",
  "--trigger A:pulse:1V:..1ns --rate 1M": "higher --rate",
  "--trigger A:pulse:1V:10h..": "longer --interval",
  "--trigger A:dropout:1V": "A:dropout:1V:5ms",
  "--trigger A:rising --trigger A:falling": "the kind either",
  "--trigger A:rising --hysteresis 50V": "--hysteresis must",
  "--trigger A:rising --hysteresis=-1V": "--hysteresis must",
  "--trigger A:rising --auto 900d": "--auto must",
  "--trigger A:rising --delay 10d": "longer --interval",
  "--trigger D1:high --trigger D2:high --any --digital 1V": "--any",
  "--downsample aggregate:0": "The ratio of --downsample",
  "--downsample median:10": "The mode of --downsample",
  "--downsample aggregate:1000": "--downsample",
  "--downsample average:10 --digital 1V": "decimate",
  "--reread 5000:10": "--reread ends at sample 5010, but there are 1000",
  "--reread 0:5000": "--reread",
  "--ets 10": "Give an edge as --trigger",
  "--ets 9999 --trigger A:rising": "The interleave of --ets",
  "--ets 10:11 --trigger A:rising": "cycles of --ets",
  "--ets 10 --trigger A:rising --auto 1s": "Use --timeout",
  "--ets 10 --trigger A:rising --digital 1V --channel A:1V": "Leave out --digital",
  "--ets 10 --trigger A:rising --downsample decimate:2": "Leave out --downsample",
  "--generate sine:9MHz": "The frequency of --generate",
  "--generate sine:1kHz:9Vpp": "the peak-to-peak of --generate or the offset of --generate",
  "--generate SawTooth": '"SawTooth". The shapes are sine',
  "--serial X/1 --serial X/1": "--serial",
  "--duration 10m": "10ms, or 10min",
  "--duration 1h30min --interval 1us": "--duration is 1 h 30 min",
  "--duration 1ms --pre-trigger 20k": "a part of --duration",
  "--duration 1ms --samples 10 --rate 1M": "at most two",
  "--count 200k": "add --series",
  "--series --count 9 --batch 0": "--batch must",
  "--series --count 10M --batch 10M": "--batch is 10000000",
  "--count 9 --batch 3": "--batch needs --series",
  "--reconnect": "--reconnect needs --series",
  "--forever --reconnect --generate sine": "generator stays off",
  "--count 9 --one-file --out a.csv": "ends in .npz",
  "--count 9 --out -": "Name a file",
  "--count 9 --average --digital 1V": "needs a --channel",
  "--math A=2*A": "Choose another name",
  "--math I=A/": '--math "I=A/"',
  "--math 2*A": "Give a name",
  "--sim-input A=wobble": "The signals are sine",
  "--sim-input C=1V": 'has no input "C". Its inputs are A, B',
  "--sim-input A=sine:0Hz": "The frequency of --sim-input A",
  "--sim-input A=generator:1V": "one part too many",
  "--sim-noise=-1V": "--sim-noise must",
};

const GENERATE = {
  "--frequency 9MHz": "--frequency is 9 MHz",
  "--frequency 0": "--frequency must",
  "--frequency 1 kHz": "--frequency 1kHz",
  "--peak-to-peak 5Vpp": "Reduce --peak-to-peak or --offset",
  "--peak-to-peak=-1V": "--peak-to-peak must",
  "dc --peak-to-peak 1V": "volts as --offset",
  "dc --frequency 1kHz": "has no --frequency",
  "noise --sweep-to 1kHz": '"noise" has no --sweep-to',
  "--dual": "--dual applies only to --awg",
  "--cycles 0": "--cycles must",
  "--cycles 1 --sweeps 1": "--cycles or --sweeps",
  "--sweeps 1": "--sweeps needs --sweep-to",
  "--sweep-to 1kHz": "--sweep-to must differ from --frequency. Leave out --sweep-to",
  "--sweep-to 9MHz": "--sweep-to is 9 MHz",
  "--sweep-to 2kHz --step 9kHz": "--step must",
  "--trigger button": "The source of --trigger button",
  "--trigger software:up": "The kind of --trigger software:up",
  "--trigger software:high --cycles 2": "--cycles and --sweeps",
  "--trigger EXT:rising:9V": "The level of --trigger",
};

const RECORD = {
  "--duration 10m": "10ms, or 10min",
  "--post-trigger 10": "--post-trigger needs a --trigger. Without one, use --samples",
  "--samples 0": "--samples must",
  "--buffer 10h": "--buffer",
  "--interval 1ps": "--interval",
  "--trigger A:rising --pre-trigger 10%": "a percentage of --samples",
};

Deno.test("each mistake in a setting names its flag", async () => {
  using files = scratch();
  for (
    const [start, mistakes] of [
      [["capture --sim"], CAPTURE],
      [["generate --sim --duration 1ms"], GENERATE],
      [["record --sim --out", [files.path("a.sigmf-meta")]], RECORD],
    ]
  ) {
    for (const [flags, words] of Object.entries(mistakes)) {
      const { code, stdout, stderr } = await command(...start, flags);
      assertEquals([code, stdout], [2, ""], `${flags}: ${stderr}`);
      assertStringIncludes(stderr, words);
      assert(!SDK_WORDS.test(stderr), `${flags}: ${stderr}`);
    }
  }
});

Deno.test("the simulator's signals are refused for a real scope", async () => {
  for (
    const line of [
      "doctor --sim-input A=1V",
      "capture --sim-noise 1mV",
      "record --out a --replay b",
    ]
  ) {
    const { code, stderr } = await command(line, "--library no/such.so");
    assertEquals([code, stderr.includes("Add --sim")], [2, true], stderr);
  }
});

Deno.test("what was typed, and what a file holds, is not rewritten", async () => {
  for (const path of ["sampleInterval", "my preTrigger run", "count is 3", "channels.A.range"]) {
    assertStringIncludes((await command("measure", [path])).stderr, `Cannot read ${path}:`);
    assertStringIncludes((await command("capture --sim --out", [path])).stderr, `"${path}"`);
  }
  const damaged = new PicoError("BAD_FILE", "a.npz: sampleInterval must be 0 or more, but is -1.");
  assertEquals(explainError(damaged), damaged.message);
});

Deno.test("advice for a script is worded for the command line", async () => {
  const scope = await Scope.open({ driver: new SimulatedDriver() });
  await scope.close();
  const error = await assertRejects(() => scope.ping());
  assertEquals(error.message, "The scope has been closed. Open it again with Scope.open().");
  assertEquals(explainError(error), "The scope has been closed. Run the command again.");
});

Deno.test("a list of allowed values is not mistaken for settings", async () => {
  const { stderr } = await command("capture --sim --limit A.vpp=..1");
  assertStringIncludes(stderr, "peakToPeak");
  assert(!stderr.includes("--peak-to-peak"), stderr);
});

Deno.test("with --json, an error is one line of JSON on standard error", async () => {
  const errorOf = async (line) => {
    const { code, stdout, stderr } = await command(line, "--json");
    assertEquals(stdout, "");
    return { exitCode: code, ...JSON.parse(stderr).error };
  };
  const { message, remedy, ...fields } = await errorOf("capture --sim --channel A:500V");
  assertEquals(fields, {
    exitCode: 2,
    code: "INVALID_ARGUMENT",
    path: ["channels", "A", "range"],
    flag: "--channel",
    value: 500,
    allowed: { max: 20 },
  });
  assert(message.startsWith("The range of --channel A") && message.endsWith(remedy), message);
  for (const line of ["capture --sim --bogus", "capture --sim --samples many", "measure"]) {
    const { exitCode, code } = await errorOf(line);
    assertEquals([exitCode, code], [2, "INVALID_ARGUMENT"], line);
  }
  for (
    const [line, expected] of [
      ["capture --sim --samples 1m", ["--samples", "1m", "Write 1M for millions."]],
      ["capture --sim --ets-mode quick", ["--ets-mode", "quick", undefined]],
      ["decode uart --baud 1m", ["--baud", "1m", "Write 1M, or 0.001."]],
      ["capture --sim --reread 999:2", ["--reread", "999:2", "Raise --samples."]],
      ["capture --sim --math I=A/", ["--math", "I=A/", undefined]],
      ["capture --sim --batch 3", ["--batch", 3, undefined]],
    ]
  ) {
    const { flag, path, value, remedy } = await errorOf(line);
    assertEquals([flag, value, expected[2] && remedy], expected, line);
    assertEquals(path, [flag]);
  }
  const { exitCode, code } = await errorOf("measure no-such-file.npz");
  assertEquals([exitCode, code], [1, "FILE_ERROR"]);
});

Deno.test("advice on empty samples and on units is the command line's", async () => {
  using files = scratch();
  const path = files.path("holed.csv");
  const rows = Array.from({ length: 100 }, (_, i) => `${i},${i === 50 ? "" : i % 7}`);
  writeFileSync(path, ["Time (s),A (V)", ...rows].join("\n"));
  const cases = [
    [["spectrum", path], "with --start and --samples"],
    [["measure", path, "--mask", `${path}:1V`], "with `ps2000a convert`"],
    [["measure", path, "--math", "I=A:uA", "--limit", "I.max=..1V"], "such as 0.5uA or 2uA"],
  ];
  for (const [args, words] of cases) assertStringIncludes((await command(args)).stderr, words);
});

Deno.test("record warns that reconnecting leaves the generator off", async () => {
  using files = scratch();
  const line = "record --sim --duration 10ms --generate sine --force --out";
  const path = files.path("a.sigmf-meta");
  assertStringIncludes((await command(line, [path], "--reconnect")).stderr, "generator stays off");
  assert(!(await command(line, [path])).stderr.includes("generator"));
});

Deno.test("an error names no flag that was not the cause", async () => {
  const { code, stderr } = await command("bode --sim --input C --json");
  assertEquals([code, JSON.parse(stderr).error.flag], [2, undefined]);
});
