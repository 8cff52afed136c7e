/** Each measurement is right or null on imperfect signals, and is given on mild ones. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { measure } from "../../../mod.ts";
import { AWKWARD } from "../../support/bench/awkward.ts";
import { benchSignal } from "../../support/bench/signals.ts";
import { quickOrFull, slowTest } from "../../support/effort.ts";

const COUNT = Number(Deno.env.get("SIGNALS") ?? quickOrFull(80, 400));

/** What is wrong with the measurements of a signal. */
function faultsOf(seed, mild, shapes) {
  const { kind, waveform, reference, figures, optional } = benchSignal(seed, mild, shapes);
  const measured = measure(waveform, { reference });
  return Object.entries(figures).flatMap(([name, rights]) => {
    const found = measured[name];
    const isRight = found === null
      ? !mild || optional.includes(name)
      : rights.some(({ value, tolerance }) => Math.abs(found - value) <= tolerance);
    const wanted = rights.map(({ value }) => value).join(" or ") || null;
    const why = measured.reasons[name] ?? "";
    return isRight ? [] : [`${kind} ${seed}: ${name} is ${found}, not ${wanted}. ${why}`];
  });
}

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);

Deno.test("on imperfect signals each measurement is within its tolerance, or null", () => {
  assertEquals(seeds(COUNT).flatMap((seed) => faultsOf(seed, false)), []);
});

Deno.test("on mildly imperfect signals each measurement has an answer", () => {
  assertEquals(seeds(COUNT / 4).flatMap((seed) => faultsOf(seed, true)), []);
});

/** Ringing, droop and tone bursts mislead rarely, so they get more seeds: all from SIGNALS=400 on. */
const AWKWARD_COUNT = Math.min(1400, 3.5 * COUNT);
const MILD_AWKWARD_COUNT = Math.min(500, 1.25 * COUNT);

slowTest("misleading edges and odd files give no wrong value", () => {
  assertEquals(seeds(AWKWARD_COUNT).flatMap((seed) => faultsOf(seed, false, AWKWARD)), []);
});

slowTest("drawn steps, empty cells and narrow triggers have an answer", () => {
  assertEquals(seeds(MILD_AWKWARD_COUNT).flatMap((seed) => faultsOf(seed, true, AWKWARD)), []);
});

Deno.test("extremes and means are the signal's own, or else infinite or null with a reason", () => {
  for (const seed of seeds(COUNT / 4)) {
    const { waveform, volts, step } = benchSignal(seed);
    const measured = measure(waveform);
    const right = {
      min: volts.reduce((a, b) => Math.min(a, b)),
      max: volts.reduce((a, b) => Math.max(a, b)),
      mean: volts.reduce((a, b) => a + b) / volts.length,
      rms: Math.sqrt(volts.reduce((a, b) => a + b * b, 0) / volts.length),
    };
    for (const [name, value] of Object.entries(right)) {
      if (Number.isFinite(measured[name])) {
        assertAlmostEquals(measured[name], value, 0.51 * step + 1e-9, `${seed}: ${name}`);
      } else assert(waveform.overRange, `${seed}: ${name}`);
    }
    for (const [name, value] of Object.entries(measured)) {
      assertEquals(value === null, measured.reasons[name]?.length > 0, `${seed}: ${name}`);
      assertEquals(value === null, name in measured.reasonCodes, `${seed}: ${name}`);
    }
  }
});
