/** What a user can tell the simulator. */

import { flag, integer, nonNegative, object, oneOf, positive, show } from "../check.ts";
import { invalid } from "../errors.ts";
import { findModel, type Model, MODELS } from "../ffi/models.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { type Wiring, wiringOf } from "./inputs.ts";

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

/**
 * What is connected to an input: constant volts, a standard wave, a replayed channel, the scope's
 * own generator, or a function that gives volts from the time and the generator's output.
 * Time restarts at 0 with each run, and a function may be asked for any time more than once.
 */
export type SimulatedInput =
  | number
  | SimulatedWave
  | ReplayedWaveform
  | "generator"
  | ((time: number, generator: (time: number) => number) => number);

/** One simulated scope and its signals. */
export interface SimulatedScope {
  /** One of the 18 models, such as "2206B". The default is "2208B MSO". */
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
}

/** Options of the simulator. The scope's own options describe the only scope, unless `scopes` does. */
export interface SimulatorOptions extends SimulatedScope {
  /** The attached scopes, where there are several or none. */
  readonly scopes?: readonly SimulatedScope[];
  /** False runs captures and streams as fast as they can be computed and consumed. */
  readonly realTime?: boolean;
  /** Seeds the noise and the ETS sampling phases. */
  readonly seed?: number;
  /** Alternatives to test a program under. */
  readonly quirks?: SimulatorQuirks;
}

const CHOICES = {
  streamingCallback: ["inside", "after"],
  emptyPoll: ["ok", "busy", "noSamples"],
  stopCallback: ["cancelled", "ok", "none"],
  stopTiming: ["joined", "late"],
  lock: ["unit", "process"],
  overrun: ["silent", "flag", "stall"],
  afterOpen: ["on", "off"],
  etsOrder: ["byPass", "sorted"],
  overlapped: ["persists", "once"],
  downsampleCount: ["values", "raw"],
  untriggeredBurst: ["endless", "counted"],
  autoTrigger: ["plainAnalog", "always"],
  triggerOffsets: ["always", "realTrigger"],
  etsTrigger: ["limited", "any"],
  pingInRun: ["busy", "asks"],
  fastStream: ["accepted", "refused"],
} as const;

/** A scope on the simulated bench, with every default filled in. */
export interface Device {
  readonly model: Model;
  readonly serial: string;
  readonly wiring: Wiring;
  readonly noise: number;
  readonly realTime: boolean;
  readonly seed: number;
  readonly quirks: Required<SimulatorQuirks>;
}

function quirksOf(given: SimulatorQuirks): Required<SimulatorQuirks> {
  object("quirks", given, [...Object.keys(CHOICES), "unplugStatus", "maxStreamingRate"]);
  if (given.maxStreamingRate !== undefined) {
    given = { ...given, fastStream: given.fastStream ?? "refused" };
  }
  const chosen = Object.entries(CHOICES).map(([name, choices]) => [
    name,
    oneOf<string>(`quirks.${name}`, given[name as keyof typeof CHOICES] ?? choices[0], choices),
  ]);
  const { unplugStatus = "PICO_NOT_RESPONDING", maxStreamingRate = 31.25e6 } = given;
  if (!Object.hasOwn(PICO_STATUS, unplugStatus) || unplugStatus === "PICO_OK") {
    throw invalid(
      `quirks.unplugStatus must name a failure, such as "PICO_NOT_FOUND", but is ${
        show(unplugStatus)
      }.`,
    );
  }
  positive("quirks.maxStreamingRate", maxStreamingRate);
  return { ...Object.fromEntries(chosen), unplugStatus, maxStreamingRate };
}

const SCOPE_KEYS = ["model", "serial", "inputs", "digital", "replay", "probes", "noise"];

/** Checks the options, and describes each attached scope. */
export function devicesOf(options: SimulatorOptions): Device[] {
  const shared = ["scopes", "realTime", "seed", "quirks"];
  object("the simulator's options", options, options?.scopes ? shared : [...SCOPE_KEYS, ...shared]);
  if (options.scopes && !Array.isArray(options.scopes)) {
    throw invalid(`scopes must be an array, but is ${show(options.scopes)}.`);
  }
  const realTime = flag("realTime", options.realTime, true);
  const seed = integer("seed", options.seed ?? 0, 0);
  const quirks = quirksOf(options.quirks ?? {});
  const serials = new Set<string>();
  return (options.scopes ?? [options]).map((scope: SimulatedScope, index) => {
    if (options.scopes) object(`scopes[${index}]`, scope, SCOPE_KEYS);
    const model = findModel(String(scope.model ?? "2208BMSO"));
    if (!model) {
      const known = MODELS.map(({ variant }) => variant).join(", ");
      throw invalid(`There is no model ${show(scope.model)} to simulate. The models are ${known}.`);
    }
    const serial = scope.serial ?? `SIM01/${String(index + 1).padStart(4, "0")}`;
    if (typeof serial !== "string" || !/^[\w/-]{1,32}$/.test(serial) || serials.has(serial)) {
      throw invalid(`serial must be unique and look like "AB123/0001", but is ${show(serial)}.`);
    }
    serials.add(serial);
    const noise = nonNegative("noise", scope.noise ?? 0);
    const wiring = wiringOf(scope, model);
    return { model, serial, wiring, noise, realTime, seed: seed + 7919 * index, quirks };
  });
}
