/** The ps2000 binding and its adapter against their C fixture. It also runs on Node. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { loadDriver } from "../../ffi/mod.ts";
import { Ps2000Driver } from "../../drivers/ps2000/driver.ts";
import { getParameters } from "../../ffi/ps2000/arguments.ts";
import { STRUCTS, toStructArguments } from "../../ffi/ps2000/structs.ts";
import { FUNCTIONS, getResultType } from "../../ffi/ps2000/symbols.ts";
import { Scope } from "../../mod.ts";
import { knownRescaled, ps2000Fixture } from "../support/fixture.ts";
import { assertFollows, BASIC, block, collect, delay, fails } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const ECHOED = -12345;
const BOTH = { A: { range: 2 }, B: { range: 2 } };
const ENDLESS = { ...BASIC, samples: undefined };

/** For each type: its C name, and a value near its limit that differs with the position `i`. */
const SCALARS = {
  i16: ["int16_t", (i) => -32768 + i],
  i32: ["int32_t", (i) => -(2 ** 31) + i],
  u32: ["uint32_t", (i) => 2 ** 32 - 2 - i],
  f32: ["float", (i) => -1.25 - i],
};
const POINTERS = {
  "char*": ["int8_t*", (i) => Int8Array.of(-100 + i)],
  "u8*": ["uint8_t*", (i) => Uint8Array.of(200 + i)],
  "i16*": ["int16_t*", (i) => Int16Array.of(-32768 + i)],
  "i32*": ["int32_t*", (i) => Int32Array.of(-(2 ** 31) + i)],
  "u32*": ["uint32_t*", (i) => Uint32Array.of(2 ** 32 - 2 - i)],
  "f64*": ["double*", (i) => Float64Array.of(1 / 3 + i)],
};
const COUNTS = /^(string_length|no_of_values|arbitraryWaveformSize|nConditions|nChannel.*)$/;

/** An argument, with the C type and the value that the fixture should see. */
function argumentOf(fn, { type, name }, i) {
  if (type in SCALARS) {
    const value = COUNTS.test(name) ? 1 : SCALARS[type][1](i);
    return { value, type: SCALARS[type][0], seen: value };
  }
  if (type in POINTERS) {
    const value = POINTERS[type][1](i);
    return { value, type: POINTERS[type][0], seen: value[0], written: true };
  }
  if (type === "callback") return { value: () => {}, type: "pointer", seen: 1 };
  const conditions = fn.includes("PulseWidth") ? "PWQ_CONDITIONS" : "TRIGGER_CONDITIONS";
  const struct = `PS2000_${name === "conditions" ? conditions : "TRIGGER_CHANNEL_PROPERTIES"}`;
  const fields = Object.entries(STRUCTS[struct].fields)
    .map(([field, [type]], n) => [field, type === "u16" ? 65000 + n : -11 - n]);
  const [value] = toStructArguments(struct, [Object.fromEntries(fields)]);
  return { value, type, seen: fields.map(([, value]) => value).join() };
}

/** Expects chunks to hold the known sequence at their own times, and returns the gaps' sizes. */
function checkKnownSequence(chunks) {
  for (const chunk of chunks) {
    const first = Math.round(chunk.startTime / chunk.sampleInterval);
    for (const { name, counts } of chunk.waveforms) {
      assertFollows(counts, (i) => knownRescaled(first + i, "AB".indexOf(name)), 0);
    }
  }
  return chunks.flatMap(({ gap }) => gap ? [`${gap.reason} ${gap.estimatedSamples}`] : []);
}

const idle = (native) => ["running", "overlaps"].map(native.get);

Deno.test("every ps2000 function's arguments reach C with their types, and results come back", async () => {
  const native = await ps2000Fixture({ echo: 1 });
  const { library } = await loadDriver(native);
  assertEquals(Object.keys(FUNCTIONS).length, 33);
  for (const fn of Object.keys(FUNCTIONS)) {
    const args = getParameters(fn).map((parameter, i) => argumentOf(fn, parameter, i));
    const result = await library.call(fn, ...args.map(({ value }) => value));
    assertEquals(result, getResultType(fn) === "u32" ? 2 ** 32 + ECHOED : ECHOED, fn);
    const [{ name, types, values }] = native.calls();
    assertEquals([name, types], [fn, args.map(({ type }) => type)]);
    args.forEach(({ value, seen, written }, i) => {
      assertEquals(seen.constructor(values[i]), seen, `${fn} argument ${i}`);
      if (written) assertEquals(value[0], seen + 1, `${fn} result ${i}`);
    });
  }
  const short = [1, new Int16Array(9), null, null, null, null, 10];
  await fails(library.call("ps2000_get_values", ...short), "INVALID_ARGUMENT", "needs 10");
  assertEquals(native.calls(), []);
});

Deno.test("a ps2000 library is identified by its symbols, and a block follows the guide's order", async () => {
  const native = await ps2000Fixture({ shift: 3, overflow: 2 });
  await using scope = await Scope.open({ library: native.library });
  const { model, serial, family, driverVersion, details } = scope.info;
  assertEquals([model, serial, family, driverVersion], [
    "2204A",
    "OLD01/0001",
    "ps2000",
    "2.1.6.5",
  ]);
  assertEquals([details.kernelVersion, details.driverPath], ["1.1", "/fixture"]);
  const settings = { ...BASIC, channels: BOTH, preTrigger: 250 };
  await scope.capture(settings);
  native.calls();
  const channels = { ...BOTH, B: { range: 0.05, coupling: "AC" } };
  const capture = await scope.capture({
    ...settings,
    channels,
    trigger: { source: "A", level: 1 },
  });
  const calls = native.calls().map(({ name, values }) => `${name} ${values.slice(1)}`);
  assertEquals(calls.map((call) => call.replace(/^ps2000_?/, "").trim()), [
    "set_channel 1,1,0,2",
    "set_trigger2 5,0,0,0,0",
    "SetAdvTriggerChannelConditions 1,0,0,0,0,0,1",
    "SetAdvTriggerChannelDirections 2,2,2,2,2",
    "SetAdvTriggerChannelProperties 16384,16384,516,0,0,1,0",
    "SetPulseWidthQualifier NULL,0,2,0,0,0",
    "SetAdvTriggerDelay 0,-25",
    "get_timebase 6,1,0,0,1,0",
    "run_block 1000,6,1,0",
    "ready",
    "get_times_and_values 0,0,0,NULL,NULL,0,2,1000",
    "stop",
  ]);
  assertAlmostEquals(capture.startTime, -247 * 640e-9, 1e-15);
  const { A, B } = capture.channels;
  assertFollows(B.counts, (i) => knownRescaled(i, 1), 0);
  assertEquals([A.overRange, B.overRange], [false, true]);
});

Deno.test("a block whose samples or times cannot be trusted gives a reason instead", async () => {
  const native = await ps2000Fixture({ loseAt: 10, loseCount: 3 });
  await using scope = await Scope.open({ library: native.library });
  await fails(scope.capture(BASIC), "OVERRUN", "lost 3");
  const ets = { channels: BASIC.channels, samples: 100, trigger: { source: "A" }, interleave: 4 };
  const { femtoseconds } = await scope.captureEts(ets);
  assertEquals([femtoseconds.length, femtoseconds[10]], [97, 13n * 5_000_000n]);
  // The library gives 0 both for leaving ETS and for failing to.
  native.set({ loseAt: -1, ps2000_set_ets: 0 });
  await fails(scope.capture(BASIC), "DRIVER_ERROR", "should last 639.36 µs", "4.995 µs");
  native.set({ shift: -1000 });
  const late = { ...BASIC, trigger: { source: "A", delay: 640e-6 } };
  await fails(scope.capture(late), "DRIVER_ERROR", "1000 samples after", "says 0");
  native.set({ ps2000_run_block: 0 });
  const error = await fails(scope.capture(BASIC), "DRIVER_ERROR", "gives no reasons");
  assertEquals(error.functionName, "ps2000_run_block");
  assertEquals([(await scope.capture(BASIC)).length, ...idle(native)], [1000, 0, 0]);
});

Deno.test("the callback's samples are copied in time, on any thread, and marks become gaps", async () => {
  for (const behaviour of [{}, { callbackThread: 1 }, { maxChunk: 777 }]) {
    const native = await ps2000Fixture({
      ...behaviour,
      loseAt: 5000,
      loseCount: 123,
      loseEvery: 20_000,
    });
    await using scope = await Scope.open({ library: native.library });
    const chunks = await collect(scope.stream({ ...BASIC, channels: BOTH, samples: 50_000 }));
    assertEquals(checkKnownSequence(chunks), ["lost 123", "lost 123", "lost 123"]);
    assertEquals(idle(native), [0, 0]);
  }
});

Deno.test("the callback names no unit, and still each stream gets its own samples", async () => {
  const native = await ps2000Fixture({ units: 3, callUs: 200 });
  const scopes = await Promise.all([0, 1, 2].map(() => Scope.open({ library: native.library })));
  await Promise.all(scopes.map(async (scope, i) => {
    await delay(7 * i);
    const channels = [{ A: BOTH.A }, { B: BOTH.B }, BOTH][i];
    assertEquals(
      checkKnownSequence(await collect(scope.stream({ ...BASIC, channels, samples: 1e5 }))),
      [],
    );
    await scope.close();
  }));
  assertEquals([native.get("opened"), ...idle(native)], [0, 0, 0]);
});

Deno.test("a stream that does not keep its interval, or loses without a mark, is detected", async () => {
  const native = await ps2000Fixture({ ratePercent: 200 });
  await using scope = await Scope.open({ library: native.library });
  await fails(collect(scope.stream(ENDLESS)), "DRIVER_ERROR", "does not keep the interval");
  native.set({ ratePercent: 100 });
  const drop = () => delay(60).then(() => native.set({ drop: 700_000 }));
  for await (const { gap } of scope.stream({ ...ENDLESS, onArmed: drop })) {
    if (!gap) continue;
    assertEquals(gap.reason, "clock");
    break;
  }
  const long = { ...BASIC, samples: 2e6, onArmed: drop };
  await fails(scope.capture(long), "OVERRUN", "Fewer samples came");
});

slowTest("samples that come too slowly give an error, and no wrong times", async () => {
  const native = await ps2000Fixture({ ratePercent: 75 });
  await using scope = await Scope.open({ library: native.library });
  // It ends 0.2 s late, which a single delay over USB could also explain.
  await fails(scope.capture({ ...BASIC, samples: 6e5 }), "OVERRUN", "Fewer samples came");
  const long = scope.stream({ ...ENDLESS, sampleInterval: 1e-5, duration: 20 });
  await fails(collect(long), "DRIVER_ERROR", "does not keep the interval");
});

Deno.test("a library that delivers few samples in each poll is read until it has caught up", async () => {
  const native = await ps2000Fixture({ maxChunk: 300, oneChunk: 1 });
  await using scope = await Scope.open({ library: native.library });
  const { channels } = await scope.capture({ ...BASIC, sampleInterval: 1e-5, samples: 1e5 });
  assertFollows(channels.A.counts, (i) => knownRescaled(i, 0), 0);
});

Deno.test("times that leave out a short delay are not taken for a rounded start", async () => {
  const native = await ps2000Fixture();
  await using scope = await Scope.open({ library: native.library });
  // The delay is 100 samples of 640 ns.
  const late = { ...BASIC, samples: 8000, trigger: { source: "A", delay: 64e-6 } };
  for (const preTrigger of [0, 30, 100, 4000]) {
    const { startTime } = await scope.capture({ ...late, preTrigger });
    assertAlmostEquals(startTime, (100 - preTrigger) * 640e-9, 1e-12);
  }
  native.set({ shift: -100 });
  await fails(scope.capture(late), "DRIVER_ERROR", "100 samples after", "says 0");
});

Deno.test("a block that is never ready times out, unless it waits for a trigger", async () => {
  const native = await ps2000Fixture({ hold: 1 });
  const { library } = await loadDriver({ library: native.library });
  // Each poll of the block takes a second.
  let seconds = 0;
  const call = (name, ...args) => {
    if (name === "ps2000_ready" && ++seconds === 100) native.set({ hold: 0 });
    return library.call(name, ...args);
  };
  await using scope = await Scope.open({ driver: new Ps2000Driver({ call, now: () => seconds }) });
  await fails(scope.capture(BASIC), "DRIVER_ERROR", "should have ended");
  const automatic = scope.capture({ ...BASIC, trigger: { source: "A", autoAfter: 10 } });
  await fails(automatic, "DRIVER_ERROR", "should have ended");
  assert(seconds > 30);
  assertEquals((await scope.capture({ ...BASIC, trigger: { source: "A" } })).length, 1000);
});

Deno.test("a stall shorter than the library's buffer loses nothing", async () => {
  const native = await ps2000Fixture();
  await using scope = await Scope.open({ library: native.library });
  const chunks = [];
  for await (const chunk of scope.stream({ ...BASIC, samples: 3e5, bufferDuration: 0.01 })) {
    if (chunks.push(chunk) === 1) block(200);
  }
  assertEquals(checkKnownSequence(chunks), []);
});

Deno.test("abort, closing and unplugging end each kind of run, and leave nothing behind", async () => {
  const runs = [
    (scope, more) => scope.capture({ ...BASIC, ...more }),
    (scope, more) => scope.capture({ ...BASIC, ...more, samples: 1e7 }),
    (scope, more) => collect(scope.stream({ ...ENDLESS, ...more })),
  ];
  for (const run of runs) {
    const native = await ps2000Fixture({ hold: 1, callUs: 500 });
    const open = () => Scope.open({ library: native.library });
    const scope = await open();
    const controller = new AbortController();
    const onArmed = () => delay(10).then(() => controller.abort("mine"));
    assertEquals(await run(scope, { signal: controller.signal, onArmed }).catch((e) => e), "mine");
    assertEquals(idle(native), [0, 0]);
    await fails(run(scope, { onArmed: () => void delay(10).then(() => scope.close()) }), "CLOSED");
    await scope.close();
    const again = await open();
    await fails(run(again, { onArmed: () => native.set({ unplugged: 1 }) }), "DISCONNECTED");
    await again.close();
    assertEquals([native.get("opened"), ...idle(native)], [0, 0, 0]);
  }
});

Deno.test("units are listed and picked by opening each, and an older model is refused by name", async () => {
  const native = await ps2000Fixture({ units: 3, older: 1, openMs: 30 });
  const { library } = native;
  const listing = Scope.list({ library });
  assertEquals(await Promise.race([listing, delay(10).then(() => "timer")]), "timer");
  assertEquals(
    (await listing).map(Object.values).join(" "),
    "OLD01/0001,2204 OLD01/0002,2204A OLD01/0003,2204A",
  );
  native.set({ openMs: 0 });
  await using third = await Scope.open({ library, serial: "OLD01/0003" });
  await using second = await Scope.open({ library });
  assertEquals([third.info.serial, second.info.serial], ["OLD01/0003", "OLD01/0002"]);
  for (const serial of [undefined, "OLD01/0001"]) {
    await fails(Scope.open({ library, serial }), "UNSUPPORTED", "PicoScope 2204.", "OLD01/0001");
  }
  assertEquals(native.get("opened"), 2);
  native.set({ openError: 4 });
  const error = await fails(Scope.open({ library }), "DRIVER_ERROR", "powered USB port");
  assert(error.status === "PICO_FW_FAIL");
});
