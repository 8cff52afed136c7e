/** Chooses each channel's vertical scale, before the user's zoom and shift. */

import { hasCounts } from "../../signal/source.ts";
import type { Waveform } from "../../signal/types.ts";
import {
  fitScaleToRange,
  fitScaleToValues,
  getScaleLimits,
  type Interval,
  type VerticalScale,
} from "../state/scale.ts";
import type { ScopeControls } from "../state/state.ts";
import { decimate } from "./decimate.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";

/** An over-range sample hides the finite extreme of its block, so many blocks are searched. */
const SEARCH_BLOCKS = 1000;

/** A fitted scale is kept until the values would fit one that is this many times finer. */
const MAX_COARSENESS = 4;

function findFiniteExtremes(displayed: DisplayedCapture, waveform: Waveform): Interval {
  const { reduce } = decimate(waveform, displayed.extent, SEARCH_BLOCKS);
  const { min, max } = reduce(displayed.getIndex(waveform));
  const values = [...min, ...max].filter(Number.isFinite);
  return [Math.min(...values), Math.max(...values)];
}

/** Scales ADC counts by their range, and fits other channels with hysteresis so they stay still. */
export class AutoScaler {
  readonly #fitted = new Map<string, VerticalScale>();

  /** Discards the scales that were fitted to values. */
  clear(): void {
    this.#fitted.clear();
  }

  /** Returns a channel's scale. With `controls`, even an old capture follows the current range. */
  getScale(
    displayed: DisplayedCapture,
    waveform: Waveform,
    controls?: ScopeControls,
  ): VerticalScale {
    if (!hasCounts(waveform)) return this.#fit(displayed, waveform);
    const channel = controls?.channels[waveform.name];
    if (channel?.unit !== waveform.unit) return fitScaleToRange(waveform.range, waveform.offset);
    return fitScaleToRange(channel.range * channel.probe, channel.offset);
  }

  #fit(displayed: DisplayedCapture, waveform: Waveform): VerticalScale {
    const { name } = waveform;
    const search = () => findFiniteExtremes(displayed, waveform);
    const [min, max] = displayed.memoize(`extremes ${name}`, [], search);
    const best = fitScaleToValues(min, max);
    const previous = this.#fitted.get(name) ?? best;
    const [bottom, top] = getScaleLimits(previous);
    const isFineEnough = previous.perDivision < MAX_COARSENESS * best.perDivision;
    const scale = min >= bottom && max <= top && isFineEnough ? previous : best;
    this.#fitted.set(name, scale);
    return scale;
  }
}
