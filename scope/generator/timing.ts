/** The generator's frequency, sweep, burst and trigger. */

import {
  checkObject,
  requireEntry,
  requireFinite,
  requireInteger,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { PS2000A_CONSTANTS, PS2000A_SIGGEN_TRIG_SOURCE } from "../../ffi/enums.ts";
import { formatSi } from "../../internal/units.ts";
import { deltaPhaseToFrequency, frequencyToDeltaPhase } from "../../wasm/dds.ts";
import type { Unit } from "../unit.ts";
import type { GeneratorOutput, GeneratorTiming, Sweep } from "./types.ts";
import type { Wave } from "./wave.ts";

/** Checked timing, in the driver's terms. */
export interface Timing {
  /** Start, stop, increment and dwell: hertz and seconds, or for a table deltaPhase and ticks. */
  readonly steps: readonly [number, number, number, number];
  readonly sweepType: number;
  /** Shots, sweeps, trigger type, trigger source and EXT threshold. */
  readonly tail: readonly [number, number, number, number, number];
  /** The output waits for a software trigger that the SDK itself must give. */
  readonly fires: boolean;
  readonly output: GeneratorOutput;
}

/** The settings that make up the timing. */
export const TIMING_KEYS = ["frequency", "sweep", "cycles", "sweeps", "trigger"] as const;

const LIMITS = PS2000A_CONSTANTS;
const SOURCES = {
  software: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_SOFT_TRIG,
  scope: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_SCOPE_TRIG,
  EXT: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_EXT_IN,
};
/** In the order of `PS2000A_SIGGEN_TRIG_TYPE`, and of `PS2000A_SWEEP_TYPE`. */
const ONS = ["rising", "falling", "high", "low"] as const;
const DIRECTIONS = ["up", "down", "upDown", "downUp"] as const;

function tailOf(unit: Unit, { cycles, sweeps, sweep, trigger }: GeneratorTiming): Timing["tail"] {
  const limit = (name: string, count = Infinity) =>
    count === Infinity ? 0 : requireInteger(name, count, 1, LIMITS.PS2000A_MAX_SWEEPS_SHOTS);
  const counts: [number, number] = [limit("cycles", cycles), limit("sweeps", sweeps)];
  const { model, capabilities } = unit.info;
  if (!capabilities.generator.bursts && (counts[0] || counts[1] || trigger !== undefined)) {
    throw unsupported(
      `The generator of the ${model} has no bursts and no trigger. Start and stop it instead, or ` +
        "play a shape of your own that holds the cycles and a pause.",
    );
  }
  if (counts[0] && counts[1]) throw invalidArgument("Give cycles or sweeps, not both.");
  if (counts[1] && !sweep) throw invalidArgument("sweeps needs a sweep. For a burst, use cycles.");
  // The driver counts only from a trigger. With no source, a burst would never end.
  if (trigger === undefined) {
    return [...counts, 0, counts[0] || counts[1] ? SOURCES.software : 0, 0];
  }

  checkObject("trigger", trigger, ["source", "on", ...trigger?.source === "EXT" ? ["level"] : []]);
  const source = requireEntry("trigger.source", trigger.source, SOURCES);
  const type = ONS.indexOf(requireOneOf("trigger.on", trigger.on ?? "rising", ONS));
  const level = requireFinite("trigger.level", trigger.level ?? 0);
  if (Math.abs(level) > 5) {
    throw invalidArgument(`trigger.level is ${level} V, but EXT sees -5 V to 5 V.`);
  }
  if (trigger.source === "EXT" && !unit.info.extInput) {
    throw unsupported(
      `The ${unit.info.model} has no EXT input. Use the source "scope" or "software".`,
    );
  }
  if (type >= 2 && counts[0] + counts[1] > 0) {
    throw invalidArgument("A gate decides how long the output runs. Leave out cycles and sweeps.");
  }
  if (counts[0] + counts[1] === 0) {
    if (!capabilities.generator.endlessAfterTrigger) {
      throw unsupported(
        `The ${model} cannot run on without end after a trigger. Use an edge, with cycles or sweeps.`,
      );
    }
    counts[sweep ? 1 : 0] = LIMITS.PS2000A_SHOT_SWEEP_TRIGGER_CONTINUOUS_RUN;
  }
  return [...counts, type, source, Math.round(level / 5 * LIMITS.PS2000A_EXT_MAX_VALUE)];
}

/** Converts between hertz and the steps of the DDS for one shape. */
function scaleOf(unit: Unit, { table, indexMode, ddsFrequency, bufferSize }: Wave) {
  const dds = { waveformLength: table?.length ?? bufferSize, indexMode, ddsFrequency, bufferSize };
  const hertz = (deltaPhase: number) => deltaPhaseToFrequency({ ...dds, deltaPhase });
  const { minFrequency, maxFrequency, fasterArbitrary } = unit.info.capabilities.generator;
  const lowest = table ? hertz(1) : minFrequency;
  const highest = table && fasterArbitrary ? ddsFrequency / 2 : maxFrequency;
  const delta = async (name: string, frequency: unknown) => {
    const wanted = requirePositive(name, frequency);
    if (wanted < lowest || wanted > highest) {
      throw invalidArgument(
        `${name} is ${formatSi(wanted, "Hz")}, but the ${unit.info.model} plays this shape from ` +
          `${formatSi(lowest, "Hz", 3)} to ${formatSi(highest, "Hz")}.`,
      );
    }
    const phase = Uint32Array.of(frequencyToDeltaPhase({ ...dds, frequency: wanted }));
    if (!table) return phase[0];
    // The driver knows its model's constants better than any table does.
    const mode = Number(indexMode === "dual");
    await unit.call("ps2000aSigGenFrequencyToPhase", wanted, mode, table.length, phase);
    return phase[0];
  };
  return { hertz, delta, lowest, highest };
}

async function sweepOf(unit: Unit, wave: Wave, frequency: unknown, sweep: Sweep) {
  checkObject("sweep", sweep, ["to", "duration", "dwell", "step", "direction"]);
  const { hertz, delta, lowest, highest } = scaleOf(unit, wave);
  const ends = [await delta("frequency", frequency), await delta("sweep.to", sweep.to)];
  const span = Math.abs(ends[1] - ends[0]);
  if (span === 0) {
    throw invalidArgument("sweep.to must differ from frequency. Leave out sweep for a tone.");
  }
  if ((sweep.duration === undefined) === (sweep.dwell === undefined)) {
    throw invalidArgument("A sweep needs exactly one of duration and dwell.");
  }
  const ticks = wave.ddsFrequency *
    requirePositive(
      sweep.dwell === undefined ? "sweep.duration" : "sweep.dwell",
      sweep.dwell ?? sweep.duration,
    );
  const fewest = LIMITS.PS2000A_MIN_DWELL_COUNT;
  const parts = sweep.dwell ? 1000 : Math.max(1, Math.min(1000, Math.floor(ticks / fewest) - 1));
  let increment = sweep.step === undefined
    ? Math.ceil(span / parts)
    : Math.round(requirePositive("sweep.step", sweep.step) / hertz(1));
  // The slack keeps the last frequency where rounding would just miss it.
  let steps = Math.floor(span / increment + (sweep.step === undefined ? 0.5 : 0.01));
  if (increment < 1 || steps < 1) {
    throw invalidArgument(
      `sweep.step must be from ${formatSi(hertz(1), "Hz", 3)} to ${formatSi(hertz(span), "Hz")}.`,
    );
  }
  // The sweep keeps `frequency`, and its other end may move by less than a step.
  const other = () => ends[0] + Math.sign(ends[1] - ends[0]) * steps * increment;
  const allowed = (delta: number) =>
    delta >= Math.max(1, Math.floor(lowest / hertz(1))) && delta * hertz(1) <= highest;
  if (!allowed(other())) {
    if (increment > steps) increment = Math.floor((span - 1) / steps);
    else steps--;
  }
  const [low, high] = [ends[0], other()].sort((a, b) => a - b);
  const dwellTicks = Math.round(sweep.dwell ? ticks : ticks / (steps + 1));
  const dwell = dwellTicks / wave.ddsFrequency;
  if (dwellTicks < fewest || dwellTicks >= 2 ** 32) {
    const [min, max] = [fewest, 2 ** 32 - 1].map((count) =>
      formatSi(count / wave.ddsFrequency, "s", 3)
    );
    throw invalidArgument(
      `The sweep would stay ${
        formatSi(dwell, "s")
      } at each frequency, and the generator can stay from ` +
        `${min} to ${max}. Change its time or its step.`,
    );
  }
  const natural = ends[0] < ends[1] ? "up" : "down";
  const direction = requireOneOf("sweep.direction", sweep.direction ?? natural, DIRECTIONS);
  const [from, to] = (direction.startsWith("up") ? [low, high] : [high, low]).map(hertz);
  const step = hertz(increment);
  return {
    steps: wave.table
      ? [low, high, increment, dwellTicks] as const
      : [Math.max(lowest, hertz(low)), Math.min(highest, hertz(high)), step, dwell] as const,
    sweepType: DIRECTIONS.indexOf(direction),
    output: {
      frequency: from,
      sweep: { to, step, dwell, duration: dwell * (steps + 1), direction },
    },
  };
}

/** Checks the timing, and works out what will really be produced. */
export async function planTiming(unit: Unit, wave: Wave, timing: GeneratorTiming): Promise<Timing> {
  if (wave.name === "dc" || wave.name === "whiteNoise") {
    const extra = TIMING_KEYS.find((key) => timing[key] !== undefined);
    if (extra) throw invalidArgument(`"${wave.name}" has no ${extra}. Leave it out.`);
    // The driver checks a frequency even where it uses none.
    const output = { frequency: null };
    return { steps: [1000, 1000, 0, 0], sweepType: 0, tail: [0, 0, 0, 0, 0], fires: false, output };
  }
  const tail = tailOf(unit, timing);
  const [, , , source] = tail;
  const fires = timing.trigger === undefined && source === SOURCES.software;
  if (timing.sweep !== undefined) {
    return { ...await sweepOf(unit, wave, timing.frequency, timing.sweep), tail, fires };
  }
  const { hertz, delta } = scaleOf(unit, wave);
  const phase = await delta("frequency", timing.frequency);
  const sent = wave.table ? phase : timing.frequency!;
  return {
    steps: [sent, sent, 0, 0],
    sweepType: 0,
    tail,
    fires,
    output: { frequency: hertz(phase) },
  };
}
