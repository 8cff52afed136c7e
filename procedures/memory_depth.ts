/** How long a procedure's captures can be. */

import type { ScopeInfo } from "../scope/info.ts";

/** The fraction of the memory that is left beside the driver's overhead. */
const USABLE_MEMORY = 0.9;

/** Returns the samples that each of `channels` can have. The memory is divided by a power of two. */
export function estimateMemoryDepth({ memorySamples }: ScopeInfo, channels: number): number {
  const divisor = 2 ** Math.ceil(Math.log2(channels));
  return Math.floor(memorySamples * USABLE_MEMORY / divisor);
}
