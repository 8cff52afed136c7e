/** Streams through the real FFI, in real time. */

import { assert, assertEquals } from "@std/assert";
import { Scope } from "../../mod.ts";
import { firstBreak, fixture, known, knownRun } from "../support/fixture.ts";
import { BASIC, block, collect, delay, fails, joined } from "../support/scopes.ts";

const STREAM = { channels: BASIC.channels, sampleInterval: 1e-6 };

async function withScope(options, work) {
  const native = await fixture(options);
  await using scope = await Scope.open({ library: native.library });
  await work(scope, native);
  assertEquals([native.get("registered"), native.get("running")], [0, 0]);
}

/** Checks that the sequence breaks only where a gap is reported, and gives the gaps. */
function gapsOf(chunks) {
  let [next, delivered] = [0, 0];
  return chunks.flatMap(({ channels: { A: { counts } }, gap, firstSample }) => {
    assertEquals(firstSample, delivered);
    if (gap) next = counts[0] + 32501;
    assertEquals(firstBreak(counts, next), -1, `A silent splice after sample ${firstSample}`);
    next += counts.length;
    delivered += counts.length;
    return gap ? [gap] : [];
  });
}

Deno.test("10 MS/s loses nothing while the consumer blocks the event loop for a second", () =>
  withScope({}, async (scope) => {
    let samples = 0;
    for await (const chunk of scope.stream({ ...STREAM, sampleInterval: 1e-7, samples: 25e6 })) {
      assertEquals([chunk.firstSample, chunk.gap, chunk.sampleInterval], [
        samples,
        undefined,
        96e-9, // The driver rounds to its nearest timebase.
      ]);
      assertEquals(firstBreak(chunk.channels.A.counts, samples), -1);
      if (samples === 0) block(1000);
      samples += chunk.length;
    }
    assertEquals(samples, 25e6);
  }));

Deno.test("a stream is complete however the driver calls back, across the ring's end", async () => {
  for (
    const [streamThread, emptyStatus, maxChunk] of [[0, 39, 0], [1, 37, 0], [2, 0, 0], [0, 0, 5000]]
  ) {
    await withScope({ streamThread, emptyStatus, maxChunk }, async (scope) => {
      const channels = { A: { range: 1 }, B: { range: 1 } };
      const chunks = await collect(
        scope.stream({ ...STREAM, channels, samples: 600_000, bufferDuration: 0.5 }),
      );
      assertEquals(gapsOf(chunks), []);
      assertEquals(joined(chunks.map((chunk) => chunk.channels.B.counts)), knownRun(0, 600_000, 1));
    });
  }
});

Deno.test("an overrun is a gap, however the driver signals it and whichever end it drops", async () => {
  for (const overrun of [0, 1, 2, 3]) {
    await withScope({ overrun }, async (scope) => {
      const chunks = [];
      for await (
        const chunk of scope.stream({ ...STREAM, samples: 100_000, bufferDuration: 0.1 })
      ) {
        if (chunks.push(chunk) === 1) block(300);
      }
      const gaps = gapsOf(chunks);
      assertEquals(gaps[0].reason, "overrun");
      assert(chunks.every(({ channels }) => !channels.A.overRange), "The flag is no over-range");
      // The last chunk's time, which includes the estimates, is within 20 ms of the truth.
      const last = chunks.at(-1);
      const error = (known(Math.round(last.startTime * 1e6)) - last.channels.A.counts[0] + 65003) %
        65003;
      assert(Math.min(error, 65003 - error) < 20_000 && last.startTime > 0.3, `${error}`);
    });
  }
});

Deno.test("a late callback does not hide the backlog that grows behind it", async () => {
  for (const overrun of [0, 3]) {
    await withScope({ overrun, streamThread: 2, lateMs: 30 }, async (scope, native) => {
      const chunks = [];
      for await (const chunk of scope.stream({ ...STREAM, samples: 2e5, bufferDuration: 0.15 })) {
        // Neither this stall nor the callback's delay overruns the buffer alone. Together they do.
        if (chunks.push(chunk) === 2) native.set({ lateMs: 0 }), block(125);
      }
      assertEquals(gapsOf(chunks)[0].reason, "overrun");
    });
  }
});

Deno.test("a slow consumer's queue is bounded, and what is lost is reported", () =>
  withScope({}, async (scope) => {
    const chunks = [];
    for await (const chunk of scope.stream({ ...STREAM, samples: 200_000, bufferDuration: 0.05 })) {
      if (chunks.push(chunk) === 1) await delay(400);
    }
    assert(gapsOf(chunks).length > 0);
    assert(chunks.find(({ gap }) => gap).firstSample < 150_000);
  }));

Deno.test("samples that vanish without a sign are noticed by the clock", () =>
  withScope({}, async (scope, native) => {
    for await (const { firstSample, gap } of scope.stream({ ...STREAM, samples: 5e6 })) {
      if (firstSample === 0) native.set({ drop: 700_000 });
      if (!gap) continue;
      assertEquals(gap.reason, "clock");
      return assert(gap.estimatedSamples > 400_000);
    }
    assert(false, "No gap was reported");
  }));

Deno.test("a loss while the stream starts, or just before it ends, is a gap too", async () => {
  const slow = { ...STREAM, sampleInterval: 1e-4 };
  await withScope({ overrun: 3, callUs: 3000 }, async (scope, native) => {
    const stall = setInterval(() => native.get("running") && (clearInterval(stall), block(400)), 0);
    assertEquals(
      gapsOf(await collect(scope.stream({ ...slow, samples: 2500, bufferDuration: 0.15 }))).length,
      1,
    );
  });
  await withScope({}, async (scope, native) => {
    const gaps = [];
    for await (const { firstSample, length, gap } of scope.stream({ ...slow, samples: 1500 })) {
      if (firstSample < 700 && firstSample + length >= 700) block(1000), native.set({ drop: 9000 });
      if (gap) gaps.push(gap.reason);
    }
    assertEquals(gaps, ["clock"]);
  });
});

Deno.test("the trigger's position, postTrigger and over-range flags arrive", () =>
  withScope({ triggerAt: 25_000, overflow: 1 }, async (scope) => {
    const chunks = await collect(
      scope.stream({ ...STREAM, trigger: { source: "A" }, postTrigger: 12_000 }),
    );
    const marked = chunks.filter(({ triggerIndex }) => triggerIndex !== undefined);
    assertEquals(marked.map((chunk) => chunk.firstSample + chunk.triggerIndex), [25_000]);
    assertEquals(joined(chunks.map(({ channels }) => channels.A.counts)), knownRun(0, 37_000));
    assert(chunks.every(({ channels }) => channels.A.overRange));
    assertEquals(
      (await scope.reread(chunks[0], { start: 5, samples: 9 })).channels.A.counts,
      knownRun(5, 9),
    );
  }));

Deno.test("a downsampled stream fills each mode's ring", () =>
  withScope({}, async (scope) => {
    const downsample = { ratio: 100, mode: ["aggregate", "average"] };
    const chunks = await collect(scope.stream({ ...STREAM, samples: 50_000, downsample }));
    for (const [part, add] of [["min", -2], ["average", 1], ["max", 2]]) {
      const expected = Int16Array.from({ length: 500 }, (_, i) => known(100 * i) + add);
      assertEquals(joined(chunks.map((chunk) => chunk[part].channels.A.counts)), expected);
    }
  }));

Deno.test("a rate above the driver's ceiling is refused, and break stops a stream", () =>
  withScope({ maxRate: 1e6 }, async (scope, native) => {
    await fails(
      collect(scope.stream({ ...STREAM, sampleInterval: 1e-7 })),
      "INVALID_ARGUMENT",
      "10 MS/s",
    );
    for await (const _ of scope.stream(STREAM)) {
      await fails(scope.capture(BASIC), "BUSY", "a stream");
      break;
    }
    assertEquals(native.get("running"), 0);
    assertEquals((await scope.capture(BASIC)).channels.A.counts, knownRun(0, 1000));
  }));

Deno.test("closing ends a stream whose consumer is elsewhere", () =>
  withScope({ streamThread: 2 }, async (scope) => {
    const chunks = scope.stream(STREAM);
    await chunks.next();
    await scope.close();
    await fails(chunks.next(), "CLOSED");
  }));

Deno.test("unplugging ends a stream, or is bridged by reconnect with a gap", async () => {
  for (const reconnect of [false, { timeout: 0.1 }, true]) {
    const native = await fixture();
    await using scope = await Scope.open({ library: native.library });
    const chunks = [];
    const run = async () => {
      for await (const chunk of scope.stream({ ...STREAM, samples: 300_000, reconnect })) {
        if (chunks.push(chunk) > 1) continue;
        native.set({ unplugged: 1 });
        if (reconnect === true) setTimeout(() => native.set({ unplugged: 0 }), 250);
      }
    };
    if (reconnect !== true) await fails(run, "DISCONNECTED");
    else {
      await run();
      const [gap] = gapsOf(chunks);
      assert(gap.reason === "reconnect" && gap.estimatedSamples > 240_000);
      assertEquals((await scope.capture(BASIC)).length, 1000);
    }
  }
});
