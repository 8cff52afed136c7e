/** Each kind of trigger finds the one true event among near misses. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { BASIC, collect, fails, simulated } from "../support/scopes.ts";

/** A signal that holds each value from its time, in microseconds, to the next one's. */
const steps = (...points) => (time) =>
  points.findLast(([from]) => from <= time * 1e6 + 0.5)?.[1] ?? points[0][1];

/** A signal that idles at 0, with a pulse for each [start, width, height]. */
const pulses = (...list) =>
  steps([0, 0], ...list.flatMap(([at, width, height = 1]) => [[at, height], [at + width, 0]]));
const inverted = (signal) => (time) => -signal(time);

const PORTS = { port0: { threshold: 0.5 }, port1: { threshold: 0.5 } };

/** When the trigger comes, in microseconds. A stream reports it, and a block must agree. */
async function triggerTime(inputs, trigger, model = "2208BMSO") {
  const digital = model.endsWith("MSO") ? PORTS : undefined;
  const channels = { A: { range: 2 }, B: { range: 2 } };
  const settings = { channels, digital, sampleInterval: 1e-6, trigger };
  await using scope = await simulated({ model, inputs, digital: () => 0 });
  const chunks = await collect(scope.stream({ ...settings, samples: 3000, bufferDuration: 0.01 }));
  const chunk = chunks.find(({ triggerIndex }) => triggerIndex !== undefined);
  if (!chunk) return undefined;
  const at = chunk.firstSample + chunk.triggerIndex;
  const capture = await scope.capture({ ...settings, samples: 100 });
  assertEquals(
    capture.channels.A.counts,
    chunk.channels.A.counts.slice(chunk.triggerIndex).slice(0, 100),
  );
  return at;
}

const A = { source: "A", level: 0.5 };
const WINDOW = { source: "A", lower: 0.3, upper: 0.8 };
const WIDTHS = pulses([100, 30], [200, 50], [300, 10], [400, 70], [500, 20]);
const CASES = {
  "rising edge": [{ A: pulses([100, 10, 0.45], [200, 10]) }, A, 200],
  "falling edge": [{ A: steps([0, 0], [50, 1], [100, 0.55], [150, 1], [200, 0]) }, {
    ...A,
    direction: "falling",
  }, 200],
  "either edge": [{ A: steps([0, 1], [100, 0.6], [200, 0]) }, { ...A, direction: "either" }, 200],
  "hysteresis": [{ A: steps([0, 1], [100, 0.3], [150, 1], [200, 0.1], [250, 1]) }, {
    ...A,
    hysteresis: 0.3,
  }, 250],
  "level, waiting for it to begin": [{ A: steps([0, 1], [100, 0], [200, 1]) }, {
    ...A,
    type: "level",
    direction: "above",
  }, 200],
  "level that already holds": [{ A: 1 }, {
    ...A,
    type: "level",
    direction: "above",
    waitForEdge: false,
  }, 0],
  "level below": [{ A: steps([0, 1], [100, 0.6], [200, 0.4]) }, {
    ...A,
    type: "level",
    direction: "below",
  }, 200],
  "window enter": [{ A: pulses([100, 10, 0.2], [200, 10, 1], [300, 10, 0.5]) }, {
    ...WINDOW,
    type: "window",
    direction: "enter",
  }, 300],
  "window exit": [{ A: steps([0, 0.5], [100, 0.75], [200, 0.35], [300, 0.2]) }, {
    ...WINDOW,
    type: "window",
    direction: "exit",
  }, 300],
  "window either": [{ A: steps([0, 0.5], [100, 0.7], [200, 1]) }, {
    ...WINDOW,
    type: "window",
    direction: "either",
  }, 200],
  "window inside": [{ A: pulses([100, 10], [200, 10, 0.5]) }, {
    ...WINDOW,
    type: "window",
    direction: "inside",
    waitForEdge: false,
  }, 200],
  "window outside": [{ A: steps([0, 0.5], [100, 0.7], [200, 0.9]) }, {
    ...WINDOW,
    type: "window",
    direction: "outside",
    waitForEdge: false,
  }, 200],
  "time in a window": [
    { A: pulses([100, 10, 0.5], [200, 60, 1], [300, 60, 0.5]) },
    { ...WINDOW, type: "window", direction: "exit", width: { longerThan: 50e-6 } },
    360,
  ],
  "pulse shorter": [{ A: WIDTHS }, { ...A, type: "pulse", width: { shorterThan: 30e-6 } }, 310],
  "pulse longer": [{ A: WIDTHS }, { ...A, type: "pulse", width: { longerThan: 50e-6 } }, 470],
  "pulse inside": [{ A: WIDTHS }, { ...A, type: "pulse", width: { between: [11e-6, 29e-6] } }, 520],
  "pulse outside": [
    { A: WIDTHS },
    { ...A, type: "pulse", width: { notBetween: [10e-6, 50e-6] } },
    470,
  ],
  "negative pulse": [
    { A: inverted(pulses([100, 30], [135, 50], [300, 10])) },
    { ...A, level: -0.5, type: "pulse", polarity: "negative", width: { shorterThan: 20e-6 } },
    310,
  ],
  "interval": [{ A: pulses([100, 5], [200, 5], [300, 90], [400, 5], [440, 5]) }, {
    ...A,
    type: "interval",
    width: { shorterThan: 100e-6 },
  }, 440],
  "falling interval": [
    { A: pulses([100, 5], [150, 55], [300, 5], [400, 60]) },
    { ...A, type: "interval", direction: "falling", width: { longerThan: 100e-6 } },
    460,
  ],
  "dropout": [{ A: pulses([100, 5], [150, 200], [400, 5]) }, {
    ...A,
    type: "dropout",
    longerThan: 50e-6,
  }, 456],
  "dropout high": [{ A: pulses([100, 50], [300, 200]) }, {
    ...A,
    type: "dropout",
    stays: "high",
    longerThan: 50e-6,
  }, 351],
  "runt": [{ A: pulses([100, 10, 1], [200, 10, 0.2], [250, 1, 1], [300, 10, 0.6]) }, {
    ...WINDOW,
    type: "runt",
  }, 310],
  "negative runt": [
    {
      A: steps([0, 1], [100, 0], [110, 0.5], [120, 1], [200, 0.9], [210, 1], [300, 0.5], [310, 1]),
    },
    { ...WINDOW, type: "runt", polarity: "negative" },
    310,
  ],
  "and": [
    { A: pulses([100, 10], [300, 10]), B: pulses([150, 50], [290, 50]) },
    { all: [A, { type: "level", source: "B", level: 0.5, direction: "above" }] },
    300,
  ],
  "or": [{ A: pulses([100, 10, 0.4], [300, 10]), B: pulses([200, 10]) }, {
    any: [A, { ...A, source: "B" }],
  }, 200],
  "digital edge": [{ D1: pulses([100, 10]), D9: pulses([200, 10]) }, {
    source: "D9",
    direction: "falling",
  }, 210],
  "digital pattern": [
    { D0: pulses([100, 50], [200, 200]), D7: pulses([120, 200]), D15: pulses([110, 220]) },
    { type: "pattern", pattern: { D0: "high", D7: "low", D15: "high" } },
    110,
  ],
  "digital pattern with an edge": [
    { D2: pulses([100, 10], [200, 10], [300, 10]), D8: pulses([205, 100]) },
    { type: "pattern", pattern: { D2: "rising", D8: "high" } },
    300,
  ],
  "digital pulse width": [{ D3: WIDTHS, D4: pulses([50, 60]) }, {
    type: "pulse",
    source: "D3",
    width: { longerThan: 50e-6 },
  }, 470],
  "digital dropout": [{ D3: WIDTHS }, { type: "dropout", source: "D3", longerThan: 100e-6 }, 621],
  "analog and digital": [
    { A: pulses([100, 10], [300, 10]), D5: pulses([150, 50], [290, 50]) },
    { all: [A, { type: "level", source: "D5", direction: "above" }] },
    300,
  ],
  "analog or digital": [{ A: pulses([300, 10]), D5: pulses([200, 10]) }, {
    any: [A, { source: "D5" }],
  }, 200],
  "a pulse while a line is high": [
    { A: WIDTHS, D0: pulses([480, 100]) },
    {
      all: [{ ...A, type: "pulse", width: { shorterThan: 30e-6 } }, {
        type: "pattern",
        pattern: { D0: "high" },
      }],
    },
    520,
  ],
  "auto-trigger": [{ A: 0 }, { ...A, autoAfter: 2e-3 }, 2000],
  "none without the event": [
    { A: WIDTHS },
    { ...A, type: "pulse", width: { longerThan: 70e-6 } },
    undefined,
  ],
};

for (const [name, [inputs, trigger, expected]] of Object.entries(CASES)) {
  Deno.test(`trigger: ${name}`, async () =>
    assertEquals(await triggerTime(inputs, trigger), expected));
}

Deno.test("trigger: EXT, in its own scale", async () => {
  const inputs = { EXT: pulses([100, 10, 2.99], [200, 10, 3.01]) };
  assertEquals(await triggerTime(inputs, { source: "EXT", level: 3 }, "2207"), 200);
});

Deno.test("skipping ahead over a standard wave finds what stepping through it finds", async () => {
  const wave = { shape: "square", frequency: 1250, duty: 0.25, offset: 1, phase: 180 };
  const same = (time) => (time * 1250 + 0.5 + 1e-9) % 1 < 0.25 ? 2 : 0;
  for (
    const [trigger, expected] of [
      [{ ...A, type: "pulse", width: { between: [199e-6, 201e-6] } }, 600],
      [{ ...A, type: "dropout", longerThan: 333e-6 }, 934],
      [{ ...A, type: "interval", width: { longerThan: 799e-6 } }, 1200],
    ]
  ) {
    for (const input of [wave, same]) {
      assertEquals(await triggerTime({ A: input }, trigger), expected);
    }
  }
});

Deno.test("a delay moves the capture, and the trigger stays time 0", async () => {
  await using scope = await simulated({ inputs: { A: pulses([100, 10], [350, 10]) } });
  const capture = await scope.capture({
    ...BASIC,
    preTrigger: 20,
    trigger: { ...A, delay: 200e-6 },
  });
  assertEquals(capture.startTime, 180e-6);
  assertAlmostEquals(capture.times()[capture.channels.A.counts.findIndex(Boolean)], 250e-6, 1e-15);
});

Deno.test("what the hardware cannot do is refused with the reason", async () => {
  await using scope = await simulated();
  const settings = {
    ...BASIC,
    channels: { A: { range: 2 }, B: { range: 2 } },
    digital: { port0: PORTS.port0 },
  };
  const pulse = { ...A, type: "pulse", width: { longerThan: 1e-5 } };
  for (
    const [trigger, text] of [
      [{ any: [A, { ...A, level: 1 }] }, "two different conditions on A"],
      [{ any: [pulse, { ...pulse, source: "B" }] }, "one pulse-width counter"],
      [{ any: [{ source: "D0" }, { source: "D1" }] }, "one digital pattern"],
      [{ type: "pattern", pattern: { D0: "rising", D1: "falling" } }, "an edge on one line"],
      [
        { all: [{ source: "D0" }, { type: "pattern", pattern: { D0: "low" } }] },
        "two conditions on D0",
      ],
      [{ source: "D8" }, "Add port1"],
      [{ source: "D16" }, "D0 to D15"],
      [{ source: "D0", level: 1 }, "port's threshold"],
      [{ all: [] }, "at least one"],
      [{ all: [{ ...A, autoAfter: 1 }] }, "autoAfter"],
      [{ ...pulse, width: { shorterThan: 1e-6 } }, "shorter sampleInterval"],
      [{ ...pulse, width: { longerThan: 1e6 } }, "longer sampleInterval"],
      [{ ...pulse, width: { between: [2, 1] } }, "shorter first"],
      [{ ...pulse, width: {} }, "exactly one"],
      [{ ...WINDOW, lower: 1, type: "runt" }, "lower must be below"],
      [{ ...A, type: "glitch" }, '"runt"'],
      [null, "must be an object"],
    ]
  ) await fails(scope.capture({ ...settings, trigger }), "INVALID_ARGUMENT", text);
  await fails(
    collect(scope.stream({ ...settings, trigger: { ...A, delay: 1 } })),
    "INVALID_ARGUMENT",
    "ignores trigger.delay",
  );
});
