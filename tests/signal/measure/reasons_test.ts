/** The codes of reasons, and the refusal of options that a function does not have. */

import { assert, assertEquals, assertThrows } from "@std/assert";
import { readFileSync } from "node:fs";
import { checkLimits, cycles, edges, maskOf, measure, spectrum, tone } from "../../../mod.ts";
import { Reason, REASONS } from "../../../signal/measure/reasons.ts";
import { own, scoped, series, sine, table } from "../../support/own.ts";
import { explainDistortion } from "../../../procedures/response/reasons.ts";

const wave = own(series(2000, sine(100)));
const level = own(series(2000, () => 1));
const clipped = scoped(2000, { A: (i) => 3 * sine(100)(i) }).channels.A;

Deno.test("each null measurement has the code of its cause", () => {
  const pairs = own(series(5000, (i) => i % 500 < 200 && i % 100 < 50 ? 3 : 0));
  const step = own(series(2000, (i) => i < 1000 ? 0 : 3));
  const cases = [
    [own([NaN, NaN]), "max", "NO_SAMPLES"],
    [clipped, "rms", "OVER_RANGE"],
    [level, "frequency", "NO_SIGNAL"],
    [step, "frequency", "TOO_SHORT"],
    [step, "fallTime", "NO_EDGE"],
    [wave, "overshoot", "NO_STATE_LEVEL"],
    [pairs, "frequency", "MULTIPLE_FREQUENCIES"],
    [wave, "delay", "NO_REFERENCE"],
    [wave, "delay", "NO_SIGNAL", level],
    [wave, "phase", "REFERENCE_MISMATCH", own(series(2000, sine(130)))],
  ];
  for (const [waveform, name, code, reference] of cases) {
    const { reasons, reasonCodes } = measure(waveform, { reference });
    assertEquals(reasonCodes[name], code, name);
    assertEquals(Object.keys(reasonCodes), Object.keys(reasons));
  }
});

Deno.test("a spectrum, a tone and a limit have a code beside their reason", () => {
  assertEquals([wave, level, clipped].map((waveform) => spectrum(waveform).reasonCode), [
    null,
    "NO_SIGNAL",
    "OVER_RANGE",
  ]);
  assertEquals([1e4, 100].map((hertz) => tone(wave, hertz).reasonCode), [undefined, "TOO_SHORT"]);
  const { results } = checkLimits(table({ A: series(100, (i) => i === 7 ? NaN : 1) }), {
    A: { min: { max: 0 }, max: { max: 2 }, frequency: { min: 1 } },
  });
  const codes = results.map(({ reasonCode }) => reasonCode);
  assertEquals(codes, [undefined, "MISSING_SAMPLES", "NO_SIGNAL"]);
});

Deno.test("every code is documented, and no text names a function, an option or a flag", () => {
  const page = readFileSync(new URL("../../../docs/measurements.md", import.meta.url), "utf8");
  const documented = Array.from(page.matchAll(/^\| `([A-Z_]+)` /gm), ([, code]) => code);
  const reasons = Object.values(REASONS)
    .map((entry) => entry instanceof Reason ? entry : entry(REASONS.clipped, "1 s"))
    .concat(explainDistortion("B"));
  assertEquals(documented.sort(), [...new Set(reasons.map(({ code }) => code))].sort());
  for (const { text } of reasons) {
    assert(!/\(\)|`|--|[a-z][A-Z]/.test(text), text);
  }
});

Deno.test("every analysis function refuses an option that it does not have", () => {
  const calls = [
    (options) => measure(wave, options),
    (options) => edges(wave, options),
    (options) => cycles(wave, options),
    (options) => tone(wave, 1e4, options),
    (options) => spectrum(wave, options),
    (options) => maskOf(wave, { volts: 1, ...options }),
    (options) => checkLimits(table({ A: [1] }), { A: { max: { max: 2 } } }, options),
  ];
  for (const call of calls) {
    const { code, path, value } = assertThrows(() => call({ treshold: 1.5 }));
    assertEquals([code, path, value], ["INVALID_ARGUMENT", ["treshold"], 1.5]);
    call({});
  }
});

Deno.test("a function without options still serves as a callback of map", () => {
  assertEquals([wave, wave].map(cycles), [cycles(wave), cycles(wave)]);
  assertEquals([1e4].map(tone.bind(null, wave)), [tone(wave, 1e4)]);
});

Deno.test("an error in a limit gives the path to it", () => {
  const pathOf = (limits) => assertThrows(() => checkLimits(table({ A: [1] }), limits)).path;
  assertEquals(pathOf({ A: { frequncy: { min: 1 } } }), ["A", "frequncy"]);
  assertEquals(pathOf({ A: { mean: { min: NaN } } }), ["A", "mean", "min"]);
  assertEquals(pathOf({ A: { overshoot: { max: 10 } } }), ["A", "overshoot", "max"]);
  assertEquals(pathOf({ A: { delay: { max: 1 } } }), ["A", "reference"]);
});
