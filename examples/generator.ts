// A burst of an arbitrary waveform, fired once the scope is waiting for it.

import { measure, Scope, SimulatedDriver } from "@scopekit/ps2000a";

await using scope = await Scope.open({
  driver: new SimulatedDriver({ inputs: { A: "generator" } }),
});

const pulse = Float32Array.from({ length: 1000 }, (_, i) => i >= 100 && i < 350 ? 1 : 0);
await scope.generator.start({
  shape: pulse,
  frequency: 500,
  peakToPeak: 3,
  cycles: 3,
  trigger: { source: "software" },
});
// The timing can change while it waits, without loading the shape again.
await scope.generator.update({ frequency: 1000 });

const capture = await scope.capture({
  channels: { A: { range: 2 } },
  sampleInterval: 1e-6,
  samples: 5000,
  trigger: { source: "A", level: 0.75 },
  onArmed: () => scope.generator.trigger(),
});
const { top, positiveWidth } = measure(capture.channels.A);
console.log(`${top?.toFixed(1)} V for ${(positiveWidth! * 1e6).toFixed(0)} µs`); // Prints: 1.5 V for 250 µs
