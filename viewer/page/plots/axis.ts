/** Linear axes: the mapping between values and pixels, and ticks whose labels do not overlap. */

import { digitsToResolve, formatSi } from "../../../internal/units.ts";
import { type Interval, roundUpTo125 } from "../../state/scale.ts";
import { measureText } from "./draw.ts";

const MAX_TICKS = 200;
const LABEL_HEIGHT_PX = 16;
const LABEL_GAP_PX = 14;

/** A tick this far outside the axis, in steps, is on its end despite rounding errors. */
const TICK_TOLERANCE = 1e-6;

/** A grid line of an axis. */
export interface Tick {
  readonly value: number;
  readonly pixel: number;
  /** Absent if there is no room for it. */
  readonly label?: string;
}

/** A linear axis. */
export class Axis {
  readonly from: number;
  readonly to: number;
  readonly #startPixel: number;
  readonly #lengthPixels: number;

  /** `from` is at `startPixel`. A vertical axis runs upwards, and so has a negative length. */
  constructor([from, to]: Interval, startPixel: number, lengthPixels: number) {
    this.from = from;
    this.to = to;
    this.#startPixel = startPixel;
    this.#lengthPixels = lengthPixels;
  }

  /** The difference in value between adjacent pixels. */
  get perPixel(): number {
    return (this.to - this.from) / Math.abs(this.#lengthPixels);
  }

  /** Converts a value to a pixel coordinate. */
  toPixel(value: number): number {
    return this.#startPixel + this.#lengthPixels * (value - this.from) / (this.to - this.from);
  }

  /** Converts a pixel coordinate to a value. */
  toValue(pixel: number): number {
    return this.from + (this.to - this.from) * (pixel - this.#startPixel) / this.#lengthPixels;
  }

  /** Returns `step`, or a larger 1-2-5 step if ticks would be less than `minPixels` apart. */
  widenStep(step: number, minPixels: number): number {
    return Math.max(step, roundUpTo125(minPixels * this.perPixel));
  }

  /** Lists the multiples of `step`. If only some have room for a label, zero is one of them. */
  listTicks(step: number, unit: string): Tick[] {
    const first = Math.ceil(this.from / step - TICK_TOLERANCE);
    const last = Math.floor(this.to / step + TICK_TOLERANCE);
    const ticks = Array.from({ length: Math.min(MAX_TICKS, last - first + 1) }, (_, i) => {
      // `|| 0` replaces a negative zero.
      const value = (first + i) * step || 0;
      return { value, pixel: this.toPixel(value), label: formatAtResolution(value, unit, step) };
    });
    const isVertical = this.#lengthPixels < 0;
    const labelPixels = isVertical ? LABEL_HEIGHT_PX : LABEL_GAP_PX + measureWidestLabel(ticks);
    const stride = roundUpTo125(Math.max(1, labelPixels * this.perPixel / step));
    return ticks.map((tick, i) =>
      (first + i) % stride === 0 ? tick : { ...tick, label: undefined }
    );
  }
}

/** Returns the width of the widest label. */
export function measureWidestLabel(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ label }) => measureText(label ?? "")));
}

/** Formats a quantity with enough digits to distinguish it from one that is `resolution` away. */
export function formatAtResolution(value: number, unit: string, resolution: number): string {
  return formatSi(value, unit, digitsToResolve(value, resolution, 2));
}
