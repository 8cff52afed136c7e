// Many captures with little time between them: within the scope's memory, and then without a limit.

import { measure, Scope, SimulatedDriver } from "@scopekit/ps2000a";

await using scope = await Scope.open({ driver: new SimulatedDriver() });
const settings = {
  channels: { B: { range: 2 } },
  sampleInterval: 1e-6,
  samples: 700,
  preTrigger: 100,
  trigger: { source: "B", level: 0 },
} as const;

const captures = await scope.captureRapid({ ...settings, count: 100 });
const widths = captures.map((capture) => measure(capture.channels.B).positiveWidth ?? NaN);
console.log(`Longest of ${widths.length}: ${(Math.max(...widths) * 1e6).toFixed(0)} µs`); // Prints: Longest of 100: 500 µs

let seen = 0;
for await (const capture of scope.captureSeries(settings)) {
  if (capture.channels.B.overRange || ++seen === 20) break;
}
console.log(`${seen} more in range`); // Prints: 20 more in range
