/** The generator of the 2204A. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { cycles, measure } from "../../../mod.ts";
import { readings, small } from "../../support/ps2000.ts";
import { assertFollows, BASIC, fails, simulated } from "../../support/scopes.ts";

const looped = (options) => small({ inputs: { A: "generator" }, ...options });
const TONE = { shape: "sine", frequency: 1000, peakToPeak: 2 };
/** Every model has this interval. */
const LOOK = { ...BASIC, sampleInterval: 1.28e-6, samples: 4000 };
const STEP = 48e6 / 2 ** 32;

const volts = async (scope, settings = LOOK) => (await scope.capture(settings)).channels.A.volts();

Deno.test("each of the nine shapes is the one that the other models give", async () => {
  const shapes = [
    "sine",
    "square",
    "triangle",
    "rampUp",
    "rampDown",
    "sinc",
    "gaussian",
    "halfSine",
  ];
  const all = [...shapes.map((shape) => ({ ...TONE, shape, offset: 0.5 })), {
    shape: "dc",
    offset: -1,
  }];
  for (const settings of all) {
    await using scope = await looped();
    // This one has the same synthesiser.
    await using other = await simulated({ model: "2205MSO", inputs: { A: "generator" } });
    assertEquals(await scope.generator.start(settings), await other.generator.start(settings));
    assertEquals(await volts(scope), await volts(other), settings.shape);
    await scope.generator.stop();
    assertFollows(await volts(scope), () => 0, 0);
  }
});

Deno.test("the frequency that is returned is a step of the DDS, up to 100 kHz", async () => {
  await using scope = await looped();
  for (const wanted of [0.02, 1234.5, 99_999.99, 1e5]) {
    const { frequency } = await scope.generator.start({ ...TONE, frequency: wanted });
    assertAlmostEquals(frequency, Math.round(wanted / STEP) * STEP, 1e-9);
  }
  await scope.generator.update({ frequency: 2000 });
  assertAlmostEquals(measure((await scope.capture(LOOK)).channels.A).frequency, 2000, 1);
  for (const shape of ["sine", [0, 1]]) {
    const tooFast = scope.generator.start({ ...TONE, shape, frequency: 100_001 });
    await fails(tooFast, "INVALID_ARGUMENT", "100 kHz");
  }
});

Deno.test("a shape of any length fills the table, also mirrored, and is sent again by update", async () => {
  const ramp = (length) => Array.from({ length }, (_, i) => 2 * (i + 0.5) / length - 1);
  const phaseAt = (i) => i * 1.28e-6 * 100 % 1;
  for (const length of [300, 1000, 4096, 10_000]) {
    await using scope = await looped();
    const settings = { ...TONE, shape: ramp(length), frequency: 100, offset: 0.5 };
    assertEquals((await scope.generator.start(settings)).waveformLength, 4096);
    assertFollows(await volts(scope), (i) => 2 * phaseAt(i) - 0.5, 0.02);
    await scope.generator.start({ ...settings, indexMode: "dual", frequency: 50 });
    await scope.generator.update({ frequency: 100 });
    const triangle = (i) => 1.5 - Math.abs(4 * phaseAt(i) - 2);
    assertFollows(await volts(scope, { ...LOOK, samples: 8000 }), triangle, 0.02);
  }
});

Deno.test("a sweep repeats, however the driver interprets 0 sweeps", async () => {
  for (const quirks of readings("zeroSweeps", "afterSweeps")) {
    for (const shape of ["sine", [1, 1, -1, -1]]) {
      await using scope = await looped({ quirks });
      const sweep = { to: 4000, step: 1000, dwell: 5e-3, direction: "upDown" };
      const output = await scope.generator.start({ ...TONE, shape, sweep });
      assertAlmostEquals(output.sweep.to, 4000, 0.05);
      await scope.capture({ ...BASIC, sampleInterval: 1e-3 });
      const { A } =
        (await scope.capture({ ...BASIC, sampleInterval: 1e-5, samples: 8000 })).channels;
      const { period } = cycles(A);
      assertAlmostEquals(Math.max(...period), 1e-3, 1e-5);
      assertAlmostEquals(Math.min(...period), 250e-6, 1e-5);
    }
  }
});

Deno.test("bursts, triggers, noise and changes during a run are refused", async () => {
  await using scope = await looped({ realTime: true });
  const { generator } = scope;
  const cases = [
    [{ cycles: 3 }, "shape of your own"],
    [{ sweep: { to: 2e3, duration: 1 }, sweeps: 1 }, "Start and stop"],
    [{ trigger: { source: "software" } }, "Start and stop"],
    [{ shape: "whiteNoise", frequency: undefined }, "random values"],
    [{ shape: "prbs" }, "your own bits"],
  ];
  for (const [change, instead] of cases) {
    await fails(generator.start({ ...TONE, ...change }), "UNSUPPORTED", "2204A", instead);
  }
  await generator.start(TONE);
  const refused = (call) => fails(call, "UNSUPPORTED", "2204A", "before that starts");
  await scope.capture({ ...BASIC, onArmed: () => refused(generator.update({ frequency: 5 })) });
  for await (const chunk of scope.stream({ ...BASIC, samples: undefined })) {
    await refused(generator.stop());
    assert(!chunk.gap);
    if (chunk.firstSample > 0) break;
  }
  assertAlmostEquals(measure((await scope.capture(LOOK)).channels.A).frequency, 1000, 1);
  await generator.stop();
});
