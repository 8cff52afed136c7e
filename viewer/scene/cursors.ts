/** Each channel's value at the time cursors. These are samples, never a column's average. */

import { hasCounts, valueReader, type Waveform } from "../../signal/waveform.ts";
import { digitsToResolve, formatSi } from "../../internal/units.ts";
import type { View } from "../protocol.ts";
import type { State } from "../state/state.ts";
import { samplesIn } from "./points.ts";
import type { Scene } from "./scene.ts";

/** The value of the nearest sample. There is none outside the capture, or in a gap. */
function valueAt(scene: Scene, waveform: Waveform, time: number): number {
  const [, after] = samplesIn(waveform, [time, time]);
  const distance = (index: number) => Math.abs(waveform.timeAt(index) - time);
  const near = [after - 1, after].filter((index) => index >= 0 && index < waveform.length);
  const isInside = near.length === 2 && !waveform.gaps.includes(after);
  const isLater = near.length === 2 && !scene.holds(waveform) &&
    distance(after) < distance(near[0]);
  const index = isLater ? after : near[0];
  const isEven = waveform.even || waveform.gaps.length > 0;
  const reach = isEven ? waveform.sampleInterval / 2 : 0;
  return isInside || distance(index) <= reach ? valueReader(waveform)(index, index + 1)[0] : NaN;
}

/** The readings of the shown channels. */
export function cursorsOf(scene: Scene, state: State): View["cursors"] {
  const { time1, time2 } = state.cursors;
  return scene.shown(state).map((waveform) => {
    const first = valueAt(scene, waveform, time1);
    const second = valueAt(scene, waveform, time2);
    const difference = second - first;
    const text = (value: number) => {
      if (!Number.isFinite(value)) return Number.isNaN(value) ? "–" : "over range";
      // A small ripple on a large level needs more digits, which 8 bits do not have.
      const digits = hasCounts(waveform) ? 4 : digitsToResolve(value, Math.abs(difference), 4);
      return formatSi(value, waveform.unit, Math.min(7, digits));
    };
    return {
      name: waveform.name,
      first: text(first),
      second: text(second),
      difference: Number.isFinite(difference) ? text(difference) : "–",
    };
  });
}
