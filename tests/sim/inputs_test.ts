/** The running clock, and inputs that are changed. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { Timeline } from "../../sim/inputs/timeline.ts";
import { createConstant } from "../../sim/inputs/signals.ts";
import {
  assertFollows,
  block,
  collect,
  delay,
  fails,
  halfStep,
  joined,
} from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

async function bench(options) {
  const driver = new SimulatedDriver({ realTime: false, ...options });
  return { driver, scope: await Scope.open({ driver }) };
}

const MILLISECOND = { channels: { A: { range: 5 } }, sampleInterval: 8e-6, samples: 125 };
const STEP = { ...MILLISECOND, trigger: { source: "A", level: 1.5 } };
const HALF = halfStep(5);
/** A pulse from 42.4 to 42.5 ms of every 100 ms. */
const glitch = (time) => time % 0.1 >= 0.0424 && time % 0.1 < 0.0425 ? 3 : 0;
const pulsed = (captures) =>
  captures.flatMap(({ channels }, i) => Math.max(...channels.A.volts()) > 1 ? [i] : []);

slowTest("a running clock brings a rare glitch once in many captures", async () => {
  const modes = {
    async single(scope) {
      const captures = [];
      while (captures.length < 250) captures.push(await scope.capture(MILLISECOND));
      return captures;
    },
    series: (scope) => collect(scope.captureSeries({ ...MILLISECOND, count: 250 })),
  };
  for (const take of Object.values(modes)) {
    const { scope } = await bench({ clock: "running", inputs: { A: glitch } });
    assertEquals(pulsed(await take(scope)), [42, 142, 242]);
  }
  const { scope } = await bench({ inputs: { A: glitch } });
  assertEquals(pulsed(await modes.series(scope)), []);
});

Deno.test("the running time goes on through rapid blocks, streams and reopening", async () => {
  const { driver, scope } = await bench({ clock: "running", inputs: { A: (time) => 100 * time } });
  await scope.captureRapid({ ...MILLISECOND, count: 10 });
  // Nine of the ten captures are followed by one blind sample.
  const start = 0.01 + 9 * 8e-6;
  const chunks = await collect(scope.stream({ ...MILLISECOND, samples: 1250 }));
  const volts = joined(chunks.map(({ channels }) => channels.A.volts()));
  assertFollows(volts, (i) => 100 * (start + i * 8e-6), HALF);
  await scope.close();
  await using again = await Scope.open({ driver });
  const { channels } = await again.capture(MILLISECOND);
  assertFollows(channels.A.volts(), (i) => 100 * (start + 0.01 + i * 8e-6), HALF);
});

Deno.test("with real time, the running clock is the computer's", async () => {
  const { scope } = await bench({ realTime: true, clock: "running", inputs: { A: (t) => t } });
  await delay(200);
  assert((await scope.capture(MILLISECOND)).channels.A.volts()[0] > 0.15);
});

Deno.test("the running time does not depend on how busy the computer is", async () => {
  const times = [];
  for (const busy of [0, 6]) {
    const inputs = { A: { shape: "sine", frequency: 1.234e6 } };
    const { driver, scope } = await bench({ clock: "running", inputs });
    const trigger = { source: "A", level: 0 };
    const ets = { channels: { A: { range: 2 } }, trigger, samples: 200, interleave: 4 };
    const wait = () => block(busy);
    await scope.captureEts({ ...ets, onArmed: wait });
    await collect(scope.captureEtsSeries({ ...ets, count: 3, onArmed: wait }));
    for await (const _ of scope.captureSeries(MILLISECOND)) {
      wait();
      break;
    }
    let first;
    driver.setInput("A", (time) => (first ??= time, 0));
    await scope.capture(MILLISECOND);
    times.push(first);
  }
  assert(times[0] > 1e-3);
  assertEquals(times[1], times[0]);
});

Deno.test("digital lines and the generator keep step with a running clock", async () => {
  const inputs = { A: "generator", B: (time, generator) => -generator(time) };
  const { scope } = await bench({ clock: "running", inputs });
  await scope.generator.start({ shape: "sine", frequency: 330, peakToPeak: 4 });
  const channels = { A: { range: 5 }, B: { range: 5 } };
  const settings = { ...MILLISECOND, channels, digital: { port0: { threshold: 1.5 } } };
  await scope.capture(settings);
  const capture = await scope.capture(settings);
  assertEquals(capture.digital.words[0], 100);
  const sine = (i) => 2 * Math.sin(2 * Math.PI * 330 * (1e-3 + i * 8e-6));
  assertFollows(capture.channels.A.volts(), sine, HALF + 1e-3);
  assertFollows(capture.channels.B.volts(), (i) => -sine(i), HALF + 1e-3);
});

for (const realTime of [false, true]) {
  Deno.test(`setInput in onArmed causes the trigger, with realTime ${realTime}`, async () => {
    for (const clock of ["restart", "running"]) {
      const { driver, scope } = await bench({ realTime, clock, inputs: { A: 0 } });
      const now = () => driver.setInput("A", 3.3);
      for (const onArmed of [now, () => delay(5).then(now)]) {
        for (const preTrigger of [0, 50]) {
          driver.setInput("A", 0);
          const capture = await scope.capture({ ...STEP, preTrigger, onArmed });
          const step = (i) => i < preTrigger ? 0 : 3.3;
          assertFollows(capture.channels.A.volts(), step, HALF);
          driver.setInput("A", -1);
          assertFollows((await scope.reread(capture)).channels.A.volts(), step, HALF);
        }
      }
      driver.setInput("A", 0);
      const stream = { ...STEP, samples: undefined, postTrigger: 100, onArmed: now };
      const chunks = await collect(scope.stream(stream));
      const { firstSample, triggerIndex } = chunks.find((chunk) => chunk.triggerIndex >= 0);
      const volts = joined(chunks.map(({ channels }) => channels.A.volts()));
      assertFollows(volts, (i) => i < firstSample + triggerIndex ? 0 : 3.3, HALF);
      await scope.close();
    }
  });
}

Deno.test("each capture of a rapid block keeps the input that it had", async () => {
  const { driver, scope } = await bench({ inputs: { A: 0 } });
  const levels = [2, 3, 4];
  const onArmed = async () => {
    for (const level of levels.flatMap((level) => [0.2, 0.4, 0.6, 0, level])) {
      driver.setInput("A", level);
      await delay(15);
    }
  };
  const captures = await scope.captureRapid({ ...STEP, preTrigger: 1, count: 3, onArmed });
  for (const [n, { channels }] of captures.entries()) {
    assertFollows(channels.A.volts(), (i) => i < 1 ? 0 : levels[n], HALF);
  }
});

Deno.test("setInput reaches digital lines, and a generator that waits for EXT", async () => {
  const mso = await bench({ digital: () => 1 });
  const { digital } = await mso.scope.capture({
    digital: { port0: { threshold: 1.5 }, port1: { threshold: 1.5 } },
    sampleInterval: 8e-6,
    samples: 20,
    preTrigger: 10,
    trigger: { source: "D9", direction: "rising" },
    onArmed: () => mso.driver.setInput("D9", 3.3),
  });
  assertFollows(digital.words, (i) => i < 10 ? 1 : 513, 0);

  const { driver, scope } = await bench({ model: "2206", inputs: { A: "generator" } });
  const trigger = { source: "EXT", level: 1 };
  await scope.generator.start({
    shape: "square",
    frequency: 10,
    peakToPeak: 4,
    cycles: 1,
    trigger,
  });
  const onArmed = () => driver.setInput("EXT", 3.3);
  const { channels } = await scope.capture({ ...STEP, preTrigger: 10, onArmed });
  assertFollows(channels.A.volts(), (i) => i < 10 ? 0 : 2, HALF);
});

Deno.test("setInput picks a scope by its serial, and refuses mistakes", async () => {
  const scopes = [{ serial: "ONE" }, { serial: "TWO", model: "2408B" }];
  const driver = new SimulatedDriver({ realTime: false, scopes });
  driver.setInput("A", 1);
  driver.setInput("A", 2, "TWO");
  await fails(() => driver.setInput("C", 1), "INVALID_ARGUMENT", "2208BMSO", '"C"');
  await fails(() => driver.setInput("A", 1, "SIX"), "INVALID_ARGUMENT", "ONE, TWO");
  await fails(() => driver.setInput("A", "3.3"), "INVALID_ARGUMENT", "must be volts");
  await fails(() => new SimulatedDriver({ clock: "run" }), "INVALID_ARGUMENT", '"running"');
  for (const [serial, volts] of [["ONE", 1], ["TWO", 2]]) {
    await using scope = await Scope.open({ driver, serial });
    assertAlmostEquals((await scope.capture(MILLISECOND)).channels.A.volts()[0], volts, HALF);
  }
});

Deno.test("a timeline.discards only what lies between the two times", () => {
  const timeline = new Timeline(createConstant(0), 1);
  for (let time = 1; time <= 9; time++) timeline.change(time, createConstant(time));
  timeline.discard(2.5, 7.5);
  assertEquals([1.5, 2.5, 5.5, 7.5, 9, 9.5].map((time) => timeline.at(time)), [1, 2, 2, 7, 8, 9]);
});

Deno.test("inputs that were replaced are freed, between runs and in a long wait", async () => {
  const { driver, scope } = await bench({ inputs: { A: 0 } });
  const references = [];
  const replace = () => {
    const input = () => 0;
    references.push(new WeakRef(input));
    driver.setInput("A", input);
  };
  const alive = async () => {
    await delay(5);
    globalThis.gc();
    return references.filter((reference) => reference.deref()).length;
  };
  await scope.capture(MILLISECOND);
  for (let i = 0; i < 1000; i++) replace();
  assert(await alive() < 5);
  let inWait;
  await scope.capture({
    ...STEP,
    async onArmed() {
      for (let i = 0; i < 30; i++) await delay(1).then(replace);
      inWait = await alive();
      driver.setInput("A", 3.3);
    },
  });
  assert(inWait < 8, `${inWait} inputs are kept`);
});
