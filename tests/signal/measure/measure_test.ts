/** Measurements and spectra of signals whose figures follow from arithmetic. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { measure, spectrum } from "../../../mod.ts";
import { forAll, random } from "../../support/random.ts";
import { assertFollows, fails } from "../../support/scopes.ts";
import { digitised, exact, gaussian } from "../../support/signals.ts";
import { quickOrFull } from "../../support/effort.ts";

/** The runs of the longer properties. All are made from SIGNALS=400 on. */
const SIGNALS = Number(Deno.env.get("SIGNALS") ?? quickOrFull(80, 400));
const SINE_RUNS = Math.min(200, Math.ceil(SIGNALS / 2));
const NOISE_RUNS = Math.min(300, Math.ceil(0.75 * SIGNALS));

const TAU = 2 * Math.PI;
const between = (min, max) =>
  fc.integer({ min: 0, max: 1e6 }).map((step) => min + (max - min) * step / 1e6);
const TIMING = [
  "frequency",
  "period",
  "dutyCycle",
  "positiveWidth",
  "negativeWidth",
  "riseTime",
  "fallTime",
];

function assertFigures(actual, expected, tolerance) {
  for (const [key, value] of Object.entries(expected)) {
    if (value === null) assertEquals(actual[key], null, key);
    else assertAlmostEquals(actual[key], value, tolerance * Math.abs(value), key);
  }
}

/** Every 200 samples: a rise of 10, a top that begins 20% high, and a fall of 20, from 1 V to 3 V. */
function trapezoid(index) {
  const i = (index + 2000) % 200;
  return 1 + 2 * (i < 10 ? i / 10 : i === 11 ? 1.2 : i < 50 ? 1 : i < 70 ? (70 - i) / 20 : 0);
}

Deno.test("a trapezoid gives its levels, widths and slopes", () => {
  assertFigures(measure(exact(1030, trapezoid)), {
    ...{ min: 1, max: 3.4, peakToPeak: 2.4, top: 3, base: 1, overshoot: 0.2 },
    ...{
      frequency: 5000,
      period: 200e-6,
      dutyCycle: 55 / 200,
      positiveWidth: 55e-6,
      negativeWidth: 145e-6,
    },
    ...{ riseTime: 8e-6, fallTime: 16e-6, delay: null, phase: null },
  }, 1e-9);
});

Deno.test("a sine gives its RMS and slopes, and has no overshoot", () => {
  const slope = 2 * Math.asin(0.8) / TAU * 1e-3;
  assertFigures(measure(exact(5000, (i) => 0.5 + Math.sin(TAU * i / 1000))), {
    ...{
      mean: 0.5,
      rms: Math.sqrt(0.75),
      acRms: Math.SQRT1_2,
      top: 1.5,
      base: -0.5,
      overshoot: null,
    },
    ...{ frequency: 1000, dutyCycle: 0.5, riseTime: slope, fallTime: slope },
  }, 1e-4);
});

Deno.test("a noisy 8-bit sine of 10 or more cycles is within 0.1%", () =>
  forAll([
    between(10, 60),
    between(1.3, 3),
    between(0, TAU),
    between(0.5, 1.6),
    between(0, 0.05),
    fc.nat(),
  ], (cycles, power, phase, amplitude, noise, seed) => {
    const [perCycle, next] = [10 ** power, gaussian(seed)];
    const volts = (i) => amplitude * (Math.sin(TAU * i / perCycle + phase) + noise * next());
    assertAlmostEquals(
      measure(digitised(Math.ceil(cycles * perCycle), volts)).period / 1e-6,
      perCycle,
      perCycle / 1000,
    );
  }, SINE_RUNS));

Deno.test("few samples in a cycle, a cycle and a half, and clipping still give the frequency", () => {
  for (
    const [length, perCycle, amplitude, tolerance] of [[80, 7.3, 1, 1e-3], [1000, 3.7, 1, 1e-3], [
      1500,
      1000,
      1,
      3e-3,
    ], [2000, 190.5, 5, 1e-3]]
  ) {
    const figures = measure(digitised(length, (i) => amplitude * Math.sin(TAU * i / perCycle - 1)));
    assertFigures(figures, {
      frequency: 1e6 / perCycle,
      ...amplitude > 2 && { top: null, riseTime: null },
    }, tolerance);
  }
});

Deno.test("DC, noise and less than a cycle give null, never a value", async () => {
  const noTiming = (waveform) =>
    assertFigures(measure(waveform), Object.fromEntries(TIMING.map((key) => [key, null])), 0);
  noTiming(exact(100, () => 1.5));
  noTiming(exact(0, () => 0));
  assertEquals([
    measure(exact(3, () => Infinity)).mean,
    measure(exact(3, () => Infinity)).overRangeSamples,
  ], [null, 3]);
  await forAll([fc.nat(), between(-2.7, -0.3), between(2, 4)], (seed, level, power) => {
    const [normal, uniform, length] = [gaussian(seed), random(seed), Math.round(10 ** power)];
    noTiming(digitised(length, () => 0.3 + 10 ** level * normal()));
    noTiming(exact(length, uniform));
    assertEquals(measure(exact(Math.round(power * 8), normal)).frequency, null);
  }, NOISE_RUNS);
  await forAll([between(0.05, 0.99), between(0, TAU), fc.nat()], (cycles, phase, seed) => {
    const next = gaussian(seed);
    assertEquals(
      measure(digitised(1000, (i) => Math.sin(TAU * cycles * i / 1000 + phase) + 0.02 * next()))
        .frequency,
      null,
    );
  }, NOISE_RUNS);
});

Deno.test("one pulse has a width and slopes but no frequency, and random bits have none", () => {
  const one = measure(exact(190, (i) => trapezoid(i - 30)));
  assertFigures(one, {
    frequency: null,
    dutyCycle: null,
    positiveWidth: 55e-6,
    negativeWidth: null,
    riseTime: 8e-6,
  }, 1e-9);
  const next = random(1);
  const bits = Array.from({ length: 200 }, () => Math.round(next()));
  assertFigures(
    measure(exact(2000, (i) => bits[Math.floor(i / 10)])),
    { frequency: null, top: 1 },
    0,
  );
});

Deno.test("a spike, a glitch, a pause or an over-range mark does not hide the frequency", () => {
  const square = (i) => i % 1000 < 300 ? 0.4 : 0;
  const expected = { frequency: 1000, dutyCycle: 0.3, positiveWidth: 300e-6 };
  assertFigures(measure(exact(20_000, (i) => i === 5100 ? 0.9 : square(i))), {
    ...expected,
    top: 0.4,
  }, 1e-3);
  assertFigures(measure(exact(20_000, (i) => i === 5500 ? 0.4 : square(i))), expected, 1e-3);
  assertFigures(
    measure(exact(40_000, (i) => i > 15_000 && i < 25_000 ? 0 : square(i))),
    expected,
    1e-3,
  );
  for (const low of [-Infinity, 0]) {
    assertFigures(measure(exact(5000, (i) => square(i) ? Infinity : low)), {
      frequency: 1000,
      top: null,
    }, 1e-3);
  }
});

Deno.test("a flickering last step and coloured noise are no signal, and drift hides no tone", () => {
  const flicker = random(4);
  assertFigures(measure(exact(5000, () => flicker() < 0.02 ? 0.504 : 0.488)), {
    top: null,
    positiveWidth: null,
  }, 0);
  for (let seed = 0; seed < 50; seed++) {
    let [next, level] = [gaussian(seed), 0];
    const coloured = exact(20_000, () => level = 0.9 * level + next());
    assertEquals([spectrum(coloured).peak, measure(coloured).frequency], [null, null]);
  }
  const drifting = exact(10_000, (i) => i / 1e4 + 0.1 * Math.sin(TAU * i / 100));
  assertFigures(spectrum(drifting).peak, { frequency: 1e4, amplitude: 0.1 }, 1e-3);
  assertFigures(spectrum(exact(1030, (i) => i % 200 / 100)).peak, {
    frequency: 5000,
    amplitude: 2 / Math.PI,
  }, 0.005);
});

Deno.test("delay and phase against a reference, for sines and for single edges", async () => {
  await forAll([between(-179, 179), fc.nat()], (degrees, seed) => {
    const next = gaussian(seed);
    const sine = (amplitude, phase) =>
      digitised(3000, (i) => amplitude * Math.sin(TAU * (i / 250 + phase / 360)) + 0.01 * next());
    const { phase, delay } = measure(sine(0.8, degrees), { reference: sine(1.5, 0) });
    assertAlmostEquals(phase, degrees, 0.7);
    assertAlmostEquals(delay, -degrees / 360 * 250e-6, 0.5e-6);
  });
  const reference = exact(190, (i) => trapezoid(i - 30));
  assertFigures(measure(exact(190, (i) => trapezoid(i - 42)), { reference }), {
    delay: 12e-6,
    phase: null,
  }, 1e-9);
  const tone = (period) => exact(3000, (i) => Math.sin(TAU * i / period));
  assertFigures(measure(tone(100), { reference: tone(130) }), { delay: null, phase: null }, 0);
  await fails(() => measure({ channels: {} }), "INVALID_ARGUMENT", "capture.channels.A");
});

Deno.test("a spectrum of any length equals the sum that defines it", () => {
  for (
    const length of [...Array(70).keys(), 96, 160, 256, 480, 997, 1000, 1022, 2048, 2400].slice(2)
  ) {
    const next = random(length);
    const waveform = length % 3
      ? exact(length, () => next() - 0.3)
      : digitised(length, () => next() - 0.3);
    const values = waveform.volts();
    const [cosines, sines] = [Math.cos, Math.sin].map((wave) =>
      Float64Array.from({ length }, (_, i) => wave(TAU * i / length))
    );
    const { amplitudes, binWidth } = spectrum(waveform, { window: "rectangular" });
    assertEquals([amplitudes.length, binWidth], [Math.floor(length / 2) + 1, 1 / (length * 1e-6)]);
    assertFollows(amplitudes, (bin) => {
      const part = (table) => {
        let sum = 0;
        for (let i = 0; i < length; i++) sum += values[i] * table[bin * i % length];
        return sum;
      };
      return Math.hypot(part(cosines), part(sines)) / length *
        (bin === 0 || 2 * bin === length ? 1 : 2);
    }, 1e-6);
  }
});

Deno.test("amplitudes are right in volts and dBV under every window", () => {
  const tone = (cycles) => exact(1000, (i) => 0.25 + 1.5 * Math.sin(TAU * cycles * i / 1000));
  for (const window of ["rectangular", "hann", "blackmanHarris", "flatTop"]) {
    const result = spectrum(tone(100), { window });
    assertFollows([result.amplitudes[0], result.amplitudes[100]], (i) => [0.25, 1.5][i], 1e-5);
    assertFollows(
      [result.dBV()[0], result.dBV()[100]],
      (i) => 20 * Math.log10([0.25, 1.5 / Math.SQRT2][i]),
      1e-3,
    );
    assertAlmostEquals(result.frequencies()[100], 1e5, 1e-6);
    assertFigures(
      spectrum(tone(100.37), { window }).peak,
      { frequency: 100_370, amplitude: 1.5 },
      1e-4,
    );
  }
  assertAlmostEquals(
    Math.max(...spectrum(tone(100.5), { window: "flatTop" }).amplitudes),
    1.5,
    0.003,
  );
});

Deno.test("THD, SNR, SINAD and SFDR follow from what was added to a tone", () => {
  const next = gaussian(7);
  const harmonic = (order, amplitude) => (i) => amplitude * Math.sin(TAU * order * 0.21357 * i);
  const parts = [harmonic(1, 1), harmonic(2, 0.03), harmonic(3, 0.04), () => 0.005 * next()];
  const { thd, snr, sinad, sfdr } = spectrum(
    exact(50_000, (i) => parts.reduce((sum, part) => sum + part(i), 1)),
  );
  const dB = (ratio) => 10 * Math.log10(ratio);
  const expected = [
    dB(0.05 ** 2),
    dB(0.5 / 0.005 ** 2),
    dB(0.5 / (0.005 ** 2 + 0.05 ** 2 / 2)),
    dB(1 / 0.04 ** 2),
  ];
  assertFollows([thd, snr, sinad, sfdr], (i) => expected[i], 0.2);
  // An ideal 8-bit converter has 6.02 * 8 + 1.76 dB at full scale.
  assertAlmostEquals(spectrum(digitised(65536, harmonic(0.1, 2))).sinad, 49.9, 0.5);
});

Deno.test("a spectrum has no peak without a tone, and refuses what it cannot know", async () => {
  for (
    const waveform of [
      exact(1000, () => 1),
      digitised(1000, () => 0.7),
      exact(4096, gaussian(3)),
    ]
  ) {
    const { peak, thd, snr } = spectrum(waveform);
    assertEquals([peak, thd, snr], [null, null, null]);
  }
  assert(spectrum(digitised(100, (i) => 3 * Math.sin(i))).overRange);
  await fails(
    () => spectrum(exact(10, (i) => i === 3 ? Infinity : 0)),
    "INVALID_ARGUMENT",
    "over range",
  );
  await fails(() => spectrum(exact(1, () => 0)), "INVALID_ARGUMENT", "2 samples");
  await fails(
    () => spectrum(exact(9, () => 0), { window: "hamming" }),
    "INVALID_ARGUMENT",
    '"flatTop"',
  );
});
