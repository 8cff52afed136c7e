/** The options of a frequency response, and their checks. */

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
import type { ResponsePoint } from "../../formats/curves/types.ts";
import type { ScopeInfo } from "../../scope/info.ts";
import type { ChannelName } from "../../scope/settings.ts";

/** Options of `frequencyResponse`. */
export interface ResponseOptions {
  /** The first frequency. The default is 100 Hz. */
  readonly from?: number;
  /** The last frequency. The default is the generator's highest: 1 MHz, or 100 kHz. */
  readonly to?: number;
  /** The default is 10. */
  readonly pointsPerDecade?: number;
  /** The channel at the circuit's input. The default is "A". */
  readonly input?: ChannelName;
  /** The channel at the circuit's output. The default is "B". */
  readonly output?: ChannelName;
  /** The volts of the generator's sine. The default is 2. */
  readonly peakToPeak?: number;
  /** The volts that the generator adds to it. The default is 0. */
  readonly offset?: number;
  /** The attenuation of each channel's probe, such as `{ B: 10 }`. The default is 1. */
  readonly probes?: { readonly [C in ChannelName]?: number };
  /** Of both channels, so that its effect cancels. The default is "DC". */
  readonly coupling?: "AC" | "DC";
  /** The least seconds to wait at each frequency. It waits in any case until readings agree. */
  readonly settleTime?: number;
  /** Called with each point once it is measured, and awaited. */
  readonly onProgress?: (finished: number, count: number, point: ResponsePoint) => unknown;
  /** Ends the sweep, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** A channel, and the probe before it. */
export interface Tap {
  readonly name: ChannelName;
  readonly probe: number;
}

/** Checked options. */
export interface Plan extends Pick<ResponseOptions, "onProgress" | "signal"> {
  readonly frequencies: readonly number[];
  readonly input: Tap;
  readonly output: Tap;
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

/** Enough to follow the resonance of a crystal. */
export const MAX_POINTS_PER_DECADE = 1e6;
/** A step that ends within this share of a step from the last frequency is left out. */
const NEAR_END = 0.05;

/** Equal steps on a logarithmic axis, up or down. The last may be shorter. */
function frequenciesOf(from: number, to: number, perDecade: number): number[] {
  if (from === to) return [from];
  const decades = Math.log10(to) - Math.log10(from);
  const length = Math.max(1, Math.ceil(Math.abs(decades) * perDecade - NEAR_END));
  const step = Math.sign(decades) / perDecade;
  return [...Array.from({ length }, (_, i) => from * 10 ** (i * step)), to];
}

/** Checks the options against a scope. The generator itself checks what it can produce. */
export function planOf(options: ResponseOptions, { channels, capabilities }: ScopeInfo): Plan {
  checkObject(OPTIONS, options, KEYS);
  const { probes = {}, onProgress, signal } = options;
  const input = requireOneOf("input", options.input ?? "A", channels);
  const output = requireOneOf("output", options.output ?? "B", channels);
  if (input === output) {
    throw invalidArgument(`input and output are both ${input}. Give each a channel of its own.`);
  }
  checkObject("probes", probes, [input, output]);
  for (const [name, probe] of definedEntries(probes)) requirePositive(`probes.${name}`, probe);
  checkOptionalFunction("onProgress", onProgress);
  checkOptionalSignal(signal);
  return {
    frequencies: frequenciesOf(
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
