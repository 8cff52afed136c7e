/** The auto-ranging rule, without a scope. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { AutoRanger, computeLsb, readRangeUse, selectRange } from "../../scope/auto_range.ts";
import { BASIC, simulated } from "../support/scopes.ts";

const RANGES = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
const CLIPPED = { fill: 1, isClipped: true };
const SILENT = { fill: 0, isClipped: false };

/** What an ideal 8-bit ADC shows of a peak. */
function digitize(peak, range) {
  const code = Math.round(127 * peak / range);
  return code > 127 ? CLIPPED : { fill: code / 127, isClipped: false };
}

/** Updates a ranger until its range stays, and returns the outcome. */
function settle(ranger, peak, stepsUp) {
  for (let captures = 0; captures <= RANGES.length; captures++) {
    const outcome = ranger.update(digitize(peak, ranger.range), stepsUp);
    if (outcome !== "changed") return outcome;
  }
  throw new Error(`The range for ${peak} V does not settle`);
}

Deno.test("a peak may fill 97% of the selected range, unless another fraction is given", () => {
  const peaks = [0, 0.96, 0.98, 4.8, 4.9, 100];
  assertEquals(peaks.map((peak) => selectRange(RANGES, peak)), [0.02, 1, 2, 5, 10, 20]);
  assertEquals(peaks.map((peak) => selectRange(RANGES, peak, 1)), [0.02, 1, 1, 5, 5, 20]);
  assertAlmostEquals(computeLsb(5), 5 / 127, 1e-15);
});

Deno.test("a ranger starts in the largest range, and moves down in one step", () => {
  const ranger = new AutoRanger(RANGES);
  assertEquals(ranger.range, 20);
  assertEquals([ranger.update(digitize(1.5, 20)), ranger.range], ["changed", 2]);
  assertEquals([ranger.update(digitize(1.5, 2)), ranger.range], ["settled", 2]);
});

Deno.test("the margin applies when moving down, and only clipping moves up", () => {
  const from = (initial, maxFill) => {
    const ranger = new AutoRanger(RANGES, { initial, maxFill });
    assertEquals(settle(ranger, 0.99), "settled");
    return ranger.range;
  };
  assertEquals([from(2), from(1), from(2, 1)], [2, 1, 1]);
});

Deno.test("clipping moves up by the given steps, and is overRange in the largest range", () => {
  for (const [stepsUp, expected] of [[undefined, 2], [2, 5], [Infinity, 20]]) {
    const ranger = new AutoRanger(RANGES, { initial: 1 });
    assertEquals([ranger.update(CLIPPED, stepsUp), ranger.range], ["changed", expected]);
  }
  const ranger = new AutoRanger(RANGES);
  assertEquals([ranger.update(CLIPPED), ranger.range], ["overRange", 20]);
});

Deno.test("a range that clipped is excluded until the floor is cleared", () => {
  const ranger = new AutoRanger(RANGES, { initial: 1 });
  ranger.update(CLIPPED, Infinity);
  assertEquals([ranger.update(SILENT), ranger.range], ["changed", 2]);
  assertEquals(ranger.update(SILENT), "settled");
  ranger.clearFloor();
  assertEquals([ranger.update(SILENT), ranger.range], ["changed", 0.02]);
});

Deno.test("setFloor keeps the current range as the minimum", () => {
  const ranger = new AutoRanger(RANGES, { initial: 5 });
  ranger.setFloor();
  assertEquals([ranger.update(SILENT), ranger.range], ["settled", 5]);
});

Deno.test("every peak settles unclipped from every range, and no smaller range has the margin", () => {
  for (let peak = 0.001; peak < 20; peak *= 1.07) {
    for (const initial of RANGES) {
      for (const stepsUp of [1, 2, Infinity]) {
        const ranger = new AutoRanger(RANGES, { initial });
        const what = `${peak} V from ${initial} V, ${stepsUp} up`;
        assertEquals(settle(ranger, peak, stepsUp), "settled", what);
        assert(!digitize(peak, ranger.range).isClipped, what);
        const smaller = RANGES[RANGES.indexOf(ranger.range) - 1] ?? 0;
        assert(peak >= 0.97 * smaller, what);
      }
    }
  }
});

Deno.test("the use of a range is relative to its centre, over all the given waveforms", async () => {
  await using scope = await simulated({ model: "2408B", inputs: { A: -1.5, B: 1.5, C: 3 } });
  const channels = { A: { range: 2 }, B: { range: 2, offset: -1 }, C: { range: 2 } };
  const { A, B, C } = (await scope.capture({ ...BASIC, channels })).channels;
  assertAlmostEquals(readRangeUse(B).fill, 0.25, 0.5 / 127);
  assertAlmostEquals(readRangeUse(B, A).fill, 0.75, 0.5 / 127);
  assertEquals([readRangeUse(A, B).isClipped, readRangeUse(A, C)], [false, CLIPPED]);
});
