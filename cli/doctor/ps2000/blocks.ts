/** Probes undocumented behaviour of the ps2000 library's blocks, triggers and generator. */

import {
  PS2000_ETS_MODE,
  PS2000_PULSE_WIDTH_TYPE,
  PS2000_SWEEP_TYPE,
  PS2000_THRESHOLD_DIRECTION,
  PS2000_TIME_UNITS,
  PS2000_WAVE_TYPE,
} from "../../../ffi/ps2000/enums.ts";
import { toStructArguments } from "../../../ffi/ps2000/structs.ts";
import { sleep } from "../../../internal/wait.ts";
import { formatSi } from "../../../internal/units.ts";
import type { Bench, Probe } from "./bench.ts";

const DIRECTION = PS2000_THRESHOLD_DIRECTION;
const { PS2000_PW_TYPE_LESS_THAN, PS2000_PW_TYPE_GREATER_THAN } = PS2000_PULSE_WIDTH_TYPE;
const { PS2000_SINE } = PS2000_WAVE_TYPE;
const SAMPLES = 1000;
/** Counts on ±2 V: a level that ±1 V never reaches, and one that it is well beyond. */
const UNREACHED_COUNTS = 30_000;
const EDGE_COUNTS = 4000;
const HYSTERESIS_COUNTS = 512;
/** Both models have this interval, in nanoseconds. */
const INTERVAL_NS = 5120;
/** A width in samples between the 250 µs high and the 750 µs low of `playPulses`. */
const MIDDLE_WIDTH = Math.round(500e3 / INTERVAL_NS);

/** An advanced trigger on A passing 0 V. */
async function setAdvancedTrigger(
  bench: Bench,
  direction: number,
  qualified = false,
): Promise<void> {
  const condition = { channelA: 1, pulseWidthQualifier: Number(qualified) };
  const properties = toStructArguments("PS2000_TRIGGER_CHANNEL_PROPERTIES", [{
    hysteresis: HYSTERESIS_COUNTS,
  }]);
  const none = DIRECTION.PS2000_ADV_NONE;
  await bench.callOrThrow(
    "ps2000SetAdvTriggerChannelConditions",
    ...toStructArguments("PS2000_TRIGGER_CONDITIONS", [condition]),
  );
  await bench.callOrThrow(
    "ps2000SetAdvTriggerChannelDirections",
    direction,
    none,
    none,
    none,
    none,
  );
  await bench.callOrThrow("ps2000SetAdvTriggerChannelProperties", ...properties, 0);
}

async function captureBlock(bench: Bench, samples = SAMPLES) {
  return await bench.captureBlock(samples, (await bench.findTimebase(INTERVAL_NS)).index);
}

const fires = async (bench: Bench) => await captureBlock(bench) !== undefined;

/** Where a block begins, in samples from its trigger. */
async function describeFirstSample(bench: Bench): Promise<string> {
  const taken = await captureBlock(bench);
  return taken ? `begins at ${Math.round(taken.times[0] / INTERVAL_NS)}` : "does not end";
}

/** Pulses at 1 kHz that are high for a quarter of the time. */
async function playPulses(bench: Bench): Promise<void> {
  const values = new Uint8Array(4096).fill(255, 0, 1024);
  const step = Math.round(1000 * 2 ** 32 / 48e6);
  await bench.callOrThrow(
    "ps2000_set_sig_gen_arbitrary",
    0,
    2e6,
    step,
    step,
    0,
    0,
    values,
    4096,
    0,
    0,
  );
}

async function firesTimed(
  bench: Bench,
  edges: { start: number; end: number },
  ...limits: [lower: number, upper: number, type: number]
): Promise<boolean> {
  await setAdvancedTrigger(bench, edges.end, true);
  const conditions = toStructArguments("PS2000_PWQ_CONDITIONS", [{ channelA: 1 }]);
  await bench.callOrThrow("ps2000SetPulseWidthQualifier", ...conditions, edges.start, ...limits);
  return await fires(bench);
}

/** Describes the output 100 ms after starting `sweeps` sweeps of 20 ms each. */
async function describeAfterSweeps(bench: Bench, sweeps: number): Promise<string> {
  const steps = [1000, 4000, 1000, 5e-3, PS2000_SWEEP_TYPE.PS2000_UP] as const;
  await bench.callOrThrow("ps2000_set_sig_gen_built_in", 0, 2e6, PS2000_SINE, ...steps, sweeps);
  await sleep(100);
  const { values = [] } = await captureBlock(bench, 6 * SAMPLES) ?? {};
  const rises: number[] = [];
  let isLow = false;
  for (const [i, value] of values.entries()) {
    if (isLow && value > EDGE_COUNTS) rises.push(i);
    if (Math.abs(value) > EDGE_COUNTS) isLow = value < 0;
  }
  const periods = rises.slice(1).map((rise, i) => rise - rises[i]);
  if (periods.length === 0) return "is idle";
  return Math.max(...periods) > 2 * Math.min(...periods) ? "goes on" : "holds one frequency";
}

/** The probes. The generator must be connected to channel A. */
export const BLOCK_PROBES: Record<string, Probe> = {
  async "Pre-trigger"(bench) {
    await bench.play(PS2000_SINE, 1000);
    await setAdvancedTrigger(bench, DIRECTION.PS2000_ADV_RISING);
    const place = async (delay: number, percent: number) =>
      await bench.call("ps2000SetAdvTriggerDelay", delay, percent) !== 0
        ? await describeFirstSample(bench)
        : "is refused";
    const fractional = await place(0, -33.37);
    const whole = await place(0, -100);
    const delayed = await place(500, 0);
    return `of ${SAMPLES} samples, -33.37% ${fractional}, -100% ${whole}, ` +
      `and a delay of 500 ${delayed}`;
  },

  async "Two triggers"(bench) {
    await bench.play(PS2000_SINE, 1000);
    await setAdvancedTrigger(bench, DIRECTION.PS2000_ADV_RISING);
    await bench.callOrThrow("ps2000_set_trigger2", 0, UNREACHED_COUNTS, 0, 0, 0);
    if (await fires(bench)) return "the advanced one wins over a later simple one";
    await setAdvancedTrigger(bench, DIRECTION.PS2000_ADV_RISING);
    return await fires(bench)
      ? "the later one replaces the earlier"
      : "the simple one wins over a later advanced one";
  },

  async "Less than"(bench) {
    await playPulses(bench);
    const either = {
      start: DIRECTION.PS2000_RISING_OR_FALLING,
      end: DIRECTION.PS2000_RISING_OR_FALLING,
    };
    const reads = (lower: number, upper: number) =>
      firesTimed(bench, either, lower, upper, PS2000_PW_TYPE_LESS_THAN);
    if (await reads(MIDDLE_WIDTH, 0)) return "reads the lower limit";
    return await reads(0, MIDDLE_WIDTH) ? "reads the upper limit" : "never fires";
  },

  async "One polarity"(bench) {
    await playPulses(bench);
    const { PS2000_ADV_RISING: rising, PS2000_ADV_FALLING: falling } = DIRECTION;
    const isLong = (start: number, end: number) =>
      firesTimed(bench, { start, end }, MIDDLE_WIDTH, 0, PS2000_PW_TYPE_GREATER_THAN);
    if (!await isLong(falling, rising)) return "never fires";
    return await isLong(rising, falling) ? "fires on the other polarity too" : "is timed alone";
  },

  async "ETS order"(bench) {
    await bench.play(PS2000_SINE, 100e3);
    const finest = await bench.call("ps2000_set_ets", PS2000_ETS_MODE.PS2000_ETS_SLOW, 250, 40);
    const limit = finest ? `${formatSi(finest / 1e12, "s")} at 40` : "40 is refused";
    const picoseconds = await bench.callOrThrow(
      "ps2000_set_ets",
      PS2000_ETS_MODE.PS2000_ETS_SLOW,
      8,
      4,
    );
    await bench.callOrThrow("ps2000_set_trigger2", 0, 0, 0, -50, 0);
    const { times } = await bench.captureBlock(SAMPLES + 2, 1, PS2000_TIME_UNITS.PS2000_PS) ?? {};
    if (!times) throw new Error("no waveform came");
    const sorted = times.every((time, i) => i === 0 || time >= times[i - 1]);
    return `${sorted ? "sorted" : "not sorted"}; ${times.length} of ${SAMPLES + 2} samples, ` +
      `${formatSi(picoseconds / 1e12, "s")} apart at an interleave of 4, and ${limit}`;
  },

  async Sweeps(bench) {
    const afterZero = await describeAfterSweeps(bench, 0);
    const afterOne = await describeAfterSweeps(bench, 1);
    return `with 0 sweeps, the output ${afterZero}; after 1 it ${afterOne}`;
  },

  async "Overlapping calls"(bench) {
    let refused = 0;
    for (let i = 0; i < 20; i++) {
      const results = await Promise.all([
        bench.call("ps2000PingUnit"),
        bench.call("ps2000PingUnit"),
      ]);
      refused += Number(results.includes(0));
    }
    return `${refused} of 20 refused`;
  },
};
