/** The same as soak.ts, for the ps2000 library's test driver behind its adapter. */

import { assert, assertEquals } from "@std/assert";
import { Scope } from "../../mod.ts";
import { knownRescaled, ps2000Fixture } from "../support/fixture.ts";
import { assertFollows, delay } from "../support/scopes.ts";
import { attempt, below, chance, count, dawdle, pick, soak } from "./harness.ts";

const native = await ps2000Fixture({ units: 2 });
/** In a round with losses, these samples of every so many are marked. No block in memory has them. */
const LOSS = { loseAt: 4000, loseCount: 50, loseEvery: 4100 };

function settingsOf(signal) {
  const channels = pick({ A: { range: 1 } }, { B: { range: 5 } }, {
    A: { range: 2 },
    B: { range: 2 },
  });
  return { channels, signal, sampleInterval: 1e-6, samples: pick(1, 7, 33, 1000, 3968) };
}

function blockOf(signal) {
  const settings = settingsOf(signal);
  return { ...settings, trigger: pick(undefined, { source: Object.keys(settings.channels)[0] }) };
}

function check(capture, length, first = 0) {
  assertEquals(capture.length, length);
  for (const { name, counts } of capture.waveforms) {
    assertFollows(counts, (i) => knownRescaled(first + i, "AB".indexOf(name)), 0);
  }
}

const OPERATIONS = {
  async capture(scope, signal) {
    const settings = blockOf(signal);
    const capture = await scope.capture(settings);
    const start = below(settings.samples);
    if (chance(0.3)) check(await scope.reread(capture, { start }), settings.samples - start, start);
    check(capture, settings.samples);
  },

  async streamedCapture(scope, signal) {
    check(await scope.capture({ ...settingsOf(signal), samples: 8100 }), 8100);
  },

  async series(scope, signal) {
    const settings = { ...blockOf(signal), count: 1 + below(4) };
    let taken = 0;
    for await (const capture of scope.captureSeries(settings)) {
      await dawdle();
      check(capture, settings.samples);
      taken++;
      if (chance(0.1)) return;
    }
    assertEquals(taken, settings.count);
  },

  async ets(scope, signal) {
    const settings = { channels: { A: { range: 1 } }, samples: 50, trigger: { source: "A" } };
    const series = { ...settings, interleave: 5, count: 1 + below(3), signal };
    for await (const capture of scope.captureEtsSeries(series)) {
      assertEquals(capture.femtoseconds[49], 49n * 4_000_000n);
      check(capture, 50);
    }
  },

  async stream(scope, signal) {
    const samples = 1 + below(9000);
    let [position, delivered] = [0, 0];
    for await (const chunk of scope.stream({ ...settingsOf(signal), samples })) {
      if (chunk.gap) {
        assertEquals(chunk.gap, { reason: "lost", estimatedSamples: 50, triggered: false });
        position += chunk.gap.estimatedSamples;
        count("gaps");
      }
      assertEquals(chunk.firstSample, delivered);
      check(chunk, chunk.length, position);
      position += chunk.length;
      delivered += chunk.length;
      await dawdle();
      if (chance(0.05)) return;
    }
    assertEquals(delivered, samples);
  },

  generator: (scope) =>
    scope.generator.start({ shape: pick("sine", [0, 1]), frequency: 1e3, peakToPeak: 1 }),
  ping: (scope) => scope.ping(),
};

const EXCUSES = {
  failures: ["DRIVER_ERROR", "DISCONNECTED", "UNSUPPORTED"],
  close: ["CLOSED"],
  unplug: ["DISCONNECTED"],
  losses: ["OVERRUN"],
};

/** Some operations at once, on a library with random habits, with at most one mishap among them. */
async function round(scopes) {
  const mishap = chance(0.7)
    ? undefined
    : pick("failures", "losses", "hold", "close", chance(0.1) && "unplug");
  native.set({
    triggerUs: pick(0, 0, 2000),
    callbackThread: below(2),
    maxChunk: pick(0, 0, 500),
    // Without a ping that tells, an unplugged stream takes seconds to notice.
    pingAcquiring: mishap === "unplug" ? 1 : below(2),
    hold: Number(mishap === "hold"),
    failEvery: mishap === "failures" ? 12 : 0,
    ...mishap === "losses" ? LOSS : { loseAt: -1 },
  });
  const together = pick(1, 1, 2, 4);
  const allowed = [
    ...together > 1 ? ["BUSY", "DATA_REPLACED", "UNSUPPORTED"] : [],
    ...EXCUSES[mishap] ?? [],
  ];
  const running = Array.from({ length: together }, () => {
    const [name, scope] = [pick("capture", ...Object.keys(OPERATIONS)), pick(...scopes)];
    return attempt(name, (signal) => OPERATIONS[name](scope, signal), allowed, mishap === "hold");
  });
  if (mishap === "close") running.push(delay(below(3)).then(() => scopes[0].close()));
  if (mishap === "unplug") running.push(delay(below(3)).then(() => native.set({ unplugged: 1 })));
  await Promise.all(running);
  native.set({ failEvery: 0, unplugged: 0, hold: 0 });
  // After failing calls the same handle must work again, and be left clean.
  for (const [i, scope] of mishap ? scopes.entries() : []) {
    const settings = { channels: { A: { range: 1 } }, sampleInterval: 1e-6, samples: 3 };
    const lost = await scope.capture(settings).then((capture) => check(capture, 3), (e) => e);
    if (!lost) continue;
    assert(["CLOSED", "DISCONNECTED"].includes(lost.code), lost.stack);
    await scope.close();
    scopes[i] = await Scope.open({ library: native.library, serial: scope.info.serial });
  }
  assertEquals(native.get("running"), 0);
  return together;
}

const scopes = [
  await Scope.open({ library: native.library }),
  await Scope.open({ library: native.library }),
];
await soak(() => round(scopes));
await Promise.all(scopes.map((scope) => scope.close()));
assertEquals(["running", "opened", "overlaps"].map(native.get), [0, 0, 0]);
