/** The flags of `capture`, and which of them go together. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Downsampling } from "../../signal/downsample.ts";
import type { AcquisitionFlags } from "../acquisition.ts";
import type { DeviceFlags } from "../device.ts";
import { PIPE } from "../input.ts";
import { hasLimits, type LimitFlags } from "../limits/options.ts";
import type { MathFlags } from "../math.ts";
import { holdsMany } from "../../formats/table.ts";

/** The values of the flags of `capture`. */
export interface CaptureFlags extends DeviceFlags, AcquisitionFlags, MathFlags, LimitFlags {
  readonly duration?: number;
  readonly autoSetup?: true;
  readonly count?: number;
  readonly series?: true;
  readonly forever?: true;
  readonly stopOnFailure?: true;
  readonly batch?: number;
  readonly reconnect?: true;
  readonly average?: true;
  readonly ets?: { readonly interleave: number; readonly cycles?: number };
  readonly etsMode?: "fast" | "slow";
  readonly downsample?: Downsampling;
  readonly reread?: { readonly start: number; readonly samples: number };
  readonly timeout?: number;
  readonly timeoutEach?: number;
  readonly out?: string;
  readonly oneFile?: true;
  readonly force?: true;
}

/** Returns how many captures each scope takes. The passes of ETS are merged into one. */
export function countRequestedCaptures({ count = 1, forever, ets }: CaptureFlags): number {
  if (forever) return Infinity;
  return ets ? 1 : count;
}

/** Returns whether each scope produces many results, which are then printed a line each. */
export function hasManyResults(flags: CaptureFlags): boolean {
  return countRequestedCaptures(flags) > 1 && !flags.average;
}

/** Lists the distinct modes of --downsample. */
export function listDownsampleModes({ downsample }: CaptureFlags): string[] {
  return [...new Set([downsample?.mode ?? []].flat())];
}

/** Refuses an --out that cannot hold the results. */
function checkOutput(flags: CaptureFlags): void {
  const { out, oneFile, serial = [], reread } = flags;
  if (oneFile && !holdsMany(out ?? "")) {
    throw invalidArgument("--one-file needs an --out that ends in .npz.", { path: ["--one-file"] });
  }
  if (out !== PIPE) return;
  const modes = listDownsampleModes(flags);
  const hasParts = reread || modes.length > 1 || modes.includes("aggregate");
  if (hasManyResults(flags) || serial.length > 1 || hasParts) {
    throw invalidArgument("--out - writes one capture, and these flags give several.", {
      path: ["--out"],
      value: out,
      remedy: "Name a file.",
    });
  }
}

/** Refuses combinations of flags that commander's `conflicts` cannot express. */
export function checkFlags(flags: CaptureFlags): void {
  if (flags.etsMode && !flags.ets) {
    throw invalidArgument("--ets-mode needs --ets.", {
      path: ["--ets-mode"],
      value: flags.etsMode,
    });
  }
  if (flags.reconnect && !flags.series) {
    throw invalidArgument("--reconnect needs --series.", { path: ["--reconnect"] });
  }
  if (flags.batch !== undefined && !flags.series) {
    throw invalidArgument("--batch needs --series.", { path: ["--batch"], value: flags.batch });
  }
  if (flags.stopOnFailure && !hasLimits(flags)) {
    throw invalidArgument("--stop-on-failure needs a --limit or a --mask.", {
      path: ["--stop-on-failure"],
    });
  }
  if (flags.stopOnFailure && !flags.series) {
    throw invalidArgument("--stop-on-failure needs --forever, or --series with a --count.", {
      path: ["--stop-on-failure"],
    });
  }
  if (flags.reconnect && flags.generate) {
    throw invalidArgument("The generator stays off once the scope was unplugged.", {
      path: ["--reconnect"],
      remedy: "Leave out --reconnect or --generate.",
    });
  }
  if (flags.average && flags.digital && !flags.channel) {
    throw invalidArgument("--average needs a --channel, as digital lines have no mean.", {
      path: ["--average"],
    });
  }
  const hasCount = flags.count !== undefined || flags.forever;
  if (flags.average && !hasCount) {
    throw invalidArgument("--average needs a --count of captures.", { path: ["--average"] });
  }
  if (flags.oneFile && !hasCount) {
    throw invalidArgument("--one-file needs a --count of captures.", { path: ["--one-file"] });
  }
  if (flags.duration !== undefined && flags.samples !== undefined && flags.interval !== undefined) {
    throw invalidArgument("Give at most two of --duration, --samples, and --interval or --rate.");
  }
  // An envelope is not a signal: A - B or a peak-to-peak value of its bounds would be wrong.
  if (listDownsampleModes(flags).includes("aggregate") && (flags.math || hasLimits(flags))) {
    throw invalidArgument(
      "--math, --limit and --mask need the signal, and --downsample aggregate gives " +
        "only its envelope.",
      { path: ["--downsample"], remedy: "Leave that out, or use average or decimate." },
    );
  }
  checkOutput(flags);
}

/** Lists warnings for valid flags that are probably not what the user meant. */
export function listWarnings(flags: CaptureFlags): string[] {
  const { series, count, forever, average, trigger, autoSetup, mask } = flags;
  const isAligned = trigger !== undefined || autoSetup;
  const warnings: string[] = [];
  if (series && count === undefined && !forever) {
    warnings.push("--series alone takes one capture. Add --count or --forever.");
  }
  if (average && !isAligned) {
    warnings.push("Without a --trigger, a signal that moves is averaged away.");
  }
  if (mask && !isAligned) {
    warnings.push("Without a --trigger, a signal that moves does not line up with its mask.");
  }
  return warnings;
}
