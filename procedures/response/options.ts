/** The options of a frequency response, and their validation. */

import {
  checkObject,
  checkOptionalFunction,
  checkOptionalSignal,
  definedEntries,
  OPTIONS,
  requireFinite,
  requireInteger,
  requireNonNegative,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import type { ResponsePoint } from "../../formats/curves/types.ts";
import type { ScopeInfo } from "../../scope/info.ts";
import type { ChannelName } from "../../scope/settings.ts";

/** Options of `frequencyResponse`. */
export interface ResponseOptions {
  /**
   * The first frequency, in hertz.
   * @default {100}
   */
  readonly from?: number;
  /** The last frequency. The default is the generator's highest: 1 MHz, or 100 kHz. */
  readonly to?: number;
  /**
   * The number of frequencies in each decade.
   * @default {10}
   */
  readonly pointsPerDecade?: number;
  /**
   * The channel at the circuit's input.
   * @default {"A"}
   */
  readonly input?: ChannelName;
  /**
   * The channel at the circuit's output.
   * @default {"B"}
   */
  readonly output?: ChannelName;
  /**
   * The peak-to-peak voltage of the generator's sine.
   * @default {2}
   */
  readonly peakToPeak?: number;
  /**
   * The DC offset of the sine, in volts.
   * @default {0}
   */
  readonly offset?: number;
  /**
   * The attenuation of each channel's probe, such as `{ B: 10 }`.
   * @default {1}
   */
  readonly probes?: { readonly [C in ChannelName]?: number };
  /**
   * The coupling of both channels, so that its effect cancels.
   * @default {"DC"}
   */
  readonly coupling?: "AC" | "DC";
  /**
   * The minimum seconds to wait at each frequency, before waiting for readings to agree.
   * @default {0}
   */
  readonly settleTime?: number;
  /** Called with each point once it is measured, and awaited. */
  readonly onProgress?: (finished: number, count: number, point: ResponsePoint) => unknown;
  /** Ends the sweep, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** A channel, and the attenuation of its probe. */
export interface ProbedChannel {
  readonly name: ChannelName;
  readonly probe: number;
}

/** Validated options. */
export interface SweepPlan extends Pick<ResponseOptions, "onProgress" | "signal"> {
  readonly frequencies: readonly number[];
  readonly input: ProbedChannel;
  readonly output: ProbedChannel;
  readonly peakToPeak: number;
  readonly offset: number;
  readonly coupling: "AC" | "DC";
  readonly settleTime: number;
}

const KEYS: readonly (keyof ResponseOptions)[] = [
  "from",
  "to",
  "pointsPerDecade",
  "input",
  "output",
  "peakToPeak",
  "offset",
  "probes",
  "coupling",
  "settleTime",
  "onProgress",
  "signal",
];

/** Enough to resolve the resonance of a crystal. */
export const MAX_POINTS_PER_DECADE = 1e6;
/** A point within this fraction of a step from the last frequency is left out. */
const MIN_LAST_STEP = 0.05;

/** Lists equal steps on a logarithmic axis, up or down. The last step may be shorter. */
function listFrequencies(from: number, to: number, perDecade: number): number[] {
  if (from === to) return [from];
  const decades = Math.log10(to) - Math.log10(from);
  const length = Math.max(1, Math.ceil(Math.abs(decades) * perDecade - MIN_LAST_STEP));
  const step = Math.sign(decades) / perDecade;
  return [...Array.from({ length }, (_, i) => from * 10 ** (i * step)), to];
}

/** Validates the options against a scope. The generator validates the frequencies and levels. */
export function planResponseSweep(
  options: ResponseOptions,
  { channels, capabilities }: ScopeInfo,
): SweepPlan {
  checkObject(OPTIONS, options, KEYS);
  const { probes = {}, onProgress, signal } = options;
  const input = requireOneOf("input", options.input ?? "A", channels);
  const output = requireOneOf("output", options.output ?? "B", channels);
  if (input === output) {
    throw invalidArgument(msg`${setting("input")} and ${setting("output")} are both ${input}.`, {
      path: "output",
      value: output,
      remedy: "Give each a channel of its own.",
    });
  }
  checkObject("probes", probes, [input, output]);
  for (const [name, probe] of definedEntries(probes)) requirePositive(`probes.${name}`, probe);
  checkOptionalFunction("onProgress", onProgress);
  checkOptionalSignal(signal);
  return {
    frequencies: listFrequencies(
      requirePositive("from", options.from ?? 100),
      requirePositive("to", options.to ?? capabilities.generator.maxFrequency),
      requireInteger("pointsPerDecade", options.pointsPerDecade ?? 10, 1, MAX_POINTS_PER_DECADE),
    ),
    input: { name: input, probe: probes[input] ?? 1 },
    output: { name: output, probe: probes[output] ?? 1 },
    peakToPeak: requirePositive("peakToPeak", options.peakToPeak ?? 2),
    offset: requireFinite("offset", options.offset ?? 0),
    coupling: requireOneOf("coupling", options.coupling ?? "DC", ["AC", "DC"]),
    settleTime: requireNonNegative("settleTime", options.settleTime ?? 0),
    onProgress,
    signal,
  };
}
