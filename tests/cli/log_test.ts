/** `ps2000a log`: its table, and its file. */

import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { existsSync, readFileSync } from "node:fs";
import { delay, halfStep } from "../support/scopes.ts";
import { scratch, startCli } from "../support/process.ts";
import { command } from "./in_process.ts";

const HEADING = "time,A min (V),A mean (V),A max (V),note";
const SHORT = "log --sim --every 50ms --duration 100ms";
const rowsOf = (text) => text.trimEnd().split("\n").map((line) => line.split(","));

Deno.test("a log has the clock time, and each channel's figures in its unit", async () => {
  const { code, stdout } = await command(SHORT, "--channel A:2V --channel B:20A:x10");
  const [heading, ...rows] = rowsOf(stdout);
  assertEquals(code, 0);
  assertEquals(heading.slice(3, 7), ["A max (V)", "B min (A)", "B mean (A)", "B max (A)"]);
  assertEquals(Date.parse(rows[1][0]) - Date.parse(rows[0][0]), 50);
  assertEquals(rows.length, 2);
  for (const [, min, mean, max, , , amperes, note] of rows) {
    assertAlmostEquals(Number(min), -1, halfStep(2));
    assertAlmostEquals(Number(max), 1, halfStep(2));
    assertAlmostEquals(Number(amperes), 10, halfStep(20));
    assertAlmostEquals(Number(mean), 0, 0.01);
    assertEquals(note, "");
  }
});

Deno.test("a clipped row says so, and has no mean", async () => {
  const { stdout, stderr } = await command(SHORT, "--channel A:500mV");
  assertEquals(rowsOf(stdout)[1].slice(1), ["-Infinity", "", "Infinity", "A over range"]);
  assertStringIncludes(stderr, "larger range with --channel");
});

Deno.test("--append drops half a row, and marks the pause as a gap", async () => {
  using folder = scratch();
  const old = `${HEADING}\n2020-01-01T00:00:00.000Z,1,2,3,\n`;
  const path = folder.write("log.csv", `${old}2020-01-01T00:00:01.000Z,1,2`);
  assertEquals((await command(SHORT, "--append --out", [path])).code, 0);
  const text = readFileSync(path, "utf8");
  assert(text.startsWith(old));
  assertEquals(rowsOf(text).map((row) => row[4]), ["note", "", "gap", "", ""]);
});

Deno.test("a file that is not this log's is left alone", async () => {
  using folder = scratch();
  const path = folder.write("log.csv", "a,b\n1,2\n");
  assertStringIncludes((await command(SHORT, "--out", [path])).stderr, "--append");
  assertStringIncludes((await command(SHORT, "--append --out", [path])).stderr, "same channels");
  const refused = await command(SHORT, "--channel A:900V --force --out", [path]);
  assertEquals([refused.code, readFileSync(path, "utf8")], [2, "a,b\n1,2\n"]);
});

Deno.test("rows are in the file while the log runs, so a kill loses none", async () => {
  using folder = scratch();
  const path = folder.path("log.csv");
  await using log = startCli("log --sim --every 50ms --out", [path]);
  await log.until(/1 row/);
  while (!existsSync(path) || rowsOf(readFileSync(path, "utf8")).length < 4) await delay(20);
  log.child.kill("SIGKILL");
  await log.ended;
  const rows = rowsOf(readFileSync(path, "utf8"));
  assert(rows.length >= 4 && rows.every((row) => row.length === 5));
});

Deno.test("Ctrl-C is no loss to warn of, and a mean of zero shows as zero", async () => {
  using folder = scratch();
  await using log = startCli("log --sim --every 200ms --out", [folder.path("log.csv")]);
  await log.until(/[2-9] rows; A 0 V/);
  await delay(100);
  log.child.kill("SIGINT");
  const { code, stderr } = await log.ended;
  assertEquals(code, 0);
  assert(!/missing|gap|fV/.test(stderr), stderr);
});
