/** `ps2000a bode` and `ps2000a spectrum`, and the files that they write. */

import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { readFileSync } from "node:fs";
import { captureOf, waveformOf, writeCapture, writeResponse } from "../../mod.ts";
import { assertRight, lowPass } from "../procedures/response/circuits.ts";
import { scratch } from "../support/process.ts";
import { command } from "./in_process.ts";

const tableOf = (path) => readFileSync(path, "utf8").trimEnd().split("\n").map((l) => l.split(","));

Deno.test("bode measures the simulated low-pass, and saves a table and a plot", async () => {
  using folder = scratch();
  const [csv, svg] = [folder.path("a.csv"), folder.path("a.svg")];
  const sweep = "bode --sim --from 1kHz --to 100kHz --points-per-decade 1";
  const { code, stdout } = await command(sweep, ["--out", csv, "--out", svg]);
  assertEquals(code, 0);
  const [heading, ...rows] = tableOf(csv);
  assertEquals([heading, rows.length], [
    ["Frequency (Hz)", "Gain (dB)", "Phase (deg)", "Reason"],
    3,
  ]);
  const points = rows.map((row) => row.map(Number))
    .map(([frequency, gain, phase]) => ({ frequency, gain, phase }));
  assertRight(points, lowPass(1e3));
  assertStringIncludes(readFileSync(svg, "utf8"), "Simulated response");
  assertStringIncludes(stdout, "Phase");
});

Deno.test("bode's mistakes name their flag, before anything is measured", async () => {
  const mistakes = {
    "--to 900MHz": "--to",
    "--output response.csv": "--out",
    "--input B": "--input and --output",
    "--out a.png": ".svg",
    "--peak-to-peak 9V": "--peak-to-peak",
  };
  for (const [flags, text] of Object.entries(mistakes)) {
    const { code, stdout, stderr } = await command("bode --sim", flags);
    assertEquals([code, stdout], [2, ""], flags);
    assertStringIncludes(stderr, text);
  }
});

Deno.test("a point without an answer has empty cells, and a title stays text", async () => {
  using folder = scratch();
  const points = [
    { frequency: 10, gain: -3, phase: 45 },
    { frequency: 100, gain: null, phase: null, reason: "=Too small" },
  ];
  await writeResponse(folder.path("a.csv"), points);
  const [, , [, gain, phase, reason]] = tableOf(folder.path("a.csv"));
  assertEquals([gain, phase], ["", ""]);
  assert(reason.includes("Too small") && !reason.startsWith("="));
  await writeResponse(folder.path("a.svg"), points, { title: "<script>" });
  const svg = readFileSync(folder.path("a.svg"), "utf8");
  assert(!svg.includes("<script>") && !svg.includes("NaN"));
});

Deno.test("spectrum saves each bin of a band, in the channel's unit", async () => {
  using folder = scratch();
  const values = Array.from({ length: 1000 }, (_, i) => 2 * Math.sin(2 * Math.PI * i / 20));
  const waveform = waveformOf(values, { sampleInterval: 1e-3, name: "I", unit: "A" });
  await writeCapture(folder.path("a.npz"), captureOf([waveform]));
  const files = [folder.path("a.npz"), "--out", folder.path("a.csv")];
  assertEquals((await command("spectrum --from 40Hz --to 60Hz", files)).code, 0);
  const [heading, ...rows] = tableOf(folder.path("a.csv"));
  assertEquals([heading[1], rows.length, rows[10][0]], ["Amplitude (A peak)", 21, "50"]);
  assertAlmostEquals(Number(rows[10][1]), 2, 1e-4);
  assertAlmostEquals(Number(rows[10][2]), 20 * Math.log10(Math.SQRT2), 1e-3);
});
