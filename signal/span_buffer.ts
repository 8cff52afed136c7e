/** Reusable memory for passes over a recording, so that reading a span allocates nothing. */

import { allocateSamples } from "../wasm/memory/resident.ts";
import { LONG_SPAN_SAMPLES } from "./timing.ts";

/** A buffer that no callback is using. */
let spareBuffer: Int16Array | undefined;

/**
 * Calls `use` with an array of `length` counts, at most `LONG_SPAN`, whose contents are arbitrary.
 * The buffer is withdrawn until `use` returns, so a nested call gets another one.
 */
export function withSpanBuffer<Result>(
  length: number,
  use: (counts: Int16Array) => Result,
): Result {
  const buffer = spareBuffer ?? allocateSamples(Int16Array, LONG_SPAN_SAMPLES);
  spareBuffer = undefined;
  try {
    return use(buffer.subarray(0, length));
  } finally {
    spareBuffer = buffer;
  }
}
