/** The mean of the captures for `--average`, in memory that does not grow with their number. */

import { MeanAccumulator } from "../../signal/math/mean.ts";
import type { CaptureLabel, LabelledCapture } from "./labels.ts";

/** The most samples that wait to be added to a mean. */
const MAX_BATCH_SAMPLES = 2 ** 24;

/** Yields one mean for each part. If the captures fail, it yields the means so far, then throws. */
export async function* averageCaptures(
  items: AsyncIterable<LabelledCapture>,
): AsyncGenerator<LabelledCapture> {
  const parts = new Map<string | undefined, { label: CaptureLabel; mean: MeanAccumulator }>();
  try {
    for await (const { label, capture } of items) {
      const part = parts.get(label.part) ?? { label, mean: new MeanAccumulator(MAX_BATCH_SAMPLES) };
      part.mean.add(capture);
      parts.set(label.part, part);
    }
  } finally {
    for (const { label, mean } of parts.values()) {
      yield { label, capture: mean.finish(), averaged: mean.count };
    }
  }
}
