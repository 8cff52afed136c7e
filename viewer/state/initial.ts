/** The state that a viewer starts with. */

import type { ScopeInfo } from "../../scope/info.ts";
import type { ChannelControls, Condition, State } from "./state.ts";

function conditionOn(source: string): Condition {
  return {
    kind: "edge",
    source,
    direction: "rising",
    level: 0,
    lower: -0.5,
    upper: 0.5,
    width: "any",
    time: 100e-6,
    longer: 1e-3,
    pattern: {},
  };
}

function channelAt(place: number): ChannelControls {
  return { on: place === 0, range: 5, auto: false, coupling: "DC", probe: 1, unit: "V", offset: 0 };
}

/** The state for a scope, or without one for files. The generator is off. */
export function initialState(info?: ScopeInfo): State {
  return {
    channels: Object.fromEntries(info?.channels.map((name, i) => [name, channelAt(i)]) ?? []),
    digital: { on: false, threshold: 1.5 },
    timebase: { perDivision: 500e-6, samples: 5000, position: 0.5, roll: true },
    trigger: {
      mode: "auto",
      first: conditionOn("A"),
      join: "none",
      second: conditionOn("B"),
      delay: 0,
    },
    generator: { on: false, shape: "sine", frequency: 1000, peakToPeak: 2, offset: 0 },
    looks: {},
    display: { stacked: false, persistence: "off" },
    cursors: { time: false, time1: 0, time2: 0, level: false, channel: "", level1: 0, level2: 0 },
    measurements: {
      figures: { frequency: true, peakToPeak: true, min: true, max: true, mean: true, rms: true },
      statistics: false,
      gated: false,
      lines: false,
    },
    maths: {},
    mask: { on: false, stop: true },
    spectrum: { on: false, window: "blackmanHarris", logarithmic: true },
    xy: { on: false },
    decoding: { options: {}, search: "", page: 0 },
  };
}
