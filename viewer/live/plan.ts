/** From the controls to the settings of a capture, which the scope is asked whether it can take. */

import { invalidArgument } from "../../internal/errors.ts";
import type { GeneratorSettings } from "../../scope/generator/types.ts";
import type { Scope } from "../../scope/scope.ts";
import type { CaptureSettings, InputSettings } from "../../scope/settings.ts";
import { differs } from "../state/patch.ts";
import { DIVISIONS } from "../state/scale.ts";
import type { Controls, GeneratorControls } from "../state/state.ts";
import { triggerOf } from "./trigger.ts";

/** The share of the memory that is asked for, since a driver keeps some for itself. */
const USABLE_MEMORY = 0.95;
/** From these seconds a division the trace rolls. Auto first has the chance to lock on 1 Hz. */
const ROLLS_FROM = { off: 0.1, auto: 1, normal: Infinity };

/** Controls that the scope has accepted. */
export interface Plan {
  readonly controls: Controls;
  readonly settings: CaptureSettings;
}

/** Whether the trace rolls while the scope runs. */
export function rolls({ timebase, trigger }: Controls): boolean {
  return timebase.roll && timebase.perDivision >= ROLLS_FROM[trigger.mode];
}

/** Whether a trace that rolls under one plan has the same samples under another. */
export function goesOnRolling(before: Plan, next: Plan): boolean {
  const sampling = ({ controls, settings: { channels, digital, samples } }: Plan) =>
    rolls(controls) && [channels, digital, samples, controls.timebase.perDivision];
  return !differs(sampling(before), sampling(next));
}

/** The generator's controls in the SDK's terms. */
export function generatorOf(controls: GeneratorControls): GeneratorSettings {
  const { shape, frequency, peakToPeak, offset } = controls;
  if (shape === "dc") return { shape, offset };
  if (shape === "whiteNoise") return { shape, peakToPeak, offset };
  return { shape, frequency, peakToPeak, offset };
}

function inputsOf({ channels, digital }: Controls): Pick<InputSettings, "channels" | "digital"> {
  const entries = Object.entries(channels).filter(([, { on }]) => on).map(([name, channel]) => {
    const { range, coupling, probe, offset, unit } = channel;
    return [name, {
      range: Number((range * probe).toPrecision(12)),
      ...coupling !== "DC" && { coupling },
      ...probe !== 1 && { probe },
      ...offset !== 0 && { offset },
      ...unit !== "V" && { unit },
    }];
  });
  if (entries.length === 0 && !digital.on) {
    throw invalidArgument("One input must stay on. Switch another on first.");
  }
  const port = { threshold: digital.threshold };
  return {
    channels: Object.fromEntries(entries),
    ...digital.on && { digital: { port0: port, port1: port } },
  };
}

/** Arms the trigger and lets go of it at once, so that a refusal comes now. */
async function tryTrigger(scope: Scope, settings: CaptureSettings): Promise<void> {
  const armed = new AbortController();
  const trial = { ...settings, samples: 2, preTrigger: 0, signal: armed.signal };
  try {
    await scope.capture({ ...trial, onArmed: () => armed.abort() });
  } catch (error) {
    if (!armed.signal.aborted) throw error;
  }
}

/** The settings that fill the screen. It throws the SDK's refusal of any that the scope lacks. */
export async function planOf(scope: Scope, controls: Controls): Promise<Plan> {
  const { timebase, digital } = controls;
  const inputs = inputsOf(controls);
  const channels = Object.keys(inputs.channels!).length;
  const shares = digital.on || channels > 2 ? 4 : channels;
  const room = Math.floor(USABLE_MEMORY * scope.info.memorySamples / shares);
  const duration = DIVISIONS * timebase.perDivision;
  // Only the scope knows its timebases, so one sample is taken to learn the interval.
  const { sampleInterval } = await scope.capture({
    ...inputs,
    duration: duration / Math.min(timebase.samples, room),
    samples: 1,
  });
  const samplesIn = (share: number) => Math.ceil(share * duration / sampleInterval - 1e-6);
  const preTrigger = Math.max(0, samplesIn(timebase.position));
  const settings = {
    ...inputs,
    sampleInterval,
    samples: preTrigger + samplesIn(1 - timebase.position) + 1,
    preTrigger,
    trigger: triggerOf(controls),
  };
  if (settings.trigger) await tryTrigger(scope, settings);
  return { controls, settings };
}
