/**
 * Reads hostile and mutated text files, in a process of its own so that a test can cap its time and
 * memory. Arguments: a seed and a number of mutations. It prints what became of the inputs.
 */

import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import process from "node:process";
import { InputFile } from "../../formats/io/input_file.ts";
import { readCaptures } from "../../formats/read_capture.ts";
import { PicoError } from "../../mod.ts";
import { peakKibibytes } from "../support/peak_memory.ts";
import { random } from "../support/random.ts";
import { LAYOUTS, lines, rows, vcd } from "../support/text.ts";

const HEAD = "Time,Channel A\n(ms),(V)\n\n";
const LONG = 200_000;
const reals = (count, code) => rows(count, (i) => `real 64 ${code(i)} v${i}`);
const ownVcd = (length, variables) =>
  vcd(
    variables,
    `#0 r1 r0 #${length}`,
    lines(
      `$comment scopekit ${
        JSON.stringify({
          version: 1,
          length,
          startTime: 0,
          sampleInterval: 1e-6,
          even: true,
          channels: variables.map((_, i) => ({ name: `v${i}` })),
        })
      } $end`,
      "$timescale 1 us $end",
    ),
  );

/** Small files that ask for much time or memory. */
const HOSTILE = {
  "digits and a letter": () => `${HEAD}0,${"1".repeat(LONG)}x\n`,
  "digits and a letter, late": () =>
    lines(HEAD, rows(2000, (i) => `${i},1`), `${"1".repeat(LONG)}x,1`),
  "a line of a megabyte": () => `${HEAD}0,${"1".repeat(2 ** 20)}\n`,
  "300 columns": () => lines(`Time (s)${",A".repeat(300)}`, `0${",1".repeat(300)}`),
  "short rows under many headings": () =>
    lines(
      `Time (s),A (V)${",B".repeat(250)}`,
      rows(300_000, (i) => i === 500 ? `1${",2".repeat(251)}` : "1,2"),
    ),
  "1100 reals over the limit": () =>
    vcd(reals(1100, (i) => `r${i}`), rows(250_000, (i) => `#${i}`)),
  "1100 reals under the limit": () =>
    vcd(reals(1100, (i) => `r${i}`), rows(240_000, (i) => `#${i}`)),
  "1100 names of one real": () =>
    vcd(reals(1100, () => "a"), rows(200_000, (i) => `#${i} r${i} a`)),
  "100,000 reals": () => vcd(reals(100_000, (i) => `r${i}`), rows(1000, (i) => `#${i}`)),
  "a bus of a billion bits": () => vcd(["wire 1000000000 ! q"], "#0 b1 !"),
  "a wide bus with a long name": () => vcd([`wire 500000 ! ${"q".repeat(4000)}`], "#0 b1 !"),
  "a wide bus that often changes": () =>
    vcd(["wire 100000 ! q"], rows(50_000, (i) => `#${i} b${i % 2} !`)),
  "deep scopes": () => vcd([...rows(50_000, () => "$scope module a $end"), "wire 1 ! q"], "#0 1!"),
  "our VCD, at the limit": () => ownVcd(2 ** 28, reals(1, (i) => `r${i}`)),
  "our VCD, over the limit": () => ownVcd(2 ** 28, reals(2, (i) => `r${i}`)),
};
/** What is repeated to make a long heading, setting or cell. */
const RUNS = [
  "1",
  "1,",
  "1.",
  " ",
  "\t",
  '"',
  '","',
  "(",
  "(,",
  "a ",
  "a_",
  "V(a)",
  "in ",
  "1:",
  "#",
  "dt=",
];

const VCDS = [
  vcd(["wire 1 ! clk", 'wire 4 " q [3:0]', "real 64 # v"], [
    "#0",
    "0!",
    'bx1 "',
    "r1.5 #",
    "#5",
    "1!",
  ]),
  readFileSync("tests/stored/version1.vcd", "utf8"),
];
const TABLES = [
  ...Object.values(LAYOUTS).map(([content]) => content),
  readFileSync("tests/stored/version1.csv", "utf8"),
  lines(
    "time,A (V),note",
    rows(4, (i) => `2025-01-01T00:00:0${i}.000Z,${i === 2 ? ",gap" : "1,"}`),
  ),
];
const TOKENS = [
  ...'\n \r , ; \t " ( ) [ ] # - . e : \0 X ∞'.split(" "),
  ..."1e308 -1e308 1e-320 1e999 NaN 4294967296 0 0x1F #DIV/0! (s) (Binary) Start Increment".split(
    " ",
  ),
  ..."$end $var $scope $upscope $dumpvars $comment #99999999999999999999 bz r1e999 9999".split(" "),
  " ",
  "",
];
const OPTIONS = [{}, {}, { timeUnit: "s" }, { interval: 1e-3 }, { lines: ["q"] }, {
  lines: ["D0"],
}];

const [seed, count] = process.argv.slice(2).map(Number);
const next = random(seed);
const below = (limit) => Math.floor(next() * limit);
const pick = (list) => list[below(list.length)];

/** Each changes a list of a text's words and of what stands between them. */
const MUTATIONS = [
  (parts, at) => parts.splice(at, 1, pick(TOKENS)),
  (parts, at) => parts.splice(at, 0, pick(TOKENS)),
  (parts, at) => parts.splice(at, 1 + below(8)),
  (parts, at) => parts.splice(at, 0, ...parts.slice(at, at + below(30))),
  (parts, at) => parts.splice(at, 1, pick(parts)),
  (parts, at) => parts.splice(at),
];

function mutated() {
  const parts = pick(pick([TABLES, TABLES, VCDS])).split(/([\s,;])/);
  for (let left = 1 + below(4); left > 0; left--) pick(MUTATIONS)(parts, below(parts.length));
  const bytes = Buffer.from(parts.join(""), pick(["utf8", "utf8", "utf8", "latin1", "utf16le"]));
  if (next() < 0.1) bytes[below(bytes.length)] = below(256);
  return bytes;
}

/** Throws unless the times are finite and in order, and each channel has a sample for each. */
function checkValid(capture) {
  const { length, startTime, sampleInterval, waveforms, digital } = capture;
  const times = [startTime, ...capture.slice(0, 1000).times(), capture.timeAt(length - 1)];
  const isOrdered = times.every((time, i) => Number.isFinite(time) && !(time < times[i - 1]));
  const parts = [...waveforms, ...digital ? [digital] : []];
  const isWhole = length > 0 && parts.length > 0 && parts.every((part) => part.length === length);
  if (isOrdered && isWhole && Number.isFinite(sampleInterval)) return;
  throw new Error(
    `Invalid: ${parts.length} channels, step ${sampleInterval}, times ${times.slice(0, 9)}`,
  );
}

/** "read", or the code of a PicoError. Anything else ends the process. */
async function readOutcome(bytes, options = {}) {
  try {
    (await readCaptures(InputFile.fromBytes("input", [bytes]), options)).forEach(checkValid);
    return "read";
  } catch (error) {
    if (error instanceof PicoError) return error.code;
    const input = JSON.stringify([bytes.toString("latin1", 0, 1000), options]);
    throw new Error(`This input gave neither a capture nor a PicoError: ${input}`, {
      cause: error,
    });
  }
}

const hostile = [];
for (const [name, make] of Object.entries(HOSTILE)) {
  hostile.push([name, await readOutcome(Buffer.from(make()))]);
}
for (const run of RUNS) {
  const long = run.repeat(LONG / 2 / run.length);
  await readOutcome(Buffer.from(lines(`Time (s),${long}x`, "0,1")));
  await readOutcome(Buffer.from(lines(`Sample Interval,${long}x`, "Time,A", `0,${long}x`)));
}
const tally = {};
for (let i = 0; i < count; i++) {
  const outcome = await readOutcome(mutated(), pick(OPTIONS));
  tally[outcome] = (tally[outcome] ?? 0) + 1;
}
const peakBytes = 1024 * peakKibibytes();
console.log(JSON.stringify({ hostile: Object.fromEntries(hostile), tally, peakBytes }));
