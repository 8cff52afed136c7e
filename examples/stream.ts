// Follows a stream chunk by chunk, and then records one to disk.

import { record, Scope, SimulatedDriver, statistics } from "@scopekit/ps2000a";

await using scope = await Scope.open({ driver: new SimulatedDriver() });
const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-5, samples: 20_000 };

let highest = -Infinity;
for await (const chunk of scope.stream(settings)) {
  if (chunk.gap) console.warn(`About ${chunk.gap.estimatedSamples} samples were lost`);
  highest = Math.max(highest, statistics(chunk.channels.A.volts()).max);
}
console.log(`Highest: ${highest.toFixed(1)} V`); // Prints: Highest: 1.0 V

const { samples, gaps } = await record("run.sigmf-meta", scope.stream(settings), {
  overwrite: true,
});
console.log(`${samples} samples, ${gaps} gaps`); // Prints: 20000 samples, 0 gaps
