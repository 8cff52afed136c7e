/** The Auto range of a channel: the library's auto-ranger, fed with a held peak. */

import { AutoRanger, readRangeUse } from "../../scope/auto_range.ts";
import { hasCounts } from "../../signal/source.ts";
import type { ScopeWaveform } from "../../signal/types.ts";
import type { Patch } from "../state/patch.ts";
import type { ScopeControls, State } from "../state/state.ts";
import { listSourceConditions, toTrigger } from "../state/trigger_form.ts";
import type { Acquisition } from "./plan.ts";

/** A smaller range is taken only after the peak has been held for this long. */
const PEAK_HOLD_MS = 1000;

/** The largest fraction of its range that a channel has used since a time. */
interface HeldPeak {
  readonly sinceMs: number;
  readonly fill: number;
}

/** Returns the fraction of a channel's range that its trigger levels need. */
function getTriggerFill({ trigger, channels }: ScopeControls, name: string): number {
  const { range, probe, offset } = channels[name];
  const levels = listSourceConditions(toTrigger(trigger, channels))
    .filter(({ source }) => source === name)
    .flatMap((each) => "lower" in each ? [each.lower, each.upper] : [each.level ?? 0]);
  return Math.max(0, ...levels.map((level) => Math.abs(level + offset))) / (range * probe);
}

/** Raises a range as soon as the signal clips, and lowers it once the signal has stayed small. */
export class RangeTracker {
  readonly #ranges: readonly number[];
  readonly #peaks = new Map<string, HeldPeak>();

  constructor(ranges: readonly number[]) {
    this.#ranges = ranges;
  }

  /** Takes a new capture, and returns the change of ranges that it calls for, if any. */
  update({ capture, fillsScreen }: Acquisition, controls: ScopeControls): Patch<State> | undefined {
    const channels: Record<string, { range: number }> = {};
    for (const waveform of capture.waveforms.filter(hasCounts)) {
      // A trace that has only begun to roll may not have reached its peak.
      const isConclusive = fillsScreen || waveform.overRange;
      if (!controls.channels[waveform.name].autoRange || !isConclusive) continue;
      const range = this.#chooseRange(waveform, controls);
      if (range !== undefined) channels[waveform.name] = { range };
    }
    return Object.keys(channels).length > 0 ? { channels } : undefined;
  }

  #chooseRange(waveform: ScopeWaveform, controls: ScopeControls): number | undefined {
    const { name } = waveform;
    const { fill, isClipped } = readRangeUse(waveform);
    const peak = this.#holdPeak(name, Math.max(fill, getTriggerFill(controls, name)));
    if (!isClipped && performance.now() - peak.sinceMs < PEAK_HOLD_MS) return undefined;
    this.#peaks.delete(name);
    const ranger = new AutoRanger(this.#ranges, { initial: controls.channels[name].range });
    const outcome = ranger.update({ fill: peak.fill, isClipped });
    return outcome === "changed" ? ranger.range : undefined;
  }

  #holdPeak(name: string, fill: number): HeldPeak {
    const previous = this.#peaks.get(name) ?? { sinceMs: performance.now(), fill };
    const peak = { sinceMs: previous.sinceMs, fill: Math.max(previous.fill, fill) };
    this.#peaks.set(name, peak);
    return peak;
  }
}
