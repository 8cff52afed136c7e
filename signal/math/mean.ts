/** The sample-by-sample mean of many captures, in memory that does not grow with their number. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { describeAxisMismatch } from "../axis_mismatch.ts";
import { type Capture, CaptureData, checkCapture } from "../capture.ts";
import { BaseTiming, checkFitsInMemory } from "../timing.ts";
import type { Waveform } from "../types.ts";
import { ChannelSum } from "./channel_sum.ts";

/** The most captures that are added in one pass over the sum. */
const MAX_BATCH_CAPTURES = 16;

function describeChannels({ waveforms }: Capture<unknown>): string {
  const labels = waveforms.map(({ name, unit }) => describeValue(name) + (unit && ` in ${unit}`));
  return labels.sort().join(", ");
}

function checkFirstCapture(first: Capture<unknown>): void {
  if (first.waveforms.length === 0) {
    throw invalidArgument("The captures have no analog channel, and digital lines have no mean.");
  }
  checkFitsInMemory("The mean", first.length, "Take a part of each capture.");
}

function checkMatches(capture: Capture<unknown>, index: number, first: Capture<unknown>): void {
  const path = ["captures", index];
  const channels = describeChannels(capture);
  const firstChannels = describeChannels(first);
  if (channels !== firstChannels) {
    throw invalidArgument(
      `Capture ${index} has the channels ${channels}, but capture 0 has ${firstChannels}.`,
      { path, remedy: "Take all with the same channels." },
    );
  }
  const mismatch = describeAxisMismatch(capture, first);
  if (!mismatch) return;
  throw invalidArgument(
    `The time axis of capture ${index} is not that of capture 0: ${mismatch}.`,
    {
      path,
      remedy: msg`Take all with the same ${setting("sampleInterval")}, ${setting("samples")} and
        ${setting("preTrigger")}.`,
    },
  );
}

/** Averages captures as they arrive. Call `add` for each, and then `finish` once. */
export class MeanAccumulator {
  readonly #maxBatchSamples: number;
  #first: Capture<unknown> | undefined;
  /** One sum for each channel of the first capture. */
  #sums: ChannelSum[] = [];
  /** The captures that are not yet in the sums. */
  #batch: Capture<unknown>[] = [];
  #count = 0;
  /** The sum of the trigger offsets, as long as every capture has one. */
  #triggerOffsetSum: number | undefined = 0;

  /** `maxBatchSamples` limits the total length of the captures that are kept waiting. */
  constructor(maxBatchSamples = Infinity) {
    this.#maxBatchSamples = maxBatchSamples;
  }

  /** The number of captures that were added. */
  get count(): number {
    return this.#count;
  }

  /** Adds a capture. One that does not match the first is refused, and leaves the mean unchanged. */
  add(capture: Capture<unknown>): void {
    checkCapture(capture);
    if (this.#first) {
      checkMatches(capture, this.#count, this.#first);
    } else {
      checkFirstCapture(capture);
      this.#first = capture;
      this.#sums = capture.waveforms.map(() => new ChannelSum(capture.length));
    }
    // The batch is emptied before it is extended, so that `finish` always has a capture to add.
    if (this.#isBatchFull(capture.length)) {
      for (const [channel, sum] of this.#sums.entries()) sum.add(this.#getBatchOf(channel));
      this.#batch = [];
    }
    this.#batch.push(capture);
    this.#count++;
    if (this.#triggerOffsetSum !== undefined && "triggerOffset" in capture) {
      this.#triggerOffsetSum += Number(capture.triggerOffset);
    } else {
      this.#triggerOffsetSum = undefined;
    }
  }

  /** Returns the mean, with the first capture's metadata and no digital lines. */
  finish(): Capture {
    const first = this.#first;
    if (!first) {
      throw invalidArgument("A mean needs at least one capture, but there are none.", {
        path: "captures",
      });
    }
    const waveforms = this.#sums.map((sum, channel) =>
      sum.finish(this.#getBatchOf(channel), first.waveforms[channel])
    );
    const mean = new CaptureData(BaseTiming.getAxis(first), waveforms, undefined, first.metadata);
    if (this.#triggerOffsetSum === undefined) return mean;
    // The captures are not shifted, so the mean crosses the trigger level at their mean offset.
    return Object.assign(mean, { triggerOffset: this.#triggerOffsetSum / this.#count });
  }

  #isBatchFull(captureLength: number): boolean {
    const captures = this.#batch.length;
    if (captures === 0) return false;
    return captures >= MAX_BATCH_CAPTURES || captures * captureLength >= this.#maxBatchSamples;
  }

  /** Returns one channel of each waiting capture. Their channels may be in any order. */
  #getBatchOf(channel: number): Waveform[] {
    const { name } = this.#first!.waveforms[channel];
    return this.#batch.map(({ waveforms }) => waveforms.find((each) => each.name === name)!);
  }
}

function checkIterable(captures: unknown): void {
  const object = Object(captures);
  if (typeof captures !== "string" && Symbol.iterator in object) return;
  throw invalidArgument(`meanOf takes a list of captures, but got ${describeValue(captures)}.`, {
    path: "captures",
    value: captures,
    remedy: Symbol.asyncIterator in object ? "Collect a series in an array first." : undefined,
  });
}

/**
 * Averages captures sample by sample, which reduces the noise on a repetitive signal by the square
 * root of their number. A sample that is clipped in any capture is over range in the mean.
 *
 * @param captures Captures with the same channels, units and times. Their ranges may differ.
 * @returns The mean, with the first capture's metadata and no digital lines.
 * @throws {PicoError} `INVALID_ARGUMENT` if there are no captures or they do not match, and
 * `TOO_LARGE` if they are longer than 2^28 samples.
 *
 * @example
 * ```ts
 * import { captureOf, meanOf, waveformOf } from "@scopekit/ps2000a";
 *
 * const captures = [[1, 2], [3, 6]].map((values) =>
 *   captureOf([waveformOf(values, { sampleInterval: 1, name: "A" })])
 * );
 * console.log(meanOf(captures).channels.A.volts()); // 2, 4
 * ```
 */
export function meanOf<Channels>(
  captures: Iterable<Capture<Channels>>,
): Capture<{ readonly [Name in keyof Channels]: Waveform }, undefined>;
export function meanOf(captures: Iterable<Capture<unknown>>): Capture<unknown> {
  checkIterable(captures);
  const accumulator = new MeanAccumulator();
  for (const capture of captures) accumulator.add(capture);
  return accumulator.finish();
}
