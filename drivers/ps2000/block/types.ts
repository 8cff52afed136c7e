/** What the two ways of acquiring a block, in the scope's memory or from a stream, have in common. */

import type { StoredCapture } from "../samples.ts";

/** The arguments of `ps2000aRunBlock`. */
export interface BlockRequest {
  /** The number of samples before the trigger. */
  readonly preTrigger: number;
  /** The total number of samples. */
  readonly samples: number;
  readonly timebase: number;
}

/** Checks once on a block that has been started. Resolves with the block when it is complete. */
export type BlockPoller = () => Promise<StoredCapture | undefined>;
