// Equivalent-time sampling resolves an edge that is shorter than the fastest sample interval.

import { measure, reassembleEts, Scope, SimulatedDriver } from "@scopekit/ps2000a";

// A 10 MHz wave that takes 500 ps from one level to the other, so 400 ps from 10% to 90%.
const wave = (time: number) =>
  Math.max(-0.8, Math.min(0.8, ((time + 20.3e-9) % 100e-9 - 50e-9) * 3.2e9));
await using scope = await Scope.open({ driver: new SimulatedDriver({ inputs: { A: wave } }) });
const settings = { channels: { A: { range: 1 } }, trigger: { source: "A", level: 0 } } as const;

const plain = await scope.capture({
  ...settings,
  sampleInterval: 1e-9,
  samples: 20,
  preTrigger: 10,
});
const passes = [];
for await (
  const pass of scope.captureEtsSeries({
    ...settings,
    samples: 400,
    preTrigger: 200,
    interleave: 40,
    count: 4,
  })
) {
  passes.push(pass);
}
const fine = reassembleEts(passes, { sampleInterval: 20e-12 });

const rise = ({ channels }: typeof plain) => (measure(channels.A).riseTime! * 1e9).toFixed(1);
console.log(`Real time: ${rise(plain)} ns`); // Prints: Real time: 0.8 ns
console.log(`ETS: ${rise(fine)} ns`); // Prints: ETS: 0.4 ns
