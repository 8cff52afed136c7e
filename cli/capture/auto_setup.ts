/** `--auto-setup`: completes the flags with detected settings. A typed flag always takes priority. */

import { autoSetup } from "../../procedures/mod.ts";
import type { FoundSettings } from "../../procedures/auto_setup/options.ts";
import type { Scope } from "../../scope/scope.ts";
import type { ChannelSettings } from "../../scope/settings.ts";
import type { Figure } from "../../signal/measure/types.ts";
import { formatSi } from "../../internal/units.ts";
import { type ChannelFlag, indexChannelFlags } from "../acquisition.ts";
import { parseLimit } from "../limits/syntax.ts";
import { printNote } from "../terminal.ts";
import { getTriggerSource } from "../trigger.ts";
import type { CaptureFlags } from "./flags.ts";

/** The only kind of trigger that `autoSetup` finds. */
interface EdgeTrigger {
  readonly source: string;
  readonly direction: string;
  readonly level: number;
  readonly hysteresis?: number;
  readonly autoAfter?: number;
}

type Channels = Readonly<Record<string, ChannelFlag | undefined>>;

/** The measurements that AC coupling changes. */
const DC_MEASUREMENTS: readonly Figure[] = ["min", "max", "mean", "rms", "top", "base"];

/** The units that the flags accept with any SI prefix. */
const PREFIXED_UNITS = ["V", "A", "s"];
/** Enough significant digits for a printed time to select the same timebase again. */
const TIMEBASE_DIGITS = 12;

/** Formats a quantity as it is typed: in ASCII, with no space. */
function formatFlagValue(value: number, unit = "V", digits = 4): string {
  const text = formatSi(value, PREFIXED_UNITS.includes(unit) ? unit : "", digits);
  return text.replace(" ", "").replace("µ", "u");
}

/** Returns whether a formula, mask or limit needs the DC level. AC coupled, 12 V reads as 0 V. */
function needsDcCoupling({ math, mask, limit = [] }: CaptureFlags, name: string): boolean {
  if (math || mask) return true;
  return limit.map(parseLimit).some(({ channel, measurement }) =>
    channel.toUpperCase() === name && DC_MEASUREMENTS.includes(measurement)
  );
}

/** Chooses the typed or the detected settings for each channel that auto set-up found. */
function mergeChannels(flags: CaptureFlags, found: FoundSettings): Channels {
  const typedChannels = indexChannelFlags(flags);
  const triggerSources = flags.trigger?.map(getTriggerSource) ?? [];
  const merged: Record<string, ChannelFlag> = {};
  for (const [name, detected] of Object.entries<ChannelSettings>(found.channels)) {
    const typed = typedChannels[name] ?? {};
    // A typed level assumes the typed coupling, which the detected range may not suit.
    const hasTypedLevel = typeof typed.range === "number" || typed.offset ||
      triggerSources.includes(name);
    const losesDcLevel = detected.coupling === "AC" && needsDcCoupling(flags, name);
    const keepsTyped = hasTypedLevel || typed.coupling || losesDcLevel;
    merged[name] = keepsTyped ? { ...typed, range: typed.range ?? "auto" } : detected;
  }
  return merged;
}

/** Returns the flags for the detected trigger, unless one was typed. */
function mergeTrigger(
  flags: CaptureFlags,
  found: FoundSettings,
  channels: Channels,
): Partial<CaptureFlags> {
  if (flags.trigger || !found.trigger) return {};
  const { source, direction, level, hysteresis, autoAfter } = found.trigger as EdgeTrigger;
  const { coupling = "DC", unit } = channels[source]!;
  // The detected level is valid only with the coupling that it was detected with.
  if (coupling !== (found.channels as Channels)[source]!.coupling) return {};
  return {
    trigger: [`${source}:${direction}:${formatFlagValue(level, unit)}`],
    hysteresis: flags.hysteresis ?? (hysteresis ? formatFlagValue(hysteresis, unit) : undefined),
    auto: flags.auto ?? autoAfter,
  };
}

/**
 * Completes the timebase. If none of its three flags was typed, it is the detected one. If only
 * --samples or only --interval was, the detected duration is added.
 */
function mergeTimebase(
  { duration, samples, interval }: CaptureFlags,
  found: FoundSettings,
): Partial<CaptureFlags> {
  const typedCount = [duration, samples, interval].filter((value) => value !== undefined).length;
  if (typedCount === 0) return { samples: found.samples, interval: found.sampleInterval };
  if (typedCount > 1 || duration !== undefined) return {};
  return { duration: found.samples * found.sampleInterval };
}

/** Returns the typed --pre-trigger, or else the detected fraction if there is a trigger. */
function mergePreTrigger(flags: CaptureFlags, found: FoundSettings): CaptureFlags["preTrigger"] {
  if (flags.preTrigger !== undefined) return flags.preTrigger;
  const fraction = (found.preTrigger ?? 0) / found.samples;
  return flags.trigger && fraction > 0 ? { fraction } : undefined;
}

function formatChannelFlag(name: string, settings: ChannelFlag): string {
  const { range, coupling, probe, offset, unit } = settings;
  const parts = [name, typeof range === "number" ? formatFlagValue(range, unit) : "auto"];
  if (coupling === "AC") parts.push("AC");
  if (probe) parts.push(`x${probe}`);
  if (offset) parts.push(`offset=${formatFlagValue(offset, unit)}`);
  if (unit) parts.push(`unit=${unit}`);
  return `--channel ${parts.join(":")}`;
}

/** Formats the flags that would take the same capture again. */
function formatFlags(flags: CaptureFlags): string {
  const { channel = [], interval, samples, duration, preTrigger, trigger = [] } = flags;
  const words = channel.map(([name, settings]) => formatChannelFlag(name, settings));
  if (interval) words.push(`--interval ${formatFlagValue(interval, "s", TIMEBASE_DIGITS)}`);
  if (samples) words.push(`--samples ${samples}`);
  if (duration) words.push(`--duration ${formatFlagValue(duration, "s", TIMEBASE_DIGITS)}`);
  if (typeof preTrigger === "object") {
    words.push(`--pre-trigger ${formatFlagValue(100 * preTrigger.fraction, "")}%`);
  } else if (preTrigger) {
    words.push(`--pre-trigger ${preTrigger}`);
  }
  for (const condition of trigger) words.push(`--trigger ${condition}`);
  if (flags.any) words.push("--any");
  if (flags.hysteresis) words.push(`--hysteresis ${flags.hysteresis}`);
  if (flags.auto) words.push(`--auto ${formatFlagValue(flags.auto, "s")}`);
  return words.join(" ");
}

/** Runs auto set-up, prints the result, and returns the flags with that result added. */
export async function applyAutoSetup(
  scope: Scope,
  flags: CaptureFlags,
  signal: AbortSignal,
): Promise<CaptureFlags> {
  const probes = Object.entries(indexChannelFlags(flags))
    .map(([name, { probe, unit }]) => [name, { probe, unit }]);
  const found = await autoSetup(scope, {
    channels: probes.length > 0 ? Object.fromEntries(probes) : undefined,
    signal,
  });
  const channels = mergeChannels(flags, found);
  const channel = Object.entries(channels) as [string, ChannelFlag][];
  const merged = {
    ...flags,
    ...mergeTimebase(flags, found),
    ...mergeTrigger(flags, found, channels),
    channel,
  };
  const result = { ...merged, preTrigger: mergePreTrigger(merged, found) };
  printNote(`Found: ${formatFlags(result)}`);
  for (const [name, { coupling }] of channel) {
    if (coupling === "AC") {
      printNote(`${name} is AC coupled, so its levels leave out the steady part.`);
    }
  }
  return result;
}
