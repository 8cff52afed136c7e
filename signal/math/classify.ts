/**
 * Classifies the results for which the kernel gave NaN as empty, over range or unknown. Left as NaN,
 * they would all count as empty, and a measurement would silently use only the other samples.
 */

import { statistics } from "../../wasm/statistics.ts";
import { findFlaggedRanges, IndexSet, writePlaceholders } from "../validity.ts";
import type { BoundsReader } from "./input.ts";

/**
 * A result is over range on one side if its bounds put it beyond the finite results on that side, or
 * within this fraction of their span from that end. It then hides no edge and no opposite extreme.
 */
const OVER_RANGE_MARGIN_FRACTION = 0.3;

/**
 * Replaces each NaN in `values` with an infinity, unless `readBounds` says that it is empty. Returns
 * the indices of the unknown samples: those whose bounds do not put them on one side.
 */
export function classifyNans(values: Float64Array, readBounds: BoundsReader): IndexSet {
  const finite = statistics(values);
  // With no finite results, zero separates the two sides.
  const { min, max } = finite.count > 0 ? finite : { min: 0, max: 0 };
  const margin = OVER_RANGE_MARGIN_FRACTION * (max - min);
  let isUnknown: Uint8Array | undefined;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i])) continue;
    const bounds = readBounds(i);
    if (!bounds) continue;
    if (bounds.low >= max - margin) {
      values[i] = Infinity;
    } else if (bounds.high <= min + margin) {
      values[i] = -Infinity;
    } else {
      isUnknown ??= new Uint8Array(values.length);
      isUnknown[i] = 1;
    }
  }
  if (!isUnknown) return new IndexSet();
  const unknown = new IndexSet(findFlaggedRanges(isUnknown));
  writePlaceholders(values, unknown);
  return unknown;
}
