// Finds a glitch in a downsampled overview, and reads only the samples around it.

import { Scope, SimulatedDriver } from "@scopekit/ps2000a";

const glitch = (time: number) => time > 0.7000005 && time < 0.7000035 ? 1 : 0;
await using scope = await Scope.open({
  driver: new SimulatedDriver({ realTime: false, inputs: { A: glitch } }),
});

const overview = await scope.capture({
  channels: { A: { range: 2 } },
  sampleInterval: 1e-6,
  samples: 1_000_000,
  downsample: { ratio: 1000, mode: "aggregate" },
});
const block = overview.max.channels.A.volts().findIndex((volts) => volts > 0.5);

const detail = await scope.reread(overview, { start: block * overview.ratio, samples: 1000 });
const first = detail.channels.A.volts().findIndex((volts) => volts > 0.5);
console.log(`Glitch at ${detail.timeAt(first).toFixed(6)} s`); // Prints: Glitch at 0.700001 s
