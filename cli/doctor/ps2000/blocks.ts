/** Probes undocumented behaviour of the ps2000 library's blocks, triggers and generator. */

import {
  PS2000_CHANNEL,
  PS2000_CONSTANTS,
  PS2000_ETS_MODE,
  PS2000_PULSE_WIDTH_TYPE,
  PS2000_SWEEP_TYPE,
  PS2000_THRESHOLD_DIRECTION,
  PS2000_THRESHOLD_MODE,
  PS2000_TIME_UNITS,
  PS2000_TRIGGER_STATE,
  PS2000_WAVE_TYPE,
} from "../../../ffi/ps2000/enums.ts";
import { toStructArguments } from "../../../ffi/ps2000/structs.ts";
import { formatSi } from "../../../internal/units.ts";
import { sleep } from "../../../internal/wait.ts";
import {
  BASIC_ETS,
  describeOrder,
  describeRefusals,
  NO_AUTO_TRIGGER,
  NO_DELAY,
  NO_DWELL,
  NO_INCREMENT,
  NO_OFFSET,
  NO_SWEEPS,
  PEAK_TO_PEAK_MICROVOLTS,
} from "../probe_support.ts";
import { type Bench, type Block, CALL_FAILED, type Probe } from "./bench.ts";

const { PS2000_ADV_RISING, PS2000_ADV_FALLING, PS2000_RISING_OR_FALLING, PS2000_ADV_NONE } =
  PS2000_THRESHOLD_DIRECTION;
const { PS2000_CONDITION_TRUE, PS2000_CONDITION_DONT_CARE } = PS2000_TRIGGER_STATE;
const { PS2000_PW_TYPE_LESS_THAN, PS2000_PW_TYPE_GREATER_THAN } = PS2000_PULSE_WIDTH_TYPE;
const { PS2000_UP } = PS2000_SWEEP_TYPE;

const BLOCK_SAMPLES = 1000;
/** A sample interval that both models have. */
const INTERVAL_NS = 5120;
const SIGNAL_HZ = 1000;

const ZERO_VOLT_COUNTS = 0;
/** A threshold on the ±2 V range that a signal of ±1 V never reaches. */
const UNREACHED_COUNTS = 30_000;
const TRIGGER_HYSTERESIS_COUNTS = 512;
/** The hysteresis on each side of 0 V when the edges in a block are found. */
const EDGE_HYSTERESIS_COUNTS = 4000;

/** A pre-trigger that is neither a whole percentage nor a whole number of samples. */
const FRACTIONAL_PRE_TRIGGER_PERCENT = -33.37;
const FULL_PRE_TRIGGER_PERCENT = -100;
const HALF_PRE_TRIGGER_PERCENT = -50;
const NO_PRE_TRIGGER = 0;
const DELAY_SAMPLES = 500;

const AWG_SAMPLES = 4096;
const AWG_HIGH_VALUE = 255;
/** The generator adds a step to a 32-bit phase accumulator at each tick of a 48 MHz clock. */
const DDS_PHASE_STEPS = 2 ** 32;
const DDS_CLOCK_HZ = 48e6;
const PULSE_DUTY_CYCLE = 0.25;
/** Half a period, which is between the 250 µs high and the 750 µs low of `playPulses`. */
const HALF_PERIOD_SAMPLES = Math.round(1e9 / SIGNAL_HZ / 2 / INTERVAL_NS);
const UNUSED_LIMIT = 0;

/** A sweep of four frequencies, which takes 20 ms. */
const SWEEP = { startHz: 1000, stopHz: 4000, incrementHz: 1000, dwellSeconds: 5e-3 };
/** A wait that is several times as long as the sweep. */
const SWEEP_WAIT_MS = 100;
/** A block that is longer than the sweep. */
const SWEEP_BLOCK_SAMPLES = 6000;
/** A block whose longest and shortest periods differ by more than this ratio holds a sweep. */
const MAX_STEADY_PERIOD_RATIO = 2;

const ETS_SINE_HZ = 100e3;
const ETS_TIMEBASE = 1;
/** Not a multiple of the interleave, which shows whether the library rounds the length. */
const ETS_SAMPLES = 1002;

/** A pulse-width qualifier on channel A. Its limits are in samples. */
interface PulseQualifier {
  readonly startEdge: number;
  readonly endEdge: number;
  readonly type: number;
  readonly lower: number;
  readonly upper: number;
}

/** Sets the advanced trigger, on channel A crossing 0 V in the given direction. */
async function setAdvancedTrigger(
  bench: Bench,
  direction: number,
  pulseWidthQualifier: number = PS2000_CONDITION_DONT_CARE,
): Promise<void> {
  const conditions = toStructArguments("PS2000_TRIGGER_CONDITIONS", [
    { channelA: PS2000_CONDITION_TRUE, pulseWidthQualifier },
  ]);
  await bench.callOrThrow("ps2000SetAdvTriggerChannelConditions", ...conditions);

  const otherInputs = [PS2000_ADV_NONE, PS2000_ADV_NONE, PS2000_ADV_NONE, PS2000_ADV_NONE] as const;
  await bench.callOrThrow("ps2000SetAdvTriggerChannelDirections", direction, ...otherInputs);

  const properties = toStructArguments("PS2000_TRIGGER_CHANNEL_PROPERTIES", [{
    channel: PS2000_CHANNEL.PS2000_CHANNEL_A,
    thresholdMode: PS2000_THRESHOLD_MODE.PS2000_LEVEL,
    thresholdMajor: ZERO_VOLT_COUNTS,
    hysteresis: TRIGGER_HYSTERESIS_COUNTS,
  }]);
  await bench.callOrThrow("ps2000SetAdvTriggerChannelProperties", ...properties, NO_AUTO_TRIGGER);
}

async function captureBlock(bench: Bench, samples = BLOCK_SAMPLES): Promise<Block | undefined> {
  const timebase = await bench.findTimebase(INTERVAL_NS);
  return await bench.captureBlock(samples, timebase);
}

async function doesTriggerFire(bench: Bench): Promise<boolean> {
  return await captureBlock(bench) !== undefined;
}

async function doesPulseTriggerFire(bench: Bench, qualifier: PulseQualifier): Promise<boolean> {
  const { startEdge, endEdge, type, lower, upper } = qualifier;
  await setAdvancedTrigger(bench, endEdge, PS2000_CONDITION_TRUE);
  const conditions = toStructArguments("PS2000_PWQ_CONDITIONS", [
    { channelA: PS2000_CONDITION_TRUE },
  ]);
  await bench.callOrThrow(
    "ps2000SetPulseWidthQualifier",
    ...conditions,
    startEdge,
    lower,
    upper,
    type,
  );
  return await doesTriggerFire(bench);
}

/** Plays pulses of ±1 V at 1 kHz, which are high for a quarter of the period. */
async function playPulses(bench: Bench): Promise<void> {
  const waveform = new Uint8Array(AWG_SAMPLES);
  waveform.fill(AWG_HIGH_VALUE, 0, AWG_SAMPLES * PULSE_DUTY_CYCLE);
  const deltaPhase = Math.round(SIGNAL_HZ * DDS_PHASE_STEPS / DDS_CLOCK_HZ);
  await bench.callOrThrow(
    "ps2000_set_sig_gen_arbitrary",
    NO_OFFSET,
    PEAK_TO_PEAK_MICROVOLTS,
    deltaPhase,
    deltaPhase,
    NO_INCREMENT,
    NO_DWELL,
    waveform,
    waveform.length,
    PS2000_UP,
    NO_SWEEPS,
  );
}

/** Describes where a block begins with the given delays, in samples from its trigger. */
async function describeBlockStart(
  bench: Bench,
  delaySamples: number,
  preTriggerPercent: number,
): Promise<string> {
  const isAccepted = await bench.tryCall(
    "ps2000SetAdvTriggerDelay",
    delaySamples,
    preTriggerPercent,
  );
  if (!isAccepted) return "is refused";
  const block = await captureBlock(bench);
  return block ? `begins at ${Math.round(block.times[0] / INTERVAL_NS)}` : "does not end";
}

/** Finds how the library rounds and limits the pre-trigger, and the unit of the trigger delay. */
async function probePreTrigger(bench: Bench): Promise<string> {
  await bench.playSine(SIGNAL_HZ);
  await setAdvancedTrigger(bench, PS2000_ADV_RISING);
  const fractional = await describeBlockStart(bench, NO_DELAY, FRACTIONAL_PRE_TRIGGER_PERCENT);
  const full = await describeBlockStart(bench, NO_DELAY, FULL_PRE_TRIGGER_PERCENT);
  const delayed = await describeBlockStart(bench, DELAY_SAMPLES, NO_PRE_TRIGGER);
  return `of ${BLOCK_SAMPLES} samples, ${FRACTIONAL_PRE_TRIGGER_PERCENT}% ${fractional}, ` +
    `${FULL_PRE_TRIGGER_PERCENT}% ${full}, and a delay of ${DELAY_SAMPLES} ${delayed}`;
}

/** Finds which trigger applies when both kinds are set. Only the advanced one can fire. */
async function probeTriggerPrecedence(bench: Bench): Promise<string> {
  await bench.playSine(SIGNAL_HZ);
  await setAdvancedTrigger(bench, PS2000_ADV_RISING);
  await bench.setSimpleTrigger(UNREACHED_COUNTS);
  if (await doesTriggerFire(bench)) return "the advanced one wins over a later simple one";
  await setAdvancedTrigger(bench, PS2000_ADV_RISING);
  if (await doesTriggerFire(bench)) return "the later one replaces the earlier";
  return "the simple one wins over a later advanced one";
}

/** Finds which of its two limits a "less than" qualifier compares the width with. */
async function probeLessThanLimit(bench: Bench): Promise<string> {
  await playPulses(bench);
  const anyShortPulse = {
    startEdge: PS2000_RISING_OR_FALLING,
    endEdge: PS2000_RISING_OR_FALLING,
    type: PS2000_PW_TYPE_LESS_THAN,
  };
  const withLower = { ...anyShortPulse, lower: HALF_PERIOD_SAMPLES, upper: UNUSED_LIMIT };
  if (await doesPulseTriggerFire(bench, withLower)) return "reads the lower limit";
  const withUpper = { ...anyShortPulse, lower: UNUSED_LIMIT, upper: HALF_PERIOD_SAMPLES };
  if (await doesPulseTriggerFire(bench, withUpper)) return "reads the upper limit";
  return "never fires";
}

/** Finds whether a qualifier can time one polarity alone. Only the negative pulses are long. */
async function probePulsePolarity(bench: Bench): Promise<string> {
  await playPulses(bench);
  const long = {
    type: PS2000_PW_TYPE_GREATER_THAN,
    lower: HALF_PERIOD_SAMPLES,
    upper: UNUSED_LIMIT,
  };
  const negative = { ...long, startEdge: PS2000_ADV_FALLING, endEdge: PS2000_ADV_RISING };
  if (!await doesPulseTriggerFire(bench, negative)) return "never fires";
  const positive = { ...long, startEdge: PS2000_ADV_RISING, endEdge: PS2000_ADV_FALLING };
  if (await doesPulseTriggerFire(bench, positive)) return "fires on the other polarity too";
  return "is timed alone";
}

const formatPicoseconds = (picoseconds: number) => formatSi(picoseconds / 1e12, "s");

/** Finds the order, number and spacing of ETS samples, and the smallest possible spacing. */
async function probeEtsOrder(bench: Bench): Promise<string> {
  const mode = PS2000_ETS_MODE.PS2000_ETS_SLOW;
  const maxCycles = PS2000_CONSTANTS.PS2204_MAX_ETS_CYCLES;
  const maxInterleave = PS2000_CONSTANTS.PS2204_MAX_ETS_INTERLEAVE;
  await bench.playSine(ETS_SINE_HZ);
  const minIntervalPs = await bench.call("ps2000_set_ets", mode, maxCycles, maxInterleave);
  const atMaxInterleave = minIntervalPs === CALL_FAILED
    ? `${maxInterleave} is refused`
    : `${formatPicoseconds(minIntervalPs)} at ${maxInterleave}`;

  const { cycles, interleave } = BASIC_ETS;
  const intervalPs = await bench.callOrThrow("ps2000_set_ets", mode, cycles, interleave);
  await bench.setSimpleTrigger(ZERO_VOLT_COUNTS, HALF_PRE_TRIGGER_PERCENT);
  const block = await bench.captureBlock(ETS_SAMPLES, ETS_TIMEBASE, PS2000_TIME_UNITS.PS2000_PS);
  if (!block) throw new Error("no waveform came");
  return `${describeOrder(block.times)}; ${block.times.length} of ${ETS_SAMPLES} samples, ` +
    `${formatPicoseconds(intervalPs)} apart at an interleave of ${interleave}, ` +
    `and ${atMaxInterleave}`;
}

/** Returns the number of samples between each rising edge and the next. */
function measurePeriods(counts: Int16Array): number[] {
  const periods: number[] = [];
  let previousEdge: number | undefined;
  let isLow = false;
  for (const [index, count] of counts.entries()) {
    if (count < -EDGE_HYSTERESIS_COUNTS) {
      isLow = true;
    } else if (isLow && count > EDGE_HYSTERESIS_COUNTS) {
      if (previousEdge !== undefined) periods.push(index - previousEdge);
      previousEdge = index;
      isLow = false;
    }
  }
  return periods;
}

/** Describes the generator's output well after the given number of sweeps should have ended. */
async function describeOutputAfterSweeps(bench: Bench, sweeps: number): Promise<string> {
  await bench.callOrThrow(
    "ps2000_set_sig_gen_built_in",
    NO_OFFSET,
    PEAK_TO_PEAK_MICROVOLTS,
    PS2000_WAVE_TYPE.PS2000_SINE,
    SWEEP.startHz,
    SWEEP.stopHz,
    SWEEP.incrementHz,
    SWEEP.dwellSeconds,
    PS2000_UP,
    sweeps,
  );
  await sleep(SWEEP_WAIT_MS);
  const block = await captureBlock(bench, SWEEP_BLOCK_SAMPLES);
  const periods = block ? measurePeriods(block.counts) : [];
  if (periods.length === 0) return "is idle";
  const isSweeping = Math.max(...periods) > MAX_STEADY_PERIOD_RATIO * Math.min(...periods);
  return isSweeping ? "goes on" : "holds one frequency";
}

/** Finds what a sweep count of 0 means, and what the generator does after its last sweep. */
async function probeSweeps(bench: Bench): Promise<string> {
  const afterZero = await describeOutputAfterSweeps(bench, 0);
  const afterOne = await describeOutputAfterSweeps(bench, 1);
  return `with 0 sweeps, the output ${afterZero}; after 1 it ${afterOne}`;
}

/** Finds whether the library refuses a call during another. */
function probeOverlappingCalls(bench: Bench): Promise<string> {
  return describeRefusals(async () => {
    const results = await Promise.all([bench.call("ps2000PingUnit"), bench.call("ps2000PingUnit")]);
    return results.includes(CALL_FAILED);
  });
}

/** The block probes of the self-test. The generator must be connected to channel A. */
export const BLOCK_PROBES: Record<string, Probe> = {
  "Pre-trigger": probePreTrigger,
  "Two triggers": probeTriggerPrecedence,
  "Less than": probeLessThanLimit,
  "One polarity": probePulsePolarity,
  "ETS order": probeEtsOrder,
  "Sweeps": probeSweeps,
  "Overlapping calls": probeOverlappingCalls,
};
