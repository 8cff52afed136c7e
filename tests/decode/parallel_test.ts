/** The clocked parallel bus. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { decodeParallel } from "../../mod.ts";
import { CaptureData } from "../../signal/capture.ts";
import { collect, fails } from "../support/scopes.ts";
import { digitised, logic } from "../support/signals.ts";
import { chunked } from "../support/wires.ts";
import { decoded, payload, repeated } from "./support.ts";

const namesOf = (width) => Array.from({ length: width }, (_, bit) => `D${bit}`);
const WORDS = Array.from({ length: 40 }, (_, i) => (7 * i + 3) % 16);
const OPTIONS = { clk: "CLK", data: namesOf(4) };

/** A clock of `period` samples that rises midway, and the word that `wordAt` gives for each sample. */
function bus(wordAt, period, { count = WORDS.length, width = 4, spoil } = {}) {
  const samples = Array.from({ length: (count + 0.4) * period }, (_, i) => i);
  const lines = { CLK: samples.map((i) => Number(i % period >= period / 2)) };
  namesOf(width).forEach((name, bit) => lines[name] = samples.map((i) => wordAt(i) >> bit & 1));
  spoil?.(lines);
  return logic(lines);
}

/** Each word comes `delay(index)` samples after the rise before its own. */
const launched = (period, delay) => (i) => {
  const index = Math.floor(i / period + 0.5);
  return WORDS[(i + period / 2) % period < delay(index) && index > 0 ? index - 1 : index] ?? 0;
};

Deno.test("words are read on the rising edge, the falling edge or both, lowest bit first", async () => {
  const words = Array.from({ length: 40 }, (_, i) => (12345 * i + 1) % 2 ** 15);
  const capture = bus((i) => words[Math.floor((i - 2) / 4)], 8, { count: 20, width: 15 });
  const read = (edge) => decoded(decodeParallel, capture, { clk: "CLK", data: namesOf(15), edge });
  const rising = await read(undefined);
  assertEquals(payload(rising), words.filter((_, i) => i % 2 === 0));
  assertEquals(payload(await read("falling")), words.filter((_, i) => i % 2 === 1));
  assertEquals(payload(await read("both")), words);
  assertAlmostEquals(rising[1].start, 12e-6, 1e-12);
  assertAlmostEquals(rising[1].end, 16e-6, 1e-12);
});

Deno.test("data that always changes on the edge's sample is uncertain, unless tie says which", () => {
  const capture = bus(launched(8, () => 0), 8);
  const frames = decodeParallel(capture, OPTIONS);
  assertEquals(payload(frames), repeated("uncertain", WORDS.length));
  assertEquals(frames.flatMap(({ data }) => data), WORDS);
  assertEquals(payload(decodeParallel(capture, { ...OPTIONS, tie: "before" })), WORDS);
  assertEquals(payload(decodeParallel(capture, { ...OPTIONS, tie: "after" })), [
    ...WORDS.slice(1),
    0,
  ]);
});

Deno.test("a tie is sure on lines that follow the clock, and not on those that lead it", async () => {
  const following = bus(launched(8, (index) => Number(index % 3 === 0)), 8);
  assertEquals(payload(await decoded(decodeParallel, following, OPTIONS)), WORDS);
  // Each word comes on its own edge's sample, or on the one before.
  const leading = bus((i) => WORDS[Math.floor((i - 4 + Number(i % 16 === 3)) / 8)] ?? 0, 8);
  assertEquals(
    payload(decodeParallel(leading, OPTIONS)),
    WORDS.map((word, i) => i % 2 === 0 ? word : "uncertain"),
  );
});

Deno.test("a glitch on the clock or the data changes no word", () => {
  for (const name of ["CLK", "D1"]) {
    for (let at = 100; at < 132; at++) {
      const spoil = (lines) => lines[name][at] ^= 1;
      const capture = bus((i) => WORDS[i >> 4], 16, { spoil });
      assertEquals(payload(decodeParallel(capture, OPTIONS)), WORDS, `${name} at ${at}`);
    }
  }
});

Deno.test("data that is there for no longer than a glitch is flagged", () => {
  const capture = bus((i) => Math.abs(i % 40 - 20) <= 1 ? 15 : 0, 40);
  assertEquals(payload(decodeParallel(capture, OPTIONS)), repeated("uncertain", WORDS.length));
});

Deno.test("strobes of one or two samples are read, and those of only one are uncertain", () => {
  const strobed = (widthOf) => {
    const spoil = ({ CLK }) => CLK.forEach((_, i) => CLK[i] &= i % 30 < 15 + widthOf(i / 30 | 0));
    return payload(decodeParallel(bus((i) => WORDS[i / 30 | 0], 30, { spoil }), OPTIONS));
  };
  assertEquals(strobed((index) => 1 + index % 3), WORDS);
  assertEquals(strobed(() => 1), repeated("uncertain", WORDS.length));
});

Deno.test("an edge right at an end of the samples, or at a gap, is incomplete", async () => {
  const capture = bus((i) => WORDS[i / 24 | 0], 24);
  const inner = WORDS.slice(1, 9);
  assertEquals(payload(decodeParallel(capture.slice(11, 229), OPTIONS)), [
    "incomplete",
    ...inner,
    "incomplete",
  ]);
  const frames = await collect(decodeParallel(chunked(capture, 229, 229), OPTIONS));
  assertEquals(payload(frames), WORDS.with(9, "incomplete"));
});

Deno.test("a parallel bus refuses lines that cannot be one", async () => {
  const capture = bus(() => 0, 8);
  for (
    const [options, message] of [
      [{ data: namesOf(17) }, "at most 16"],
      [{ data: [] }, "list of names"],
      [{ data: ["D0", "D0"] }, '"D0" is given twice'],
      [{ data: ["CLK"] }, '"CLK" is given twice'],
      [{ data: ["D0", "D9"] }, 'data[1] is "D9"'],
      [{ edge: "up" }, "edge"],
    ]
  ) {
    await fails(
      () => decodeParallel(capture, { ...OPTIONS, ...options }),
      "INVALID_ARGUMENT",
      message,
    );
  }
});

Deno.test("an analog clock leaves all 16 digital lines for the data", async () => {
  const words = WORDS.map((_, i) => (54321 * i + 0x8001) % 2 ** 16);
  const length = 8 * words.length;
  const levelsOf = (bit) => Array.from({ length }, (_, i) => words[i >> 3] >> bit & 1);
  const data = namesOf(16);
  const { digital } = logic(Object.fromEntries(data.map((name, bit) => [name, levelsOf(bit)])));
  const clock = digitised(length, (i) => Number(i % 8 >= 4));
  const capture = new CaptureData({ length, sampleInterval: 1e-6, startTime: 0 }, [clock], digital);
  assertEquals(payload(await decoded(decodeParallel, capture, { clk: "A", data })), words);
});

Deno.test("words are flagged where strobes between them were short enough to be taken for glitches", async () => {
  // Every `slowEvery`th write has a strobe of 60 samples, and the others one of 4.
  for (const slowEvery of [2, 3, 5]) {
    const samples = WORDS.flatMap((word, i) => {
      const width = i % slowEvery === 0 ? 60 : 4;
      return [0, 1, 0].flatMap((clock) => repeated([clock, word], clock ? width : 40));
    });
    const lines = { CLK: samples.map(([clock]) => clock) };
    namesOf(4).forEach((name, bit) => lines[name] = samples.map(([, word]) => word >> bit & 1));
    const read = payload(await decoded(decodeParallel, logic(lines), OPTIONS));
    const first = read.findIndex((word, i) => word !== WORDS[i]);
    assertEquals(read.slice(first), repeated("uncertain", read.length - first), `${slowEvery}`);
  }
});

Deno.test("a lone strobe, and a few far apart, are read", () => {
  for (const count of [1, 2, 3, 7]) {
    const capture = bus((i) => WORDS[Math.floor(i / 1000)], 1000, {
      count,
      spoil: ({ CLK }) => CLK.forEach((_, i) => CLK[i] &= i % 1000 < 503),
    });
    assertEquals(payload(decodeParallel(capture, OPTIONS)), WORDS.slice(0, count));
  }
});

/** A clock that changes once for each word, 10 samples after the data, and rests after each burst. */
function toggled(bursts) {
  let count = 0;
  const samples = bursts.flatMap((length) =>
    Array.from({ length }, (_, i) => {
      const [clock, word] = [count % 2, WORDS[count++]];
      const rest = i === length - 1 ? 300 : 10;
      return [...repeated([clock, word], 10), ...repeated([1 - clock, word], rest)];
    }).flat()
  );
  samples.unshift(...repeated([0, 0], 300));
  const lines = { CLK: samples.map(([clock]) => clock) };
  namesOf(4).forEach((name, bit) => lines[name] = samples.map(([, word]) => word >> bit & 1));
  return logic(lines);
}

Deno.test("on both edges, bursts are read between pauses at either level of the clock", async () => {
  const options = { ...OPTIONS, edge: "both" };
  const read = async (bursts) => payload(await decoded(decodeParallel, toggled(bursts), options));
  assertEquals(await read(repeated(5, 8)), WORDS);
  assertEquals(await read([1, 1, 1, 4, 1, 3, 1]), WORDS.slice(0, 12));
  // Two quick words alone are a glitch, but not one that goes unmentioned.
  assertEquals(await read([1, 1, 1, 2, 1, 1]), [...WORDS.slice(0, 3), "uncertain", WORDS[6]]);
});
