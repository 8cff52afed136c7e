/** The errors for wrong options of the simulator. */

import { assert, assertEquals, assertThrows } from "@std/assert";
import { PicoError, Scope, SimulatedDriver } from "../../mod.ts";

const SINE = { shape: "sine", frequency: 1e3 };
const EMPTY_CHANNEL = { name: "A", volts: () => [], times: () => [] };

/** Wrong options of one scope, each with the path of the fault. */
const SCOPE_FAULTS = [
  [{ model: "9999" }, ["model"]],
  [{ serial: "a b" }, ["serial"]],
  [{ noise: -1 }, ["noise"]],
  [{ nose: 1 }, ["nose"]],
  [{ digital: 5 }, ["digital"]],
  [{ probes: { A: 0 } }, ["probes", "A"]],
  [{ probes: { C: 10 } }, ["probes", "C"]],
  [{ replay: "a.csv" }, ["replay"]],
  [{ replay: { waveforms: [EMPTY_CHANNEL] } }, ["replay", "waveforms", 0]],
  [{ replay: { waveforms: [], digital: { words: [], times: () => [] } } }, ["replay", "digital"]],
  [{ inputs: [] }, ["inputs"]],
  [{ inputs: { C: 1 } }, ["inputs", "C"]],
  [{ inputs: { "A.B": 1 } }, ["inputs", "A.B"]],
  [{ inputs: { A: "sine" } }, ["inputs", "A"]],
  [{ inputs: { A: NaN } }, ["inputs", "A"]],
  [{ inputs: { A: {} } }, ["inputs", "A"]],
  [{ inputs: { A: { volts: [1, 2] } } }, ["inputs", "A"]],
  [{ inputs: { A: EMPTY_CHANNEL } }, ["inputs", "A"]],
  [{ inputs: { A: { ...SINE, frequency: 0 } } }, ["inputs", "A", "frequency"]],
  [{ inputs: { A: { ...SINE, shape: "saw" } } }, ["inputs", "A", "shape"]],
  [{ inputs: { A: { ...SINE, duty: 1 } } }, ["inputs", "A", "duty"]],
  [{ inputs: { A: { lowPass: 1, highPass: 1 } } }, ["inputs", "A"]],
  [{ inputs: { B: { lowPass: 1, input: { highPass: 0 } } } }, ["inputs", "B", "input", "highPass"]],
];

const SHARED_FAULTS = [
  [{ scopes: {} }, ["scopes"]],
  [{ scopes: [null] }, ["scopes", 0]],
  [{ scopes: [{ serial: "X" }, { serial: "X" }] }, ["scopes", 1, "serial"]],
  [{ realTime: 1 }, ["realTime"]],
  [{ clock: "run" }, ["clock"]],
  [{ seed: 0.5 }, ["seed"]],
  [{ quirks: { lock: "none" } }, ["quirks", "lock"]],
  [{ quirks: { unplugStatus: "PICO_OK" } }, ["quirks", "unplugStatus"]],
  [{ quirks: { maxStreamingRate: 0 } }, ["quirks", "maxStreamingRate"]],
];

function catchOptionError(options) {
  const error = assertThrows(() => new SimulatedDriver(options), PicoError);
  assertEquals(error.code, "INVALID_ARGUMENT");
  return error;
}

Deno.test("an option error has a path that starts at the simulator's options", () => {
  for (const [options, path] of [...SCOPE_FAULTS, ...SHARED_FAULTS]) {
    assertEquals(catchOptionError(options).path, path);
  }
  for (const [scope, path] of SCOPE_FAULTS) {
    assertEquals(catchOptionError({ scopes: [{}, scope] }).path, ["scopes", 1, ...path]);
  }
});

Deno.test("an unknown input or model comes with the allowed names", () => {
  const error = catchOptionError({ model: "2206", inputs: { C: 1 } });
  assertEquals(error.allowed, { choices: ["A", "B", "EXT"] });
  const driver = new SimulatedDriver({ model: "2204A" });
  const { path, allowed } = assertThrows(() => driver.setInput("C", 1), PicoError);
  assertEquals([path, allowed], [["inputs", "C"], { choices: ["A", "B"] }]);
  assert(catchOptionError({ model: "2206X" }).allowed.choices.includes("2206B"));
});

Deno.test("an input function that returns no number is named by its path", async () => {
  const driver = new SimulatedDriver({ realTime: false, scopes: [{ inputs: { A: () => "1" } }] });
  await using scope = await Scope.open({ driver });
  const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 10 };
  const error = await scope.capture(settings).catch((error) => error);
  assertEquals([error.path, error.value], [["scopes", 0, "inputs", "A"], "1"]);
});
