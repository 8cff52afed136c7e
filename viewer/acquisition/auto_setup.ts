/** The Auto set-up button: runs the library's `autoSetup`, and converts its result to controls. */

import { autoSetup } from "../../procedures/mod.ts";
import type { Scope } from "../../scope/scope.ts";
import type { ChannelName } from "../../scope/settings.ts";
import { DEFAULT_SCREEN_SAMPLES } from "../state/initial.ts";
import type { Patch } from "../state/patch.ts";
import { clamp, DIVISIONS, roundToResolution, roundUpTo125 } from "../state/scale.ts";
import { MAX_SCREEN_SAMPLES, type State, type TimebaseControls } from "../state/state.ts";
import type { TriggerForm } from "../state/trigger_form.ts";

/** A 1-2-5 step is accepted if it is at least this fraction of the value that was found. */
const MIN_STEP_FRACTION = 0.8;

/** A hysteresis above this fraction of the range means a noisy signal, and replaces the default. */
const NOISY_HYSTERESIS_FRACTION = 0.05;

type FoundSettings = Awaited<ReturnType<typeof autoSetup<ChannelName>>>;

function toTimebasePatch({ samples, sampleInterval }: FoundSettings): Patch<TimebaseControls> {
  const perDivision = roundUpTo125(MIN_STEP_FRACTION * samples * sampleInterval / DIVISIONS);
  const screenSamples = roundUpTo125(MIN_STEP_FRACTION * DIVISIONS * perDivision / sampleInterval);
  return {
    perDivision,
    samples: clamp(screenSamples, DEFAULT_SCREEN_SAMPLES, MAX_SCREEN_SAMPLES),
    position: 0.5,
  };
}

function toTriggerPatch(found: FoundSettings, state: State): Patch<TriggerForm> {
  const edge = found.trigger && "level" in found.trigger ? found.trigger : undefined;
  const source = edge?.source ?? Object.keys(found.channels)[0];
  const { probe } = state.channels[source];
  const range = found.channels[source as ChannelName]!.range * probe;
  const hysteresis = (edge?.hysteresis ?? 0) * probe;
  return {
    mode: "auto",
    operator: "none",
    delay: 0,
    hysteresis: hysteresis > NOISY_HYSTERESIS_FRACTION * range ? hysteresis : null,
    first: {
      type: "edge",
      source,
      direction: edge && "direction" in edge ? edge.direction : "rising",
      level: roundToResolution((edge?.level ?? 0) * probe, range / 100),
    },
  };
}

/** Looks for signals on all channels, and returns the patch that displays them. */
export async function findAutoSetup(
  scope: Scope,
  state: State,
  signal: AbortSignal,
): Promise<Patch<State>> {
  // Given no channels, the search drops those without a signal. Its results are before the probes.
  const found = await autoSetup<ChannelName>(scope, { signal });
  const names = Object.keys(state.channels) as ChannelName[];
  const toChannelPatch = (name: ChannelName) => {
    const channel = found.channels[name];
    if (!channel) return { on: false };
    return { on: true, range: channel.range, coupling: channel.coupling, offset: 0 };
  };
  const defaultAppearance = { zoom: 0, shift: 0, hidden: null };
  return {
    channels: Object.fromEntries(names.map((name) => [name, toChannelPatch(name)])),
    timebase: toTimebasePatch(found),
    trigger: toTriggerPatch(found, state),
    appearance: Object.fromEntries(names.map((name) => [name, defaultAppearance])),
    span: null,
  };
}
