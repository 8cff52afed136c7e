/** Limits, masks, JUnit reports and saved failures, from files and from captures. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { readCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { command, commandJson } from "./in_process.ts";

/** A table of ten periods of a 1 kHz square wave, from 0 to `high` and high for 30 % of the time. */
function square(high, heading = "Time (s),A (V)") {
  const rows = Array.from({ length: 1000 }, (_, i) => `${i}e-5,${i % 100 < 30 ? high : 0}`);
  return [heading, ...rows].join("\n");
}

/** The totals that a report states, and those of its elements. */
function totalsOf(path) {
  const xml = readFileSync(path, "utf8");
  const stated = /tests="(\d+)" failures="(\d+)" errors="(\d+)"/.exec(xml).slice(1).map(Number);
  const found = ["<testcase ", "<failure ", "<error "].map((tag) => xml.split(tag).length - 1);
  assertEquals(stated, found, xml);
  return found;
}

Deno.test("a limit that holds exits with 0, and one that fails or has no answer with 3", async () => {
  using files = scratch();
  const file = [files.write("a.csv", square(3))];
  for (
    const [limit, code] of Object.entries({
      "A.frequency=990..1010": 0,
      "A.frequency=1.01kHz..": 3,
      "a.peak-to-peak=..3.1Vpp": 0,
      "A.peakToPeak=..60mV": 3,
      "A.dutyCycle=29..31%": 0,
      "A.dutyCycle=45%..55%": 3,
      "A.mean=890mV..910mV": 0,
      "A.min=-1..-0.1": 3,
      "A.positiveWidth=290us..310us": 0,
      "A.period=..900us": 3,
    })
  ) {
    const result = await command("measure", file, "--limit", limit);
    assertEquals(result.code, code, `${limit}: ${result.stdout}${result.stderr}`);
    assertMatch(result.stdout, code === 0 ? /^PASS/m : /^FAIL/m);
  }
  const flat = await command("measure", file, "--samples 20 --limit A.frequency=0..");
  assertEquals(flat.code, 3);
  assertStringIncludes(flat.stdout, "has no answer");
});

Deno.test("a clipped side fails its limit, and is null in JSON", async () => {
  const { code, value } = await commandJson("capture --sim --channel A:500mV --limit A.max=..3V");
  const [A] = value.channels;
  assertEquals([code, value.passed, value.limits[0].name, A.max], [3, false, "A.max=..3V", null]);
  assert(A.overRangeSamples > 0 && A.inRange.max <= 0.5);
});

Deno.test("a mistake in a limit or a mask exits with 2 before anything is captured", async () => {
  using files = scratch();
  const golden = files.write("g.csv", square(3));
  for (
    const [flags, words] of [
      ["--limit A.max=3", "two dots"],
      ["--limit A.max=3..1", "lower bound must come first"],
      ["--limit A.size=..1", "The measurements are"],
      ["--limit C.max=..1", 'no channel "C"'],
      ["--limit A.max=..1A", "500mV or 2V"],
      ["--limit A.frequency=1..2kHz", "Give both ends their unit"],
      ["--limit A.dutyCycle=0.4..0.6", "% sign"],
      ["--limit A.period=..10m", "10ms, or 10min"],
      ["--limit A.max=..1 --limit A.max=0..", "Join them"],
      ["--limit A.phase=-5..5", "--reference"],
      ["--junit r.xml", "need a --limit"],
      ["--limit A.max=..1 --junit -", "Give a name"],
      ["--limit A.max=..1 --downsample aggregate:10", "envelope"],
      [["--mask", golden], "golden.npz:100mV"],
      [["--mask", `${golden}:1V`], "Give the --samples"],
      [["--channel", "B:2V", "--mask", `${golden}:1V`], '"B='],
      [["--channel", "A:2A", "--mask", `${golden}:1V`], "The mask is in V"],
      [["--limit", "A.max=..1", "--junit", golden], "no report"],
    ]
  ) {
    const { code, stdout, stderr } = await command("capture --sim --trace", flags);
    assertEquals([code, stdout, stderr.includes("RunBlock")], [2, "", false], stderr);
    assertStringIncludes(stderr, words);
  }
  assertEquals(readFileSync(golden, "utf8"), square(3));
});

Deno.test("a mask passes what is within its tolerance, also of a file that needs --time-unit", async () => {
  using files = scratch();
  const golden = files.write("n=1.csv", square(3, "Time,A (V)"));
  const codes = [];
  for (const high of [3.09, 3.11]) {
    const unit = files.write("unit.csv", square(high));
    codes.push((await command("measure --time-unit s", [unit, "--mask", `${golden}:100mV`])).code);
  }
  assertEquals(codes, [0, 3]);
});

Deno.test("a live capture is held against a saved one", async () => {
  using files = scratch();
  const golden = files.path("golden.npz");
  const capture = "capture --sim --channel A:2V --trigger A:rising --pre-trigger 50% --sim-input";
  await command(capture, "A=sine:1kHz:2Vpp --out", [golden]);
  const codeOf = async (input) =>
    (await command(capture, input, ["--mask", `${golden}:100mV`])).code;
  // The peaks are 50 mV and 150 mV higher.
  assertEquals([await codeOf("A=sine:1kHz:2.1Vpp"), await codeOf("A=sine:1kHz:2.3Vpp")], [0, 3]);
});

Deno.test("of several files each is measured, whatever is wrong with the others", async () => {
  using files = scratch();
  const good = files.write("good.csv", square(3));
  const high = files.write("high.csv", square(4));
  const report = files.path("reports/r.xml");
  const flags = ["--limit", "A.max=..3.6V", "--limit", "A.min=0..", "--junit", report];

  const failing = await command(
    "measure",
    [good, high, "--save-failures", files.path("bad")],
    flags,
  );
  assertEquals([failing.code, totalsOf(report)], [3, [4, 1, 0]]);
  assertMatch(failing.stdout, /^PASS .*good.csv[^]*^FAIL .*high.csv[^]*1 passed, 1 failed/m);
  assertEquals(readdirSync(files.path("bad")), ["high.npz"]);

  const { code, value } = await commandJson("measure", [files.path("none.csv"), good], flags);
  assertEquals([code, totalsOf(report)], [1, [3, 0, 1]]);
  assertMatch(value[0].error, /no such file/);
  assertEquals([value[1].file, value[1].passed, value[1].channels[0].max], [good, true, 3]);
});

Deno.test("a series keeps its failures, each with its time, and only counts the rest", async () => {
  using files = scratch();
  const began = Date.now();
  // Each capture is 1 ms, and the rail is at 4 V for 2 ms in every 7.
  const { code, value } = await commandJson(
    "capture --sim --sim-input A=glitch:3.3V:4V:7ms:2ms --series --count 60 --limit A.max=..3.6V",
    ["--save-failures", files.path("bad"), "--junit", files.path("r.xml")],
  );
  const { checked, failed, passed, failures } = value;
  assertEquals([code, checked, passed, failures.length], [3, 60, false, failed]);
  assert(failed > 0 && failed < 60, `${failed} failed`);
  assertEquals(readdirSync(files.path("bad")).length, failed);
  assertEquals(totalsOf(files.path("r.xml")), [failed + 1, failed, 0]);
  for (const { saved, acquiredAt } of failures) {
    const { metadata, channels } = await readCapture(saved);
    assertEquals(metadata.acquiredAt, acquiredAt);
    assert(Date.parse(acquiredAt) >= began && Math.max(...channels.A.volts()) > 3.9);
    assertStringIncludes(readFileSync(files.path("r.xml"), "utf8"), acquiredAt);
  }
});

Deno.test("a run that --timeout cuts short is never a pass, and a failure in it still exits with 3", async () => {
  using files = scratch();
  const report = files.path("r.xml");
  const series = "capture --sim --series --count 100k --timeout 400ms --limit";
  const unfinished = await command(series, "A.max=..3V --junit", [report]);
  assertEquals([unfinished.code, totalsOf(report)], [1, [2, 0, 1]]);
  assertMatch(unfinished.stderr, /Stopped after [1-9]\d* of 100000 captures, as --timeout/);
  assertEquals((await command(series, "A.min=3V..")).code, 3);
  assertEquals(
    (await command("capture --sim --forever --timeout 400ms --limit A.max=..3V")).code,
    0,
  );
});

Deno.test("--stop-on-failure ends a series at its first failure, and only there", async () => {
  using files = scratch();
  const series = "capture --sim --sim-input A=1V --channel A:2V --stop-on-failure";
  const folder = files.path("bad");
  const failing = await commandJson(`${series} --forever --limit A.max=..0.5V --save-failures`, [
    folder,
  ]);
  assertEquals([failing.code, failing.value.checked, failing.value.failed], [3, 1, 1]);
  assertEquals(readdirSync(folder).length, 1);

  const passing = await commandJson(`${series} --series --count 5 --limit A.max=..1.5V`);
  assertEquals([passing.code, passing.value.checked, passing.value.passed], [0, 5, true]);

  for (
    const [flags, words] of [
      ["--forever", "needs a --limit or a --mask"],
      ["--count 5 --limit A.max=..1V", "needs --forever, or --series"],
    ]
  ) {
    const { code, stderr } = await command(series, flags);
    assertEquals(code, 2);
    assertStringIncludes(stderr, words);
  }
});

Deno.test("a passing mask states its coverage in text, in JSON and in JUnit", async () => {
  using files = scratch();
  const golden = files.path("golden.npz");
  const report = files.path("r.xml");
  const capture = "capture --sim --sim-input A=1V --samples";
  await command(capture, "500 --out", [golden]);
  // The mask's 500 samples are half of each capture.
  const flags = ["--mask", `${golden}:100mV`, "--junit", report];
  assertMatch((await command(capture, "1000", flags)).stdout, /^PASS.*covers 50%/m);
  assertMatch(readFileSync(report, "utf8"), /<system-out>.*covers 50% of the capture/);
  const { value, stderr } = await commandJson(capture, "1000 --series --count 3", flags);
  assertEquals([value.passed, value.minCoverage.toFixed(2)], [true, "0.50"]);
  assertStringIncludes(stderr, "at least 50% of each capture");
  assertStringIncludes(readFileSync(report, "utf8"), "at least 50% of each capture");

  // 480 samples fall 20 µs short of the mask's end.
  const runShort = (time) => command(capture, "480", ["--mask", `${golden}:100mV:${time}`]);
  assertEquals([(await runShort("25us")).code, (await runShort("10us")).code], [0, 2]);
});
