/** Persistence: for each channel, a picture of where many captures have been. */

import { Density, type Strokes } from "../../wasm/density.ts";
import type { DensityView } from "../protocol.ts";
import type { Span } from "../state/state.ts";
import { pointsOf } from "./points.ts";
import type { Scene } from "./scene.ts";

/** A row is about one step of the scope's 8 bits. */
const COLUMNS = 1000, ROWS = 240;
/** A capture adds this many points or twice that, so that where it lingers is brighter. */
const POINTS = 4 * COLUMNS;
/** What is left of the picture after each capture, when it fades. */
const FADING = 0.97;

/** What the pictures cover. */
export interface Frame {
  readonly span: Span;
  readonly traces: readonly { readonly name: string; readonly limits: DensityView["limits"] }[];
  readonly fades: boolean;
}

/** The lowest and the highest row that a channel has been in. */
interface Reach {
  low: number;
  high: number;
}

/** Only the rows that were reached, since the page's time to draw a picture goes with its area. */
function cropped(
  all: Uint8Array,
  [bottom, top]: DensityView["limits"],
  reach: Reach,
): DensityView | undefined {
  const first = Math.max(0, Math.floor(reach.low));
  const end = Math.min(ROWS, Math.floor(reach.high) + 1);
  const rows = end - first;
  if (rows <= 0) return undefined;
  const shades = new Uint8Array(COLUMNS * rows);
  for (let column = 0; column < COLUMNS; column++) {
    shades.set(all.subarray(column * ROWS + first, column * ROWS + end), column * rows);
  }
  const valueAt = (row: number) => bottom + (top - bottom) * row / ROWS;
  return { shades, columns: COLUMNS, rows, limits: [valueAt(first), valueAt(end)] };
}

/** The pictures of one frame. */
export class Persistence {
  /** How many captures have been added. */
  count = 0;
  #frame: Frame | undefined;
  readonly #pictures: Density[] = [];
  #reached: Reach[] = [];

  get frame(): Frame | undefined {
    return this.#frame;
  }

  /** Starts again, with nothing in the pictures. */
  clear(frame?: Frame): void {
    this.#frame = frame;
    this.count = 0;
    this.#reached = frame?.traces.map(() => ({ low: Infinity, high: -Infinity })) ?? [];
    this.#pictures.splice(frame?.traces.length ?? 0);
    for (const picture of this.#pictures) picture.fade(0);
  }

  add(scene: Scene): void {
    const { span, traces, fades } = this.#frame!;
    const points = pointsOf(scene.capture, span, POINTS);
    const xs = new Float32Array(points.times.length);
    const perSecond = COLUMNS / (span[1] - span[0]);
    for (let i = 0; i < xs.length; i++) xs[i] = (points.times[i] - span[0]) * perSecond;
    const stretches = [0, ...points.breaks, xs.length];

    for (const [place, { name, limits: [bottom, top] }] of traces.entries()) {
      const waveform = scene.waveform(name);
      const picture = this.#pictures[place] ??= new Density(COLUMNS, ROWS);
      if (fades) picture.fade(FADING);
      // The picture joins samples by straight lines, which a list of changes does not have.
      if (!waveform || scene.holds(waveform)) continue;
      const { min: lows, max: highs } = points.of(scene.overviewOf(waveform));
      const perUnit = ROWS / (top - bottom);
      const reach = this.#reached[place];
      for (let i = 0; i < xs.length; i++) {
        lows[i] = (lows[i] - bottom) * perUnit;
        highs[i] = (highs[i] - bottom) * perUnit;
        if (lows[i] < reach.low) reach.low = lows[i];
        if (highs[i] > reach.high) reach.high = highs[i];
      }
      for (let i = 1; i < stretches.length; i++) {
        picture.add(partOf({ xs, lows, highs }, stretches[i - 1], stretches[i]));
      }
    }
    this.count++;
  }

  /** A channel's picture, if anything is in it. */
  of(name: string): DensityView | undefined {
    const place = this.#frame?.traces.findIndex((trace) => trace.name === name) ?? -1;
    const picture = this.#pictures[place];
    if (!picture || this.count === 0) return undefined;
    const { limits } = this.#frame!.traces[place];
    return cropped(picture.shades(), limits, this.#reached[place]);
  }
}

function partOf({ xs, lows, highs }: Strokes, start: number, end: number): Strokes {
  return {
    xs: xs.subarray(start, end),
    lows: lows.subarray(start, end),
    highs: highs.subarray(start, end),
  };
}
