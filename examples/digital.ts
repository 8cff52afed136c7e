// Triggers on a digital line of a mixed-signal model, and decodes it as a UART.

import { decodeUart, Scope, SimulatedDriver } from "@scopekit/ps2000a";

// "Hi" at 9600 baud on D0: each character is a start bit, eight bits from the lowest, and a stop bit.
const bits = "1111" + "0000100101" + "0100101101";
const driver = new SimulatedDriver({
  digital: (time) => Number(bits[Math.floor(time * 9600)] ?? 1),
});
await using scope = await Scope.open({ driver });

const capture = await scope.capture({
  digital: { port0: { threshold: 1.5 } },
  sampleInterval: 1e-6,
  samples: 3000,
  preTrigger: 100,
  trigger: { source: "D0", direction: "falling" },
});
console.log(`${capture.digital.edges("D0").length} edges`); // Prints: 14 edges
const codes = decodeUart(capture, { rx: "D0" }).flatMap((frame) => frame.data);
console.log(`Received ${String.fromCharCode(...codes)}`); // Prints: Received Hi
