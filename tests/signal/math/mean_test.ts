/** The mean of many captures. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { calculate, captureOf, meanOf, measure } from "../../../mod.ts";
import { MeanAccumulator } from "../../../signal/math/mean.ts";
import { getSource } from "../../../signal/source.ts";
import { scoped, series, sine, table, valuesOf } from "../../support/own.ts";
import { assertFollows, BASIC, fails, halfStep, simulated } from "../../support/scopes.ts";
import { gaussian, logic } from "../../support/signals.ts";

Deno.test("the mean is that of each sample, for any number of captures in any order of channels", () => {
  for (const count of [1, 2, 16, 17, 50]) {
    const captures = Array.from({ length: count }, (_, n) => {
      const [A, B] = [[n, 2 * n, 1], [7, 7, -n]];
      return table(n % 2 ? { B, A } : { A, B });
    });
    const { A, B } = meanOf(captures.values()).channels;
    const middle = (count - 1) / 2;
    assertFollows(
      [...valuesOf(A), ...valuesOf(B)],
      (i) => [middle, 2 * middle, 1, 7, 7, -middle][i],
      1e-12,
    );
  }
});

Deno.test("noise falls with the root of the count, below one LSB", () => {
  const noise = gaussian(3);
  const captures = Array.from(
    { length: 400 },
    () => scoped(500, { A: (i) => sine(100)(i) + 0.05 * noise() }),
  );
  const error = calculate(
    captureOf([meanOf(captures), table({ true: series(500, sine(100)) })]),
    "A - true",
  );
  assertAlmostEquals(measure(error).rms, 0.05 / 20, 3e-4);
});

Deno.test("captures in different ranges are averaged in volts", () => {
  const captures = [2, 5, 20].map((range) => scoped(200, { A: sine(100) }, range));
  assertFollows(valuesOf(meanOf(captures).channels.A), sine(100), halfStep(9));
});

Deno.test("a sample that is clipped in one capture is over range in the mean", () => {
  const tall = (i) => 1 + 1.1 * sine(100)(i);
  const { A } = meanOf([scoped(400, { A: tall }, 5), scoped(400, { A: tall }, 2)]).channels;
  const { min, max, mean } = measure(A);
  assertEquals([max, mean], [Infinity, null]);
  assertAlmostEquals(min, -0.1, halfStep(5));
  // A spike at a trough may fill it only in part, so it is not known how low the mean goes.
  const spiked = (i) => i === 75 ? 9 : sine(100)(i);
  const many = [spiked, ...new Array(9).fill(sine(100))].map((volts) => scoped(100, { A: volts }));
  assertEquals(measure(meanOf(many).channels.A).min, -Infinity);
});

Deno.test("the mean of a rapid block crosses the trigger level at its trigger offset", async () => {
  await using scope = await simulated({
    inputs: { A: (time) => Math.sin(2 * Math.PI * 20_137 * time) },
  });
  const trigger = { source: "A", level: 0 };
  const captures = await scope.captureRapid({ ...BASIC, trigger, preTrigger: 100, count: 50 });
  const mean = meanOf(captures);
  const expected = (i) => Math.sin(2 * Math.PI * 20_137 * (mean.timeAt(i) + mean.triggerOffset));
  assertFollows(valuesOf(mean.channels.A), expected, 0.02);
  assertEquals(mean.metadata, captures[0].metadata);
});

Deno.test("captures that do not match are refused, by their place in the list", async () => {
  const first = table({ A: [1, 2] });
  const mistakes = [
    [[], "at least one"],
    [first, "list of captures"],
    [(async function* () {})(), "in an array"],
    [[first.channels.A], "captureOf"],
    [[first, table({ B: [1, 2] })], "Capture 1", '"B"'],
    [[first, table({ A: [1, 2] }, { unit: "A" })], "in A"],
    [[first, first, table({ A: [1, 2, 3] })], "capture 2", "3 samples against 2"],
    [[first, table({ A: [1, 2] }, { startTime: -1e-6 })], "preTrigger"],
    [[logic({ D0: [0, 1] })], "no analog channel"],
  ];
  for (const [list, ...texts] of mistakes) {
    await fails(() => meanOf(list), "INVALID_ARGUMENT", ...texts);
  }
});

Deno.test("a clipped or empty sample counts the same in whichever batch it arrives", () => {
  const plain = table({ A: [0, 10, 10, 0, 0, 10] });
  const faulty = table({ A: [0, Infinity, 10, -Infinity, NaN, Infinity] });
  const opposite = table({ A: [0, 10, 10, 0, 0, -Infinity] });
  for (const maxBatchSamples of [1, 18, Infinity]) {
    for (const position of [0, 15, 16, 39]) {
      const captures = new Array(40).fill(plain).with(position, faulty).with(20, opposite);
      const accumulator = new MeanAccumulator(maxBatchSamples);
      for (const capture of captures) accumulator.add(capture);
      const { A } = accumulator.finish().channels;
      assertEquals(valuesOf(A).slice(0, 5), [0, Infinity, 10, -Infinity, NaN]);
      assertEquals([...getSource(A).validity.unknown], [{ start: 5, end: 6 }]);
    }
  }
});

Deno.test("a capture that is refused leaves the accumulated mean unchanged", async () => {
  const accumulator = new MeanAccumulator();
  accumulator.add(table({ A: [1, 2] }));
  await fails(() => accumulator.add(table({ A: [9] })), "INVALID_ARGUMENT", "capture 1");
  accumulator.add(table({ A: [3, 6] }));
  assertEquals([accumulator.count, valuesOf(accumulator.finish().channels.A)], [2, [2, 4]]);
});
