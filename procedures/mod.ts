/** Whole jobs on a scope. The code behind these loads on first use, so importing stays quick. */

import type { ResponsePoint } from "../formats/curves/types.ts";
import type { Scope } from "../scope/scope.ts";
import type { ChannelName } from "../scope/settings.ts";
import type { AutoSetupOptions, FoundSettings } from "./auto_setup/options.ts";
import type { LogRow, LogSettings } from "./log/options.ts";
import type { ResponseOptions } from "./response/options.ts";

/**
 * Finds the ranges, coupling, timebase and trigger that show an unknown signal, as settings for
 * `scope.capture`. The signal must repeat. With nothing on any channel it rejects with `NO_SIGNAL`.
 */
export async function autoSetup<const C extends ChannelName = never>(
  scope: Scope,
  options: AutoSetupOptions<C> = {},
): Promise<FoundSettings<C>> {
  const found = await (await import("./auto_setup/auto_setup.ts")).autoSetup(scope, options);
  return found as FoundSettings<C>;
}

/**
 * Samples without a pause, and yields the minimum, mean and maximum of each channel for each interval
 * of `every` seconds, in constant memory. It waits for an unplugged scope unless `reconnect` is false.
 */
export async function* dataLog<const S extends LogSettings>(
  scope: Scope,
  settings: S,
): AsyncGenerator<LogRow<keyof NonNullable<S["channels"]> & string>, void> {
  yield* (await import("./log/log.ts")).dataLog(scope, settings);
}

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
