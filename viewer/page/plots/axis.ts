/** From values to pixels, with round ticks whose labels never collide. */

import { digitsToResolve, formatSi } from "../../../internal/units.ts";
import { roundStep } from "../../state/scale.ts";
import { widthOf } from "./pen.ts";

const MOST_TICKS = 200;
const LABEL_HEIGHT = 16, LABEL_GAP = 14;

export interface Tick {
  readonly value: number;
  readonly pixel: number;
  /** Not every tick has room for one. */
  readonly label?: string;
}

/** A linear axis. */
export class Axis {
  readonly from: number;
  readonly to: number;
  readonly #start: number;
  readonly #length: number;

  /** `from` is at the pixel `start`, and `to` is `length` pixels on. Upwards, that is negative. */
  constructor([from, to]: readonly [number, number], start: number, length: number) {
    this.from = from;
    this.to = to;
    this.#start = start;
    this.#length = length;
  }

  /** The values in one pixel. */
  get perPixel(): number {
    return (this.to - this.from) / Math.abs(this.#length);
  }

  pixelOf(value: number): number {
    return this.#start + this.#length * (value - this.from) / (this.to - this.from);
  }

  valueAt(pixel: number): number {
    return this.from + (this.to - this.from) * (pixel - this.#start) / this.#length;
  }

  /** `step`, or the next round one whose ticks are at least so many pixels apart. */
  stepFrom(step: number, pixels: number): number {
    return Math.max(step, roundStep(pixels * this.perPixel));
  }

  /** The multiples of `step`. Zero is always among those that have a label. */
  ticks(step: number, unit: string): Tick[] {
    const first = Math.ceil(this.from / step - 1e-6);
    const length = Math.min(MOST_TICKS, Math.floor(this.to / step + 1e-6) - first + 1);
    const ticks = Array.from({ length }, (_, i) => {
      const value = (first + i) * step || 0;
      return { value, pixel: this.pixelOf(value), label: textOf(value, unit, step) };
    });
    const room = this.#length < 0
      ? LABEL_HEIGHT
      : LABEL_GAP + Math.max(0, ...ticks.map(({ label }) => widthOf(label)));
    const every = roundStep(Math.max(1, room * this.perPixel / step));
    return ticks.map((tick, i) => (first + i) % every === 0 ? tick : { ...tick, label: undefined });
  }
}

/** A quantity with the digits that tell it from one that is `step` away. */
export function textOf(value: number, unit: string, step: number): string {
  return formatSi(value, unit, digitsToResolve(value, step, 2));
}
