/** Captures through the real FFI, and the hazards at that boundary. */

import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { Scope } from "../../mod.ts";
import { fixture, known, knownRun } from "../support/fixture.ts";
import { assertFollows, BASIC, collect, delay, fails } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

async function open(options = {}) {
  const native = await fixture(options);
  return { native, scope: await Scope.open({ library: native.library }) };
}

/** The scope is stopped, holds no buffer, and takes the next capture. */
async function assertRecovered(native, scope) {
  assertEquals([native.get("registered"), native.get("running")], [0, 0]);
  native.set({ hold: 0 });
  assertEquals((await scope.capture(BASIC)).channels.A.counts, knownRun(0, 1000));
  await scope.close();
  assertEquals(native.get("opened"), 0);
}

const argumentsOf = (calls, name) =>
  calls.filter((call) => call.name === name).map(({ values }) => values.slice(1).join(" "));

Deno.test("a capture sends the settings in counts, and returns the samples in volts", async () => {
  const { native, scope } = await open({ overflow: 2 });
  native.calls();
  const capture = await scope.capture({
    channels: { A: { range: 2 }, B: { range: 20, probe: 10, coupling: "AC", offset: 5 } },
    sampleInterval: 20e-9,
    samples: 70_000,
    preTrigger: 1000,
    trigger: {
      source: "B",
      level: 5,
      direction: "falling",
      hysteresis: 1,
      delay: 160e-9,
      autoAfter: 0.25,
    },
  });
  const calls = native.calls();
  assertEquals(argumentsOf(calls, "ps2000aSetChannel"), ["0 1 1 7 0", "1 1 0 7 0.5"]);
  assertEquals(argumentsOf(calls, "ps2000aSetTriggerChannelProperties"), [
    "16256,1626,16256,1626,1,0 1 0 250",
  ]);
  assertEquals(argumentsOf(calls, "ps2000aSetTriggerChannelConditions"), ["0,1,0,0,0,0,0,0 1"]);
  assertEquals(argumentsOf(calls, "ps2000aSetTriggerChannelDirections"), ["2 3 2 2 2 2"]);
  assertEquals(argumentsOf(calls, "ps2000aSetTriggerDelay"), ["10"]);
  assertEquals(argumentsOf(calls, "ps2000aRunBlock"), ["1000 69000 4 0 NULL 0 1 1"]);
  const names = calls.map(({ name }) => name);
  assert(names.indexOf("ps2000aGetValues") < names.indexOf("ps2000aStop"));

  const { A, B } = capture.channels;
  assertEquals([capture.sampleInterval, capture.startTime], [16e-9, -15.84e-6]);
  assertEquals([A.counts, A.overRange, B.overRange], [knownRun(0, 70_000), false, true]);
  assertFollows(B.volts(), (i) => known(i, 1) / 32512 * 20 - 5, 4e-6);
  await assertRecovered(native, scope);
});

Deno.test("a repeated capture sends no setting again", async () => {
  const { native, scope } = await open();
  await scope.capture(BASIC);
  native.calls();
  await scope.capture(BASIC);
  const buffer = "ps2000aSetDataBuffer";
  assertEquals(
    native.calls().map(({ name }) => name),
    [buffer, "ps2000aRunBlock", "ps2000aGetValues", "ps2000aStop", buffer],
  );
  await scope.close();
});

Deno.test("timebase 0 is reached whatever the channels' state after opening", async () => {
  for (const channelsOn of [0, 1]) {
    const { scope } = await open({ channelsOn });
    assertEquals((await scope.capture({ ...BASIC, sampleInterval: 1e-9 })).sampleInterval, 1e-9);
    await scope.close();
  }
});

Deno.test("abort and close while armed, however Stop treats the callback", async () => {
  for (const stopStatus of [58, 0, -1]) {
    for (const [stopJoins, lateMs] of [[1, 0], [0, 0], [0, 15], [1, 5]]) {
      const { native, scope } = await open({ hold: 1, stopStatus, stopJoins, lateMs });
      const controller = new AbortController();
      const reason = new Error("enough");
      const onArmed = () => void setTimeout(() => controller.abort(reason));
      const { signal } = controller;
      assertStrictEquals(
        await assertRejects(() => scope.capture({ ...BASIC, signal, onArmed })),
        reason,
      );
      assertEquals([native.get("registered"), native.get("running")], [0, 0]);

      // The first run's callback may come now, and must not pass for this run's.
      const waiting = scope.capture(BASIC);
      assertEquals(await Promise.race([waiting, delay(lateMs + 10).then(() => "armed")]), "armed");
      await Promise.all([fails(waiting, "CLOSED"), scope.close(), scope.close()]);
      assertEquals([native.get("registered"), native.get("opened")], [0, 0]);
      await delay(lateMs + 2);
    }
  }
});

Deno.test("an unplugged scope rejects with DISCONNECTED, whatever its status", async () => {
  for (const unplugStatus of [7, 3, 12, 74, 6]) {
    const { native, scope } = await open({ hold: 1, unplugStatus });
    const onArmed = () => native.set({ unplugged: 1 });
    await fails(scope.capture({ ...BASIC, onArmed }), "DISCONNECTED", "TEST1/0001");
    await fails(scope.capture(BASIC), "DISCONNECTED");
    await fails(scope.ping(), "DISCONNECTED");
    await scope.close();
    assertEquals(native.get("opened"), 0);
  }
});

Deno.test("after any one call fails, the error names it and the next capture works", async () => {
  const functions = ["SetEts", "SetChannel", "SetNoOfCaptures", "GetTimebase2", "SetTriggerDelay"];
  for (const name of [...functions, "SetDataBuffer", "RunBlock", "GetValues"]) {
    const { native, scope } = await open();
    native.set({ [`ps2000a${name}`]: 8 });
    const error = await fails(scope.capture(BASIC), "DRIVER_ERROR");
    assertEquals([error.functionName, error.status], [`ps2000a${name}`, "PICO_CONFIG_FAIL"]);
    await assertRecovered(native, scope);
  }
  const { native, scope } = await open({ blockStatus: 21 });
  await fails(scope.capture(BASIC), "DRIVER_ERROR", "PICO_BLOCK_MODE_FAILED");
  native.set({ blockStatus: 0, ps2000aStop: 8 });
  assertEquals((await scope.capture(BASIC)).length, 1000, "A failed Stop loses no data");
  await scope.capture({ ...BASIC, channels: { B: { range: 1 } } });
  await assertRecovered(native, scope);
});

slowTest("garbage collection while buffers are registered harms no sample", async () => {
  const { native, scope } = await open({ triggerUs: 3000 });
  const timer = setInterval(gc, 1);
  for (const samples of [1, 8, 32, 33, 100_000]) {
    const [capture] = await collect(scope.captureSeries({ ...BASIC, samples, count: 2 }));
    assertEquals(capture.channels.A.counts, knownRun(0, samples));
    assertEquals(
      (await scope.capture({ ...BASIC, samples })).channels.A.counts,
      knownRun(0, samples),
    );
  }
  clearInterval(timer);
  await assertRecovered(native, scope);
});

Deno.test("calls never overlap on a unit, and a callback's guard is waited out", async () => {
  const { native, scope } = await open({ callUs: 200, guardCallbacks: 1 });
  const tone = { shape: "sine", frequency: 1e3, peakToPeak: 1 };
  const all = await Promise.all([10, 20, 30].flatMap((samples) => [
    scope.capture({ ...BASIC, samples }).then(({ length }) => length),
    scope.ping(),
    scope.generator.start(tone).then(() => scope.flashLed()),
  ]));
  assertEquals([all.filter(Boolean), native.get("overlaps")], [[10, 20, 30], 0]);
  await assertRecovered(native, scope);
});

Deno.test("several scopes work at once, even if the driver's lock spans them all", async () => {
  for (const processLock of [0, 1]) {
    const native = await fixture({ units: 4, callUs: 300, processLock });
    const scopes = await Promise.all(
      [1, 2, 3, 4].map(() => Scope.open({ library: native.library })),
    );
    assertEquals(new Set(scopes.map(({ info }) => info.serial)).size, 4);
    const captures = await Promise.all(
      scopes.map((scope, i) => scope.capture({ ...BASIC, samples: 50 + i })),
    );
    captures.forEach(({ channels }, i) => assertEquals(channels.A.counts, knownRun(0, 50 + i)));
    assertEquals(native.get("overlaps") > 0, processLock === 1);
    await Promise.all(scopes.map((scope) => scope.close()));
    assertEquals(native.get("opened"), 0);
  }
});

Deno.test("a rapid block of 10,000 has each segment's samples, flag and offset", async () => {
  const { native, scope } = await open({ overflow: 1 });
  const captures = await scope.captureRapid({
    ...BASIC,
    samples: 20,
    count: 10_000,
    trigger: { source: "A" },
  });
  assertEquals(captures.length, 10_000);
  captures.forEach(({ channels: { A }, triggerOffset }, segment) => {
    assertEquals([A.counts, A.overRange], [knownRun(0, 20, 0, segment), segment % 2 === 1]);
    assertFollows([triggerOffset], () => (segment + 1) * 1e-12, 1e-21);
  });
  await assertRecovered(native, scope);
});

Deno.test("an aborted rapid block reports progress, and keeps what is finished", async () => {
  const { native, scope } = await open({ hold: 1, finished: 3 });
  const controller = new AbortController();
  const seen = [];
  const onProgress = (...progress) => (seen.push(progress), controller.abort());
  const { signal } = controller;
  const captures = await scope.captureRapid({
    ...BASIC,
    count: 8,
    signal,
    onProgress,
    keepOnAbort: true,
  });
  assertEquals(seen, [[3, 8]]);
  assertEquals(
    captures.map(({ channels }) => channels.A.counts),
    [0, 1, 2].map((s) => knownRun(0, 1000, 0, s)),
  );
  await assertRecovered(native, scope);
});

Deno.test("a series uses the overlapped calls, and each capture keeps its own memory", async () => {
  const { native, scope } = await open();
  const captures = await collect(scope.captureSeries({ ...BASIC, count: 5, batch: 2 }));
  assertEquals(
    captures.map(({ channels }) => channels.A.counts),
    [0, 1, 0, 1, 0].map((s) => knownRun(0, 1000, 0, s)),
  );
  assertEquals(
    native.calls().map(({ name }) => name.slice(7)).filter((name) => /^GetValues|^Run/.test(name)),
    [
      "GetValuesOverlappedBulk",
      "RunBlock",
      "GetValuesOverlappedBulk",
      "RunBlock",
      "GetValuesOverlapped",
      "RunBlock",
    ],
  );
  for await (const capture of scope.captureSeries(BASIC)) {
    capture.channels.A.counts.fill(0);
    await delay(5);
    assertEquals(capture.channels.A.counts, new Int16Array(1000));
    break;
  }
  await assertRecovered(native, scope);
});

Deno.test("downsampled results, digital ports and reading again use the right buffers", async () => {
  const { native, scope } = await open();
  const every = (first, length, add) =>
    Int16Array.from({ length }, (_, i) => known(first + 10 * i) + add);
  const downsample = { ratio: 10, mode: ["aggregate", "average", "decimate"] };
  const reduced = await scope.capture({ ...BASIC, downsample });
  assertEquals(
    ["min", "decimate", "average", "max"].map((part) => reduced[part].channels.A.counts),
    [-2, 0, 1, 2].map((add) => every(0, 100, add)),
  );
  assertEquals(
    (await scope.reread(reduced, { start: 300, samples: 40 })).channels.A.counts,
    knownRun(300, 40),
  );
  assertEquals(
    (await scope.reread(reduced, { start: 500, downsample })).max.channels.A.counts,
    every(500, 50, 2),
  );

  const port = { threshold: 1.5 };
  const { digital } = await scope.capture({ ...BASIC, digital: { port0: port, port1: port } });
  assertEquals(
    digital.words,
    Uint16Array.from({ length: 1000 }, (_, i) => known(i, 4) & 255 | known(i, 5) << 8),
  );
  assertEquals(argumentsOf(native.calls(), "ps2000aSetDigitalPort").slice(-2), [
    "128 1 9830",
    "129 1 9830",
  ]);
  await assertRecovered(native, scope);
});

Deno.test("ETS samples are put in time order, once and in a series", async () => {
  for (const etsSorted of [0, 1]) {
    const { native, scope } = await open({ etsSorted });
    const settings = {
      channels: BASIC.channels,
      samples: 100,
      trigger: { source: "A" },
      interleave: 10,
    };
    const captures = [
      await scope.captureEts(settings),
      ...await collect(scope.captureEtsSeries({ ...settings, count: 3 })),
    ];
    assertEquals(captures.length, 4);
    for (const { femtoseconds, channels } of captures) {
      assertEquals(
        femtoseconds,
        BigInt64Array.from({ length: 100 }, (_, i) => BigInt(i * 100_000 + 7)),
      );
      assertEquals(channels.A.counts, etsSorted ? knownRun(0, 100) : knownRun(0, 100).reverse());
    }
    await assertRecovered(native, scope);
  }
});

Deno.test("the generator's settings reach the driver in its own units", async () => {
  const { native, scope } = await open();
  const trigger = { source: "software", on: "low" };
  await scope.generator.start({
    shape: "rampUp",
    frequency: 1e3,
    peakToPeak: 1.5,
    offset: -0.25,
    trigger,
  });
  await scope.generator.gate(true);
  await scope.generator.start({
    shape: new Float32Array(1024).fill(-1),
    frequency: 1e3,
    peakToPeak: 2,
    indexMode: "dual",
  });
  await scope.generator.update({ frequency: 2e3, cycles: 5 });
  await scope.generator.stop();
  const calls = native.calls();
  assertEquals(argumentsOf(calls, "ps2000aSetSigGenBuiltInV2"), [
    "-250000 1500000 3 1000 1000 0 0 0 0 4294967295 0 3 4 0",
    "0 0 8 1000 1000 0 0 0 0 0 0 0 0 0",
  ]);
  assertEquals(argumentsOf(calls, "ps2000aSigGenSoftwareControl"), ["0", "1"]);
  // 1000 Hz / 20 MHz * 2^32 * 2048 / 32768 = 13421.8
  assertEquals(argumentsOf(calls, "ps2000aSetSigGenArbitrary"), [
    "0 2000000 13422 13422 0 0 -32767 1024 0 0 1 0 0 0 0 0",
  ]);
  assertEquals(argumentsOf(calls, "ps2000aSetSigGenPropertiesArbitrary"), [
    "26844 26844 0 0 0 5 0 0 4 0",
  ]);
  await scope.close();
});
