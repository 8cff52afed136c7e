// Catches the one pulse of a clock that is too short, and only while B is high.

import { measure, Scope, SimulatedDriver } from "@scopekit/ps2000a";

const clock = (time: number) =>
  time % 100e-6 < (Math.floor(time / 100e-6) % 37 === 36 ? 8e-6 : 50e-6) ? 3.3 : 0;
const driver = new SimulatedDriver({ inputs: { A: clock, B: (time) => time > 5e-3 ? 3.3 : 0 } });
await using scope = await Scope.open({ driver });

const capture = await scope.capture({
  channels: { A: { range: 5 }, B: { range: 5 } },
  sampleInterval: 80e-9,
  samples: 500,
  preTrigger: 250,
  trigger: {
    all: [
      { type: "pulse", source: "A", level: 1.65, width: { shorterThan: 20e-6 } },
      { type: "level", source: "B", level: 1.65, direction: "above" },
    ],
  },
});
const width = measure(capture.channels.A).positiveWidth!;
console.log(`A pulse of ${(width * 1e6).toFixed(0)} µs`); // Prints: A pulse of 8 µs
