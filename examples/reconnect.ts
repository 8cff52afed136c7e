// Resumes a stream after the scope is unplugged, and reports the gap.

import { Scope, SimulatedDriver } from "@scopekit/ps2000a";

const driver = new SimulatedDriver();
await using scope = await Scope.open({ driver });
const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-5, reconnect: { timeout: 5 } };

for await (const { firstSample, gap } of scope.stream(settings)) {
  if (gap) {
    console.log(`A gap: ${gap.reason}`); // Prints: A gap: reconnect
    break;
  }
  if (firstSample > 0) continue;
  driver.unplug();
  driver.plugIn();
}
