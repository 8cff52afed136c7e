// Captures on every attached scope at once, and continues when one is unplugged.

import { measure, PicoError, Scope, SimulatedDriver } from "@scopekit/ps2000a";

const driver = new SimulatedDriver({
  scopes: [{ model: "2206B", inputs: { A: 1 } }, { model: "2405A", inputs: { A: -2 } }],
});
const scopes = await Promise.all(
  (await Scope.list({ driver })).map(({ serial }) => Scope.open({ driver, serial })),
);
await scopes[0].ping();
await scopes[0].flashLed();
console.log(`Flashing ${scopes[0].info.serial}, USB ${scopes[0].info.details.usbVersion}`); // Prints: Flashing SIM01/0001, USB 2.0
driver.unplug(scopes[1].info.serial);

await Promise.all(scopes.map(async (scope) => {
  try {
    const capture = await scope.capture({
      channels: { A: { range: 5 } },
      sampleInterval: 1e-6,
      samples: 100,
    });
    console.log(`${scope.info.model}: ${measure(capture.channels.A).mean?.toFixed(1)} V`); // Prints: 2206B: 1.0 V
  } catch (error) {
    if (!(error instanceof PicoError) || error.code !== "DISCONNECTED") throw error;
    console.log(`${scope.info.model} is gone`); // Prints: 2405A is gone
  } finally {
    await scope.close();
  }
}));
