// Measures a filter: the generator drives it, A measures its input, and B its output.

import { frequencyResponse, Scope, SimulatedDriver } from "@scopekit/ps2000a";

const driver = new SimulatedDriver({
  realTime: false,
  noise: 0.001,
  inputs: { A: "generator", B: { lowPass: 1e3 } },
});
await using scope = await Scope.open({ driver });

const points = await frequencyResponse(scope, { from: 100, to: 1e6, pointsPerDecade: 2 });
for (const { frequency, gain, phase, reason } of points) {
  const answer = reason ?? `${gain?.toFixed(1)} dB, ${phase?.toFixed(0)}°`;
  console.log(`${frequency.toFixed(0)} Hz: ${answer}`); // Prints: 1000 Hz: -3.0 dB, -45°
}
