/** The times of a waveform's edges. */

import {
  checkObject,
  OPTIONS,
  requireFinite,
  requireNonNegative,
  requireOneOf,
} from "../../internal/check.ts";
import { createError } from "../../internal/errors.ts";
import { msg, term } from "../../internal/message.ts";
import { BREAK, FALLING, type HysteresisBand, RISING } from "../../wasm/edges.ts";
import { withoutGlitches } from "../edges/glitches.ts";
import { EdgeList, scanEdges } from "../edges/list.ts";
import { bandOf, hasTwoStates, STANDARD_BAND } from "../edges/swing.ts";
import { checkWaveform } from "../guards.ts";
import type { Waveform } from "../types.ts";
import { Analysis } from "./analysis.ts";
import { isKnown } from "./answer.ts";
import { standsOut } from "./figures.ts";
import { States } from "./states.ts";

/** Options of {@linkcode edges}. */
export interface EdgeOptions {
  /**
   * The level to cross, in the waveform's unit.
   *
   * @default Midway from base to top.
   */
  readonly level?: number;
  /**
   * Which edges to list.
   *
   * @default {"either"}
   */
  readonly direction?: "rising" | "falling" | "either";
  /**
   * The width of a band around the level, which the signal must cross completely.
   *
   * @default The larger of 10% of the swing and 8 times the noise.
   */
  readonly hysteresis?: number;
}

/** The most edges that are listed. */
const MOST_EDGES = 2 ** 25;
/** Half of the default band around a given level: in deviations of the noise, or of the swing. */
const NOISE_MARGIN = 4, SWING_MARGIN = 0.05;

function scanWhole({ trace }: Analysis, band: HysteresisBand): EdgeList {
  const { length, name } = trace.waveform;
  const { list, end } = scanEdges(trace, band, { start: 0, end: length, most: MOST_EDGES });
  if (end === length) return list;
  throw createError("TOO_LARGE", `${name} has more than ${MOST_EDGES} edges.`, {
    path: "waveform",
    remedy: msg`${term("takePart")}.`,
  });
}

/**
 * All edges at the levels that `measure` finds. A signal with two states keeps its glitches, which
 * are real. Those of any other are noise on a slow edge.
 */
export function allEdges(analysis: Analysis): States | undefined {
  const { first, trace, survey } = analysis;
  if (!first || !standsOut(first)) return undefined;
  const { swing } = first.states;
  const repeats = isKnown(first.rhythm);
  const inset = repeats || hasTwoStates(swing) ? first.states.inset : STANDARD_BAND;
  const band = bandOf(swing, inset);
  const middle = first.middle > band.low && first.middle < band.high ? first.middle : band.middle;
  const list = scanWhole(analysis, { ...band, middle });
  const rests = swing.flatBase || swing.flatTop;
  return new States(
    trace,
    survey,
    swing,
    repeats && !rests ? withoutGlitches(list, trace, band) : list,
    inset,
  );
}

/** The band around a level that the user chose, or with a width that the user chose. */
function chosenBand(analysis: Analysis, { level, hysteresis }: EdgeOptions): HysteresisBand {
  const { trace: { raw }, survey, reach, first } = analysis;
  const { min, max } = reach;
  const middle = level === undefined
    ? first?.middle ?? (min + max) / 2
    : (level + raw.offset) / raw.scale;
  const swing = first && !first.states.swing.marks ? first.states.swing : { base: min, top: max };
  const wanted = Math.max(
    NOISE_MARGIN * survey.noise,
    survey.quantum,
    SWING_MARGIN * (swing.top - swing.base),
  );
  // The band has to stay within the signal's reach on both sides.
  const room = (rest: number, extreme: number, sign: number) =>
    sign * (rest - middle) > 0 ? sign * (rest - middle) : Math.abs(extreme - middle);
  const usual = Math.min(wanted, room(swing.base, min, -1) / 2, room(swing.top, max, 1) / 2);
  const half = hysteresis === undefined ? usual : hysteresis / raw.scale / 2;
  const least = Math.max(Math.abs(middle), max - min || 1) * 1e-12;
  const margin = half > least ? half : least;
  return { low: middle - margin, middle, high: middle + margin };
}

/**
 * Finds the times at which a waveform crosses a level, interpolated between samples.
 *
 * @example List the rising edges
 * ```ts
 * import { edges, waveformOf } from "@scopekit/ps2000a";
 *
 * // A 1 kHz square wave from 0 to 3.3 V, which is high for 25% of each period.
 * const values = Array.from({ length: 10_000 }, (_, i) => (i + 500) % 1000 < 250 ? 3.3 : 0);
 * const square = waveformOf(values, { sampleInterval: 1e-6 });
 * const times = edges(square, { level: 1.65, direction: "rising" });
 * console.log(times.length, times[0]); // 10, and about 0.0004995
 * ```
 *
 * @param waveform One channel, such as `capture.channels.A`.
 * @param options The level, the direction and the hysteresis.
 * @returns The times in seconds, in ascending order.
 * @throws {PicoError} `INVALID_ARGUMENT` if `waveform` is not one channel, or an option is wrong.
 * `TOO_LARGE` if there are more than 2^25 edges.
 */
export function edges(waveform: Waveform, options: EdgeOptions = {}): Float64Array {
  checkWaveform("The argument of edges", waveform, "waveform");
  checkObject(OPTIONS, options, ["level", "direction", "hysteresis"]);
  const { level, hysteresis, direction = "either" } = options;
  if (level !== undefined) requireFinite("level", level);
  if (hysteresis !== undefined) requireNonNegative("hysteresis", hysteresis);
  requireOneOf("direction", direction, ["rising", "falling", "either"]);
  const analysis = new Analysis(waveform);
  const list = level === undefined && hysteresis === undefined
    ? allEdges(analysis)?.list ?? new EdgeList()
    : scanWhole(analysis, chosenBand(analysis, options));
  const unwanted = { rising: FALLING, falling: RISING, either: BREAK }[direction];
  const times = new Float64Array(list.length);
  let count = 0;
  for (let i = 0; i < list.length; i++) {
    if (list.kinds[i] !== BREAK && list.kinds[i] !== unwanted) times[count++] = list.times[i];
  }
  return times.slice(0, count);
}
