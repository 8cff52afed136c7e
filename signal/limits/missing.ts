/** Finds where a waveform lacks samples, which could hide anything. */

import { formatSi } from "../../internal/units.ts";
import { type Reason, REASONS } from "../measure/reasons.ts";
import { LONG_SPAN, spansOf } from "../timing.ts";
import { emptiesIn, spanReader, type Waveform } from "../waveform.ts";

/** Values that lie this many times further apart than the closest two have lost some between. */
const WIDER = 1.5;

/** The indexes of the first and the last of some empty samples on end. */
interface Hole {
  readonly first: number;
  readonly last: number;
}

/** The longest hole. A slow channel in a faster table leaves rows empty, and has none for that. */
function holeOf(waveform: Waveform): Hole | undefined {
  const read = spanReader(waveform);
  let longest = { first: 0, last: -1 };
  let closest = Infinity;
  let previous = -1;
  const endHoleAt = (index: number) => {
    if (index - previous - 2 <= longest.last - longest.first) return;
    longest = { first: previous + 1, last: index - 1 };
  };
  for (const [start, end] of spansOf(waveform, LONG_SPAN)) {
    const values = read(start, end);
    for (let index = start; index < end; index++) {
      if (Number.isNaN(values[index - start])) continue;
      endHoleAt(index);
      if (previous >= 0) closest = Math.min(closest, index - previous);
      previous = index;
    }
  }
  endHoleAt(waveform.length);
  const widest = longest.last - longest.first + 2;
  return closest === Infinity || widest > WIDER * closest ? longest : undefined;
}

/** A sentence that tells of the gap before the sample `index`. */
export function gapText(waveform: Waveform, index: number): Reason {
  const [from, to] = [index - 1, index].map((i) => formatSi(waveform.timeAt(i), "s"));
  return REASONS.gapBetween(from, to);
}

/** A sentence that tells of a gap or of empty samples, if there are any. */
export function missingIn(waveform: Waveform): Reason | undefined {
  if (waveform.gaps.length > 0) return gapText(waveform, waveform.gaps[0]);
  const hole = emptiesIn(waveform) > 0 ? holeOf(waveform) : undefined;
  if (!hole) return undefined;
  const [from, to] = [hole.first, hole.last].map((i) => formatSi(waveform.timeAt(i), "s"));
  return hole.first === hole.last
    ? REASONS.emptySampleAt(from)
    : REASONS.emptySamplesBetween(from, to);
}
