/** The scale of each channel before the user's zoom. */

import { hasCounts, type Waveform } from "../../signal/waveform.ts";
import { fittedScale, limitsOf, rangeScale, type Scale } from "../state/scale.ts";
import type { Controls } from "../state/state.ts";
import { pointsOf } from "./points.ts";
import type { Scene } from "./scene.ts";

/** Clipped samples hide the others of their block, so the extremes are looked for in many. */
const COLUMNS = 1000;
/** A fitted scale is kept until the values would fit one that is this much finer. */
const SLACK = 4;

function extremesOf(scene: Scene, waveform: Waveform): [min: number, max: number] {
  const { min, max } = pointsOf(waveform, scene.extent, COLUMNS).of(scene.overviewOf(waveform));
  const values = [...min, ...max].filter(Number.isFinite);
  return [Math.min(...values), Math.max(...values)];
}

/** Scales that stay still from capture to capture. */
export class Scales {
  readonly #fitted = new Map<string, Scale>();

  /** Forgets the scales that were fitted to values. */
  clear(): void {
    this.#fitted.clear();
  }

  /** A scope's channel follows its `controls`, also when the capture is an old one. */
  of(scene: Scene, waveform: Waveform, controls?: Controls): Scale {
    const { name, unit } = waveform;
    if (hasCounts(waveform)) {
      const own = controls?.channels[name];
      return own?.unit === unit
        ? rangeScale(own.range * own.probe, own.offset)
        : rangeScale(waveform.range, waveform.offset);
    }
    const [min, max] = scene.keep(`extremes of ${name}`, 0, () => extremesOf(scene, waveform));
    const fresh = fittedScale(min, max);
    const kept = this.#fitted.get(name) ?? fresh;
    const [bottom, top] = limitsOf(kept);
    const stillFits = min >= bottom && max <= top && kept.perDivision < SLACK * fresh.perDivision;
    const scale = stillFits ? kept : fresh;
    this.#fitted.set(name, scale);
    return scale;
  }
}
