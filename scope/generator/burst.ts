/** Validates what starts and ends the generator's output: its trigger, and its count of cycles. */

import { PS2000A_CONSTANTS, PS2000A_SIGGEN_TRIG_SOURCE } from "../../drivers/mod.ts";
import {
  checkObject,
  requireEntry,
  requireFinite,
  requireInteger,
  requireOneOf,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { AUX_RANGE_VOLTS, type ScopeInfo } from "../info.ts";
import type { GeneratorTiming, GeneratorTrigger } from "./types.ts";

/** The trigger arguments of the generator's driver calls. */
export interface BurstPlan {
  /** The cycles after each trigger, or 0. */
  readonly shots: number;
  /** The sweeps after each trigger, or 0. */
  readonly sweeps: number;
  /** A `PS2000A_SIGGEN_TRIG_TYPE`. */
  readonly triggerType: number;
  /** A `PS2000A_SIGGEN_TRIG_SOURCE`. */
  readonly triggerSource: number;
  readonly extThreshold: number;
  /** Whether the output waits for a software trigger that the SDK itself must give. */
  readonly needsSoftwareStart: boolean;
}

const SOURCES = {
  software: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_SOFT_TRIG,
  scope: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_SCOPE_TRIG,
  EXT: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_EXT_IN,
};
/** In the order of `PS2000A_SIGGEN_TRIG_TYPE`. */
const TRIGGER_TYPES = ["rising", "falling", "high", "low"] as const;

/** An output that starts at once and never ends. */
export const CONTINUOUS: BurstPlan = {
  shots: 0,
  sweeps: 0,
  triggerType: 0,
  triggerSource: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_NONE,
  extThreshold: 0,
  needsSoftwareStart: false,
};

/** Returns a count for the driver, to which 0 means no limit. */
function toDriverCount(path: string, count = Infinity): number {
  if (count === Infinity) return 0;
  return requireInteger(path, count, 1, PS2000A_CONSTANTS.PS2000A_MAX_SWEEPS_SHOTS);
}

function planTriggerInput(trigger: GeneratorTrigger, info: ScopeInfo) {
  const isExt = trigger?.source === "EXT";
  checkObject("trigger", trigger, isExt ? ["source", "on", "level"] : ["source", "on"]);
  const triggerSource = requireEntry("trigger.source", trigger.source, SOURCES);
  const on = requireOneOf("trigger.on", trigger.on ?? "rising", TRIGGER_TYPES);
  const path = "trigger.level";
  const level = requireFinite(path, trigger.level ?? 0);
  const max = AUX_RANGE_VOLTS;
  if (Math.abs(level) > max) {
    throw invalidArgument(
      msg`${setting(path)} is ${level} V, but EXT sees ${-max} V to ${max} V.`,
      {
        path,
        value: level,
        allowed: { min: -max, max },
      },
    );
  }
  if (isExt && !info.extInput) {
    throw unsupported(`The ${info.model} has no EXT input.`, {
      path: "trigger.source",
      value: trigger.source,
      remedy: 'Use the source "scope" or "software".',
    });
  }
  return {
    triggerSource,
    triggerType: TRIGGER_TYPES.indexOf(on),
    extThreshold: Math.round(level / max * PS2000A_CONSTANTS.PS2000A_EXT_MAX_VALUE),
    isGate: on === "high" || on === "low",
  };
}

/** Validates `cycles`, `sweeps` and `trigger` against the model. */
export function planBurst(timing: GeneratorTiming, info: ScopeInfo): BurstPlan {
  const { model, capabilities: { generator } } = info;
  const shots = toDriverCount("cycles", timing.cycles);
  const sweeps = toDriverCount("sweeps", timing.sweeps);
  const isCounted = shots > 0 || sweeps > 0;
  if (!isCounted && timing.trigger === undefined) return CONTINUOUS;
  if (!generator.bursts) {
    throw unsupported(`The generator of the ${model} has no bursts and no trigger.`, {
      path: (["cycles", "sweeps", "trigger"] as const).find((key) => timing[key] !== undefined),
      remedy: "Start and stop it instead, or play a shape of your own that holds the cycles and " +
        "a pause.",
    });
  }
  if (shots > 0 && sweeps > 0) {
    throw invalidArgument(msg`Give ${setting("cycles")} or ${setting("sweeps")}, not both.`, {
      path: "sweeps",
      value: sweeps,
    });
  }
  if (sweeps > 0 && !timing.sweep) {
    throw invalidArgument(msg`${setting("sweeps")} needs ${setting("sweep")}.`, {
      path: "sweeps",
      value: sweeps,
      remedy: msg`For a burst, use ${setting("cycles")}.`,
    });
  }
  const counted = { ...CONTINUOUS, shots, sweeps };
  // The driver counts only from a trigger. With no trigger source, a burst would never end.
  if (timing.trigger === undefined) {
    return { ...counted, triggerSource: SOURCES.software, needsSoftwareStart: true };
  }

  const { isGate, ...input } = planTriggerInput(timing.trigger, info);
  if (isGate && isCounted) {
    throw invalidArgument("A gate decides how long the output runs.", {
      path: shots > 0 ? "cycles" : "sweeps",
      remedy: msg`Leave out ${setting("cycles")} and ${setting("sweeps")}.`,
    });
  }
  if (isCounted) return { ...counted, ...input };
  if (!generator.endlessAfterTrigger) {
    throw unsupported(`The ${model} cannot run continuously after a trigger.`, {
      path: "trigger",
      remedy: msg`Use an edge, with ${setting("cycles")} or ${setting("sweeps")}.`,
    });
  }
  const endless = PS2000A_CONSTANTS.PS2000A_SHOT_SWEEP_TRIGGER_CONTINUOUS_RUN;
  return { ...CONTINUOUS, ...input, [timing.sweep ? "sweeps" : "shots"]: endless };
}
