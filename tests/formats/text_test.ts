/** The application's text exports, and what spreadsheets make of them. */

import { assert, assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { measure, readAwgCsv, readCapture, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { readText as read } from "../support/text.ts";
import { forAll } from "../support/random.ts";
import { fails, simulated } from "../support/scopes.ts";

const ROWS = [
  "-1.50000000,0.76307210,-12.50000000",
  "1.00000000,∞,3.00000000",
  "3.50000000,-0.25000000,-∞",
];
const PLAIN = ["Time,Channel A,A - B", "(us),(V),(mV)", "", ...ROWS, ""].join("\n");
const EXPECTED = [[-1.5e-6, 1e-6, 3.5e-6], [0.7630721, Infinity, -0.25], [
  -0.0125,
  0.003,
  -Infinity,
]];
const german = (text) => text.replaceAll(",", ";").replaceAll(".", ",");
const spelt = PLAIN.replaceAll("∞", "Infinity");

const columnsOf = (capture) =>
  [capture.times(), ...capture.waveforms.map(({ values }) => values)].map((array) => [...array]);

Deno.test("every dialect and every way of saving it again gives the same values", async () => {
  const dialects = {
    plain: PLAIN,
    tabs: PLAIN.replaceAll(",", "\t"),
    semicolons: german(PLAIN),
    "tabs and commas": german(PLAIN).replaceAll(";", "\t"),
    "spaces and µ": PLAIN.replaceAll(",", ", ").replace("us", "µs"),
    "CRLF, with no last one": PLAIN.trimEnd().replaceAll("\n", "\r\n"),
    CR: PLAIN.replaceAll("\n", "\r"),
    BOM: `\ufeff${PLAIN}`,
    "UTF-16": Buffer.from(`\ufeff${PLAIN}`, "utf16le"),
    "UTF-16, big-endian and unmarked": Buffer.from(PLAIN, "utf16le").swap16(),
    "Windows-1252": Buffer.from(spelt.replace("us", "µs"), "latin1"),
    quotes: PLAIN.replace(/[^,\n]+/g, '"$&"'),
    "quoted decimal commas": PLAIN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
    "short numbers, filled rows":
      german(PLAIN.replace(/\.?0+\b/g, (zeros, at, text) => text[at + 1] === "." ? zeros : ""))
        .replace("\n\n", "\n;;\n") + ";;\n",
    exponents: PLAIN.replace("0.76307210", "7.630721E-01").replace("-12.50000000", "-1.25e+1"),
    title: `sep=,\nBench 3 (ms), second run\n\n${PLAIN}`,
    "units in the headings": ["Time (µs),Channel A [V],A - B (mV)", ...ROWS].join("\n"),
    "the time last": PLAIN.replace(/^([^,\n]+),(.*)$/gm, "$2,$1"),
    remarks: PLAIN.replace("A - B", "A - B,Remarks").replace("-∞", "-∞,probe slipped"),
    "an empty column on each side": PLAIN.replace(/^(.+)$/gm, ",$1,"),
  };
  for (const [name, content] of Object.entries(dialects)) {
    const capture = await read(content, "export.dat");
    assertEquals(columnsOf(capture), EXPECTED, name);
    assertEquals(capture.waveforms.map(({ name, unit, overRange }) => [name, unit, overRange]), [[
      "Channel A",
      "V",
      true,
    ], ["A - B", "V", true]], name);
    assertEquals(
      [capture.sampleInterval, capture.even, measure(capture.channels.A).overRangeSamples],
      [(3.5e-6 + 1.5e-6) / 2, true, 1],
      name,
    );
  }
});

Deno.test("headings in other languages and code pages keep their names", async () => {
  const gbk = Buffer.concat([
    Buffer.from("cab1bce42ccda8b5c02041", "hex"),
    Buffer.from("\n(ms),(?)\n\n0,1\n1,"),
    Buffer.from("a1de", "hex"),
  ]);
  const { waveforms: [{ name, unit, values }] } = await read(gbk);
  assertEquals([name, unit, [...values]], ["通道 A", "", [1, Infinity]]);
  const misnamed = await read("Frequenz\tKanal B\t(A*100)/(B*50)\n(ms)\t(V)\t(?)\n\n0\t1\t2\n");
  assertEquals([misnamed.channels.B.name, misnamed.waveforms[1].name], [
    "Kanal B",
    "(A*100)/(B*50)",
  ]);
});

Deno.test("numbers are the nearest doubles, in a file of many blocks", async () => {
  const cell = fc.tuple(fc.double({ min: -1e7, max: 1e7, noNaN: true }), fc.nat(17), fc.boolean())
    .map(([value, digits, exponent]) =>
      exponent ? value.toExponential(digits) : value.toFixed(digits)
    );
  await forAll([
    fc.array(cell, { minLength: 50, maxLength: 50 }),
    fc.constantFrom("\n", "\r\n", "\r"),
  ], async (cells, end) => {
    const rows = Array.from({ length: 30_000 }, (_, i) => `${i},${cells[i % 50]}`);
    const { waveforms: [{ values }] } = await read(["t (s),v (V)", ...rows].join(end));
    assertEquals(values, Float64Array.from(rows, (_, i) => Number(cells[i % 50])));
  }, 8);
});

Deno.test("what shows only after many rows, and rounded times, are read right", async () => {
  const rows = Array.from({ length: 500 }, (_, i) => `${i};${i < 400 ? "0;" : "0,5;2"}`);
  const late = await read(
    ["Rate (Hz);1", "1st run", "Time (us);average(A);Filtered;Remarks", ...rows].join("\n"),
  );
  assertEquals(late.waveforms.map(({ name, values }) => [name, values[0], values[499]]), [[
    "average(A)",
    0,
    0.5,
  ], ["Filtered", NaN, 2]]);
  const rounded = await read(
    `Time,A\nms,V\n${rows.map((_, i) => `${(i * 0.0111).toFixed(3)},1`).join("\n")}`,
  );
  assertEquals([rounded.even, rounded.timeAt(3)], [true, 33e-6]);
});

Deno.test("uneven times are kept", async () => {
  const capture = await read("Time (s),A (V)\n0,1\n1,2\n2,3\n4,4\n");
  assertEquals([capture.even, [...capture.times()], capture.sampleInterval], [
    false,
    [0, 1, 2, 4],
    4 / 3,
  ]);
});

Deno.test("what is wrong or ambiguous is named, with its line", async () => {
  for (
    const [content, ...texts] of [
      ["", "empty"],
      ["Frequency,Channel A\n(kHz),(dBu)\n\n0,1\n", "Line 2", "spectrum export"],
      ["Time,A\n0,1\n1,2\n", "line 2", "unit of time"],
      ["0.5\n-0.5\n", "AWG file"],
      ["Time,A\n(s),(V)\n\n", "no samples"],
      [PLAIN.replace("3.50000000", "0.5"), "Line 6", "back in time"],
      [PLAIN.replace("-0.25000000", "n/a"), "Line 6", '"n/a"', '"Channel A"'],
      [PLAIN.replace("-∞", "-?"), "Line 6", "over-range"],
      [PLAIN.slice(0, -10), "Line 6", "2 cells"],
      [PLAIN.replace("∞,", "1,2,"), "Line 5", "4 cells"],
      [german(PLAIN).replace("3,00000000", "1.234"), "Line 5", "decimal mark"],
      ["Zeit (us);A (mV)\n0;500\n1;1.000\n", "Line 3", "thousands"],
      [`Time (ms),A (V)\n${[0, 1, 2].map((time) => `${time},0.80000000\n`).join("")}3,0.`, "cut"],
      ["hello, world", "no table"],
      [Uint8Array.of(1, 0, 2, 3, 9, 0, 0, 0, 0, 200), "no format"],
      ["MATLAB 5.0 MAT-file", "cut short"],
    ]
  ) await fails(read(content), "BAD_FILE", ...texts);
  await fails(read(Uint8Array.of(31, 139, 8, 0), "scope.psdata"), "BAD_FILE", ".psdata", "CSV");
  await fails(readCapture("no/such.csv"), "FILE_ERROR", "no such file");
  await fails(readCapture("tests"), "FILE_ERROR", "folder");
});

Deno.test("a capture is written as the application exports it", async () => {
  using files = scratch();
  await using scope = await simulated({ inputs: { A: -1, B: 3 } });
  const channels = { A: { range: 1 }, B: { range: 2 } };
  await writeCapture(
    files.path("a.csv"),
    await scope.capture({ channels, sampleInterval: 8e-4, samples: 2, preTrigger: 1 }),
  );
  assertEquals(
    readFileSync(files.path("a.csv"), "utf8"),
    "Time,Channel A,Channel B\n(ms),(V),(V)\n\n-0.80000000,-1.00000000,Infinity\n0.00000000,-1.00000000,Infinity\n",
  );
});

Deno.test("a channel's name never becomes a formula or markup, and reads back", async () => {
  using files = scratch();
  const names = [
    "=cmd|' /C calc'!A0",
    "-A",
    "@x",
    "+1",
    'a "b", c',
    "<script>alert(1)</script> $end",
  ];
  const capture = await read(
    `Time\t${names.join("\t")}\n(s)${"\t(V)".repeat(6)}\n0${"\t1".repeat(6)}\n1${
      "\t2".repeat(6)
    }\n`,
  );
  for (const extension of ["csv", "npz", "sr", "vcd", "wav", "svg"]) {
    await writeCapture(files.path(`a.${extension}`), capture);
    if (extension !== "svg") {
      assertEquals(
        (await readCapture(files.path(`a.${extension}`))).waveforms.map(({ name }) => name),
        names,
      );
    }
  }
  assertMatch(
    readFileSync(files.path("a.csv"), "utf8"),
    /^Time,"'=cmd\|[^,]*,'-A,'@x,'\+1,"a ""b"", c",/,
  );
  assert(!readFileSync(files.path("a.svg"), "utf8").includes("<script"));
});

Deno.test("an AWG file gives its values", async () => {
  using files = scratch();
  for (
    const text of [
      "# Run 2\n0.50000000\n-0.25000000\n1\n",
      '\ufeffLevel\r\n"0,5"\r\n\r\n-0,25\r\n1',
    ]
  ) {
    assertEquals(await readAwgCsv(files.write("a.csv", text)), Float32Array.of(0.5, -0.25, 1));
  }
  await fails(readAwgCsv(files.write("a.csv", "0\n1.5\n")), "BAD_FILE", "Line 2", "-1 to 1");
  await fails(readAwgCsv(files.write("a.csv", "about 0.5\n1\n")), "BAD_FILE", "Line 1");
  await fails(readAwgCsv(files.write("a.csv", PLAIN)), "BAD_FILE", "Line 4");
});
