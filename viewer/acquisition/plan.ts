/** Converts the viewer's controls to the library's settings, and has the scope check them. */

import { invalidArgument } from "../../internal/errors.ts";
import type { GeneratorSettings } from "../../scope/generator/types.ts";
import type { Scope } from "../../scope/scope.ts";
import type { CaptureSettings, ChannelSettings, InputSettings } from "../../scope/settings.ts";
import type { Capture } from "../../signal/capture.ts";
import { DIVISIONS } from "../state/scale.ts";
import type { ChannelControls, GeneratorControls, ScopeControls } from "../state/state.ts";
import { toTrigger } from "../state/trigger_form.ts";

/** The fraction of the scope's memory that is asked for, since the driver reserves some. */
const USABLE_MEMORY_FRACTION = 0.95;

/** Keeps a rounding error from adding a sample to a whole number of intervals. */
const SAMPLE_COUNT_TOLERANCE = 1e-6;

/** Controls that the scope has accepted, and the settings that fill the screen under them. */
export interface AcquisitionPlan {
  readonly controls: ScopeControls;
  readonly settings: CaptureSettings;
}

/** A capture that the scope has just delivered. */
export interface Acquisition {
  readonly capture: Capture<unknown>;
  readonly settings: CaptureSettings;
  readonly status: "running" | "untriggered" | "rolling";
  /** False in roll mode, until the trace reaches the left of the screen. */
  readonly fillsScreen: boolean;
}

/** Returns the settings that apply to the generator's shape, or undefined if it is off. */
export function toGeneratorSettings(controls: GeneratorControls): GeneratorSettings | undefined {
  const { on, shape, frequency, peakToPeak, offset } = controls;
  if (!on) return undefined;
  if (shape === "dc") return { shape, offset };
  if (shape === "whiteNoise") return { shape, peakToPeak, offset };
  return { shape, frequency, peakToPeak, offset };
}

/** Leaves out the default values, so that a copied script is short. */
function toChannelSettings(controls: ChannelControls): ChannelSettings {
  const { range, coupling, probe, offset, unit } = controls;
  return {
    range: Number((range * probe).toPrecision(12)),
    ...coupling !== "DC" && { coupling },
    ...probe !== 1 && { probe },
    ...offset !== 0 && { offset },
    ...unit !== "V" && { unit },
  };
}

function toInputSettings(controls: ScopeControls): Pick<InputSettings, "channels" | "digital"> {
  const enabled = Object.entries(controls.channels).filter(([, channel]) => channel.on);
  if (enabled.length === 0 && !controls.digital.on) {
    throw invalidArgument("One input must stay on.", { remedy: "Switch another on first." });
  }
  const channels = Object.fromEntries(
    enabled.map(([name, channel]) => [name, toChannelSettings(channel)]),
  );
  if (!controls.digital.on) return { channels };
  const port = { threshold: controls.digital.threshold };
  return { channels, digital: { port0: port, port1: port } };
}

/** The enabled inputs divide the memory into one, two or four equal parts. */
function getMaxSamples(scope: Scope, { channels, digital }: ScopeControls): number {
  const channelCount = Object.values(channels).filter(({ on }) => on).length;
  const parts = digital.on || channelCount > 2 ? 4 : channelCount;
  return Math.floor(USABLE_MEMORY_FRACTION * scope.info.memorySamples / parts);
}

/** Arms the trigger and aborts at once, so that an invalid trigger is refused before it is used. */
async function checkTrigger(scope: Scope, settings: CaptureSettings): Promise<void> {
  const abort = new AbortController();
  const trial = { ...settings, samples: 2, preTrigger: 0, signal: abort.signal };
  try {
    await scope.capture({ ...trial, onArmed: () => abort.abort() });
  } catch (error) {
    if (!abort.signal.aborted) throw error;
  }
}

/** Finds the settings that fill the screen. Throws the library's error if the scope refuses them. */
export async function planAcquisition(
  scope: Scope,
  controls: ScopeControls,
): Promise<AcquisitionPlan> {
  const { timebase } = controls;
  const inputs = toInputSettings(controls);
  const duration = DIVISIONS * timebase.perDivision;
  const wantedInterval = duration / Math.min(timebase.samples, getMaxSamples(scope, controls));
  // Only the driver knows its timebases, so a capture of one sample finds the actual interval.
  const trial = await scope.capture({ ...inputs, duration: wantedInterval, samples: 1 });
  const { sampleInterval } = trial;
  const countSamples = (screenFraction: number) =>
    Math.ceil(screenFraction * duration / sampleInterval - SAMPLE_COUNT_TOLERANCE);
  const preTrigger = Math.max(0, countSamples(timebase.position));
  const settings = {
    ...inputs,
    sampleInterval,
    samples: preTrigger + countSamples(1 - timebase.position) + 1,
    preTrigger,
    trigger: toTrigger(controls.trigger, controls.channels),
  };
  if (settings.trigger) await checkTrigger(scope, settings);
  return { controls, settings };
}
