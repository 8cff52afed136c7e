/** Checks each mode against the scope's own generator. */

import { messageOf } from "../../errors.ts";
import type { Scope } from "../../scope/scope.ts";
import { sleep } from "../../scope/waiting.ts";
import { measure } from "../../signal/measure.ts";
import { si } from "../../units.ts";

/** One line of the report. "seen" is an observation, which cannot fail. */
export interface Finding {
  readonly name: string;
  readonly outcome: "ok" | "failed" | "seen";
  readonly detail: string;
}

/** The generator and the input together may be off by this much. */
const GAIN_TOLERANCE = 0.06;
const channels = { A: { range: 2 } };
const trigger = { source: "A", level: 0 } as const;

/** Describes a figure, and throws if it is too far from what is expected. */
function near(
  what: string,
  value: number | null,
  expected: number,
  unit: string,
  tolerance: number,
): string {
  const shown = `${what} ${value === null ? "not measurable" : si(value, unit, 4)}`;
  if (value !== null && Math.abs(value - expected) <= tolerance) return shown;
  throw new Error(`${shown}, but should be ${si(expected, unit, 4)} ± ${si(tolerance, unit, 2)}`);
}

const sineRms = (value: number | null) =>
  near("AC RMS", value, Math.SQRT1_2, "V", GAIN_TOLERANCE * Math.SQRT1_2);
const tone = (scope: Scope, frequency: number) =>
  scope.generator.start({ shape: "sine", frequency, peakToPeak: 2 });

const CHECKS: Record<string, (scope: Scope, signal: AbortSignal) => Promise<string[]>> = {
  async Block(scope, signal) {
    await tone(scope, 1000);
    const { A } =
      (await scope.capture({ channels, sampleInterval: 2e-6, samples: 10_000, signal })).channels;
    const { acRms, mean, frequency } = measure(A);
    return [
      sineRms(acRms),
      near("mean", mean, 0, "V", 0.1),
      near("frequency", frequency, 1000, "Hz", 5),
    ];
  },

  async "Rapid block"(scope, signal) {
    await tone(scope, 10_100);
    const settings = {
      channels,
      sampleInterval: 4e-6,
      samples: 100,
      preTrigger: 50,
      trigger,
      count: 20,
      signal,
    };
    const captures = await scope.captureRapid(settings);
    const spread = (sign: number) => {
      // Near its crossing the sine is a line, so each capture tells when it crossed.
      const crossings = captures.map(({ channels: { A }, sampleInterval, triggerOffset }) => {
        const [before, after] = A.volts().subarray(49, 51);
        near("the first sample after the trigger", after, 0.12, "V", 0.25);
        return -after / (after - before) * sampleInterval + sign * triggerOffset;
      });
      return si(Math.max(...crossings) - Math.min(...crossings), "s", 2);
    };
    return [
      `${captures.length} captures`,
      `jitter ${spread(0)}, with offsets added ${spread(1)}, subtracted ${spread(-1)}`,
    ];
  },

  async ETS(scope, signal) {
    await tone(scope, 500e3);
    const capture = await scope.captureEts({
      channels,
      samples: 8000,
      preTrigger: 4000,
      trigger,
      interleave: 4,
      signal,
    });
    const [times, volts] = [capture.times(), capture.channels.A.volts()];
    const squares = volts.reduce(
      (sum, value, i) => sum + (value - Math.sin(2 * Math.PI * 500e3 * times[i])) ** 2,
      0,
    );
    // The generator's steps and its bandwidth both show at this frequency.
    return [
      `interval ${si(capture.sampleInterval, "s", 3)}`,
      near("RMS error", Math.sqrt(squares / volts.length), 0, "V", 0.25),
    ];
  },

  async Streaming(scope, signal) {
    await tone(scope, 1000);
    let [samples, squares, rises, high] = [0, 0, 0, true];
    let seconds = 0;
    for await (
      const chunk of scope.stream({ channels, sampleInterval: 2e-6, samples: 250_000, signal })
    ) {
      if (chunk.gap) throw new Error(`samples were lost (${chunk.gap.reason}) after ${samples}`);
      for (const value of chunk.channels.A.volts()) {
        squares += value ** 2;
        if (Math.abs(value) < 0.3) continue;
        if (value > 0 && !high) rises++;
        high = value > 0;
      }
      samples += chunk.length;
      seconds += chunk.length * chunk.sampleInterval;
    }
    return [
      `${samples} samples, no gap`,
      sineRms(Math.sqrt(squares / samples)),
      near("frequency", rises / seconds, 1000, "Hz", 5),
    ];
  },

  async AWG(scope, signal) {
    const shape = Float32Array.from({ length: 1024 }, (_, i) => i < 256 ? 1 : -0.5);
    const output = await scope.generator.start({ shape, frequency: 2000, peakToPeak: 2 });
    const { A } =
      (await scope.capture({ channels, sampleInterval: 1e-6, samples: 10_000, signal })).channels;
    const { top, base, dutyCycle, frequency } = measure(A);
    return [
      near("swing", top === null ? null : top - base!, 1.5, "V", 1.5 * GAIN_TOLERANCE),
      near("duty", dutyCycle && 100 * dutyCycle, 25, "%", 2),
      near("frequency", frequency, output.frequency!, "Hz", 10),
    ];
  },
};

/** Runs the checks. The generator is off afterwards. */
export async function* selfTest(scope: Scope): AsyncGenerator<Finding> {
  const levels = [];
  for (const offset of [-1, 1]) {
    await scope.generator.start({ shape: "dc", offset });
    await sleep(50);
    levels.push(
      measure((await scope.capture({ channels, sampleInterval: 1e-6, samples: 1000 })).channels.A)
        .mean ?? NaN,
    );
  }
  const gain = (levels[1] - levels[0]) / 2;
  const connected = !(Math.abs(gain) < 0.03);
  const right = Math.abs(gain - 1) <= GAIN_TOLERANCE;
  yield {
    name: "Lead and gain",
    outcome: right ? "ok" : "failed",
    detail: !connected
      ? "Channel A does not follow the generator. Connect the AWG output to it with a plain lead."
      : `gain ${gain.toFixed(3)}${
        right ? "" : ", but should be 1. Use a plain lead or a ×1 probe, with no load."
      }`,
  };
  for (const [name, check] of connected ? Object.entries(CHECKS) : []) {
    const signal = AbortSignal.timeout(10_000);
    yield await check(scope, signal).then(
      (figures): Finding => ({ name, outcome: "ok", detail: figures.join("; ") }),
      (error): Finding => ({
        name,
        outcome: "failed",
        detail: signal.aborted ? "no trigger within 10 s" : messageOf(error),
      }),
    );
  }
  await scope.generator.stop();
}
