/** The programmer's guide, step by step, in raw calls on the simulator. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { bind, fromCString, packStructs, statusName } from "../../ffi/mod.ts";
import { deltaPhaseToFrequency, frequencyToDeltaPhase, SimulatedDriver } from "../../mod.ts";
import { assertFollows, delay } from "../support/scopes.ts";

const [NONE, AGGREGATE, DECIMATE] = [0, 1, 2];
const [i16, i32, u32, f32] = [Int16Array, Int32Array, Uint32Array, Float32Array].map(
  (type) => (value = 0) => type.of(value),
);
/** The default 1 kHz sine on the 2 V range, `micros` after it rises through zero. */
const counts = (micros) => 16256 * Math.sin(2 * Math.PI * micros / 1000);
const MICROSECOND = 127;

/** An open unit with channel A alone. `ok` expects success, and `status` gives the status's name. */
async function opened(options = {}) {
  const ps = bind(new SimulatedDriver({ realTime: false, ...options }));
  const handle = i16();
  await ps.ps2000aOpenUnit(handle, null);
  const status = async (name, ...args) =>
    statusName(await ps[`ps2000a${name}`](handle[0], ...args));
  const ok = async (name, ...args) => assertEquals(await status(name, ...args), "PICO_OK", name);
  await ok("SetChannel", 0, 1, 1, 7, 0);
  await ok("SetChannel", 1, 0, 1, 7, 0);
  return {
    ps,
    ok,
    status,
    async trigger() {
      await ok(
        "SetTriggerChannelConditions",
        packStructs("PS2000A_TRIGGER_CONDITIONS", [{ channelA: 1 }]),
        1,
      );
      await ok("SetTriggerChannelDirections", 2, 2, 2, 2, 2, 2);
      const properties = [{ thresholdUpperHysteresis: 512 }];
      await ok(
        "SetTriggerChannelProperties",
        packStructs("PS2000A_TRIGGER_CHANNEL_PROPERTIES", properties),
        1,
        0,
        0,
      );
    },
    run: (pre, post) =>
      new Promise((ready) => ok("RunBlock", pre, post, MICROSECOND, 0, null, 0, ready, null)),
  };
}

Deno.test("2.7.1.1 block mode, with a callback and by polling", async () => {
  const { ok, trigger, run } = await opened();
  await ok("SetDigitalPort", 0x80, 1, 9830);
  await trigger();
  const [buffer, port, count, ready] = [new Int16Array(500), new Int16Array(500), u32(500), i16()];
  await run(100, 400);
  await ok("SetDataBuffer", 0, buffer, 500, 0, NONE);
  await ok("SetDataBuffer", 0x80, port, 500, 0, NONE);
  await ok("GetValues", 0, count, 1, NONE, 0, i16());
  assertFollows(buffer, (i) => counts(i - 100), 240);
  assert(port.some((word) => word >> 8), "The high byte is junk");
  await ok("Stop");

  await ok("SetSimpleTrigger", 1, 0, 0, 3, 250, 0);
  await ok("RunBlock", 0, 500, MICROSECOND, 0, i32(), 0, null, null);
  while (!ready[0]) await delay(0).then(() => ok("IsReady", ready));
  await ok("GetValues", 0, count, 1, NONE, 0, i16());
  assertFollows(buffer, (i) => counts(i + 750), 240);
  await ok("CloseUnit");
});

Deno.test("2.7.1.2 and 2.7.5 asynchronous calls and stored data", async () => {
  const { ok, run } = await opened();
  await run(0, 1000);
  await ok("Stop");
  const buffer = new Int16Array(90);
  await ok("SetDataBuffer", 0, buffer, 90, 0, DECIMATE);
  const args = await new Promise((done) =>
    ok("GetValuesAsync", 100, 900, 10, DECIMATE, 0, (...args) => done(args), "mine")
  );
  assertEquals(args, [1, 0, 90, 0, "mine"]);
  assertFollows(buffer, (i) => counts(100 + 10 * i), 128);
});

Deno.test("2.7.2 rapid block mode, without and with aggregation, and a range that wraps", async () => {
  const { ok, trigger, run } = await opened();
  const [most, finished] = [i32(), u32()];
  await ok("MemorySegments", 32, most);
  await ok("SetNoOfCaptures", 32);
  await trigger();
  await run(0, 200);
  await ok("GetNoOfCaptures", finished);
  assertEquals([most[0], finished[0]], [2 ** 22, 32]);
  const segments = [28, 29, 30, 31, 0, 1, 2, 3, 4, 5, 6, 7];
  const buffers = segments.map(() => new Int16Array(200));
  for (const [i, segment] of segments.entries()) {
    await ok("SetDataBuffer", 0, buffers[i], 200, segment, NONE);
  }
  await ok("GetValuesBulk", u32(200), 28, 7, 1, NONE, new Int16Array(12));
  for (const buffer of buffers) assertFollows(buffer, counts, 240);

  const [times, units, upper, lower] = [
    new BigInt64Array(12),
    new Int32Array(12),
    new Uint32Array(12),
    new Uint32Array(12),
  ];
  await ok("GetValuesTriggerTimeOffsetBulk64", times, units, 28, 7);
  await ok("GetValuesTriggerTimeOffsetBulk", upper, lower, units, 28, 7);
  assertEquals(times, BigInt64Array.from(lower, (low, i) => BigInt(upper[i]) << 32n | BigInt(low)));
  assert(times.every((time, i) => Number(time) * 1000 ** units[i] <= 1e9), "Within one sample");

  const [max, min] = [new Int16Array(20), new Int16Array(20)];
  await ok("SetDataBuffers", 0, max, min, 20, 10, AGGREGATE);
  await ok("GetValues", 0, u32(200), 10, AGGREGATE, 10, i16());
  assertFollows(min, (i) => counts(10 * i), 240);
  assertFollows(max, (i) => counts(10 * i + 9), 240);
});

Deno.test("2.7.3.1 ETS, with 64-bit and split times", async () => {
  const { ok, status, trigger, run } = await opened({
    model: "2206B",
    inputs: { A: { shape: "sine", frequency: 1e7 } },
  });
  const picoseconds = i32();
  await ok("SetEts", 1, 20, 10, picoseconds);
  assertEquals(picoseconds[0], 400);
  await trigger();
  await run(100, 150);
  const [buffer, times, upper, lower] = [
    new Int16Array(250),
    new BigInt64Array(250),
    new Uint32Array(250),
    new Uint32Array(250),
  ];
  await ok("SetDataBuffer", 0, buffer, 250, 0, NONE);
  await ok("SetEtsTimeBuffer", times, 250);
  await ok("GetValues", 0, u32(250), 1, NONE, 0, i16());
  assertFollows(buffer, (i) => counts(Number(times[i]) / 1e5), 260);
  await ok("SetEtsTimeBuffers", upper, lower, 250);
  await ok("GetValues", 0, u32(250), 1, NONE, 0, i16());
  assertFollows(buffer, (i) => counts(((upper[i] | 0) * 2 ** 32 + lower[i]) / 1e5), 260);
  await ok("Stop");
  assertEquals(
    await status("RunStreaming", u32(1), 3, 0, 100, 1, 1, NONE, 100),
    "PICO_ETS_MODE_SET",
  );
});

Deno.test("2.7.4.1 streaming through a ring with autoStop, and stored data after it", async () => {
  const { ok, status } = await opened();
  const [ring, all, interval, stored] = [new Int16Array(500), [], u32(1), u32()];
  await ok("SetDataBuffer", 0, ring, 500, 0, NONE);
  await ok("RunStreaming", interval, 3, 0, 1200, 1, 1, NONE, 500);
  let [stopped, inside] = [0];
  const ready = (_handle, count, start, _overflow, _at, _triggered, autoStop) => {
    all.push(...ring.subarray(start, start + count));
    stopped = autoStop;
    inside ??= status("Stop");
  };
  while (!stopped) await ok("GetStreamingLatestValues", ready, null);
  await ok("Stop");
  await ok("NoOfStreamingValues", stored);
  assertEquals([all.length, stored[0], await inside], [1200, 1200, "PICO_USER_CALLBACK"]);
  assertFollows(all, counts, 128);
  await ok("GetValuesAsync", 700, 500, 1, NONE, 0, () => {}, null);
  assertEquals([...ring], all.slice(700));
});

Deno.test("3.21.1 an overlapped read is checked and carried out by the run", async () => {
  const { ok, status, run } = await opened();
  const [buffer, count] = [new Int16Array(100), u32(100)];
  await ok("GetValuesOverlapped", 0, count, 1, NONE, 0, i16());
  assertEquals(
    await status("RunBlock", 0, 100, MICROSECOND, 0, null, 0, null, null),
    "PICO_BUFFERS_NOT_SET",
  );
  await ok("SetDataBuffer", 0, buffer, 100, 0, NONE);
  await run(0, 100);
  assertFollows(buffer, counts, 128);
});

Deno.test("3.33 opening without blocking", async () => {
  const ps = bind(new SimulatedDriver({ serial: "KJL87/6" }));
  const [started, handle, complete, text] = [i16(), i16(), i16(), new Uint8Array(20)];
  await ps.ps2000aOpenUnitAsync(started, null);
  assertEquals(
    statusName(await ps.ps2000aOpenUnitAsync(i16(), null)),
    "PICO_OPEN_OPERATION_IN_PROGRESS",
  );
  while (!complete[0]) await ps.ps2000aOpenUnitProgress(handle, i16(), complete);
  await ps.ps2000aGetUnitInfo(handle[0], text, 20, i16(), 4);
  assertEquals([started[0], fromCString(text)], [1, "KJL87/6"]);
});

Deno.test("2.8 the timebase tables", async () => {
  const tables = {
    "2206": [2, 4, 8, 16, 69e9],
    "2208": [1, 2, 4, 8, 34e9],
    "2205MSO": [5, 10, 20, 30, 43e9],
  };
  for (const [model, expected] of Object.entries(tables)) {
    const { ok, status } = await opened({ model });
    for (const [i, timebase] of [0, 1, 2, 3, 2 ** 32 - 1].entries()) {
      const interval = f32();
      await ok("GetTimebase2", timebase, 1, interval, 0, null, 0);
      assertAlmostEquals(interval[0], expected[i], i === 4 ? 0.5e9 : 0);
    }
    await ok("SetChannel", 1, 1, 1, 7, 0);
    assertEquals(await status("GetTimebase", 0, 1, i32(), 0, null, 0), "PICO_INVALID_TIMEBASE");
  }
});

Deno.test("3.51.2 deltaPhase, in the kernel and in the simulator", async () => {
  for (
    const [model, ddsFrequency, bufferSize] of [["2205MSO", 48e6, 8192], ["2405A", 20e6, 8192], [
      "2406B",
      20e6,
      32768,
    ]]
  ) {
    const { ok } = await opened({ model });
    for (const [waveformLength, deltaPhase] of [[bufferSize, 2 ** 22], [1024, 123_456], [2, 1]]) {
      const frequency = ddsFrequency * (deltaPhase / 2 ** 32) * (bufferSize / waveformLength);
      const [dds, phase] = [{ waveformLength, ddsFrequency, bufferSize }, u32()];
      await ok("SigGenFrequencyToPhase", frequency, 0, waveformLength, phase);
      assertEquals([phase[0], frequencyToDeltaPhase({ ...dds, frequency })], [
        deltaPhase,
        deltaPhase,
      ]);
      assertAlmostEquals(
        deltaPhaseToFrequency({ ...dds, deltaPhase }),
        frequency,
        frequency * 1e-15,
      );
    }
  }
});

Deno.test("the guide's mistakes get the guide's status codes", async () => {
  const { ps, ok, status } = await opened({ model: "2206A" });
  const block = (samples, segment = 0) => ["RunBlock", 0, samples, 3, 0, null, segment, null, null];
  const read = ["GetValues", 0, u32(10), 1, NONE, 0, i16()];
  const tone = (
    peakToPeak,
    shots,
    sweeps,
    source,
  ) => ["SetSigGenBuiltIn", 0, peakToPeak, 0, 1e3, 1e3, 0, 0, 0, 0, shots, sweeps, 0, source, 0];
  for (
    const [expected, ...call] of [
      ["INVALID_CHANNEL", "SetChannel", 2, 1, 1, 7, 0],
      ["INVALID_VOLTAGE_RANGE", "SetChannel", 0, 1, 1, 1, 0],
      ["INVALID_COUPLING", "SetChannel", 0, 1, 2, 7, 0],
      ["INVALID_ANALOGUE_OFFSET", "SetChannel", 0, 1, 1, 7, 2.6],
      ["INVALID_CHANNEL", "SetDigitalPort", 0x80, 1, 0],
      ["TOO_MANY_SAMPLES", ...block(32769)],
      ["SEGMENT_OUT_OF_RANGE", ...block(10, 1)],
      ["TOO_MANY_SEGMENTS", "MemorySegments", 1e6, null],
      ["NO_SAMPLES_AVAILABLE", ...read],
      ["NULL_PARAMETER", "GetValues", 0, null, 1, NONE, 0, null],
      ["RATIO_MODE_NOT_SUPPORTED", "SetDataBuffer", 0, i16(), 1, 0, 3],
      ["INVALID_PARAMETER", "SetEts", 1, 19, 10, null],
      ["INVALID_CALL", "GetStreamingLatestValues", () => {}, null],
      ["INVALID_SAMPLE_INTERVAL", "RunStreaming", u32(10), 2, 0, 100, 1, 1, NONE, 100],
      ["INVALID_INFO", "GetUnitInfo", null, 0, i16(), 99],
      ["SIGGEN_PK_TO_PK", ...tone(5e6, 0, 0, 0)],
      ["SHOTS_SWEEPS_WARNING", ...tone(1e6, 1, 1, 0)],
      ["SHOTS_SWEEPS_WARNING", ...tone(1e6, 0, 0, 4)],
      ["SIGGEN_TRIGGER_SOURCE", "SigGenSoftwareControl", 1],
      ["OK", "SetNoOfCaptures", 2],
      ["NOT_ENOUGH_SEGMENTS", ...block(10)],
      ["OK", "SetNoOfCaptures", 1],
      ["OK", "SetSimpleTrigger", 1, 1, 0, 2, 0, 0],
      ["INVALID_TRIGGER_CHANNEL", ...block(10)],
      ["OK", "SetSimpleTrigger", 1, 0, 32000, 2, 0, 0],
      ["OK", ...block(10)],
      ["DEVICE_SAMPLING", ...read],
      ["OK", "Stop"],
      ["CANCELLED", "IsReady", i16()],
    ]
  ) assertEquals(await status(...call), `PICO_${expected}`, call[0]);
  assertEquals(await Promise.all([status("PingUnit"), status("PingUnit")]), [
    "PICO_OK",
    "PICO_DRIVER_FUNCTION",
  ]);
  await ok("CloseUnit");
  assertEquals(statusName(await ps.ps2000aPingUnit(1)), "PICO_INVALID_HANDLE");
});
