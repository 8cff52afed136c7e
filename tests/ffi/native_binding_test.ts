/** The raw binding against the C fixture: marshalling, loading and held memory. */

import { assert, assertEquals } from "@std/assert";
import { getParameters } from "../../ffi/ps2000a/arguments.ts";
import { bind, FUNCTIONS, loadDriver, packStructs, STRUCTS } from "../../ffi/mod.ts";
import { Scope } from "../../mod.ts";
import { buildFixture, fixture, knownRun } from "../support/fixture.ts";
import { BASIC, delay, fails } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const ECHOED = 0x7ec40;

/** For each type: its C name, and a value near its limit that differs with the position `i`. */
const SCALARS = {
  i16: ["int16_t", (i) => -32768 + i],
  i32: ["int32_t", (i) => -(2 ** 31) + i],
  u32: ["uint32_t", (i) => 2 ** 32 - 2 - i],
  u64: ["uint64_t", (i) => 2n ** 64n - 1n - BigInt(i)],
  f32: ["float", (i) => -1.25 - i],
  f64: ["double", (i) => 1 / 3 + i],
};
const POINTERS = {
  "char*": ["int8_t*", (i) => Int8Array.of(-100 + i, 0, 0, 0)],
  "i16*": ["int16_t*", (i) => Int16Array.of(-32768 + i, 0, 0, 0)],
  "i32*": ["int32_t*", (i) => Int32Array.of(-(2 ** 31) + i, 0, 0, 0)],
  "u32*": ["uint32_t*", (i) => Uint32Array.of(2 ** 32 - 2 - i, 0, 0, 0)],
  "i64*": ["int64_t*", (i) => BigInt64Array.of(-(2n ** 62n) - BigInt(i), 0n, 0n, 0n)],
  "f32*": ["float*", (i) => Float32Array.of(0.5 + i, 0, 0, 0)],
};
const COUNTS =
  /^(stringLength|bufferLth|arbitraryWaveformSize|n(Directions|Conditions|Channel.*))$/;

function structOf(fn, name) {
  if (name === "directions") return "PS2000A_DIGITAL_CHANNEL_DIRECTIONS";
  if (name === "channelProperties") return "PS2000A_TRIGGER_CHANNEL_PROPERTIES";
  if (name === "scalingValues") return "PS2000A_SCALING_FACTORS_VALUES";
  return fn.includes("PulseWidth") ? "PS2000A_PWQ_CONDITIONS" : "PS2000A_TRIGGER_CONDITIONS";
}

/** An argument, with the C type and the value that the fixture should see. */
function argumentOf(fn, { type, name }, i) {
  if (type in SCALARS) {
    const segment = { fromSegmentIndex: 4e9, toSegmentIndex: 4e9 + 2 }[name];
    const value = COUNTS.test(name) ? 1 : segment ?? SCALARS[type][1](i);
    return { value, type: SCALARS[type][0], seen: value };
  }
  if (type in POINTERS) {
    const value = POINTERS[type][1](i);
    if (name === "length" || name === "serialLth") value[0] = 3;
    return { value, type: POINTERS[type][0], seen: value[0], written: true };
  }
  if (type === "struct*") {
    const fields = Object.entries(STRUCTS[structOf(fn, name)].fields)
      .map(([field, [type]], n) => [field, type === "u16" ? 65000 + n : -11 - n]);
    const value = packStructs(structOf(fn, name), [Object.fromEntries(fields)]);
    return { value, type, seen: fields.map(([, value]) => value).join() };
  }
  return { value: type === "context" ? {} : () => {}, type: "pointer", seen: 1 };
}

Deno.test("every function's arguments reach C with their types, and results come back", async () => {
  const native = await fixture({ echo: 1 });
  const ps = bind(await loadDriver(native));
  assertEquals(Object.keys(FUNCTIONS).length, 66);
  for (const fn of Object.keys(FUNCTIONS)) {
    const args = getParameters(fn).map((parameter, i) => argumentOf(fn, parameter, i));
    assertEquals(await ps[fn](...args.map(({ value }) => value)), ECHOED, fn);
    const [{ name, types, values }] = native.calls();
    assertEquals([name, types], [fn, args.map(({ type }) => type)]);
    args.forEach(({ value, seen, written }, i) => {
      assertEquals(seen.constructor(values[i]), seen, `${fn} argument ${i}`);
      if (written) assertEquals(value[0], seen + seen.constructor(1), `${fn} result ${i}`);
    });
  }
});

Deno.test("a wrong argument is an error, and never reaches C", async () => {
  const native = await fixture();
  const ps = bind(await loadDriver(native));
  const short = new Int16Array(10);
  await fails(ps.ps2000aSetDataBuffer(1, 0, short, 11, 0, 0), "INVALID_ARGUMENT", "needs 11");
  await fails(ps.ps2000aSetDataBuffer(1, 0, [1], 1, 0, 0), "INVALID_ARGUMENT", "Int16Array");
  await fails(ps.ps2000aFlashLed(1, 40000), "INVALID_ARGUMENT", "32767");
  await fails(ps.ps2000aFlashLed(1), "INVALID_ARGUMENT", "takes 2");
  await fails(ps.ps2000aOpenUnit(short, Uint8Array.of(65)), "INVALID_ARGUMENT", "NUL");
  assertEquals(native.calls(), []);
});

Deno.test("registered memory that only the driver knows of survives garbage collection", async () => {
  const native = await fixture({ hold: 1 });
  const ps = bind(await loadDriver(native));
  const handle = new Int16Array(1);
  await ps.ps2000aOpenUnit(handle, null);
  // Arrays this small start on V8's moving heap.
  const weak = await (async () => {
    const arrays = [new Int16Array(8), Uint32Array.of(100), new Int16Array(1)];
    await ps.ps2000aSetDataBuffer(handle[0], 0, arrays[0], 8, 0, 0);
    await ps.ps2000aGetValuesOverlapped(handle[0], 0, arrays[1], 1, 0, 0, arrays[2]);
    return arrays.map((array) => new WeakRef(array));
  })();
  let ready;
  const called = new Promise((resolve) => ready = (...args) => resolve(args));
  await ps.ps2000aRunBlock(handle[0], 0, 8, 3, 0, null, 0, ready, "context");
  for (let i = 0; i < 3; i++) await delay(1).then(() => gc());
  native.set({ overflow: 2, hold: 0 });
  assertEquals(await called, [handle[0], 0, "context"]);
  assertEquals(weak.map((array) => array.deref()), [
    knownRun(0, 8),
    Uint32Array.of(8),
    Int16Array.of(2),
  ]);

  await ps.ps2000aCloseUnit(handle[0]);
  for (let i = 0; i < 3; i++) await delay(1).then(() => gc());
  assertEquals(weak[0].deref(), undefined);
});

slowTest("a driver without the optional functions works until one is needed", async () => {
  const { library } = await fixture({}, buildFixture({ flags: ["-DOLD_DRIVER"] }));
  await using scope = await Scope.open({ library });
  const trigger = { type: "level", source: "A", direction: "above" };
  await fails(
    scope.capture({ ...BASIC, trigger: { ...trigger, waitForEdge: false } }),
    "UNSUPPORTED",
    "ps2000aSetOutputEdgeDetect",
    "newer PicoSDK",
  );
  assertEquals((await scope.capture({ ...BASIC, trigger })).channels.A.counts, knownRun(0, 1000));
});

Deno.test("opening distinguishes no scope, a scope in use and a driver's failure", async () => {
  const native = await fixture({ units: 0 });
  const { library } = native;
  assertEquals(await Scope.list({ library }), []);
  await fails(Scope.open({ library }), "NO_SCOPE", "USB cable", "2204A");
  // The handle is -1 in both cases. Only a scope that is listed is known to be there.
  native.set({ units: 2, heldElsewhere: 1 });
  await fails(Scope.open({ library }), "NO_SCOPE", "other programs");
  native.set({ heldElsewhere: 2 });
  await fails(Scope.open({ library }), "SCOPE_IN_USE", "another program");
  native.set({ heldElsewhere: 0, ps2000aOpenUnit: 9 });
  const error = await fails(Scope.open({ library }), "DRIVER_ERROR", "newer PicoSDK");
  assertEquals([error.status, error.functionName], [
    "PICO_KERNEL_DRIVER_TOO_OLD",
    "ps2000aOpenUnit",
  ]);
  await fails(Scope.open({ library, serial: "X/1" }), "NO_SCOPE", "TEST1/0001, TEST1/0002");
  await using scope = await Scope.open({ library, serial: "TEST1/0002" });
  await fails(Scope.open({ library, serial: scope.info.serial }), "SCOPE_IN_USE", "this program");
  assertEquals(await Scope.list({ library }), [{ serial: "TEST1/0001", model: undefined }]);
});

Deno.test("a unit that fails while its info is read is closed again", async () => {
  const native = await fixture({ ps2000aGetMaxSegments: 6 });
  await fails(Scope.open({ library: native.library }), "DRIVER_ERROR", "PICO_OPERATION_FAILED");
  assertEquals(native.get("opened"), 0);
});

Deno.test("opening leaves the event loop free, and a new model is asked what it has", async () => {
  const { library } = await fixture({ openMs: 200, model: 2 });
  const opening = Scope.open({ library });
  assertEquals(await Promise.race([opening, delay(20).then(() => "timer")]), "timer");
  await using scope = await opening;
  const { model, channels, driverVersion, maxEtsCycles, details } = scope.info;
  assertEquals([model, channels.join(""), driverVersion, maxEtsCycles], [
    "2299X",
    "ABCD",
    "2.1.0.7",
    null,
  ]);
  assertEquals(details.calDate, "30Sep09");
  const { frequency } = await scope.generator.start({
    shape: "sine",
    frequency: 1e3,
    peakToPeak: 1,
  });
  assert(frequency === 214748 * 20e6 / 2 ** 32);
});
