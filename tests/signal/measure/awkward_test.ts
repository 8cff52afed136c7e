/** Signals whose edges mislead, and files that are written oddly. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { measure, waveformOf } from "../../../mod.ts";
import { createRoundedAxis } from "../../../signal/timing.ts";
import { ValuesWaveform } from "../../../signal/waveform.ts";
import { exact } from "../../support/signals.ts";

Deno.test("steps that are drawn with two rows at each edge have a frequency and a duty", () => {
  const times = Float64Array.from({ length: 40 }, (_, i) => (i >> 2) * 1e-3 + (i & 2 ? 2e-4 : 0));
  const volts = times.map((_, i) => [0, 5, 5, 0][i % 4]);
  const m = measure(new ValuesWaveform(createRoundedAxis(times), "A", "V", volts));
  assertAlmostEquals(m.frequency, 1000, 1e-6);
  assertAlmostEquals(m.dutyCycle, 0.2, 1e-6);
  assertEquals(m.top, 5);
});

Deno.test("an empty cell in every hundred breaks no period", () => {
  const m = measure(exact(10_000, (i) => i % 100 === 37 ? NaN : i % 1000 < 300 ? 2 : 0));
  assertAlmostEquals(m.frequency, 1000, 1e-6);
  assertAlmostEquals(m.dutyCycle, 0.3, 1e-6);
});

Deno.test("a trigger pulse of two samples gives the delay to its reply", () => {
  const reference = exact(5000, (i) => i === 1000 || i === 1001 ? 2 : 0);
  const reply = exact(5000, (i) => i >= 1400 && i < 2400 ? 2 : 0);
  assertAlmostEquals(measure(reply, { reference }).delay, 400e-6, 1e-6);
});

Deno.test("a logic line's short pulses have a width beside one lasting change", () => {
  const isPulse = (i) => [1000, 3000, 7000].some((start) => i >= start && i < start + 5);
  const line = waveformOf(
    Array.from({ length: 20_000 }, (_, i) => Number(isPulse(i))).fill(1, 12_000),
    { times: Array.from({ length: 20_000 }, (_, i) => i * 1e-6) },
  );
  const m = measure(line);
  assertAlmostEquals(m.positiveWidth, 5e-6, 1e-9);
  assertEquals(m.frequency, null);
});
