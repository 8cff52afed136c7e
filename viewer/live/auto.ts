/** Auto set-up and auto range, as changes to the controls. */

import { autoSetup } from "../../procedures/mod.ts";
import type { Scope } from "../../scope/scope.ts";
import type { ChannelName } from "../../scope/settings.ts";
import type { Patch } from "../state/patch.ts";
import { DIVISIONS, roundStep, roundTo } from "../state/scale.ts";
import { conditionKeys, type Controls, hasBand, type State } from "../state/state.ts";
import type { Arrival } from "./runs.ts";
import { hasCounts } from "../../signal/source.ts";
import { AutoRanger, readRangeUse } from "../../scope/auto_range.ts";

/** A timebase this much shorter than the one that was found is near enough. */
const NEAR = 0.8;
/** A smaller range is taken only after the peak has been held for this long. */
const PEAK_HOLD_MS = 1000;

/** Looks for signals on all channels, and gives the changes that show them. */
export async function foundSetup(
  scope: Scope,
  state: State,
  signal: AbortSignal,
): Promise<Patch<State>> {
  // The search is in volts at the inputs, so that it leaves out those with nothing on them.
  const found = await autoSetup(scope, { signal });
  const names = Object.keys(state.channels) as ChannelName[];
  const channels = names.map((name) => {
    const own = found.channels[name];
    return [
      name,
      own ? { on: true, range: own.range, coupling: own.coupling, offset: 0 } : {
        on: false,
      },
    ];
  });
  const perDivision = roundStep(NEAR * found.samples * found.sampleInterval / DIVISIONS);
  const samples = roundStep(NEAR * DIVISIONS * perDivision / found.sampleInterval);
  const edge = found.trigger && "level" in found.trigger ? found.trigger : undefined;
  const source = edge?.source ?? Object.keys(found.channels)[0];
  const { probe } = state.channels[source];
  const range = found.channels[source as ChannelName]!.range * probe;
  const hysteresis = edge?.hysteresis && edge.hysteresis * probe;
  return {
    channels: Object.fromEntries(channels),
    timebase: { perDivision, samples: Math.max(5000, Math.min(1e7, samples)), position: 0.5 },
    trigger: {
      mode: "auto",
      join: "none",
      delay: 0,
      // Only a noisy signal needs more than the usual, which follows the range.
      hysteresis: hysteresis && hysteresis > range / 20 ? hysteresis : null,
      first: {
        kind: "edge",
        source,
        direction: edge && "direction" in edge ? edge.direction : "rising",
        level: roundTo((edge?.level ?? 0) * probe, range / 100),
      },
    },
    looks: Object.fromEntries(names.map((name) => [name, { zoom: 0, shift: 0, hidden: null }])),
    span: null,
  };
}

/** How far from the middle of its range a channel's trigger levels are, as a share of that range. */
function triggerReach({ trigger, channels }: Controls, name: string): number {
  const { range, probe, offset } = channels[name];
  const levels = conditionKeys(trigger).map((key) => trigger[key])
    .filter(({ source, kind }) => source === name && kind !== "pattern")
    .flatMap((own) => hasBand(own) ? [own.lower, own.upper] : [own.level]);
  return Math.max(0, ...levels.map((level) => Math.abs(level + offset))) / (range * probe);
}

/** Lets ranges follow the signal: up as soon as it clips, and down once it has stayed small. */
export class RangeTracker {
  readonly #ranges: readonly number[];
  /** For each channel, the largest fraction of its range that it has used since a time. */
  readonly #peaks = new Map<string, { since: number; fill: number }>();

  constructor(ranges: readonly number[]) {
    this.#ranges = ranges;
  }

  /** Returns the change of ranges that a capture calls for, if any. */
  after({ capture, isWhole }: Arrival, controls: Controls): Patch<State> | undefined {
    const changes = capture.waveforms.filter(hasCounts).flatMap((waveform) => {
      const { name } = waveform;
      const { auto, range } = controls.channels[name];
      if (!auto || !(isWhole || waveform.overRange)) return [];
      const { fill, isClipped } = readRangeUse(waveform);
      const held = this.#holdPeak(name, Math.max(fill, triggerReach(controls, name)));
      if (!isClipped && performance.now() - held.since < PEAK_HOLD_MS) return [];
      this.#peaks.delete(name);
      const ranger = new AutoRanger(this.#ranges, { initial: range });
      const outcome = ranger.update({ fill: held.fill, isClipped });
      return outcome === "changed" ? [[name, { range: ranger.range }]] : [];
    });
    return changes.length > 0 ? { channels: Object.fromEntries(changes) } : undefined;
  }

  #holdPeak(name: string, fill: number): { since: number; fill: number } {
    const earlier = this.#peaks.get(name) ?? { since: performance.now(), fill };
    const held = { since: earlier.since, fill: Math.max(earlier.fill, fill) };
    this.#peaks.set(name, held);
    return held;
  }
}
