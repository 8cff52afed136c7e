/** The public type of the simulator's `quirks` option. device.ts lists the same values as data. */

/**
 * Behaviours of the real drivers that no source settles. The simulator can model each alternative,
 * so that a program can be tested under all of them.
 *
 * @example Make an unplugged scope return another status
 * ```ts
 * import { SimulatedDriver } from "@scopekit/ps2000a";
 *
 * const driver = new SimulatedDriver({ quirks: { unplugStatus: "PICO_NOT_FOUND" } });
 * ```
 */
export interface SimulatorQuirks {
  /**
   * Whether a streaming poll runs its callback before or after it returns.
   *
   * @default {"inside"}
   */
  readonly streamingCallback?: "inside" | "after";
  /**
   * The status of a streaming poll that has no data.
   *
   * @default {"ok"}
   */
  readonly emptyPoll?: "ok" | "busy" | "noSamples";
  /**
   * The status with which `Stop` calls a pending block callback, if it calls it.
   *
   * @default {"cancelled"}
   */
  readonly stopCallback?: "cancelled" | "ok" | "none";
  /**
   * Whether that callback runs before or after `Stop` returns.
   *
   * @default {"joined"}
   */
  readonly stopTiming?: "joined" | "late";
  /**
   * Whether a call excludes other calls on the same unit, or on all units.
   *
   * @default {"unit"}
   */
  readonly lock?: "unit" | "process";
  /**
   * How lost streaming samples are reported: not at all, by an overflow of -1, or by a status.
   *
   * @default {"silent"}
   */
  readonly overrun?: "silent" | "flag" | "stall";
  /**
   * Whether the channels are enabled after opening.
   *
   * @default {"on"}
   */
  readonly afterOpen?: "on" | "off";
  /**
   * Whether ETS samples arrive cycle by cycle, or in time order.
   *
   * @default {"byPass"}
   */
  readonly etsOrder?: "byPass" | "sorted";
  /**
   * Whether an overlapped read also applies to later runs.
   *
   * @default {"persists"}
   */
  readonly overlapped?: "persists" | "once";
  /**
   * Whether the count of a downsampled read is of output values, or of raw samples.
   *
   * @default {"values"}
   */
  readonly downsampleCount?: "values" | "raw";
  /**
   * Whether a generator with no trigger ignores its count of cycles or sweeps.
   *
   * @default {"endless"}
   */
  readonly untriggeredBurst?: "endless" | "counted";
  /**
   * Whether the auto-trigger needs an analog trigger with no pulse-width qualifier.
   *
   * @default {"plainAnalog"}
   */
  readonly autoTrigger?: "plainAnalog" | "always";
  /**
   * Whether a trigger offset needs a real trigger and pre-trigger samples.
   *
   * @default {"always"}
   */
  readonly triggerOffsets?: "always" | "realTrigger";
  /**
   * Whether the ETS trigger excludes EXT, and on the newer models all channels but A.
   *
   * @default {"limited"}
   */
  readonly etsTrigger?: "limited" | "any";
  /**
   * Whether a ping during a run returns `PICO_BUSY`, or contacts the scope.
   *
   * @default {"busy"}
   */
  readonly pingInRun?: "busy" | "asks";
  /**
   * Whether a stream that is too fast for USB is accepted and loses samples, or is refused. If
   * `maxStreamingRate` is given, the default is "refused".
   *
   * @default {"accepted"}
   */
  readonly fastStream?: "accepted" | "refused";
  /**
   * The name of the status that an unplugged unit returns.
   *
   * @default {"PICO_NOT_RESPONDING"}
   */
  readonly unplugStatus?: string;
  /**
   * The samples per second that USB carries, for all channels together.
   *
   * @default {31.25e6}
   */
  readonly maxStreamingRate?: number;
  /**
   * 2204A and 2205A: how the pre-trigger percentage is rounded: to the nearest sample, down to a
   * sample, or to a whole percent.
   *
   * @default {"nearest"}
   */
  readonly preTriggerRounding?: "nearest" | "down" | "percent";
  /**
   * 2204A and 2205A: what happens to a pre-trigger of more than 99%.
   *
   * @default {"allowed"}
   */
  readonly wholePreTrigger?: "allowed" | "clamped" | "refused";
  /**
   * 2204A and 2205A: whether setting the simple or the advanced trigger clears the other, or which
   * has priority.
   *
   * @default {"replace"}
   */
  readonly twoTriggers?: "replace" | "simpleWins" | "advancedWins";
  /**
   * 2204A and 2205A: the limit that a "less than" pulse-width qualifier uses.
   *
   * @default {"lower"}
   */
  readonly lessThanLimit?: "lower" | "upper";
  /**
   * 2204A and 2205A: whether a pulse trigger times only pulses of its polarity, or ignores the
   * polarity.
   *
   * @default {"timed"}
   */
  readonly onePolarity?: "timed" | "ignored";
  /**
   * 2204A and 2205A: whether ETS returns the requested number of samples, or a multiple of the
   * interleave.
   *
   * @default {"asked"}
   */
  readonly etsLength?: "asked" | "wholeCycles";
  /**
   * 2204A and 2205A: how many times one streaming poll runs its callback.
   *
   * @default {"one"}
   */
  readonly callbacksPerPoll?: "one" | "several";
  /**
   * 2204A and 2205A: the first sample that a stream with the driver's own trigger delivers.
   *
   * @default {"fromStart"}
   */
  readonly triggeredStream?: "fromStart" | "fromTrigger";
  /**
   * 2204A and 2205A: the sample from which such a stream counts towards its automatic stop.
   *
   * @default {"fromTrigger"}
   */
  readonly autoStopCounts?: "fromTrigger" | "fromStart";
  /**
   * 2204A and 2205A: whether a streaming interval above 10 µs, or not a multiple of 10 ns, is kept
   * or rounded to a timebase.
   *
   * @default {"kept"}
   */
  readonly oddStreamInterval?: "kept" | "timebase";
  /**
   * 2204A and 2205A: what happens to a stream of two channels at more than 500 kS/s each.
   *
   * @default {"carried"}
   */
  readonly twoInputStream?: "carried" | "loses" | "refused";
  /**
   * 2204A and 2205A: whether reading the overrun flag clears it.
   *
   * @default {"clears"}
   */
  readonly overrunFlag?: "clears" | "stays";
  /**
   * 2204A and 2205A: what a count of 0 sweeps means to the generator.
   *
   * @default {"endless"}
   */
  readonly zeroSweeps?: "endless" | "once";
  /**
   * 2204A and 2205A: whether the output goes idle after the last sweep, or holds its frequency.
   *
   * @default {"rests"}
   */
  readonly afterSweeps?: "rests" | "holds";
  /**
   * 2204A and 2205A: the result of a ping during a block or a stream.
   *
   * @default {"answers"}
   */
  readonly pingAcquiring?: "answers" | "fails";
  /**
   * 2204A and 2205A: the result of a ping when the scope is unplugged.
   *
   * @default {"fails"}
   */
  readonly pingUnplugged?: "fails" | "answers";
  /**
   * 2204A and 2205A: whether a call may start while another is in progress.
   *
   * @default {"allowed"}
   */
  readonly overlappingCalls?: "allowed" | "fail";
}
