/** A band around a good waveform. */

import { checkObject, describeValue, OPTIONS, requireNonNegative } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { bisect } from "../../internal/search.ts";
import { type Bounds, boundsAt, MASK_PIECE, type Outline } from "../../wasm/mask.ts";
import { statistics } from "../../wasm/statistics.ts";
import { holdsValues } from "../edges/trace.ts";
import { sliceAxis, Timed, type Timing } from "../timing.ts";
import {
  checkWaveform,
  rawSamples,
  rawStatistics,
  valueReader,
  type Waveform,
} from "../waveform.ts";
import type { Mask, MaskOptions } from "./types.ts";

/** What rounding may do: to a time as a share of a step, and to a value as a share of itself. */
export const TIME_ROUNDING = 1e-6;
const VALUE_ROUNDING = 1e-12;
/** The bounds of an axis are kept for the next capture up to this many samples. */
const MOST_KEPT = 2 ** 22;

/** A capture whose step is this many times the good waveform's may step over one of its pulses. */
const COARSER = 1.5;
/** So many of the good waveform's samples are looked at in one go. */
const PROBES = 2 ** 18;

/** The bounds of some samples on end. */
export interface Piece extends Bounds {
  readonly start: number;
}

type Points = Pick<Outline, "times" | "values">;

/**
 * Carries a waveform on for `seconds` past each end, by turning it about the end's point. A copy that
 * is early or late shows what lies there. An edge that is turned must not open the mask to levels
 * that the waveform never has, so the values stay within its extremes.
 */
function extended({ times, values }: Points, seconds: number): Points {
  const last = times.length - 1;
  const before = bisect(last, (i) => times[i] >= times[0] + seconds);
  const after = bisect(last, (i) => times[last - i] <= times[last] - seconds);
  const extend = (own: Float64Array) => {
    const all = new Float64Array(before + own.length + after);
    all.set(own, before);
    for (let i = 1; i <= before; i++) all[before - i] = 2 * own[0] - own[i];
    for (let i = 1; i <= after; i++) all[before + last + i] = 2 * own[last] - own[last - i];
    return all;
  };
  const { min, max } = statistics(values);
  const all = extend(values);
  for (const end of [all.subarray(0, before), all.subarray(all.length - after)]) {
    end.set(end.map((value) => Math.max(min, Math.min(max, value))));
  }
  return { times: extend(times), values: all };
}

/** The one implementation of {@linkcode Mask}. */
export class Band implements Mask {
  readonly volts: number;
  readonly seconds: number;
  readonly unit: string;
  readonly startTime: number;
  readonly endTime: number;
  readonly #outline: Outline;
  /** The bounds for the last even axis, which a series of captures shares. */
  #kept: { key: string; pieces: Piece[] } | undefined;
  /** The same for `pulseBetween`. */
  #keptPulse: { key: string; time: number | undefined } | undefined;
  /** The good waveform's step, or 0 if that varies. */
  readonly #step: number;

  constructor(golden: Waveform, volts: number, seconds: number) {
    const { min, max, count } = rawStatistics(golden);
    if (count < golden.length) {
      throw unfit(golden, "has empty samples. Take a part without them with between()");
    }
    this.volts = volts;
    this.seconds = seconds;
    this.unit = golden.unit;
    this.startTime = golden.timeAt(0);
    this.endTime = golden.timeAt(golden.length - 1);
    this.#step = golden.even ? golden.sampleInterval : 0;
    const held = holdsValues(golden);
    const times = golden.times();
    const values = new Float64Array(valueReader(golden)(0, golden.length));
    const { scale, offset } = rawSamples(golden);
    const size = Math.max(-min, max) * scale + Math.abs(offset);
    const latest = Math.max(-this.startTime, this.endTime);
    this.#outline = {
      ...held ? { times, values } : extended({ times, values }, seconds),
      held,
      seconds: seconds + Math.max(TIME_ROUNDING * golden.sampleInterval, Number.EPSILON * latest),
      margin: volts + VALUE_ROUNDING * size,
    };
  }

  /** The times at which the bounds turn or jump. Between two of them, each is straight. */
  corners(): number[] {
    const { times, seconds } = this.#outline;
    const reach = seconds + (seconds - this.seconds);
    return Array.from(times).flatMap((time) => [time - reach, time + reach])
      .filter((time) => time >= this.startTime && time <= this.endTime);
  }

  /** The bounds of the samples from `start` up to `end`. */
  piecesFor(timing: Timing, start: number, end: number): Iterable<Piece> {
    if (!timing.even || end - start > MOST_KEPT || Timed.axisOf(timing).times) {
      return this.#pieces(timing, start, end);
    }
    const key = keyOf(timing, start, end);
    if (this.#kept?.key !== key) {
      this.#kept = { key, pieces: [...this.#pieces(timing, start, end)] };
    }
    return this.#kept.pieces;
  }

  /**
   * The time of a pulse that the mask asks for between two evenly spaced samples, if it has one. A
   * capture that lacks this pulse would pass.
   */
  pulseBetween(timing: Timing, start: number, end: number): number | undefined {
    if (timing.sampleInterval < COARSER * this.#step) return undefined;
    const key = keyOf(timing, start, end);
    if (this.#keptPulse?.key !== key) {
      this.#keptPulse = { key, time: this.#pulseBetween(timing, start, end) };
    }
    return this.#keptPulse.time;
  }

  #pulseBetween(timing: Timing, start: number, end: number): number | undefined {
    const outline = this.#outline;
    const { sampleInterval } = timing;
    const [first, last] = [timing.timeAt(start), timing.timeAt(end - 1)];
    // A value that is held is surest halfway to the next.
    const times = outline.held
      ? outline.times.subarray(1).map((time, i) => (outline.times[i] + time) / 2)
      : outline.times;
    for (let at = 0; at < times.length; at += PROBES) {
      const probes = times.subarray(at, at + PROBES).filter((time) => time > first && time < last);
      if (probes.length === 0) continue;
      const samples = probes.map((time) => time - (time - first) % sampleInterval);
      const { lower, upper } = boundsAt(outline, probes);
      const before = boundsAt(outline, samples);
      const after = boundsAt(outline, samples.map((time) => time + sampleInterval));
      const found = probes.find((_, i) =>
        lower[i] > Math.max(before.upper[i], after.upper[i]) ||
        upper[i] < Math.min(before.lower[i], after.lower[i])
      );
      if (found !== undefined) return found;
    }
    return undefined;
  }

  *#pieces(timing: Timing, start: number, end: number): Generator<Piece> {
    // Each round takes in the good waveform's samples on both sides, so it must outweigh them.
    const reach = Math.min(MOST_KEPT, this.seconds / timing.sampleInterval || 0);
    const round = MASK_PIECE * Math.ceil((2 * reach + 1) / MASK_PIECE);
    for (let first = start; first < end; first += round) {
      const times = new Timed(sliceAxis(timing, first, Math.min(end, first + round))).times();
      const { lower, upper } = boundsAt(this.#outline, times);
      for (let at = 0; at < times.length; at += MASK_PIECE) {
        const part = (bound: Float64Array) => bound.subarray(at, at + MASK_PIECE);
        yield { start: first + at, lower: part(lower), upper: part(upper) };
      }
    }
  }
}

function keyOf({ startTime, sampleInterval }: Timing, start: number, end: number): string {
  return `${startTime} ${sampleInterval} ${start} ${end}`;
}

function unfit(golden: Waveform, problem: string): Error {
  return invalidArgument(`No mask can be made of ${describeValue(golden.name)}, which ${problem}.`);
}

/**
 * Makes a mask for `checkLimits` around a good waveform, which is copied. A sample passes if it is
 * within `volts` of a value that the good waveform has within `seconds` of the sample's time.
 */
export function maskOf(golden: Waveform, options: MaskOptions): Mask {
  checkWaveform("What maskOf takes", golden);
  checkObject(OPTIONS, options ?? {}, ["volts", "seconds"]);
  if (options?.volts === undefined && options?.seconds === undefined) {
    throw invalidArgument(
      "A mask needs a width. Give volts, seconds or both, as in { volts: 0.1 }.",
    );
  }
  const volts = requireNonNegative("volts", options.volts ?? 0);
  const seconds = requireNonNegative("seconds", options.seconds ?? 0);
  if (golden.length < 2) throw unfit(golden, "has fewer than two samples");
  if (golden.overRange) throw unfit(golden, "is clipped. Capture it in a larger range");
  if (golden.gaps.length > 0) {
    throw unfit(golden, "has gaps. Take a part without them with between()");
  }
  return new Band(golden, volts, seconds);
}
