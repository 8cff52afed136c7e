// Measures a filter: the generator drives it, A sees its input, and B its output.

import { measure, Scope, SimulatedDriver } from "@scopekit/ps2000a";

/** An RC low-pass with its corner at 1 kHz, as the mean of its input over an exponential past. */
function lowPass(time: number, generator: (time: number) => number): number {
  let sum = 0;
  for (let tap = 0.5; tap < 200; tap++) {
    sum += generator(time + Math.log(tap / 200) / (2 * Math.PI * 1000));
  }
  return sum / 200;
}

const driver = new SimulatedDriver({ realTime: false, inputs: { A: "generator", B: lowPass } });
await using scope = await Scope.open({ driver });

for (const wanted of [100, 300, 1000, 3000]) {
  const { frequency } = await scope.generator.start({
    shape: "sine",
    frequency: wanted,
    peakToPeak: 3.8,
  });
  const { channels: { A, B } } = await scope.capture({
    channels: { A: { range: 2 }, B: { range: 2 } },
    sampleInterval: 1 / frequency! / 200,
    samples: 2000,
    // The filter needs a moment to settle.
    trigger: { source: "A", level: 0, delay: 2e-3 },
  });
  const { acRms, phase } = measure(B, { reference: A });
  const gain = 20 * Math.log10(acRms! / measure(A).acRms!);
  console.log(`${wanted} Hz: ${gain.toFixed(1)} dB, ${phase?.toFixed(0)}°`); // Prints: 1000 Hz: -3.0 dB, -45°
}
await scope.generator.stop();
