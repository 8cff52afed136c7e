/** Computes a capture's samples into the user's buffers, with downsampling if it is requested. */

import { PS2000A_RATIO_MODE } from "../../drivers/mod.ts";
import { isTimeSliceOver, yieldToEventLoop } from "../event_loop.ts";
import { FIRST_PORT } from "../hardware.ts";
import type { ReadRequest, Sampler, Samplers, SampleTiming, StoredCapture } from "../state.ts";
import { ensure, isBetween } from "../status.ts";
import type { Unit } from "../unit.ts";

const {
  PS2000A_RATIO_MODE_NONE: NONE,
  PS2000A_RATIO_MODE_AGGREGATE: AGGREGATE,
  PS2000A_RATIO_MODE_DECIMATE: DECIMATE,
  PS2000A_RATIO_MODE_AVERAGE: AVERAGE,
} = PS2000A_RATIO_MODE;

/** The number of samples that are computed between two chances to yield. */
const CHUNK_SAMPLES = 8192;

/** One input, and the buffers that receive a value for each group of `ratio` samples. */
export interface ReadTarget {
  /** A `PS2000A_CHANNEL` or `PS2000A_DIGITAL_PORT`. */
  readonly id: number;
  readonly sampler: Sampler;
  /** Receives the first sample of each group, which without downsampling is every sample. */
  readonly values?: Int16Array | null;
  readonly mean?: Int16Array | null;
  readonly max?: Int16Array | null;
  readonly min?: Int16Array | null;
}

/** The samples to read, and where their values go. */
interface ReadRange {
  /** The first sample, counted from the start of the capture. */
  readonly start: number;
  readonly samples: number;
  readonly ratio: number;
  /** The index in the buffers of the first value. */
  readonly bufferIndex: number;
}

/** Returns the key of `Unit.buffers` for an input, a segment and one `PS2000A_RATIO_MODE`. */
export function getBufferKey(id: number, segment: number, mode: number): string {
  return `${id}/${segment}/${mode}`;
}

/** Checks a downsampling mode and ratio, and returns the ratio that applies. */
export function requireRatio(ratio: number, mode: number): number {
  ensure(isBetween(mode, NONE, AGGREGATE | DECIMATE | AVERAGE), "PICO_RATIO_MODE_NOT_SUPPORTED");
  if (mode === NONE) return 1;
  ensure(ratio >= 1, "PICO_INVALID_SAMPLERATIO");
  return ratio;
}

/** Returns every input that has a buffer registered for the segment and for a bit of `mode`. */
export function findTargets(
  unit: Unit,
  samplers: Samplers,
  segment: number,
  mode: number,
): ReadTarget[] {
  const targets: ReadTarget[] = [];
  for (const [id, sampler] of samplers) {
    const findBuffers = (singleMode: number) => {
      const isRequested = mode === singleMode || (mode & singleMode) !== 0;
      return isRequested ? unit.buffers.get(getBufferKey(id, segment, singleMode)) : undefined;
    };
    const values = (findBuffers(NONE) ?? findBuffers(DECIMATE))?.max;
    const mean = findBuffers(AVERAGE)?.max;
    const { max, min } = findBuffers(AGGREGATE) ?? {};
    if (values || mean || max || min) targets.push({ id, sampler, values, mean, max, min });
  }
  return targets;
}

/** Returns the length of the shortest buffer of any target. */
export function getBufferLength(targets: readonly ReadTarget[]): number {
  const buffers = targets.flatMap(({ values, mean, max, min }) => [values, mean, max, min]);
  return Math.min(...buffers.map((buffer) => buffer?.length ?? Infinity));
}

/** Reduces each group of samples to its first value, mean, minimum and maximum. */
class Downsampler {
  readonly #target: ReadTarget;
  readonly #ratio: number;
  readonly #isDigital: boolean;
  #bufferIndex: number;
  #count = 0;
  #sum = 0;
  #min = 0;
  #max = 0;

  constructor(target: ReadTarget, { ratio, bufferIndex }: ReadRange) {
    this.#target = target;
    this.#ratio = ratio;
    this.#isDigital = target.id >= FIRST_PORT;
    this.#bufferIndex = bufferIndex;
  }

  add(value: number): void {
    if (this.#count === 0) {
      if (this.#target.values) this.#target.values[this.#bufferIndex] = value;
      this.#sum = value;
      this.#min = value;
      this.#max = value;
    } else {
      this.#sum += value;
      // Each digital line has its own minimum and maximum.
      this.#min = this.#isDigital ? this.#min & value : Math.min(this.#min, value);
      this.#max = this.#isDigital ? this.#max | value : Math.max(this.#max, value);
    }
    this.#count++;
    if (this.#count >= this.#ratio) this.endGroup();
  }

  /** Writes the group in progress, if there is one. The last group of a read may be short. */
  endGroup(): void {
    if (this.#count === 0) return;
    const { mean, min, max } = this.#target;
    if (mean) mean[this.#bufferIndex] = Math.round(this.#sum / this.#count);
    if (min) min[this.#bufferIndex] = this.#min;
    if (max) max[this.#bufferIndex] = this.#max;
    this.#bufferIndex++;
    this.#count = 0;
  }
}

/** Feeds the samples from `start` to before `end` to `output`. Returns whether any was clipped. */
function sampleChunk(
  sampler: Sampler,
  { firstSample, interval, ets }: SampleTiming,
  start: number,
  end: number,
  output: Downsampler,
): boolean {
  sampler.clipped = false;
  for (let i = start; i < end; i++) {
    const index = firstSample + i;
    output.add(sampler.sample(ets ? ets.runTimes[i] : index * interval, index));
  }
  return sampler.clipped;
}

/** Fills the targets' buffers. Returns the over-range flags, in which bit n is channel n. */
export async function fillBuffers(
  timing: SampleTiming,
  targets: readonly ReadTarget[],
  range: ReadRange,
): Promise<number> {
  const end = range.start + range.samples;
  let overflow = 0;
  for (const target of targets) {
    const output = new Downsampler(target, range);
    for (let start = range.start; start < end; start += CHUNK_SAMPLES) {
      const chunkEnd = Math.min(end, start + CHUNK_SAMPLES);
      const isClipped = sampleChunk(target.sampler, timing, start, chunkEnd, output);
      if (isClipped) overflow |= 1 << target.id;
      if (isTimeSliceOver()) await yieldToEventLoop();
    }
    output.endGroup();
  }
  return overflow;
}

/** Checks a request against one segment's inputs and length, and returns its targets. */
export function checkReadRequest(
  unit: Unit,
  request: ReadRequest,
  segment: number,
  { samplers, length }: Pick<StoredCapture, "samplers" | "length">,
): ReadTarget[] {
  const ratio = requireRatio(request.ratio, request.mode);
  ensure(!(unit.ets && request.mode & AGGREGATE), "PICO_RATIO_MODE_NOT_SUPPORTED");
  ensure(request.startIndex < length, "PICO_STARTINDEX_INVALID");
  ensure(request.requestedCount > 0, "PICO_INVALID_PARAMETER");
  ensure(ratio <= length, "PICO_INVALID_SAMPLERATIO");
  const targets = findTargets(unit, samplers, segment, request.mode);
  ensure(targets.length > 0, "PICO_BUFFERS_NOT_SET");
  return targets;
}

/** Checks a request against the stored captures, and returns a function that carries it out. */
export function prepareRead(unit: Unit, request: ReadRequest): () => Promise<void> {
  const reads = unit.listSegments(request.fromSegment, request.toSegment).map((segment) => {
    const capture = unit.requireCapture(segment);
    return { capture, targets: checkReadRequest(unit, request, segment, capture) };
  });
  const { startIndex: start, requestedCount } = request;
  const ratio = requireRatio(request.ratio, request.mode);
  const countsValues = !request.isOverlapped && unit.device.quirks.downsampleCount === "values";
  // The driver multiplies in 32 bits.
  const requestedSamples = countsValues ? Math.imul(requestedCount, ratio) >>> 0 : requestedCount;

  return async () => {
    for (const [index, { capture, targets }] of reads.entries()) {
      const bufferSamples = getBufferLength(targets) * ratio;
      const samples = Math.min(requestedSamples, capture.length - start, bufferSamples);
      const range = { start, samples, ratio, bufferIndex: 0 };
      const overflow = await fillBuffers(capture, targets, range);
      const valueCount = Math.ceil(samples / ratio);
      request.count[0] = valueCount;
      if (request.overflow) request.overflow[index] = overflow;
      if (!capture.ets) continue;
      for (let i = 0; i < valueCount; i++) {
        unit.writeEtsTime?.(i, capture.ets.femtoseconds[start + i * ratio]);
      }
    }
  };
}
