/** `frequencyResponse`: its progress, its errors, and the generator afterwards. */

import { assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { frequencyResponse, measure } from "../../../mod.ts";
import { BASIC, fails, simulated } from "../../support/scopes.ts";
import { hum, sweep } from "./circuits.ts";
import { quickOrFull } from "../../support/effort.ts";

const SHORT = { from: 1e4, to: 1e5, pointsPerDecade: 2 };
const bench = () =>
  simulated({
    model: quickOrFull("2206", "2208BMSO"),
    clock: "running",
    inputs: { A: "generator", B: "generator" },
  });

async function assertOff(scope) {
  const { min, max } = measure((await scope.capture(BASIC)).channels.A);
  assertEquals([min, max], [0, 0]);
}

Deno.test("each point is reported as it is measured, and the generator ends off", async () => {
  await using scope = await bench();
  const seen = [];
  const onProgress = (...progress) => seen.push(progress);
  const points = await frequencyResponse(scope, { ...SHORT, offset: 0.5, onProgress });
  assertEquals(seen, points.map((point, i) => [i + 1, 3, point]));
  for (const [i, { frequency }] of points.entries()) {
    assertAlmostEquals(frequency, 1e4 * 10 ** (i / 2), 0.1);
  }
  await assertOff(scope);
});

Deno.test("the generator is off after an abort, and after an error in onProgress", async () => {
  const reason = new Error("Enough");
  const endings = [
    (controller) => controller.abort(reason),
    (controller) => void setTimeout(() => controller.abort(reason)),
    (controller) => new Promise(() => controller.abort(reason)),
    () => Promise.reject(reason),
  ];
  for (const end of endings) {
    await using scope = await bench();
    const controller = new AbortController();
    const onProgress = (finished) => finished === 1 && end(controller);
    const options = { signal: controller.signal, onProgress };
    await assertRejects(() => frequencyResponse(scope, options), Error, "Enough");
    await assertOff(scope);
  }
});

Deno.test("an input that does not see the generator is an error", async () => {
  for (const A of [0, hum(1e4, 1)]) {
    await fails(sweep("generator", SHORT, { A }), "NO_SIGNAL", "Channel A", "Connect");
  }
});

Deno.test("wrong options are named before the sweep, and leave the generator off", async () => {
  await using scope = await bench();
  const refused = (options, text) =>
    fails(frequencyResponse(scope, options), "INVALID_ARGUMENT", text);
  await refused({ to: 5e7 }, "to ");
  await refused({ from: 0 }, "from");
  await refused({ input: "B" }, "both B");
  await refused({ output: "C" }, "output");
  await refused({ peakToPeak: 9 }, "peakToPeak");
  await refused({ points: 9 }, "points");
  await fails(frequencyResponse({}), "INVALID_ARGUMENT", "Scope.open()");
  await assertOff(scope);
});

Deno.test("a second sweep does not take the generator from the first", async () => {
  await using scope = await bench();
  const onProgress = () => fails(frequencyResponse(scope), "BUSY", "frequency response");
  const points = await frequencyResponse(scope, { ...SHORT, onProgress });
  for (const { gain } of points) assertAlmostEquals(gain, 0, 0.01);
});
