/** Validates the generator's timing: its frequency or sweep, and its burst and trigger. */

import { PS2000A_SWEEP_TYPE } from "../../drivers/mod.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { choice, msg, setting } from "../../internal/message.ts";
import type { Device } from "../device/device.ts";
import { type BurstPlan, CONTINUOUS, planBurst } from "./burst.ts";
import type { ShapePlan } from "./shape.ts";
import { type FrequencyPlan, planSweep } from "./sweep.ts";
import { Synthesizer } from "./synthesizer.ts";
import type { GeneratorTiming } from "./types.ts";

/** Validated timing, in the driver's terms. */
export interface TimingPlan extends FrequencyPlan {
  readonly burst: BurstPlan;
}

/** The settings that make up the timing. */
export const TIMING_KEYS = ["frequency", "sweep", "cycles", "sweeps", "trigger"] as const;

/** The driver validates a frequency even for a shape that has none. */
const PLACEHOLDER_HZ = 1000;

/** The timing of DC and of noise. */
export const NO_TIMING: TimingPlan = {
  sweepArguments: [PLACEHOLDER_HZ, PLACEHOLDER_HZ, 0, 0],
  sweepType: PS2000A_SWEEP_TYPE.PS2000A_UP,
  burst: CONTINUOUS,
  output: { frequency: null },
};

/** Validates the timing for a shape, and calculates what will really be produced. */
export async function planGeneratorTiming(
  device: Device,
  shape: ShapePlan,
  timing: GeneratorTiming,
): Promise<TimingPlan> {
  if (shape.name === "dc" || shape.name === "whiteNoise") {
    const key = TIMING_KEYS.find((each) => timing[each] !== undefined);
    if (!key) return NO_TIMING;
    throw invalidArgument(msg`${choice("shape", shape.name)} has no ${setting(key)}.`, {
      path: key,
      value: timing[key],
      remedy: "Leave it out.",
    });
  }
  const burst = planBurst(timing, device.info);
  const dds = new Synthesizer(device, shape);
  if (timing.sweep !== undefined) {
    return { ...await planSweep(dds, shape, timing.frequency, timing.sweep), burst };
  }
  const phaseStep = await dds.toPhaseStep("frequency", timing.frequency);
  const frequencyArgument = shape.table ? phaseStep : timing.frequency!;
  return {
    sweepArguments: [frequencyArgument, frequencyArgument, 0, 0],
    sweepType: PS2000A_SWEEP_TYPE.PS2000A_UP,
    burst,
    output: { frequency: dds.toFrequency(phaseStep) },
  };
}
