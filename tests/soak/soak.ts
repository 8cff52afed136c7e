/**
 * Drives the native test driver through seeded random operations, and throws at the first wrong
 * sample, unreported gap, unexpected error, hang or leak. It runs on Deno and, bundled, on Node.
 */

import { assert, assertEquals } from "@std/assert";
import { downsample, measure, Scope } from "../../mod.ts";
import { firstBreak, fixture, known } from "../support/fixture.ts";
import { block, delay } from "../support/scopes.ts";
import { attempt, below, chance, count, dawdle, pick, soak } from "./harness.ts";

const native = await fixture({ units: 2 });

function settingsOf(signal) {
  const channels = pick({ A: { range: 1 } }, { B: { range: 5 } }, {
    A: { range: 2 },
    B: { range: 2, offset: 0.1 },
  });
  const trigger = pick(undefined, { source: Object.keys(channels)[0] });
  return {
    channels,
    trigger,
    signal,
    sampleInterval: pick(8e-9, 1e-6),
    samples: pick(1, 7, 33, 1000, 20_000),
  };
}

function check(capture, length, first = 0, segment = 0) {
  assertEquals(capture.length, length);
  for (const { name, counts } of capture.waveforms) {
    assertEquals(
      firstBreak(counts, first + 17 * segment, "AB".indexOf(name)),
      -1,
      "A wrong sample",
    );
  }
  if (capture.digital) {
    assertEquals(capture.digital.words[length - 1], known(first + length - 1, 4, segment) & 255);
  }
}

/** Large captures that are kept while others come and go, each with what to expect of it. */
const kept = [];
const MOST_KEPT = 6;

/** Checks every sample by the kernels, which leaves them where they are, or through `counts`. */
function checkKept({ capture, first }) {
  if (chance(0.3)) return check(capture, capture.length, first);
  const { min, max } = downsample(capture, { ratio: 500, mode: "aggregate" });
  for (const { name } of capture.waveforms) {
    const lane = "AB".indexOf(name);
    const [lows, highs] = [min, max].map(({ channels }) => channels[name].counts);
    lows.forEach((low, n) => {
      const ends = [500 * n, Math.min(capture.length, 500 * n + 500) - 1];
      const [from, to] = ends.map((i) => known(first + i, lane));
      assert(from > to ? low === -32501 : low === from && highs[n] === to, "A wrong kept sample");
    });
    assertEquals(measure(capture.channels[name]).overRangeSamples, 0);
  }
}

async function large(scope, signal) {
  const samples = 2 ** 19 + below(2 ** 20);
  const whole = await scope.capture({ ...settingsOf(signal), sampleInterval: 8e-9, samples });
  const first = pick(0, below(samples / 2));
  kept.push({ capture: first > 0 ? whole.slice(first) : whole, first });
  checkKept(pick(...kept));
  while (kept.length > below(MOST_KEPT + 1)) checkKept(kept.splice(below(kept.length), 1)[0]);
  if (chance(0.2)) gc();
}

const OPERATIONS = {
  large: (scope, signal) => chance(0.1) ? large(scope, signal) : scope.ping(),

  async capture(scope, signal) {
    const settings = {
      ...settingsOf(signal),
      digital: pick(undefined, undefined, { port0: { threshold: 1 } }),
    };
    const capture = await scope.capture(settings);
    check(capture, settings.samples);
    const start = below(settings.samples);
    if (chance(0.3)) check(await scope.reread(capture, { start }), settings.samples - start, start);
    check(capture, settings.samples);
  },

  async downsampled(scope, signal) {
    const settings = {
      ...settingsOf(signal),
      samples: 1000,
      downsample: { ratio: 10, mode: ["aggregate", "average"] },
    };
    const { min, average } = await scope.capture(settings);
    const [{ name, counts }] = min.waveforms;
    const last = known(990, "AB".indexOf(name));
    assertEquals([counts.length, counts[99], average.channels[name].counts[99]], [
      100,
      last - 2,
      last + 1,
    ]);
  },

  async rapid(scope, signal) {
    const settings = { ...settingsOf(signal), count: pick(1, 2, 9), keepOnAbort: chance(0.5) };
    const captures = await scope.captureRapid(settings);
    assert(captures.length === settings.count || (signal.aborted && settings.keepOnAbort));
    captures.forEach((capture, segment) => check(capture, settings.samples, 0, segment));
  },

  async series(scope, signal) {
    const settings = { ...settingsOf(signal), count: 1 + below(5), batch: pick(undefined, 2) };
    let taken = 0;
    for await (const capture of scope.captureSeries(settings)) {
      await dawdle();
      check(capture, settings.samples, 0, taken++ % (settings.batch ?? 1));
      if (chance(0.1)) return;
    }
    assertEquals(taken, settings.count);
  },

  async ets(scope, signal) {
    const settings = {
      channels: { A: { range: 1 } },
      samples: 50,
      trigger: { source: "A" },
      interleave: 5,
      signal,
    };
    const verify = ({ femtoseconds, channels: { A } }) =>
      assertEquals([femtoseconds[49], A.counts[49]], [4_900_007n, known(0)]);
    if (chance(0.5)) return verify(await scope.captureEts(settings));
    for await (const capture of scope.captureEtsSeries({ ...settings, count: 3 })) verify(capture);
  },

  async stream(scope, signal) {
    const samples = 1 + below(8000);
    const timing = {
      sampleInterval: 1e-6,
      bufferDuration: pick(0.02, 0.02, 0.1),
      reconnect: chance(0.2) && { timeout: 0.3 },
    };
    let [position, delivered] = [0, 0];
    for await (const chunk of scope.stream({ ...settingsOf(signal), ...timing, samples })) {
      const [{ name, counts }] = chunk.waveforms;
      if (chunk.gap) [position] = [counts[0] - known(0, "AB".indexOf(name)) + 65003, count("gaps")];
      assertEquals(chunk.firstSample, delivered);
      check(chunk, chunk.length, position);
      position += chunk.length;
      delivered += chunk.length;
      // Around the shorter buffer's length, where an overrun is hardest to tell.
      if (chance(0.15)) block(10 + below(20));
      await dawdle();
      if (chance(0.05)) return;
    }
    assertEquals(delivered, samples);
  },

  generator: (scope) =>
    scope.generator.start({
      shape: pick("sine", new Float32Array(64)),
      frequency: 1e3,
      peakToPeak: 1,
    }),
  ping: (scope) => scope.ping(),
};

function operate(scope, allowed, mustAbort) {
  const name = pick("capture", "capture", ...Object.keys(OPERATIONS));
  return attempt(name, (signal) => OPERATIONS[name](scope, signal), allowed, mustAbort);
}

/** Some operations at once, on a driver with random habits, with at most one mishap among them. */
async function round(scopes) {
  const mishap = chance(0.8)
    ? undefined
    : pick("failures", "failures", "hold", "close", chance(0.1) && "unplug");
  native.set({
    ...{
      stopStatus: pick(58, 0, -1),
      stopJoins: below(2),
      lateMs: pick(0, 0, 1),
      triggerUs: pick(0, 0, 300),
    },
    ...{
      streamThread: below(3),
      emptyStatus: pick(0, 37, 39),
      overrun: below(4),
      unplugStatus: pick(7, 3, 12),
    },
    ...{
      hold: Number(mishap === "hold"),
      failEvery: mishap === "failures" ? 8 : 0,
      failStatus: pick(6, 7, 35, 39, 45, 67),
    },
  });
  const together = pick(1, 1, 2, 4);
  const allowed = [
    ...together > 1 ? ["BUSY", "DATA_REPLACED"] : [],
    ...{
      failures: ["DRIVER_ERROR", "DISCONNECTED", "BUSY"],
      close: ["CLOSED"],
      unplug: ["DISCONNECTED"],
    }[mishap] ?? [],
  ];
  const running = Array.from(
    { length: together },
    () => operate(pick(...scopes), allowed, mishap === "hold"),
  );
  if (mishap === "close") running.push(delay(below(2)).then(() => scopes[0].close()));
  if (mishap === "unplug") running.push(delay(below(2)).then(() => native.set({ unplugged: 1 })));
  if (chance(0.002)) running.push(delay(0).then(() => gc()));
  await Promise.all(running);
  native.set({ failEvery: 0, unplugged: 0 });
  if (!mishap || mishap === "hold") {
    assertEquals([native.get("registered"), native.get("running")], [0, 0]);
    return together;
  }
  // After failing calls the same handle must work again, and be left clean.
  const usable = (scope) =>
    scope.capture({ channels: { A: { range: 1 } }, sampleInterval: 1e-6, samples: 3 });
  for (const [i, scope] of scopes.entries()) {
    const lost = await usable(scope).then((capture) => check(capture, 3), (error) => error);
    if (!lost) continue;
    assert(["CLOSED", "DISCONNECTED"].includes(lost.code), lost.stack);
    await scope.close();
    scopes[i] = await Scope.open({ library: native.library, serial: scope.info.serial });
  }
  return together;
}

const scopes = [
  await Scope.open({ library: native.library }),
  await Scope.open({ library: native.library }),
];
await soak(() => round(scopes), () => kept.splice(0).forEach(checkKept));
await Promise.all(scopes.map((scope) => scope.close()));
assertEquals(["registered", "running", "opened", "overlaps"].map(native.get), [0, 0, 0, 0]);
