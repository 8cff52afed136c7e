/** The pure functions of drivers/, and the fields of the errors that drivers/ and ffi/ create. */

import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { createLoadError } from "../../drivers/loading/load_failure.ts";
import {
  checkTriggerSupport,
  describeFailedCall,
  findModel,
  findStreamedTimebase,
  getCapabilities,
  supportsCondition,
} from "../../drivers/mod.ts";
import { MissingSymbolsError } from "../../ffi/library.ts";
import { bind, FUNCTIONS, loadDriver, packStructs, PICO_STATUS } from "../../ffi/mod.ts";
import { describeError } from "../../internal/errors.ts";
import { API_WORDING } from "../../internal/message.ts";
import { SimulatedDriver } from "../../mod.ts";
import { fails } from "../support/scopes.ts";

const PS2000 = getCapabilities(findModel("2204A"));
const PS2000A = getCapabilities(findModel("2206B"));

Deno.test("each family supports the trigger conditions that docs/models.md lists", () => {
  const width = "longerThan";
  const cases = [
    { condition: { type: "edge" }, ps2000: true, ps2000a: true },
    { condition: { type: "window", direction: "exit" }, ps2000: true, ps2000a: true },
    { condition: { type: "dropout" }, ps2000: true, ps2000a: true },
    { condition: { type: "window", direction: "inside", width }, ps2000: true, ps2000a: true },
    { condition: { type: "pulse", direction: "either", width }, ps2000: true, ps2000a: false },
    {
      condition: { type: "pulse", direction: "either", width: "between" },
      ps2000: false,
      ps2000a: false,
    },
    { condition: { type: "pulse", direction: "positive", width }, ps2000: false, ps2000a: true },
    { condition: { type: "window", direction: "exit", width }, ps2000: false, ps2000a: true },
    { condition: { type: "interval", width }, ps2000: false, ps2000a: true },
    { condition: { type: "runt" }, ps2000: false, ps2000a: true },
  ];
  for (const { condition, ps2000, ps2000a } of cases) {
    const supported = [PS2000, PS2000A].map((model) => supportsCondition(model, condition));
    assertEquals(supported, [ps2000, ps2000a], JSON.stringify(condition));
  }
});

Deno.test("a 2204A refuses a timed condition in logic, and a wait for two states", () => {
  const scope = { model: "2204A", capabilities: PS2000 };
  const a = { type: "level", source: "A" };
  const b = { type: "level", source: "B" };
  checkTriggerSupport(scope, [[a, b]], false);
  checkTriggerSupport(scope, [[a], [b]], true);
  checkTriggerSupport(scope, [[a, { type: "edge", source: "B" }]], true);
  const states = assertThrows(() => checkTriggerSupport(scope, [[a, b]], true));
  assertEquals([states.code, states.path], ["UNSUPPORTED", ["trigger"]]);
  assertStringIncludes(states.remedy, "waitForEdge");
  const timed = assertThrows(() => checkTriggerSupport(scope, [[{ type: "dropout" }], [b]], true));
  assertStringIncludes(timed.remedy, "alone");
});

Deno.test("the adapter refuses a raw trigger with the error of the shared check", async () => {
  const driver = new SimulatedDriver({ model: "2204A" });
  const ps = bind(driver);
  const handles = new Int16Array(1);
  await ps.ps2000aOpenUnit(handles, null);
  const [handle] = handles;
  const above = 0;
  const conditions = packStructs("PS2000A_TRIGGER_CONDITIONS", [{ channelA: 1, channelB: 1 }]);
  const levels = packStructs("PS2000A_TRIGGER_CHANNEL_PROPERTIES", [{ channel: 0 }, {
    channel: 1,
  }]);
  await ps.ps2000aSetTriggerChannelConditions(handle, conditions, 1);
  await ps.ps2000aSetTriggerChannelDirections(handle, above, above, 2, 2, 2, 2);
  await ps.ps2000aSetTriggerChannelProperties(handle, levels, 2, 0, 0);
  const status = await ps.ps2000aRunBlock(handle, 0, 100, 5, 0, null, 0, null, null);
  assertEquals(status, PICO_STATUS.PICO_NOT_SUPPORTED_BY_THIS_DEVICE);
  const terms = [["A", "B"].map((source) => ({ type: "level", source }))];
  const scope = { model: "2204A", capabilities: PS2000 };
  const expected = assertThrows(() => checkTriggerSupport(scope, terms, true));
  assertEquals(driver.reason(handle).message, expected.message);

  await ps.ps2000aSigGenSoftwareControl(handle, 1);
  const { code, message } = driver.reason(handle);
  assertEquals([code, message.includes("ps2000a")], ["UNSUPPORTED", false]);
  await ps.ps2000aCloseUnit(handle);
});

Deno.test("a failed call names a ps2000a function only for that library", () => {
  for (const name of Object.keys(FUNCTIONS)) {
    assertEquals(describeFailedCall("ps2000a", name, 3), `${name} returned PICO_NOT_FOUND`);
    const text = describeFailedCall("ps2000", name, 3);
    assert(!text.includes("ps2000a") && text.endsWith("PICO_NOT_FOUND"), text);
  }
});

Deno.test("streamed timebases have three digits, from 1 µs to 1000 s", () => {
  const find = (nanoseconds, round) => findStreamedTimebase(PS2000, nanoseconds, round);
  assertEquals(find(999, Math.ceil), undefined);
  assertEquals(find(1000, Math.floor), { index: 1000, nanoseconds: 1000 });
  assertEquals(find(12_345, Math.floor), { index: 1923, nanoseconds: 12_300 });
  assertEquals(find(99_901, Math.ceil), { index: 2800, nanoseconds: 100_000 });
  assertEquals(find(1.23e-6 * 1e9, Math.ceil).nanoseconds, 1230);
  assertEquals(find(1e15, Math.round).nanoseconds, 1e12);
  assertEquals(findStreamedTimebase(PS2000A, 1000, Math.round), undefined);
});

Deno.test("a wrong raw argument gives its name, its value and the allowed range", async () => {
  const ps = bind(new SimulatedDriver());
  const error = await fails(
    ps.ps2000aFlashLed(1, 40000),
    "INVALID_ARGUMENT",
    "ps2000aFlashLed: start",
  );
  assertEquals([error.path, error.value], [["start"], 40000]);
  assertEquals(error.allowed, { min: -32768, max: 32767 });
  assertEquals((await fails(loadDriver({ library: "" }), "INVALID_ARGUMENT")).path, ["library"]);
});

Deno.test("each front end words the loader's remedy, and the library names no flag", () => {
  const error = createLoadError([{ path: "lib", error: new Error("No such file") }]);
  assert(error.message.endsWith(error.remedy) && !error.message.includes("--library"));
  const terms = { ...API_WORDING.terms, libraryOptions: () => "--library" };
  assertStringIncludes(describeError(error, { ...API_WORDING, terms }), "path with --library.");

  const lacking = createLoadError([{ path: "lib", error: new MissingSymbolsError(["f", "g"]) }]);
  assertEquals(lacking.code, "DRIVER_UNUSABLE");
  assertStringIncludes(lacking.message, "lib: it lacks f and 1 more");
});
