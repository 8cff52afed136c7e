/** Where an expression has no value because a channel has none. That is no fault of the result. */

import type { Timing } from "../timing.ts";
import { rawSamples, type Waveform } from "../waveform.ts";
import { applyProcess } from "./process.ts";
import { type Expression, leavesOf } from "./tree.ts";

/**
 * Gives NaN for each result that needs an empty sample, and 0 for the others. A process spreads
 * NaN in these just as it does in the values. `sparse` has the channels with empty samples.
 */
export function emptinessOf(
  expression: Expression,
  sparse: ReadonlyMap<string, Waveform>,
  timing: Timing,
): Float64Array {
  const emptiness = new Float64Array(timing.length);
  const add = (samples: ArrayLike<number>) => {
    for (let i = 0; i < samples.length; i++) if (Number.isNaN(samples[i])) emptiness[i] = NaN;
  };
  for (const term of leavesOf(expression)) {
    if (typeof term === "string") {
      const channel = sparse.get(term);
      if (channel) add(rawSamples(channel).read(0, timing.length));
    } else {
      const inner = emptinessOf(term.of, sparse, timing);
      applyProcess(term.process, inner, timing, true);
      add(inner);
    }
  }
  return emptiness;
}
