/** The state that a viewer starts with. */

import type { ScopeInfo } from "../../scope/info.ts";
import type { ChannelControls, State } from "./state.ts";
import type { ConditionForm } from "./trigger_form.ts";

const DEFAULT_CHANNEL: Omit<ChannelControls, "on"> = {
  range: 5,
  autoRange: false,
  coupling: "DC",
  probe: 1,
  unit: "V",
  offset: 0,
};

const DEFAULT_CONDITION: Omit<ConditionForm, "source"> = {
  type: "edge",
  direction: "rising",
  level: 0,
  lower: -0.5,
  upper: 0.5,
  width: "any",
  time: 100e-6,
  upperTime: 1e-3,
  pattern: {},
};

/** The default of `timebase.samples`. */
export const DEFAULT_SCREEN_SAMPLES = 5000;

/** Creates the state for a scope, or for files if there is none. The generator is off. */
export function createInitialState(info?: ScopeInfo): State {
  const channels = info?.channels.map((name, i) => [name, { on: i === 0, ...DEFAULT_CHANNEL }]);
  return {
    channels: Object.fromEntries(channels ?? []),
    digital: { on: false, threshold: 1.5 },
    timebase: { perDivision: 500e-6, samples: DEFAULT_SCREEN_SAMPLES, position: 0.5, roll: true },
    trigger: {
      mode: "auto",
      first: { ...DEFAULT_CONDITION, source: "A" },
      operator: "none",
      second: { ...DEFAULT_CONDITION, source: "B" },
      delay: 0,
    },
    generator: { on: false, shape: "sine", frequency: 1000, peakToPeak: 2, offset: 0 },
    appearance: {},
    display: { stacked: false, persistence: "off" },
    cursors: { time: false, time1: 0, time2: 0, level: false, channel: "", level1: 0, level2: 0 },
    measurements: {
      selected: { frequency: true, peakToPeak: true, min: true, max: true, mean: true, rms: true },
      statistics: false,
      gated: false,
      lines: false,
    },
    maths: {},
    mask: { on: false, stopOnFailure: true },
    spectrum: { on: false, window: "blackmanHarris", logarithmic: true },
    xy: { on: false },
    decoding: { options: {}, search: "", page: 0 },
  };
}
