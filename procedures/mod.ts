/** Procedures built on `Scope`'s public API. Each loads its code on first use. */

import type { ResponsePoint } from "../formats/curves/types.ts";
import type { Scope } from "../scope/scope.ts";
import type { ChannelName } from "../scope/settings.ts";
import type { Checked, Widened } from "../scope/settings_types.ts";
import type { AutoSetupOptions, FoundSettings } from "./auto_setup/options.ts";
import type { LogRow, LogSettings } from "./log/options.ts";
import type { ResponseOptions } from "./response/options.ts";

/**
 * Finds the ranges, coupling, timebase and trigger that show an unknown, repetitive signal.
 *
 * @example
 * ```ts
 * import { autoSetup, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver({ realTime: false }) });
 * const settings = await autoSetup(scope, { channels: ["A"] });
 * const capture = await scope.capture(settings);
 * console.log(settings, capture.length);
 * ```
 *
 * @param scope An open scope.
 * @param options The channels to set up. By default, all that have a signal.
 * @returns Settings for `scope.capture`, as plain data that you can change.
 * @throws {PicoError} `NO_SIGNAL` if no channel has a signal, or an error of `scope.capture`.
 */
export async function autoSetup<const C extends ChannelName = never>(
  scope: Scope,
  options: AutoSetupOptions<C> = {},
): Promise<FoundSettings<C>> {
  const { findSettings } = await import("./auto_setup/auto_setup.ts");
  return await findSettings(scope, options) as FoundSettings<C>;
}

/**
 * Logs the minimum, mean and maximum of each channel over consecutive intervals. It samples
 * continuously, in constant memory, and waits for an unplugged scope unless `reconnect` is false.
 *
 * @example
 * ```ts
 * import { dataLog, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * const settings = { channels: { A: { range: 2 } }, every: 0.05, duration: 0.1 };
 * for await (const row of dataLog(scope, settings)) console.log(row.time, row.channels.A.mean);
 * ```
 *
 * @param scope An open scope.
 * @param settings The channels, and the seconds that each row covers.
 * @returns One row for each interval. Leaving the loop stops the scope.
 * @throws {PicoError} `INVALID_ARGUMENT` for a wrong setting, or an error of `scope.stream`.
 */
export async function* dataLog<const S extends Widened<LogSettings>>(
  scope: Scope,
  settings: Checked<S, LogSettings>,
): AsyncGenerator<LogRow<keyof NonNullable<S["channels"]> & string>, void> {
  const { runLog } = await import("./log/log.ts");
  yield* runLog(scope, settings as LogSettings);
}

/**
 * Measures a circuit's gain and phase over frequency. Connect the generator and channel A to its
 * input, and channel B to its output. The generator is off afterwards, however the sweep ends.
 *
 * @example
 * ```ts
 * import { frequencyResponse, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * const inputs = { A: "generator", B: "generator" } as const;
 * const driver = new SimulatedDriver({ inputs, realTime: false });
 * await using scope = await Scope.open({ driver });
 * console.log(await frequencyResponse(scope, { from: 1e3, to: 1e4, pointsPerDecade: 2 }));
 * ```
 *
 * @param scope An open scope.
 * @param options The frequencies, the channels and the drive level.
 * @returns One point for each frequency. One that cannot be measured has `null` and a reason.
 * @throws {PicoError} `NO_SIGNAL` if the input channel does not see the generator, `BUSY` during
 * another sweep, or `INVALID_ARGUMENT` for a wrong option.
 */
export async function frequencyResponse(
  scope: Scope,
  options: ResponseOptions = {},
): Promise<ResponsePoint[]> {
  const { runSweep } = await import("./response/sweep.ts");
  return await runSweep(scope, options);
}
