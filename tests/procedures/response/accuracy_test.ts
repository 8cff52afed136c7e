/** `frequencyResponse` against circuits whose response is known by arithmetic. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import {
  assertNoneWrong,
  assertRight,
  bandPass,
  flat,
  highPass,
  hum,
  lowPass,
  resonator,
  sweep,
} from "./circuits.ts";
import { quickOrFull, slowTest } from "../../support/effort.ts";

const FEW = { pointsPerDecade: quickOrFull(1, 2) };
const scaled = (factor, extra = () => 0) => (time, generator) =>
  factor * generator(time) + extra(time);

slowTest("a low-pass is accurate down to -60 dB, with 1 mV of noise", async () => {
  for (const seed of quickOrFull([1], [1, 2])) {
    const points = await sweep({ lowPass: 1e3 }, { from: 100, to: 1e6, ...FEW }, {
      seed,
      model: "2208BMSO",
    });
    assertEquals(points.length, 4 * FEW.pointsPerDecade + 1);
    assertRight(points, lowPass(1e3));
  }
});

Deno.test("a high-pass is accurate from 10 Hz, in a sweep that goes down", async () => {
  const points = await sweep({ highPass: 1e4 }, { from: 1e5, to: 10, ...FEW });
  assert(points[0].frequency > points[1].frequency);
  assertRight(points, highPass(1e4));
});

Deno.test("an amplifier that inverts has its gain, and a phase of 180°", async () => {
  assertRight(await sweep(scaled(-15), { from: 1e3, to: 1e4, ...FEW }), flat(-15));
});

slowTest("a resonator is given the time to ring down", async () => {
  const { attach, input } = resonator(1e3, 300);
  const options = { from: 995, to: 1005, pointsPerDecade: quickOrFull(460, 1000) };
  assertRight(await sweep(input, options, { attach }), bandPass(1e3, 300));
});

Deno.test("hum and a DC level on the output do not affect the result", async () => {
  const options = { from: 20, to: 2e3, ...FEW };
  assertRight(await sweep(scaled(0.1, hum(50, 0.03)), options), flat(0.1));
  assertRight(await sweep(scaled(0.1, () => 2.5), options), flat(0.1));
});

Deno.test("hum at the measured frequency gives no wrong result", async () => {
  for (const [hertz, peak] of [[50, 0.005], [100, 0.001], [60, 0.05]]) {
    const points = await sweep(scaled(0.02, hum(hertz, peak)), { from: hertz, to: hertz });
    assertNoneWrong(points, flat(0.02));
  }
});

slowTest(
  "a clock at a round frequency is detected, and does not affect other frequencies",
  async () => {
    for (const hertz of [8e3, 1e4, 1e5]) {
      const B = scaled(0.01, hum(hertz, 0.02));
      const [point] = await sweep(B, { from: hertz, to: hertz });
      assertEquals(point.gain, null);
      assertStringIncludes(point.reason, "Another signal may lie at this frequency");
      assertEquals(point.reasonCode, "MULTIPLE_FREQUENCIES");
      assertRight(await sweep(B, { from: 3 * hertz, to: 3 * hertz }), flat(0.01));
    }
  },
);

Deno.test("probes are taken into account", async () => {
  const probes = { B: 10 };
  assertRight(await sweep(scaled(50), { from: 1e4, to: 1e4, probes }, { probes }), flat(50));
});

Deno.test("an output that cannot be measured gives null, a reason and its code", async () => {
  const cases = [
    [0, "B is lost in noise", "TOO_NOISY"],
    [scaled(30), "clipped even in the largest range", "OVER_RANGE"],
    [
      (time, generator) => Math.max(-3, Math.min(3, 5 * generator(time))),
      "distorted",
      "DISTORTED",
    ],
    [scaled(0.01, () => 12), "AC coupling", "TOO_NOISY"],
  ];
  for (const [B, reason, code] of cases) {
    const [point] = await sweep(B, { from: 1e4, to: 1e4 });
    assertEquals([point.gain, point.phase, point.reasonCode], [null, null, code]);
    assertStringIncludes(point.reason, reason);
  }
});

Deno.test("a small signal on a rail is read with AC coupling", async () => {
  const options = { from: 1e4, to: 1e4, coupling: "AC" };
  assertRight(await sweep(scaled(0.01, () => 12), options), flat(0.01));
});

Deno.test("scopes with a small memory are as accurate", async () => {
  for (const model of quickOrFull(["2206"], ["2206", "2405A"])) {
    const points = await sweep({ lowPass: 1e3 }, { from: 1e3, to: 1e5, ...FEW }, { model });
    assertRight(points, lowPass(1e3));
  }
});
