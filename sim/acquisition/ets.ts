/**
 * Equivalent-time sampling (ETS). The sample clock is not synchronized with the signal, so each
 * triggered cycle is sampled at a different offset from its trigger. Interleaving several cycles
 * gives a waveform with a shorter effective sample interval.
 */

import type { EtsTimes } from "../state.ts";

const FEMTOSECONDS_PER_SECOND = 1e15;

/** One triggered acquisition of the repetitive signal. */
export interface EtsCycle {
  /** The time in the run at which the signal crossed the threshold. */
  readonly crossingTime: number;
  /** The seconds from that crossing to the next sample. */
  readonly triggerOffset: number;
}

/** The shape of an ETS waveform. Its counts are of interleaved samples. */
interface EtsLayout {
  readonly preTrigger: number;
  readonly length: number;
  readonly delaySamples: number;
  readonly interleave: number;
  /** The sample interval within one cycle, in seconds. */
  readonly interval: number;
  /** Whether the samples are in time order, instead of one cycle after another. */
  readonly isSorted: boolean;
}

/** Selects the cycles whose offsets divide a sample interval most evenly, in order of offset. */
function selectCycles(
  cycles: readonly EtsCycle[],
  { interleave, interval }: EtsLayout,
): EtsCycle[] {
  const unused = [...cycles];
  const selected: EtsCycle[] = [];
  for (let slot = 0; slot < interleave; slot++) {
    const idealOffset = slot * interval / interleave;
    const getError = (cycle: EtsCycle) => Math.abs(cycle.triggerOffset - idealOffset);
    unused.sort((a, b) => getError(a) - getError(b));
    selected.push(unused.shift()!);
  }
  return selected.sort((a, b) => a.triggerOffset - b.triggerOffset);
}

function toFemtoseconds(seconds: number): bigint {
  return BigInt(Math.round(seconds * FEMTOSECONDS_PER_SECOND));
}

/** Returns the time of each sample of the waveform that the best of `cycles` make. */
export function interleaveCycles(cycles: readonly EtsCycle[], layout: EtsLayout): EtsTimes {
  const { preTrigger, length, delaySamples, interleave, interval } = layout;
  const selected = selectCycles(cycles, layout);
  const runTimes = new Float64Array(length);
  const femtoseconds = new BigInt64Array(length);
  const intervalFs = toFemtoseconds(interval);
  let written = 0;
  for (let pass = 0; pass < interleave; pass++) {
    for (let i = pass; i < length; i += interleave) {
      const fromTrigger = i - preTrigger + delaySamples;
      const sampleInCycle = Math.floor(fromTrigger / interleave);
      const { crossingTime, triggerOffset } = selected[fromTrigger - sampleInCycle * interleave];
      const position = layout.isSorted ? i : written;
      runTimes[position] = crossingTime + triggerOffset + sampleInCycle * interval;
      femtoseconds[position] = BigInt(sampleInCycle) * intervalFs + toFemtoseconds(triggerOffset);
      written++;
    }
  }
  return { runTimes, femtoseconds };
}
