/** Finds the levels at which a waveform's edges make the most sense, and follows those edges. */

import type { Statistics } from "../wasm/statistics.ts";
import { type Levels, levelsOf } from "./levels.ts";
import { Pulses, type Rhythm } from "./pulses.ts";
import { followTransitions } from "./transitions.ts";
import { hasCounts, rawStatistics, type Waveform } from "./waveform.ts";

/** What is known of a waveform, in its raw samples' terms. */
export interface Analysis {
  readonly statistics: Statistics;
  /** Absent where the edges mean nothing. */
  readonly levels: Levels | undefined;
  readonly pulses: Pulses;
  /** Absent unless it repeats. */
  readonly rhythm: Rhythm | undefined;
}

/** Beyond every finite value, so that only over-range cells reach a level there. */
const FAR = 1e30;

/** Analyses a waveform in a few passes over it. */
export function analyse(waveform: Waveform): Analysis {
  const statistics = rawStatistics(waveform);
  const marked = waveform.overRange && !hasCounts(waveform);
  // Clipped counts still have their edges, between the clipped extremes.
  const all = waveform.overRange && !marked ? rawStatistics(waveform, true) : statistics;
  const follow = (levels: Levels | undefined, variance?: number): Analysis => {
    const pulses = new Pulses();
    if (levels) followTransitions(waveform, levels, pulses);
    return { statistics, levels, pulses, rhythm: pulses.rhythmOf(waveform, variance) };
  };
  const first = follow(levelsOf(waveform, all), all.deviation ** 2);
  if (first.rhythm) return first;

  // A spike may have drawn a level away from the signal.
  const trimmed = first.levels?.trimmed && levelsOf(waveform, first.levels.trimmed);
  const second = trimmed && follow(trimmed, all.deviation ** 2);
  if (second?.rhythm) return second;
  // A file has no value for a clipped level, only the mark.
  for (const [base, top] of marked ? [[-FAR, FAR], [0, FAR], [-FAR, 0]] : []) {
    const clipped = follow({ base, top, flatBase: false, flatTop: false });
    if (clipped.rhythm) return clipped;
  }

  // Noise has edges too. They count only where the signal rests at a level, for more than a blip.
  const { levels, pulses } = second && trimmed.flatBase && trimmed.flatTop ? second : first;
  const lasting = pulses.widths.every(({ mean }) =>
    mean === null || mean > 2.5 * waveform.sampleInterval
  );
  const shaped = lasting && (levels?.flatBase || levels?.flatTop);
  return { statistics, levels: shaped ? levels : undefined, pulses, rhythm: undefined };
}
