/** The public part of frequency responses. The code behind it loads on first use. */

import type { ResponsePoint } from "../formats/curves/types.ts";
import type { Scope } from "../scope/scope.ts";
import type { ResponseOptions } from "./response/options.ts";

export * from "../formats/curves/api.ts";
export type { ResponseOptions } from "./response/options.ts";

/**
 * Measures a circuit's gain and phase over frequency. Connect the generator and channel A to its
 * input, and channel B to its output. The generator is off afterwards, however the sweep ends.
 * It rejects with `NO_SIGNAL` if the input channel does not see the generator.
 */
export async function frequencyResponse(
  scope: Scope,
  options: ResponseOptions = {},
): Promise<ResponsePoint[]> {
  return (await import("./response/sweep.ts")).frequencyResponse(scope, options);
}
