// One triggered capture, measured and saved. Leave out `driver` to use a real scope.

import {
  measure,
  readCapture,
  Scope,
  SimulatedDriver,
  spectrum,
  writeCapture,
} from "@scopekit/ps2000a";

await using scope = await Scope.open({ driver: new SimulatedDriver({ noise: 0.005 }) });
const capture = await scope.capture({
  channels: { A: { range: 2 } },
  sampleInterval: 1e-6,
  samples: 20_000,
  preTrigger: 1_000,
  trigger: { source: "A", level: 0.5, direction: "rising" },
  signal: AbortSignal.timeout(5_000),
});

const { frequency, rms } = measure(capture.channels.A);
console.log(`${frequency?.toFixed(0)} Hz, ${rms?.toFixed(2)} V RMS`); // Prints: 1000 Hz, 0.71 V RMS
console.log(`${spectrum(capture.channels.A).peak?.dBV.toFixed(1)} dBV`); // Prints: -3.0 dBV

await writeCapture("capture.npz", capture, { overwrite: true });
console.log(`${(await readCapture("capture.npz")).length} samples saved`); // Prints: 20000 samples saved
