/** RC inputs, against their transfer functions and against a step-by-step integration. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Scope, SimulatedDriver, tone } from "../../mod.ts";
import { assertFollows, fails, halfStep, simulated } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const DEGREES = 180 / Math.PI;
const TAU = 1 / (2 * Math.PI * 1e3);

/** B over A for a sine of 4 V peak to peak, after 20 ms. */
async function transfer(filter, wanted, gain) {
  await using scope = await simulated({ noise: 1e-3, inputs: { A: "generator", B: filter } });
  const sine = { shape: "sine", frequency: wanted, peakToPeak: 3.8 };
  const { frequency } = await scope.generator.start(sine);
  const channels = { A: { range: 2 }, B: { range: Math.max(0.02, 2.2 * gain) } };
  await scope.capture({ channels, sampleInterval: 2e-5, samples: 1000 });
  const capture = await scope.capture({
    channels,
    sampleInterval: 1 / frequency / 250,
    samples: 25_000,
  });
  const [a, b] = capture.waveforms.map((waveform) => tone(waveform, frequency));
  return { gain: b.amplitude / a.amplitude, phase: (b.phase - a.phase + 540) % 360 - 180 };
}

slowTest(
  "filters follow their transfer functions from far below to far above the corner",
  async () => {
    const low = (ratio) => ({ gain: 1 / Math.hypot(1, ratio), phase: -Math.atan(ratio) * DEGREES });
    const high = (ratio) => ({ gain: low(1 / ratio).gain, phase: -low(1 / ratio).phase });
    const both = (a, b) => ({ gain: a.gain * b.gain, phase: a.phase + b.phase });
    const halved = { gain: 0.5, phase: 0 };
    const cases = [
      ...[1, 1e3, 1e4, 1e6].map((hertz) => [{ lowPass: 1e3 }, hertz, low(hertz / 1e3)]),
      ...[1, 1e3, 1e5].map((hertz) => [{ highPass: 1e3 }, hertz, high(hertz / 1e3)]),
      [{ highPass: 1e6 }, 1e3, high(1e-3)],
      [{ lowPass: 1e3, input: { lowPass: 1e3 } }, 3e3, both(low(3), low(3))],
      [{ lowPass: 1e4, input: { highPass: 500 } }, 1e3, both(low(0.1), high(2))],
      [{ highPass: 2e3, input: { highPass: 500 } }, 1e3, both(high(0.5), high(2))],
      [{ lowPass: 1e3, input: (t, generator) => generator(t) / 2 }, 1e4, both(low(10), halved)],
    ];
    for (const [filter, hertz, expected] of cases) {
      const { gain, phase } = await transfer(filter, hertz, expected.gain);
      const what = `${JSON.stringify(filter)} at ${hertz} Hz: ${gain}, ${phase}`;
      assert(Math.abs(20 * Math.log10(gain / expected.gain)) < 0.06, what);
      assert(Math.abs(phase - expected.phase) < 0.5, what);
    }
  },
);

Deno.test("every output of the generator is filtered, with its transient", async () => {
  const corner = 20e3;
  const shapes = ["sine", "square", "triangle", "rampUp", "rampDown", "sinc", "gaussian"];
  const burst = { frequency: 30e3, cycles: 3, trigger: { source: "scope" } };
  const sweep = { to: 60e3, step: 10e3, dwell: 3e-5, direction: "upDown" };
  const outputs = [
    ...[...shapes, "halfSine", [0.2, -1, 1, 0.5]].map((shape) => ({ shape, frequency: 13e3 })),
    { shape: "prbs", frequency: 100e3 },
    { shape: "whiteNoise" },
    { shape: "sine", ...burst },
    ...["sine", "square"].map((shape) => ({ shape, frequency: 10e3, sweep })),
  ];
  for (const output of outputs) {
    let exact;
    const inputs = {
      A: (time, generator) => (exact = generator)(time),
      B: { lowPass: corner },
      C: { highPass: corner },
    };
    await using scope = await simulated({ model: "2408B", inputs });
    await scope.generator.start({ peakToPeak: 2, offset: 0.5, ...output });
    const capture = await scope.capture({
      channels: { A: { range: 2 }, B: { range: 2 }, C: { range: 5 } },
      sampleInterval: 1e-6,
      samples: 400,
    });
    // The DAC holds each value for 50 ns, and there are 20 of those in a sample.
    const expected = [0];
    for (let tick = 0, volts = 0; tick < 8000; tick++) {
      volts += (exact((tick + 0.5) * 5e-8) - volts) * (1 - Math.exp(-5e-8 * 2 * Math.PI * corner));
      if (tick % 20 === 19) expected.push(volts);
    }
    const { B, C } = capture.channels;
    assertFollows(B.volts(), (i) => expected[i], halfStep(2) + 0.015);
    // An edge may be a tick to either side.
    const levels = (i) => [-5e-8, 0, 5e-8].map((shift) => exact(i * 1e-6 + shift) - expected[i]);
    const off = C.volts().findIndex((v, i) => levels(i).every((near) => Math.abs(v - near) > 0.05));
    assertEquals(off, -1, `The high-pass of ${output.shape}`);
    const part = await scope.reread(capture, { start: 123, samples: 50 });
    assertEquals(part.channels.B.counts, B.counts.slice(123, 173));
  }
});

const SLOW = { channels: { A: { range: 5 } }, sampleInterval: 8e-6, samples: 25 };

Deno.test("a capacitor keeps its charge through runs that do not look at it", async () => {
  await using scope = await simulated({ inputs: { A: { lowPass: 1e3 } } });
  await scope.generator.start({ shape: "dc", offset: 2 });
  await scope.capture({ ...SLOW, channels: { B: { range: 5 } } });
  await scope.generator.stop();
  const { channels } = await scope.capture({ ...SLOW, channels: { A: { range: 2 } } });
  const charged = 2 * (1 - Math.exp(-2e-4 / TAU));
  assertFollows(channels.A.volts(), (i) => charged * Math.exp(-i * 8e-6 / TAU), halfStep(2));
});

Deno.test("changing a filter's input gives its step response, on which a scope triggers", async () => {
  const A = { lowPass: 1e3, input: 1 };
  const driver = new SimulatedDriver({ realTime: false, inputs: { A } });
  await using scope = await Scope.open({ driver });
  const { channels } = await scope.capture({
    ...SLOW,
    sampleInterval: 1e-6,
    samples: 1000,
    preTrigger: 300,
    trigger: { source: "A", level: 2.5 },
    onArmed: () => driver.setInput("A", { ...A, input: 4 }),
  });
  const rise = (i) => Math.max(1, 4 - 1.5 * Math.exp((300 - i) * 1e-6 / TAU));
  assertFollows(channels.A.volts(), rise, 0.1);
});

Deno.test("a filtered wave has settled, and AC coupling takes off its mean", async () => {
  const pwm = { shape: "square", frequency: 1e6, peakToPeak: 4, offset: 2, duty: 0.3 };
  await using scope = await simulated({ inputs: { A: { lowPass: 1, input: pwm } } });
  assertFollows((await scope.capture(SLOW)).channels.A.volts(), () => 1.2, halfStep(5));
  const ac = await scope.capture({ ...SLOW, channels: { A: { range: 0.05, coupling: "AC" } } });
  assertAlmostEquals(ac.channels.A.volts()[0], 0, 1e-3);
});

Deno.test("a wrong filter is refused", async () => {
  const refused = (A, text) =>
    fails(() => new SimulatedDriver({ inputs: { A } }), "INVALID_ARGUMENT", text);
  await refused({ lowPass: 0 }, "inputs.A.lowPass must be greater than 0");
  await refused({ lowpass: 1e3 }, '"lowpass"');
  await refused({ lowPass: 1, highPass: 2 }, "either lowPass or highPass");
  await refused({ lowPass: 1, input: "A" }, "inputs.A.input must be");
  const loop = { lowPass: 1 };
  await refused(Object.assign(loop, { input: loop }), "too many");
});
