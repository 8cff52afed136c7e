/** Value change dumps of simulators and logic analysers. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { measure, readCapture, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { readText, rows, tableOf, vcd } from "../support/text.ts";

const read = (content, options) => readText(content, "file.vcd", options);
const table = async (content, options) => tableOf(await read(content, options));

Deno.test("each bit of a bus is a line, numbered as its range is", async () => {
  const variables = ["wire 1 ! clk", 'reg 2 " q [5:4]', "wire 2 # up[0:1]", "integer 2 $ n"];
  const changes = [
    "#0",
    "0!",
    'b0 "',
    "b10 #",
    "b0b01 $",
    "#5",
    "1!",
    'b10 "',
    "b1 #",
    "#7",
    'b1 "',
  ];
  assertEquals(await table(vcd(variables, changes)), {
    time: [0, 5e-6, 7e-6],
    clk: [0, 1, 1],
    "q[4]": [0, 0, 1],
    "q[5]": [0, 1, 0],
    "up[0]": [1, 0, 0],
    "up[1]": [0, 1, 1],
    "n[0]": [1, 1, 1],
    "n[1]": [0, 0, 0],
  });
});

Deno.test("x keeps a level, an open drain floats high, and what is never known is no line", async () => {
  const variables = ["wire 1 a reset", "wire 1 b sda", "wire 1 c unused", "string 0 d state"];
  const content = vcd(variables, "#0 xa zb xc sidle d #1 1a 0b #2 xa zb #3 0a");
  assertEquals(await table(content), {
    time: [0, 1e-6, 2e-6, 3e-6],
    reset: [1, 1, 1, 0],
    sda: [1, 0, 1, 1],
  });
  await fails(read(content, { lines: ["unused"] }), "BAD_FILE", '"unused"', "x or z");
});

Deno.test("lines are chosen by their own name, their bus or their scope", async () => {
  const content = vcd([
    "$scope module top $end",
    "wire 1 a clk",
    "wire 32 b data [31:0]",
    "wire 2 c mode [1:0]",
    "$scope module uart $end",
    "wire 1 a clock",
    "wire 1 d tx",
    "$upscope $end",
    "$upscope $end",
  ], `#0 0a b0 b b10 c 1d #1 1a b${"1".repeat(32)} b 0d`);
  await fails(read(content), "UNSUPPORTED", "34 active", "{ lines", '"data[0]"');
  assertEquals(await table(content, { lines: ["top.uart.clock", "data[31]", "mode", "TX"] }), {
    time: [0, 1e-6],
    "top.uart.clock": [0, 1],
    "data[31]": [0, 1],
    "mode[0]": [0, 0],
    "mode[1]": [1, 1],
    tx: [1, 0],
  });
  await fails(read(content, { lines: ["data"] }), "INVALID_ARGUMENT", "32 lines", '"data[31]"');
  await fails(read(content, { lines: ["rx"] }), "INVALID_ARGUMENT", '"rx"', '"tx"');
});

Deno.test("a real holds its value until it changes, also after a trip through CSV", async () => {
  using files = scratch();
  const capture = await read(vcd(["real 64 a v"], "#0 r4 a #1 r0.5 a #8 r4 a #9 r0.5 a #16"));
  await writeCapture(files.path("a.csv"), capture);
  for (const { channels } of [capture, await readCapture(files.path("a.csv"))]) {
    assertAlmostEquals(measure(channels.v).mean, (4 * 2 + 0.5 * 14) / 16, 1e-12);
  }
});

Deno.test("a long VCD whose reals seldom change gives each sample", async () => {
  const variables = ["wire 1 ! clk", ...rows(100, (i) => `real 64 r${i} v${i}`)];
  const changes = rows(50_000, (i) => `#${i} ${i % 2}!${i % 500 ? "" : ` r${i} r${i / 500}`}`);
  const { channels } = await read(vcd(variables, changes));
  assertEquals(channels.v7.volts(), Float32Array.from(changes, (_, i) => i < 3500 ? NaN : 3500));
});

Deno.test("what is wrong with a VCD is named", async () => {
  const wire = ["wire 1 ! a"];
  const untimed = vcd(wire, "#0 0! #2 1!", "$version made up $end");
  await fails(read(untimed), "BAD_FILE", "$timescale", "timeUnit");
  assertEquals((await table(untimed, { timeUnit: "ms" })).time, [0, 0.002]);
  await fails(read(vcd(wire, "#0 0!"), { timeUnit: "s" }), "INVALID_ARGUMENT", "timeUnit");
  for (
    const [content, ...texts] of [
      [vcd(wire, "#5 0! #1 1!"), '"#1"', "out of order"],
      [vcd(wire, "#0 0?"), '"0?"'],
      [vcd(wire, "#0 b10 !"), "too wide"],
      [vcd(wire, "#0 b2 !"), '"b2"'],
      [vcd(wire, ""), "no values"],
      [vcd(wire, "#0 0!", "$timescale 1 day $end"), "timescale"],
      [vcd(wire, "#0 x!"), "x, z or text"],
      [vcd(["port 1 <0 a"], "#0"), "extended VCD"],
      ["$timescale 1 ns $end\n$var wire 1", "$end"],
    ]
  ) await fails(read(content), "BAD_FILE", ...texts);
});
