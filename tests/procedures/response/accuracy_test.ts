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

const FEW = { pointsPerDecade: 2 };
const scaled = (factor, extra = () => 0) => (time, generator) =>
  factor * generator(time) + extra(time);

Deno.test("a low-pass is right down to -60 dB, with 1 mV of noise", async () => {
  for (const seed of [1, 2]) {
    const points = await sweep({ lowPass: 1e3 }, { from: 100, to: 1e6, ...FEW }, { seed });
    assertEquals(points.length, 9);
    assertRight(points, lowPass(1e3));
  }
});

Deno.test("a high-pass is right from 10 Hz, in a sweep that goes down", async () => {
  const points = await sweep({ highPass: 1e4 }, { from: 1e5, to: 10, ...FEW });
  assert(points[0].frequency > points[1].frequency);
  assertRight(points, highPass(1e4));
});

Deno.test("an amplifier that inverts has its gain, and half a turn", async () => {
  assertRight(await sweep(scaled(-15), { from: 1e3, to: 1e4, ...FEW }), flat(-15));
});

Deno.test("a resonator is given the time to ring down", async () => {
  const { attach, input } = resonator(1e3, 300);
  const options = { from: 995, to: 1005, pointsPerDecade: 1000 };
  assertRight(await sweep(input, options, { attach }), bandPass(1e3, 300));
});

Deno.test("hum and a DC level on the output change no answer", async () => {
  const options = { from: 20, to: 2e3, ...FEW };
  assertRight(await sweep(scaled(0.1, hum(50, 0.03)), options), flat(0.1));
  assertRight(await sweep(scaled(0.1, () => 2.5), options), flat(0.1));
});

Deno.test("hum at the very frequency gives no wrong answer", async () => {
  for (const [hertz, peak] of [[50, 0.005], [100, 0.001], [60, 0.05]]) {
    const points = await sweep(scaled(0.02, hum(hertz, peak)), { from: hertz, to: hertz });
    assertNoneWrong(points, flat(0.02));
  }
});

Deno.test("a clock at a round frequency gives no wrong answer, and spoils no other", async () => {
  for (const hertz of [8e3, 1e4, 1e5]) {
    const B = scaled(0.01, hum(hertz, 0.02));
    const [point] = await sweep(B, { from: hertz, to: hertz });
    assertEquals(point.gain, null);
    assertStringIncludes(point.reason, "this very frequency");
    assertRight(await sweep(B, { from: 3 * hertz, to: 3 * hertz }), flat(0.01));
  }
});

Deno.test("probes are taken into account", async () => {
  const probes = { B: 10 };
  assertRight(await sweep(scaled(50), { from: 1e4, to: 1e4, probes }, { probes }), flat(50));
});

Deno.test("an output that cannot be read has no answer, and says why", async () => {
  const cases = [
    [0, "B is lost in noise"],
    [scaled(30), "clipped even in the largest range"],
    [(time, generator) => Math.max(-3, Math.min(3, 5 * generator(time))), "distorted"],
    [scaled(0.01, () => 12), "AC coupling"],
  ];
  for (const [B, reason] of cases) {
    const [point] = await sweep(B, { from: 1e4, to: 1e4 });
    assertEquals([point.gain, point.phase], [null, null]);
    assertStringIncludes(point.reason, reason);
  }
});

Deno.test("a small signal on a rail is read with AC coupling", async () => {
  const options = { from: 1e4, to: 1e4, coupling: "AC" };
  assertRight(await sweep(scaled(0.01, () => 12), options), flat(0.01));
});

Deno.test("scopes with a small memory are as right", async () => {
  for (const model of ["2206", "2405A"]) {
    const points = await sweep({ lowPass: 1e3 }, { from: 1e3, to: 1e5, ...FEW }, { model });
    assertRight(points, lowPass(1e3));
  }
});
