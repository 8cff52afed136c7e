/**
 * Acquires a block or an ETS waveform in the scope's own memory.
 *
 * The library takes the pre-trigger as a percentage, and rounds it in an undocumented way. So each
 * block is read together with its sample times, which give the true position of the trigger. The
 * same times are used to verify the interval and the delay.
 */

import { PS2000_TIME_UNITS } from "../../../ffi/ps2000/enums.ts";
import type { StatusName } from "../../../ffi/ps2000a/status.ts";
import { createError } from "../../../internal/errors.ts";
import { type MessageLike, msg, setting, term } from "../../../internal/message.ts";
import { formatSi } from "../../../internal/units.ts";
import { rescaleSamples } from "../counts.ts";
import { ensure, incompleteBlock, notSupported, REPORT_SELF_TEST, StatusError } from "../errors.ts";
import { findValidIndexes, type SampleChunk, type StoredCapture } from "../samples.ts";
import { getNanosecondsPerUnit, NO_OVERSAMPLING, queryTimebase } from "../timebase.ts";
import { sendTrigger } from "../trigger/send.ts";
import { translateTrigger } from "../trigger/translate.ts";
import type { LibraryTrigger } from "../trigger/types.ts";
import type { Ps2000Unit } from "../unit.ts";
import type { BlockPoller, BlockRequest } from "./types.ts";

const { PS2000_PS, PS2000_NS, PS2000_US, PS2000_MS } = PS2000_TIME_UNITS;

const READ_FUNCTION = "ps2000_get_times_and_values";

/** The library reports times as 32-bit integers. */
const MAX_TIME_VALUE = 2 ** 31 - 1;

/** Rounding may move a reported time by this fraction of the block, plus a few samples or units. */
const TIME_TOLERANCE_FRACTION = 0.02;
const TIME_TOLERANCE_STEPS = 2;

/** A block with a known maximum duration times out after factor × duration + margin. */
const TIMEOUT_FACTOR = 2;
const TIMEOUT_MARGIN_SECONDS = 5;

/** A block as the library returns it, which may contain lost-sample markers. */
interface RawBlock {
  readonly chunk: SampleChunk;
  /** The time of each sample from the trigger, in the unit that was requested. */
  readonly times: Int32Array;
}

/** What was requested of the library for an ordinary block. */
interface BlockPlan {
  readonly samples: number;
  readonly intervalNs: number;
  /** The `PS2000_TIME_UNITS` in which to read the times. */
  readonly timeUnit: number;
  readonly isTriggered: boolean;
  /** The first sample's index relative to the trigger: the delay minus the pre-trigger. */
  readonly firstIndex: number;
}

function formatNanoseconds(nanoseconds: number): string {
  return formatSi(nanoseconds / 1e9, "s");
}

function describeLoss(count: number): string {
  return `The driver lost ${count} of the capture's samples.`;
}

function createTimingError(status: StatusName, problem: string, remedy: MessageLike): StatusError {
  const reason = createError("DRIVER_ERROR", `${problem}, so its times are unknown.`, {
    remedy,
    functionName: READ_FUNCTION,
  });
  return new StatusError(status, reason);
}

/** Sends the unit's trigger, and returns it as sent, with the index of the block's first sample. */
async function sendBlockTrigger(
  unit: Ps2000Unit,
  { preTrigger, samples }: BlockRequest,
): Promise<{ trigger: LibraryTrigger | undefined; firstIndex: number }> {
  const requested = translateTrigger(unit);
  const firstIndex = (requested?.delay ?? 0) - preTrigger;
  // The library gets a delay or a percentage, never both, so that the rounding of the percentage
  // cannot hide an error in the delay.
  const trigger = requested && { ...requested, delay: Math.max(0, firstIndex) };
  const startPercent = 100 * Math.min(0, firstIndex) / samples;
  await sendTrigger(unit, trigger, startPercent);
  return { trigger, firstIndex };
}

async function runBlock(unit: Ps2000Unit, { samples, timebase }: BlockRequest): Promise<void> {
  const timeIndisposedMs = new Int32Array(1);
  await unit.call("ps2000_run_block", samples, timebase, NO_OVERSAMPLING, timeIndisposedMs);
  unit.acquiring = "block";
}

async function readRawBlock(
  unit: Ps2000Unit,
  samples: number,
  timeUnit: number,
): Promise<RawBlock> {
  const times = new Int32Array(samples);
  const overflow = new Int16Array(1);
  const buffers = unit.isChannelEnabled.map((isOn) => isOn ? new Int16Array(samples) : null);
  const [a, b] = buffers;
  const length = await unit.call(
    READ_FUNCTION,
    times,
    a,
    b,
    null,
    null,
    overflow,
    timeUnit,
    samples,
  );
  ensure(length > 0 && length <= samples, "PICO_OPERATION_FAILED");
  const channels = new Map<number, Int16Array>();
  for (const [channel, buffer] of buffers.entries()) {
    if (buffer) channels.set(channel, rescaleSamples(buffer.subarray(0, length)));
  }
  return { chunk: { length, channels, overflow: overflow[0] }, times: times.subarray(0, length) };
}

/** Chooses the finest time unit in which the last sample's time fits in 32 bits. */
function chooseTimeUnit(unit: Ps2000Unit, lastIndex: number, intervalNs: number): number {
  const timeUnit = [PS2000_NS, PS2000_US, PS2000_MS].find((candidate) =>
    lastIndex * intervalNs / getNanosecondsPerUnit(candidate) <= MAX_TIME_VALUE
  );
  // A time identifies its sample only if the unit is less than half the interval.
  if (timeUnit !== undefined && getNanosecondsPerUnit(timeUnit) < intervalNs / 2) return timeUnit;
  throw notSupported(
    `The ${unit.model.variant} cannot resolve the times of samples ` +
      `${formatNanoseconds(intervalNs)} apart so long after the trigger.`,
    msg`Use a shorter ${setting("trigger.delay")}, or ${term("longerInterval")}.`,
  );
}

/** Checks the block's duration. The library does not report a failure to leave ETS mode. */
function verifyInterval(times: Int32Array, { timeUnit, intervalNs }: BlockPlan): void {
  const unitNs = getNanosecondsPerUnit(timeUnit);
  const reportedNs = (times.at(-1)! - times[0]) * unitNs;
  const expectedNs = (times.length - 1) * intervalNs;
  const toleranceNs = TIME_TOLERANCE_FRACTION * expectedNs + TIME_TOLERANCE_STEPS * unitNs;
  if (Math.abs(reportedNs - expectedNs) <= toleranceNs) return;
  throw createTimingError(
    "PICO_INVALID_SAMPLE_INTERVAL",
    `The capture should last ${formatNanoseconds(expectedNs)}, but the driver says ` +
      formatNanoseconds(reportedNs),
    msg`Capture again. If this keeps happening, ${REPORT_SELF_TEST}`,
  );
}

/** Checks that a block that was to start after the trigger did so. */
function verifyDelay(reportedFirstIndex: number, { firstIndex, samples }: BlockPlan): void {
  if (firstIndex <= 0) return;
  const error = Math.abs(reportedFirstIndex - firstIndex);
  const tolerance = TIME_TOLERANCE_FRACTION * samples + TIME_TOLERANCE_STEPS;
  // Times that ignore the delay start at 0, which for a short delay is within the tolerance.
  if (error <= tolerance && error < firstIndex / 2) return;
  throw createTimingError(
    "PICO_DELAY",
    `The capture should begin ${firstIndex} samples after the trigger, but the driver says ` +
      reportedFirstIndex,
    msg`Leave out ${setting("trigger.delay")}, and ${REPORT_SELF_TEST}`,
  );
}

async function readBlock(unit: Ps2000Unit, plan: BlockPlan): Promise<StoredCapture> {
  const { samples, intervalNs, timeUnit, firstIndex } = plan;
  const { chunk, times } = await readRawBlock(unit, samples, timeUnit);
  const lostCount = samples - findValidIndexes(chunk).length;
  if (lostCount > 0) {
    throw incompleteBlock(describeLoss(lostCount), "Capture again, or use another USB port.");
  }
  verifyInterval(times, plan);
  if (!plan.isTriggered) return { ...chunk, startOffsetNs: 0 };
  const reportedFirstIndex = Math.round(times[0] * getNanosecondsPerUnit(timeUnit) / intervalNs);
  verifyDelay(reportedFirstIndex, plan);
  return { ...chunk, startOffsetNs: (reportedFirstIndex - firstIndex) * intervalNs };
}

/** Returns the seconds by which a block must have ended: Infinity if it waits for a trigger. */
function getTimeoutSeconds(trigger: LibraryTrigger | undefined, durationNs: number): number {
  if (trigger?.autoTriggerMs === 0) return Infinity;
  const maxSeconds = (trigger?.autoTriggerMs ?? 0) / 1e3 + durationNs / 1e9;
  return TIMEOUT_FACTOR * maxSeconds + TIMEOUT_MARGIN_SECONDS;
}

function createTimeoutError(waitedSeconds: number): StatusError {
  const problem = "The capture should have ended long ago, but after " +
    `${formatSi(waitedSeconds, "s", 3)} the driver still has no data.`;
  const reason = createError("DRIVER_ERROR", problem, {
    remedy: "Capture again. If this keeps happening, plug the scope in again.",
    functionName: "ps2000_ready",
  });
  return new StatusError("PICO_OPERATION_FAILED", reason);
}

/** Starts an ordinary block in the scope's memory. */
export async function startMemoryBlock(
  unit: Ps2000Unit,
  request: BlockRequest,
): Promise<BlockPoller> {
  const { samples } = request;
  const { trigger, firstIndex } = await sendBlockTrigger(unit, request);
  const timebase = await queryTimebase(unit, request.timebase);
  ensure(timebase, "PICO_INVALID_TIMEBASE");
  ensure(samples <= timebase.maxSamples, "PICO_TOO_MANY_SAMPLES");
  const { intervalNs } = timebase;
  const samplesWithDelay = (trigger?.delay ?? 0) + samples;
  const timeUnit = chooseTimeUnit(unit, samplesWithDelay, intervalNs);
  const plan = { samples, intervalNs, timeUnit, firstIndex, isTriggered: trigger !== undefined };
  const timeoutSeconds = getTimeoutSeconds(trigger, samplesWithDelay * intervalNs);

  await runBlock(unit, request);
  const startTime = unit.now();
  return async () => {
    const waitedSeconds = unit.now() - startTime;
    if (await unit.isReady()) return await readBlock(unit, plan);
    // The library also reports "not ready" for a run that it has dropped.
    if (waitedSeconds > timeoutSeconds) throw createTimeoutError(waitedSeconds);
    return undefined;
  };
}

/** Each ETS sample has its own time, so a lost one can be left out. */
async function readEtsBlock(unit: Ps2000Unit, samples: number): Promise<StoredCapture> {
  const { chunk, times } = await readRawBlock(unit, samples, PS2000_PS);
  const validIndexes = findValidIndexes(chunk);
  if (validIndexes.length === 0) throw incompleteBlock(describeLoss(samples), "Capture again.");
  const channels = new Map<number, Int16Array>();
  for (const [channel, counts] of chunk.channels) {
    channels.set(channel, Int16Array.from(validIndexes, (index) => counts[index]));
  }
  return {
    length: validIndexes.length,
    channels,
    overflow: chunk.overflow,
    startOffsetNs: 0,
    etsTimesPs: Int32Array.from(validIndexes, (index) => times[index]),
  };
}

/** Starts an ETS waveform. Its interval comes from the ETS settings, not from the timebase. */
export async function startEtsBlock(unit: Ps2000Unit, request: BlockRequest): Promise<BlockPoller> {
  await sendBlockTrigger(unit, request);
  ensure(request.samples <= unit.model.bufferSamples, "PICO_TOO_MANY_SAMPLES");
  await runBlock(unit, request);
  return async () => await unit.isReady() ? await readEtsBlock(unit, request.samples) : undefined;
}
