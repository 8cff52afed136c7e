/** Everyday signals that are no clean square or sine, and must still have their figures. */

import { assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { measure } from "../../../mod.ts";
import { formatMeasurement, formatQuantity } from "../../../signal/measure/format.ts";
import { digitised, exact, gaussian } from "../../support/signals.ts";

const TAU = 2 * Math.PI;
const sine = (i, period, phase = 0) => Math.sin(TAU * i / period + phase);
const ramp = (x) => Math.max(0, Math.min(1, x));

/** Samples are 1 µs apart, so a period of 1000 is 1 kHz. */
function sampled(length, volts, noise = 0.005) {
  const next = gaussian(3);
  return digitised(length, (i) => volts(i) + noise * next());
}

/** A square of 1 kHz and 1 V, after a high-pass filter with a time constant of `tau` samples. */
function coupled(i, tau) {
  const jump = 1 / (1 + Math.exp(-500 / tau));
  return (i % 1000 < 500 ? jump : -jump) * Math.exp(-(i % 500) / tau);
}

const PAUSING = {
  "a dimmer": (i) => i % 500 > 200 ? 1.5 * sine(i, 1000) : 0,
  "a stepped inverter": (i) => i % 500 < 300 ? 1.5 * Math.sign(500 - i % 1000 - 0.5) : 0,
  "a differentiated square": (i) => coupled(i, 300),
  "a strong second harmonic": (i) => sine(i, 1000) + 0.4 * sine(i, 500, 1),
};
for (const [name, volts] of Object.entries(PAUSING)) {
  Deno.test(`${name} has a frequency, though its edges pause`, () => {
    for (const length of [5000, 10_000]) {
      assertAlmostEquals(measure(sampled(length, (i) => volts(i + 100))).frequency, 1000, 2);
    }
  });
}

Deno.test("tones of 1 and 1.5 kHz do not read as 500 Hz", () => {
  const beat = (i) => 0.6 * (sine(i, 1000) + 0.8 * sine(i, 2000 / 3, 1));
  for (const length of [20_000, 100_000]) {
    assertEquals(measure(sampled(length, beat)).frequency, null);
  }
});

Deno.test("three cycles of a clipped sine have a frequency", () => {
  assertAlmostEquals(measure(sampled(3000, (i) => 3 * sine(i, 1000, 1))).frequency, 1000, 2);
});

Deno.test("bursts of a tone that idle at its middle have the tone's frequency", () => {
  const bursts = (i) => i % 10_000 < 1000 ? sine(i, 25) : 0;
  for (const noise of [0, 0.005, 0.02]) {
    assertAlmostEquals(measure(sampled(30_000, bursts, noise)).frequency, 40_000, 40);
  }
});

Deno.test("the cycles of short bursts are no glitches of the rate at which the bursts come", () => {
  for (let every = 500; every < 900; every += 7) {
    const bursts = (i) => (i + 300) % every < 7 * 26 ? sine((i + 300) % every, 26) : 0;
    const { frequency } = measure(sampled(Math.round(4.7 * every), bursts, 0.012));
    if (frequency !== null) assertAlmostEquals(frequency, 1e6 / 26, 400, `${every}`);
  }
});

Deno.test("PWM that reaches both 0 and 100% has its frequency", () => {
  for (const anchor of [0, 0.5, 1]) {
    const volts = (i) => {
      const duty = ramp(0.5 + 0.6 * sine(Math.floor(i / 1000), 40));
      const since = i % 1000 / 1000 - anchor * (1 - duty);
      return since >= 0 && since < duty ? 1.5 : 0;
    };
    assertAlmostEquals(measure(sampled(42_000, (i) => volts(i + 300))).frequency, 1000, 1);
  }
});

Deno.test("a square that droops has widths and a delay, but no levels", () => {
  const reference = sampled(10_000, (i) => (i + 100) % 1000 < 300 ? 1 : 0);
  const m = measure(sampled(10_000, (i) => coupled(i, 1000)), { reference });
  assertAlmostEquals(m.positiveWidth, 500e-6, 1e-6);
  assertAlmostEquals(m.delay, 100e-6, 1e-6);
  assertEquals(m.top, null);
  assertMatch(m.reasons.top, /droop/);
});

Deno.test("noise averages out of the duty and the phase of many fast cycles", () => {
  const reference = sampled(5000, (i) => sine(i, 24.3));
  const lagging = measure(sampled(5000, (i) => sine(i, 24.3, -TAU / 8), 0.08), { reference });
  assertAlmostEquals(lagging.phase, -45, 1.5);
  assertAlmostEquals(lagging.dutyCycle, 0.5, 0.01);

  const clock = (i) => 1.5 * (ramp(i % 47.5 / 6) - ramp((i % 47.5 - 19) / 6));
  assertAlmostEquals(measure(sampled(5000, clock, 0.1)).dutyCycle, 19 / 47.5, 0.01);
});

Deno.test("a pulse with 3% of noise has a rise time", () => {
  const pulse = (i) => 1.5 * (ramp((i - 1000) / 20) - ramp((i - 3000) / 20));
  assertAlmostEquals(measure(sampled(5000, pulse, 0.048)).riseTime, 0.8 * 20e-6, 2.5e-6);
});

Deno.test("text keeps a narrow duty, and has no bare prefix and no rounding error", () => {
  const duties = [1e-5, 0.002, 0.5, 0.99999, 0, 1].map((duty) => formatQuantity(duty, "%"));
  assertEquals(duties, ["0.0010 %", "0.20 %", "50.0 %", "99.9990 %", "0.0 %", "100.0 %"]);
  assertEquals(formatQuantity(0.1, ""), "0.1");
  const m = measure(exact(1000, (i) => sine(i, 100)));
  assertEquals(formatMeasurement({ ...m, mean: -1e-17 }, "mean", { unit: "V" }), "0 V");
  assertEquals(formatMeasurement({ ...m, mean: 1e-6 }, "mean", { unit: "V" }), "1 µV");
});

Deno.test("five narrow pulses have a frequency", () => {
  for (const [width, sign] of [[25, 1], [3, 1], [3, -1]]) {
    const pulses = (i) => (i + 12_500) % 25_000 < width ? 1.5 * sign : 0;
    assertAlmostEquals(measure(sampled(125_000, pulses, 0.01)).frequency, 40, 0.01);
  }
});
