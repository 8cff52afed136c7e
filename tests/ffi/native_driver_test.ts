/** What the vendor's library is known or thought to do, through the real FFI. */

import { assert, assertEquals } from "@std/assert";
import { Scope } from "../../mod.ts";
import { fixture, known, knownRun } from "../support/fixture.ts";
import { BASIC, collect, fails, warningsOf } from "../support/scopes.ts";

async function withScope(options, work) {
  const native = await fixture(options);
  await using scope = await Scope.open({ library: native.library });
  await work(scope, native);
}

const valuesOf = (native, name) =>
  native.calls().filter((call) => call.name === name).map(({ values }) => values.slice(1));
const PULSE = { type: "pulse", source: "A", width: { between: [20e-6, 30e-6] } };

Deno.test("cycles and sweeps without a trigger come once", () =>
  withScope({}, async ({ generator }, native) => {
    const tone = { shape: "sine", frequency: 1e3, peakToPeak: 1 };
    await generator.start({ ...tone, cycles: 3 });
    assertEquals(native.get("cycles"), 3);
    await generator.update({ cycles: undefined, sweeps: 2, sweep: { to: 2e3, duration: 1 } });
    assertEquals(native.get("cycles"), 2);
    await generator.start({ ...tone, shape: [0, 1], cycles: 4 });
    assertEquals(native.get("cycles"), 4);
    await generator.update({ cycles: undefined });
    assertEquals(native.get("cycles") | 0, -1);
  }));

Deno.test("autoAfter ends the wait for a digital or a timed trigger, in every mode", () =>
  withScope({ hold: 2 }, async (scope, native) => {
    const digital = { port0: { threshold: 1 } };
    for (const condition of [{ source: "D0" }, PULSE]) {
      let armed = 0;
      const trigger = { ...condition, autoAfter: 0.03 };
      const signal = AbortSignal.timeout(10_000);
      const settings = { ...BASIC, digital, trigger, signal, onArmed: () => armed++ };
      const began = performance.now();
      assertEquals((await scope.capture(settings)).channels.A.counts, knownRun(0, 1000));
      assert(performance.now() - began >= 29);
      assertEquals(armed, 1);
      const rapid = await scope.captureRapid({ ...settings, count: 2 });
      assertEquals(rapid.map(({ triggerOffset }) => triggerOffset), [NaN, NaN]);
      assertEquals((await collect(scope.captureSeries({ ...settings, count: 2 }))).length, 2);
      const chunks = await collect(
        scope.stream({ ...settings, samples: undefined, postTrigger: 5 }),
      );
      assertEquals(chunks.at(-1).firstSample + chunks.at(-1).triggerIndex, 30_000);
    }
    assertEquals([native.get("registered"), native.get("running")], [0, 0]);
  }));

Deno.test("a downsampled read is complete whatever its count means, also past 32 bits", async () => {
  for (const countsValues of [0, 1, 2]) {
    await withScope({ countsValues }, async (scope) => {
      for (const [samples, ratio] of [[2 ** 20, 4096], [1000, 7], [2 ** 20, 2 ** 19], [9, 9]]) {
        const downsample = { ratio, mode: "decimate" };
        const settings = { ...BASIC, samples, downsample };
        const length = Math.ceil(samples / ratio);
        const expected = Int16Array.from({ length }, (_, i) => known(i * ratio));
        const results = await collect(scope.captureSeries({ ...settings, count: 1 }));
        results.push((await scope.captureRapid({ ...settings, count: 2 }))[0]);
        results.push(await scope.capture(settings));
        results.push(await scope.reread(results.at(-1), { downsample }));
        for (const { decimate } of results) assertEquals(decimate.channels.A.counts, expected);
      }
    });
  }
});

Deno.test("a rapid block is kept when some or all trigger offsets are unavailable", async () => {
  for (const [noOffsets, expected] of [[1, [NaN, NaN, NaN]], [2, [1e-12, NaN, 3e-12]]]) {
    await withScope({ noOffsets }, async (scope) => {
      const captures = await scope.captureRapid({ ...BASIC, count: 3, trigger: { source: "A" } });
      assertEquals(captures.map(({ triggerOffset }) => triggerOffset), expected);
      assertEquals(captures[2].channels.A.counts, knownRun(0, 1000, 0, 2));
    });
  }
});

Deno.test("a stream's widths are counted in the interval that it runs at", async () => {
  // 23 ns is nearest to 24 ns, but the slowest timebase that is fast enough has 16 ns.
  for (const [streamStep, nanoseconds, limits] of [[8, 16, "1250 1875"], [20, 20, "1000 1500"]]) {
    await withScope({ streamStep, maxRate: 1e8 }, async (scope, native) => {
      const settings = { ...BASIC, sampleInterval: 23e-9, trigger: PULSE, bufferDuration: 0.2 };
      await warningsOf(async () => {
        assertEquals((await collect(scope.stream(settings)))[0].sampleInterval, nanoseconds / 1e9);
      });
      const sent = valuesOf(native, "ps2000aSetPulseWidthQualifier").at(-1);
      assertEquals(sent.slice(3, 5).join(" "), limits);
    });
  }
});

Deno.test("a stream that USB cannot carry is warned of once, and its loss is a gap", () =>
  withScope({ maxRate: 1e8, usbRate: 1e6 }, async (scope) => {
    const settings = { channels: BASIC.channels, sampleInterval: 16e-9, bufferDuration: 1 };
    const warnings = await warningsOf(async () => {
      await collect(scope.stream({ ...settings, samples: 10 }));
      await collect(scope.stream({ ...settings, samples: 10, sampleInterval: 32e-9 }));
      for await (
        const { gap } of scope.stream({ ...settings, signal: AbortSignal.timeout(9000) })
      ) {
        if (gap) break;
      }
    });
    assertEquals(warnings.length, 1);
    assert(/62.5 MS\/s.*31.25 MS\/s/.test(warnings[0]), warnings[0]);
  }));

Deno.test("ETS explains a refused trigger, and asks for no timebase while it is on", () =>
  withScope({}, async (scope) => {
    const ets = {
      channels: BASIC.channels,
      samples: 100,
      interleave: 10,
      trigger: { source: "A" },
    };
    await scope.captureEts(ets);
    const channels = { ...BASIC.channels, B: { range: 1 } };
    const onB = scope.captureEts({ ...ets, channels, trigger: { source: "B" } });
    assertEquals((await fails(onB, "UNSUPPORTED", "channel A")).status, "PICO_TRIGGER_ERROR");
    assertEquals((await scope.captureEts({ ...ets, channels })).length, 100);
  }));

Deno.test("a series works whether or not a run consumes its overlapped request", async () => {
  for (const clearsDeferred of [0, 1]) {
    await withScope({ clearsDeferred }, async (scope) => {
      const captures = await collect(scope.captureSeries({ ...BASIC, count: 3 }));
      captures.push(await scope.capture(BASIC));
      for (const { channels } of captures) assertEquals(channels.A.counts, knownRun(0, 1000));
    });
  }
});
