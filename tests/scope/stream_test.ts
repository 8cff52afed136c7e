/** Streams on the simulator. */

import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { GapDetector } from "../../scope/stream/gap_detector.ts";
import {
  assertFollows,
  BASIC,
  block,
  collect,
  fails,
  halfStep,
  joined,
  simulated,
} from "../support/scopes.ts";
import { quickOrFull } from "../support/effort.ts";

Deno.test("a stream is continuous under each possible behaviour of the driver", async () => {
  for (
    const quirks of [{}, { streamingCallback: "after" }, { emptyPoll: "busy" }, {
      emptyPoll: "noSamples",
    }]
  ) {
    for (const realTime of [true, false]) {
      await using scope = await simulated({ quirks, realTime });
      const chunks = await collect(
        scope.stream({
          ...BASIC,
          sampleInterval: 1e-5,
          samples: 6000,
          bufferDuration: realTime ? 2 : 0.01,
        }),
      );
      assertFollows(
        joined(chunks.map(({ channels }) => channels.A.volts())),
        (i) => Math.sin(2 * Math.PI * i / 100),
        halfStep(2),
      );
      assertFollows(joined(chunks.map((chunk) => chunk.times())), (i) => i * 1e-5, 1e-12);
      assert(chunks.length > 1 && chunks.every(({ gap }) => gap === undefined));
    }
  }
});

Deno.test("a real-time stream takes real time, and reports an overrun and a reconnection", async () => {
  for (const overrun of ["silent", "flag", "stall"]) {
    // A slow ramp tells the true time of each sample.
    const driver = new SimulatedDriver({ inputs: { A: (time) => time }, quirks: { overrun } });
    await using scope = await Scope.open({ driver });
    const settings = {
      channels: { A: { range: 1 } },
      sampleInterval: 2e-5,
      bufferDuration: 0.1,
      reconnect: true,
    };
    const reasons = [];
    for await (const chunk of scope.stream(settings)) {
      if (chunk.firstSample === 0) block(300);
      if (!chunk.gap) continue;
      if (reasons.push(chunk.gap.reason) > 1 && chunk.gap.reason === "reconnect") break;
      assertAlmostEquals(chunk.channels.A.volts()[0], chunk.startTime, 0.03, overrun);
      assert(chunk.startTime > 0.29);
      driver.unplug();
      driver.plugIn();
    }
    assertEquals(reasons, ["overrun", "reconnect"]);
  }
});

Deno.test("a stream uses the driver's interval, and refuses what cannot be streamed", async () => {
  await using scope = await simulated({ quirks: { maxStreamingRate: 1e6 } });
  assertEquals(
    (await collect(scope.stream({ ...BASIC, sampleInterval: 1.01e-6 })))[0].sampleInterval,
    1.008e-6,
  );
  assertEquals(
    (await collect(scope.stream({ ...BASIC, sampleInterval: 10, samples: 2 })))[0].sampleInterval,
    10,
  );
  const refuses = (change, text) =>
    fails(collect(scope.stream({ ...BASIC, ...change })), "INVALID_ARGUMENT", text);
  await refuses({ channels: { A: { range: 1 }, B: { range: 1 } } }, "cannot stream A, B");
  await refuses({ postTrigger: 5 }, "needs a trigger");
  await refuses({ bufferDuration: 1e6 }, "bufferDuration");
  const signal = AbortSignal.timeout(20);
  const endless = async () => {
    for await (const _ of scope.stream({ ...BASIC, samples: undefined, signal }));
  };
  assertStrictEquals(await assertRejects(endless), signal.reason);
});

Deno.test("a stream that keeps overrunning fails, and does not wait for ever", () => {
  // Polls every 0.2 s find a buffer of 0.1 s full, so 50 of them throw away 5 s.
  const detector = new GapDetector({ startTime: 0, rate: 1e4, capacity: 1000, ratio: 1 });
  const poll = (turn) => {
    detector.recordPoll(turn / 5);
    return detector.recordDelivery(turn / 5, { count: 1000, endsAtWrap: true });
  };
  for (let turn = 1; turn <= 50; turn++) assertEquals(poll(turn), false);
  assertEquals(assertThrows(() => poll(51)).code, "OVERRUN");
});

Deno.test("a driver that starts late, drifts and delivers in packets gives no false gap", () => {
  const [rate, capacity] = [1e6, 2e6];
  const seconds = quickOrFull(300, 3600);
  for (const start of [0, 0.3, 3]) {
    for (const packet of [1, 16_000, 250_000]) {
      for (const speed of [1 - 1e-4, 1 + 1e-4]) {
        const detector = new GapDetector({ startTime: 0, rate, capacity, ratio: 1 });
        // Polls are 20 ms apart.
        for (let now = 0, sent = 0; now < seconds; now += 0.02) {
          detector.recordPoll(now);
          const sampled = Math.max(0, now - start) * rate * speed;
          for (let left = Math.floor(sampled / packet) * packet - sent; left > 0;) {
            const count = Math.min(left, capacity - sent % capacity);
            [sent, left] = [sent + count, left - count];
            assert(detector.recordDelivery(now, { count, endsAtWrap: sent % capacity === 0 }));
            detector.recordPoll(now);
          }
          detector.recordDrained(now);
        }
        assertEquals(detector.takeGap(), undefined, `${[start, packet, speed]}`);
      }
    }
  }
});
