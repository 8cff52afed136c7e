/** On a 2204A each trigger finds the one true event, in the device and in a stream on the host. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Scope, SimulatedDriver } from "../../../mod.ts";
import { libraryCalls, readings, small } from "../../support/ps2000.ts";
import { BASIC, collect, fails, simulated } from "../../support/scopes.ts";

/** Both a block and a stream have this interval. */
const TICK = 1.28e-6;
const channels = { A: { range: 2 }, B: { range: 2 } };

/** A signal that holds each value from its sample to the next one's. */
const steps = (...points) => (time) => points.findLast(([from]) => from <= time / TICK + 0.5)[1];
const pulses = (...list) =>
  steps([0, 0], ...list.flatMap(([at, width, height = 1]) => [[at, height], [at + width, 0]]));

const A = { source: "A", level: 0.5 };
const WINDOW = { type: "window", source: "A", lower: 0.3, upper: 0.8 };
const ABOVE = { ...A, type: "level", direction: "above" };
const THROUGH = steps([0, 0], [40, 1], [80, 0.5], [120, 1]);
const longerThan = 45.5 * TICK;

/** Each has the signal on A, the trigger, and the sample at which that fires. B rises at 150. */
const CASES = {
  "rising": [pulses([100, 10, 0.45], [200, 10]), A, 200],
  "falling": [pulses([50, 150]), { ...A, direction: "falling" }, 200],
  "either": [steps([0, 1], [100, 0.6], [200, 0]), { ...A, direction: "either" }, 200],
  "hysteresis": [
    steps([0, 1], [100, 0.3], [150, 1], [200, 0.1], [250, 1]),
    { ...A, hysteresis: 0.3 },
    250,
  ],
  "a level that begins": [steps([0, 1], [100, 0], [200, 1]), ABOVE, 200],
  "a level that holds": [steps([0, 1], [100, 0]), { ...ABOVE, waitForEdge: false }, 10],
  "below": [steps([0, 0], [50, 1], [200, 0.4]), { ...ABOVE, direction: "below" }, 200],
  "enter": [THROUGH, { ...WINDOW, direction: "enter" }, 80],
  "exit": [THROUGH, { ...WINDOW, direction: "exit" }, 120],
  "enter or exit": [THROUGH, { ...WINDOW, direction: "either" }, 80],
  "inside": [THROUGH, { ...WINDOW, direction: "inside" }, 80],
  "outside": [THROUGH, { ...WINDOW, direction: "outside" }, 120],
  "and": [pulses([100, 10], [200, 10]), { all: [A, { ...ABOVE, source: "B" }] }, 200],
  "or": [pulses([200, 10]), { any: [A, { ...A, source: "B" }] }, 150],
  "two levels": [
    pulses([100, 10], [200, 10]),
    { all: [ABOVE, { ...ABOVE, source: "B" }], waitForEdge: false },
    200,
  ],
  "a long pulse": [
    pulses([100, 30], [160, 45], [240, 46]),
    { ...A, type: "pulse", polarity: "either", width: { longerThan } },
    286,
  ],
  "a dropout": [pulses([100, 80], [220, 10]), { ...A, type: "dropout", longerThan }, 276],
  "a high dropout": [
    pulses([100, 30], [200, 90]),
    { ...A, type: "dropout", stays: "high", longerThan },
    246,
  ],
  "a stay": [
    pulses([100, 30, 0.5], [140, 70], [240, 60, 0.5]),
    { ...WINDOW, direction: "inside", width: { longerThan } },
    286,
  ],
};

async function streamedTrigger(scope, trigger, more = {}) {
  const settings = { channels, sampleInterval: TICK, samples: 1000, trigger, ...more };
  const chunk = (await collect(scope.stream(settings))).find((c) => c.triggerIndex !== undefined);
  return chunk && chunk.firstSample + chunk.triggerIndex;
}

for (const [name, [signal, trigger, expected]] of Object.entries(CASES)) {
  Deno.test(`2204A trigger: ${name}`, async () => {
    const B = steps([0, 0], [150, 1], [600, -1]);
    const preTrigger = 10;
    const unknowns = ["twoTriggers", "lessThanLimit", "onePolarity", "triggeredStream"];
    for (const quirks of readings(...unknowns, "autoStopCounts")) {
      await using scope = await small({ inputs: { A: signal, B }, quirks });
      assertEquals(
        await streamedTrigger(scope, trigger, { preTrigger, bufferDuration: 0.01 }),
        expected,
      );
      // B falls at sample 600, which shows where a block began.
      for (const samples of [1000, 4000]) {
        const settings = { channels, sampleInterval: TICK, samples, preTrigger, trigger };
        const fall = (await scope.capture(settings)).channels.B.counts.findIndex((c) => c < 0);
        assertEquals(600 - fall + preTrigger, expected);
      }
    }
  });
}

Deno.test("a stay inside a window is timed alike on the other models", async () => {
  const [signal, trigger, expected] = CASES["a stay"];
  await using scope = await simulated({ inputs: { A: signal } });
  assertEquals(await streamedTrigger(scope, trigger), expected);
  const [, either] = CASES["a long pulse"];
  await fails(scope.capture({ ...BASIC, trigger: either }), "UNSUPPORTED", '"positive"');
  const shorter = { ...trigger, width: { shorterThan: 1e-5 } };
  await fails(scope.capture({ ...BASIC, trigger: shorter }), "INVALID_ARGUMENT", '"exit"');
});

Deno.test("a stream's trigger waits for preTrigger, and postTrigger ends the stream", async () => {
  await using scope = await small({ inputs: { A: pulses([100, 10], [500, 10]) } });
  assertEquals(await streamedTrigger(scope, A, { preTrigger: 101 }), 500);
  const downsample = { ratio: 7, mode: "decimate" };
  assertEquals(await streamedTrigger(scope, A, { downsample }), Math.floor(100 / 7));
  const settings = { channels, sampleInterval: TICK, trigger: A, postTrigger: 50 };
  const chunks = await collect(scope.stream(settings));
  assertEquals(chunks.reduce((sum, { length }) => sum + length, 0), 150);
});

Deno.test("autoAfter fires for a plain and a timed trigger, in each kind of acquisition", async () => {
  await using scope = await small({ inputs: { A: 0, B: (time) => 100 * time } });
  for (const condition of [A, { ...A, type: "dropout", longerThan }]) {
    const trigger = { ...condition, autoAfter: 0.01 };
    const at = await streamedTrigger(scope, trigger, { samples: 10_000 });
    assertAlmostEquals(at, 0.01 / TICK, 1);
    for (const samples of [1000, 5000]) {
      const capture = await scope.capture({ channels, sampleInterval: TICK, samples, trigger });
      assertEquals(capture.length, samples);
      if (condition === A) assertAlmostEquals(capture.channels.B.volts()[0], 1, 0.02);
    }
  }
});

Deno.test("timed triggers are sent as the vendor's examples send them", async () => {
  const qualifierOf = async (name) => {
    const [signal, trigger] = CASES[name];
    const lines = [];
    const driver = new SimulatedDriver({ model: "2204A", realTime: false, inputs: { A: signal } });
    await using scope = await Scope.open({ driver, trace: (line) => lines.push(line) });
    await scope.capture({ channels, sampleInterval: TICK, samples: 100, trigger });
    const calls = libraryCalls(lines).join("\n");
    const [, conditions] = /Conditions\(.*conditions=<(\w+)>/.exec(calls);
    return [
      conditions.match(/.{8}/g).map((state) => state[1]).join(""),
      /Directions\(.*channelA=(\d)/.exec(calls)[1],
      /Qualifier\(.*direction=(\d), lower=(\d+), upper=(\d), type=(\d)/.exec(calls).slice(1).join(),
    ];
  };
  // A and the qualifier, both on either edge; the qualifier alone, on entering; GREATER_THAN.
  assertEquals(await qualifierOf("a long pulse"), ["100001", "4", "4,45,0,2"]);
  assertEquals(await qualifierOf("a dropout"), ["000001", "2", "2,45,0,2"]);
});

Deno.test("a trigger that the model lacks is refused with the nearest alternative", async () => {
  await using scope = await small();
  const long = { longerThan };
  const cases = [
    [{ ...A, type: "pulse", width: long }, '"either"'],
    [
      { ...A, type: "pulse", polarity: "either", width: { shorterThan: 1e-4 } },
      'a "longer than" limit',
    ],
    [{ ...A, type: "interval", width: long }, "Use a dropout"],
    [{ ...WINDOW, direction: "exit", width: long }, '"inside"'],
    [{ ...WINDOW, type: "runt" }, "inside a window"],
    [
      { all: [{ ...A, type: "dropout", longerThan }, { ...ABOVE, source: "B" }] },
      "condition alone",
    ],
    [{ all: [ABOVE, { ...ABOVE, source: "B" }] }, "waitForEdge"],
    [{ any: [ABOVE, { all: [ABOVE, { ...A, source: "B" }] }] }, "waitForEdge"],
  ];
  for (const [trigger, instead] of cases) {
    const settings = { ...BASIC, channels, trigger };
    await fails(scope.capture(settings), "UNSUPPORTED", "2204A", instead);
    await fails(collect(scope.stream(settings)), "UNSUPPORTED", "2204A", instead);
  }
  assert((await scope.capture(BASIC)).length > 0);
});
