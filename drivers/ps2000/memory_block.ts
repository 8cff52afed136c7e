/** A block or an ETS waveform in the scope's own memory. */

import { formatSi } from "../../internal/units.ts";
import { rescale } from "./counts.ts";
import { PS2000_CONSTANTS, PS2000_TIME_UNITS } from "../../ffi/ps2000/enums.ts";
import { check, Failure, unsupported } from "./failure.ts";
import { isLost } from "./pieces.ts";
import { type Recipe, recipeOf } from "./recipe.ts";
import type { Samples, Stored } from "./state.ts";
import { sendTrigger } from "./trigger.ts";
import type { Unit } from "./unit.ts";

/** The arguments of `ps2000aRunBlock`. */
export interface BlockArguments {
  readonly pre: number;
  readonly samples: number;
  readonly timebase: number;
}

/** A way to take a block. It gives the function that looks whether that has ended. */
export type Start = (
  unit: Unit,
  args: BlockArguments,
) => Promise<() => Promise<Stored | undefined>>;

const { PS2000_PS, PS2000_NS, PS2000_US, PS2000_MS } = PS2000_TIME_UNITS;
const MOST_TIME = 2 ** 31 - 1;
/** A start that is rounded to whole percent lies within this share of the block, and these samples. */
const ROUNDED_SHARE = 0.02, ROUNDED_SAMPLES = 2;
/** A block that waits for nothing is given up after this multiple of its time, and these seconds. */
const OVERDUE_MULTIPLE = 2, OVERDUE_SECONDS = 5;

const READ = "ps2000_get_times_and_values";

/** A timebase of the library with the present channels, or undefined if it is refused. */
export async function askTimebase(
  unit: Unit,
  timebase: number,
): Promise<{ nanoseconds: number; maxSamples: number } | undefined> {
  const isPossible = timebase <= PS2000_CONSTANTS.PS2200_MAX_TIMEBASE &&
    (timebase > 0 || unit.channels.length === 1);
  if (!isPossible) return undefined;
  const [interval, advice, samples] = [new Int32Array(1), new Int16Array(1), new Int32Array(1)];
  // Oversampling is left at 1, since the limit of the header is known to be wrong.
  await unit.tell("ps2000_get_timebase", timebase, 1, interval, advice, 1, samples);
  return { nanoseconds: interval[0], maxSamples: samples[0] };
}

const nanosecondsIn = (units: number) => 1000 ** (units - PS2000_NS);

/** The finest unit in which 32 bits reach `samples` from the trigger. It must tell samples apart. */
function unitsFor(samples: number, nanoseconds: number, model: string): number {
  const units = [PS2000_NS, PS2000_US, PS2000_MS]
    .find((units) => samples * nanoseconds / nanosecondsIn(units) <= MOST_TIME);
  if (units !== undefined && 2 * nanosecondsIn(units) < nanoseconds) return units;
  throw unsupported(
    `The ${model} cannot tell the times of samples ${
      formatSi(nanoseconds / 1e9, "s")
    } apart so long ` +
      "after the trigger. Use a shorter trigger.delay, or a longer sampleInterval.",
  );
}

async function read(unit: Unit, samples: number, units: number) {
  const [times, flags] = [new Int32Array(samples), new Int16Array(1)];
  const [a, b] = unit.enabled.map((on) => on ? new Int16Array(samples) : null);
  const count = await unit.tell(READ, times, a, b, null, null, flags, units, samples);
  check(count > 0 && count <= samples, "PICO_OPERATION_FAILED");
  const lanes = new Map(
    unit.channels.map((channel) => [channel, rescale([a, b][channel]!.subarray(0, count))]),
  );
  return { length: count, lanes, overflow: flags[0], times: times.subarray(0, count) };
}

/** The error for a block that lacks samples. Unlike a stream, a capture has no place for a gap. */
export function incomplete(missing: number, advice: string): Failure {
  const message = `The driver lost ${missing} of the capture's samples. ${advice}`;
  return new Failure("PICO_DATA_NOT_AVAILABLE", "OVERRUN", message);
}

function goodIndexes({ lanes, length }: Samples): number[] {
  const arrays = [...lanes.values()];
  return Array.from({ length }, (_, i) => i).filter((i) => !isLost(arrays, i));
}

/** Each ETS sample has its own time, so one that is lost is just left out. */
async function readEts(unit: Unit, samples: number): Promise<Stored> {
  const all = await read(unit, samples, PS2000_PS);
  const good = goodIndexes(all);
  if (good.length === 0) throw incomplete(samples, "Capture again.");
  const lanes = new Map(
    [...all.lanes].map(([channel, counts]) => [channel, Int16Array.from(good, (i) => counts[i])]),
  );
  const picoseconds = Int32Array.from(good, (i) => all.times[i]);
  return { length: good.length, lanes, overflow: all.overflow, lateness: 0, picoseconds };
}

/** The library does not say whether it has left ETS, so the times must show the interval. */
function checkInterval(times: Int32Array, units: number, nanoseconds: number): void {
  const unit = nanosecondsIn(units);
  const told = (times.at(-1)! - times[0]) * unit;
  const expected = (times.length - 1) * nanoseconds;
  if (Math.abs(told - expected) <= ROUNDED_SHARE * expected + ROUNDED_SAMPLES * unit) return;
  const message = `The capture should last ${formatSi(expected / 1e9, "s")}, but the driver says ` +
    `${
      formatSi(told / 1e9, "s")
    }, so its times are unknown. Capture again; if this stays, report the ` +
    "output of `ps2000a doctor --self-test`.";
  throw new Failure("PICO_INVALID_SAMPLE_INTERVAL", "DRIVER_ERROR", message, READ);
}

function wrongDelay(asked: number, told: number): Failure {
  const message = `The capture should begin ${asked} samples after the trigger, but the driver ` +
    `says ${told}, so its times are unknown. Leave out trigger.delay, and report the output of ` +
    "`ps2000a doctor --self-test`.";
  return new Failure("PICO_DELAY", "DRIVER_ERROR", message, READ);
}

/** Whether the first sample's distance from the trigger shows that a delay was kept. */
function keepsDelay(delay: number, first: number, samples: number): boolean {
  const error = Math.abs(first - delay);
  // Times that leave the delay out begin at 0, which must not pass for a rounded delay.
  return error < delay / 2 && error <= ROUNDED_SHARE * samples + ROUNDED_SAMPLES;
}

/** The seconds after which a block must have ended, which is never if it waits for a trigger. */
function patienceFor(recipe: Recipe | undefined, samples: number, nanoseconds: number): number {
  if (recipe?.autoMilliseconds === 0) return Infinity;
  const waiting = (recipe?.autoMilliseconds ?? 0) / 1e3;
  const sampling = (samples + (recipe?.delay ?? 0)) * nanoseconds / 1e9;
  return OVERDUE_MULTIPLE * (waiting + sampling) + OVERDUE_SECONDS;
}

function neverReady(seconds: number): Failure {
  const message =
    `The capture should have ended long ago, but after ${formatSi(seconds, "s", 3)} the ` +
    "driver still has no data. Capture again; if this stays, plug the scope in again.";
  return new Failure("PICO_OPERATION_FAILED", "DRIVER_ERROR", message, "ps2000_ready");
}

/** Starts a block in the scope's memory. */
export const startInMemory: Start = async (unit, { pre, samples, timebase }) => {
  const wanted = recipeOf(unit);
  // The library gets a delay or a percentage, never both, so that rounding cannot hide the delay.
  const asked = (wanted?.delay ?? 0) - pre;
  const delay = Math.max(0, asked);
  const recipe = wanted && { ...wanted, delay };
  await sendTrigger(unit, recipe, 100 * Math.min(0, asked) / samples);
  // With ETS on, the interval is no longer that of the timebase.
  const limits = unit.ets
    ? { nanoseconds: 0, maxSamples: unit.model.bufferSamples }
    : await askTimebase(unit, timebase);
  check(limits, "PICO_INVALID_TIMEBASE");
  check(samples <= limits.maxSamples, "PICO_TOO_MANY_SAMPLES");
  const { nanoseconds } = limits;
  const units = unit.ets ? PS2000_PS : unitsFor(delay + samples, nanoseconds, unit.model.variant);
  await unit.tell("ps2000_run_block", samples, timebase, 1, new Int32Array(1));
  unit.acquiring = "block";
  const began = unit.now();
  const patience = unit.ets ? Infinity : patienceFor(recipe, samples, nanoseconds);

  return async () => {
    const waited = unit.now() - began;
    if (!await unit.isReady()) {
      // The library also says "not ready" of a run that it has dropped.
      if (waited > patience) throw neverReady(waited);
      return undefined;
    }
    if (unit.ets) return await readEts(unit, samples);
    const { times, ...block } = await read(unit, samples, units);
    const missing = samples - goodIndexes(block).length;
    if (missing > 0) throw incomplete(missing, "Capture again, or use another USB port.");
    checkInterval(times, units, nanoseconds);
    // The library rounds the percentage in a way of its own, and its times tell how.
    const first = recipe ? Math.round(times[0] * nanosecondsIn(units) / nanoseconds) : asked;
    if (delay > 0 && !keepsDelay(delay, first, samples)) throw wrongDelay(asked, first);
    return { ...block, lateness: (first - asked) * nanoseconds };
  };
};
