/** What a user can tell the simulator. */

/** A standard wave at a simulated input. */
export interface SimulatedWave {
  /** The form of one period. Sine, square and triangle begin by rising through their middle. */
  readonly shape: "sine" | "square" | "triangle" | "rampUp" | "rampDown";
  /** Periods per second. */
  readonly frequency: number;
  /** Volts from the lowest to the highest point. The default is 2. */
  readonly peakToPeak?: number;
  /** The volts midway between those points. The default is 0. */
  readonly offset?: number;
  /** The phase at time 0, in degrees. */
  readonly phase?: number;
  /** The part of a square wave's period that is high. The default is 0.5. */
  readonly duty?: number;
}

/** A channel to play in a loop, such as one of a capture or a file. */
export interface ReplayedWaveform {
  /** The samples. */
  volts(): ArrayLike<number>;
  /** Their times in seconds, in ascending order. */
  times(): ArrayLike<number>;
}

/** A resistor and a capacitor, with the frequency in hertz at which they give -3 dB. */
export type SimulatedFilter =
  & ({ readonly lowPass: number } | { readonly highPass: number })
  & {
    /** What is filtered, which may be another filter. The default is "generator". */
    readonly input?: SimulatedInput;
  };

/**
 * What is connected to an input: constant volts, a standard wave, a replayed channel, the scope's
 * own generator, an RC filter, or a function that gives volts from the time and the generator's
 * output. A function may be asked for any time more than once.
 */
export type SimulatedInput =
  | number
  | SimulatedWave
  | ReplayedWaveform
  | SimulatedFilter
  | "generator"
  | ((time: number, generator: (time: number) => number) => number);

/** One simulated scope and its signals. */
export interface SimulatedScope {
  /** One of the 20 models, such as "2204A" or "2206B". The default is "2208B MSO". */
  readonly model?: string;
  /** The default is "SIM01/0001", counting up. */
  readonly serial?: string;
  /**
   * Signals for A to D, EXT and D0 to D15. By default A to D carry a sine, a square, a triangle and
   * a ramp of 1 kHz and 2 V peak to peak.
   */
  readonly inputs?: { readonly [input: string]: SimulatedInput | undefined };
  /** All digital lines at once, as 3.3 V logic: bit n is Dn. The default counts up at 100 kHz. */
  readonly digital?: (time: number) => number;
  /** A capture whose channels feed A, B and so on, and whose digital lines feed D0 to D15. */
  readonly replay?: {
    readonly waveforms: readonly (ReplayedWaveform & { readonly name: string })[];
    readonly digital?: { readonly words: Uint16Array; times(): ArrayLike<number> };
  };
  /** The attenuation of the probe between a signal and its input, such as `{ A: 10 }`. */
  readonly probes?: { readonly [channel: string]: number | undefined };
  /** RMS volts of noise at each analog input. The default is 0. */
  readonly noise?: number;
}

/** Behaviour of the real driver that no source settles. The first value of each is the default. */
export interface SimulatorQuirks {
  /** Whether a streaming poll calls back before or after it returns. */
  readonly streamingCallback?: "inside" | "after";
  /** What a poll with no data returns. */
  readonly emptyPoll?: "ok" | "busy" | "noSamples";
  /** The status with which stopping fires a pending block callback. */
  readonly stopCallback?: "cancelled" | "ok" | "none";
  /** Whether that callback comes before or after `Stop` returns. */
  readonly stopTiming?: "joined" | "late";
  /** Whether calls exclude each other on one unit, or on all. */
  readonly lock?: "unit" | "process";
  /** How lost streaming samples are signalled: not at all, by overflow -1, or by a status. */
  readonly overrun?: "silent" | "flag" | "stall";
  /** The state of the channels after opening. */
  readonly afterOpen?: "on" | "off";
  /** The order in which ETS samples arrive. */
  readonly etsOrder?: "byPass" | "sorted";
  /** Whether an overlapped request also applies to later runs. */
  readonly overlapped?: "persists" | "once";
  /** Whether a downsampled read counts the values that it gives, or the raw samples. */
  readonly downsampleCount?: "values" | "raw";
  /** What becomes of a number of cycles or sweeps when the generator has no trigger. */
  readonly untriggeredBurst?: "endless" | "counted";
  /** Whether the auto-trigger works only with an analog trigger that is not timed, or always. */
  readonly autoTrigger?: "plainAnalog" | "always";
  /** Whether a trigger offset is told always, or only after a real trigger with samples before it. */
  readonly triggerOffsets?: "always" | "realTrigger";
  /** Whether ETS triggers only on channel A on the newer models and never on EXT, or on any input. */
  readonly etsTrigger?: "limited" | "any";
  /** Whether a ping during a run answers "busy" without asking the scope, or asks it. */
  readonly pingInRun?: "busy" | "asks";
  /**
   * Whether a stream that is too fast for USB is accepted, and loses samples, or is refused. Where
   * `maxStreamingRate` is given, the default is "refused".
   */
  readonly fastStream?: "accepted" | "refused";
  /** What an unplugged unit returns. The default is "PICO_NOT_RESPONDING". */
  readonly unplugStatus?: string;
  /** Samples per second that USB carries, shared among the channels. The default is 31.25e6. */
  readonly maxStreamingRate?: number;
  /** 2204A and 2205A: how the percentage before the trigger is rounded to samples. */
  readonly preTriggerRounding?: "nearest" | "down" | "percent";
  /** 2204A and 2205A: what becomes of a block that is more than 99% before its trigger. */
  readonly wholePreTrigger?: "allowed" | "clamped" | "refused";
  /** 2204A and 2205A: whether the simple and the advanced trigger replace each other, or which wins. */
  readonly twoTriggers?: "replace" | "simpleWins" | "advancedWins";
  /** 2204A and 2205A: the limit that a qualifier of the type "less than" reads. */
  readonly lessThanLimit?: "lower" | "upper";
  /** 2204A and 2205A: whether a pulse trigger can tell one polarity from the other. */
  readonly onePolarity?: "timed" | "ignored";
  /** 2204A and 2205A: whether ETS gives all samples, or a multiple of the interleave. */
  readonly etsLength?: "asked" | "wholeCycles";
  /** 2204A and 2205A: how often one streaming poll calls back. */
  readonly callbacksPerPoll?: "one" | "several";
  /** 2204A and 2205A: from where on a stream with the driver's own trigger gives samples. */
  readonly triggeredStream?: "fromStart" | "fromTrigger";
  /** 2204A and 2205A: from where such a stream counts the samples after which it stops. */
  readonly autoStopCounts?: "fromTrigger" | "fromStart";
  /** 2204A and 2205A: what a stream makes of an interval above 10 µs, or off the 10 ns grid. */
  readonly oddStreamInterval?: "kept" | "timebase";
  /** 2204A and 2205A: what becomes of a stream of two inputs at more than 500 kS/s each. */
  readonly twoInputStream?: "carried" | "loses" | "refused";
  /** 2204A and 2205A: whether the overrun flag clears when it is read. */
  readonly overrunFlag?: "clears" | "stays";
  /** 2204A and 2205A: how often the generator sweeps when it is told 0 times. */
  readonly zeroSweeps?: "endless" | "once";
  /** 2204A and 2205A: whether the output rests after the last sweep, or holds its frequency. */
  readonly afterSweeps?: "rests" | "holds";
  /** 2204A and 2205A: what a ping does during a block or a stream. */
  readonly pingAcquiring?: "answers" | "fails";
  /** 2204A and 2205A: what a ping does when the scope is unplugged. */
  readonly pingUnplugged?: "fails" | "answers";
  /** 2204A and 2205A: whether a call may begin while another is under way. */
  readonly overlappingCalls?: "allowed" | "fail";
}

/** Options of the simulator. The scope's own options describe the only scope, unless `scopes` does. */
export interface SimulatorOptions extends SimulatedScope {
  /** The attached scopes, where there are several or none. */
  readonly scopes?: readonly SimulatedScope[];
  /** False runs captures and streams as fast as they can be computed and consumed. */
  readonly realTime?: boolean;
  /**
   * The inputs' time. With "restart", the default, it is 0 at the start of each run. With "running"
   * it is 0 when the scope is first opened, and goes on from run to run.
   */
  readonly clock?: "restart" | "running";
  /** Seeds the noise and the ETS sampling phases. */
  readonly seed?: number;
  /** Alternatives to test a program under. */
  readonly quirks?: SimulatorQuirks;
}
