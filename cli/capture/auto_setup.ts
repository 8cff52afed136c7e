/** Fills in, by --auto-setup, the flags that were not typed. */

import { autoSetup } from "../../procedures/mod.ts";
import type { FoundSettings } from "../../procedures/auto_setup/options.ts";
import type { Scope } from "../../scope/scope.ts";
import type { ChannelSettings } from "../../scope/settings.ts";
import type { Figure } from "../../signal/measure/types.ts";
import { formatSi } from "../../internal/units.ts";
import { type ChannelFlag, indexChannelFlags } from "../acquisition.ts";
import { parseLimit } from "../limits/options.ts";
import { printNote } from "../terminal.ts";
import { getTriggerSource } from "../trigger.ts";
import type { CaptureFlags } from "./flags.ts";

/** The only kind of trigger that `autoSetup` finds. */
interface Edge {
  readonly source: string;
  readonly direction: string;
  readonly level: number;
  readonly hysteresis?: number;
  readonly autoAfter?: number;
}

type Channels = Readonly<Record<string, ChannelFlag | undefined>>;

/** The measurements that AC coupling changes. */
const DC_MEASUREMENTS: readonly Figure[] = ["min", "max", "mean", "rms", "top", "base"];

/** Formats a quantity as a flag's value. Only V, A and s are sure to parse with a prefix. */
function formatFlagValue(value: number, unit = "V", digits = 4): string {
  return formatSi(value, ["V", "A", "s"].includes(unit) ? unit : "", digits)
    .replace(" ", "").replace("µ", "u");
}

/** Whether AC coupling would falsify what is asked of a channel: a 12 V rail would pass for 0 V. */
function needsDcCoupling({ math, mask, limit = [] }: CaptureFlags, name: string): boolean {
  if (math || mask) return true;
  return limit.map(parseLimit).some(({ channel, measurement }) =>
    channel.toUpperCase() === name && DC_MEASUREMENTS.includes(measurement)
  );
}

function mergeChannels(flags: CaptureFlags, found: FoundSettings): Channels {
  const given = indexChannelFlags(flags);
  const sources = flags.trigger?.map(getTriggerSource) ?? [];
  const entries = Object.entries<ChannelSettings>(found.channels).map(([name, settings]) => {
    const typed = given[name] ?? {};
    // A typed level assumes the typed coupling, which the detected range may not suit.
    const keepsTyped = typeof typed.range === "number" || typed.coupling || typed.offset ||
      sources.includes(name) || (settings.coupling === "AC" && needsDcCoupling(flags, name));
    return [name, keepsTyped ? { ...typed, range: typed.range ?? "auto" } : settings];
  });
  return Object.fromEntries(entries);
}

function mergeTrigger(
  flags: CaptureFlags,
  found: FoundSettings,
  channels: Channels,
): Partial<CaptureFlags> {
  if (flags.trigger || !found.trigger) return {};
  const { source, direction, level, hysteresis, autoAfter } = found.trigger as Edge;
  const { coupling = "DC", unit } = channels[source]!;
  // The level that was found means nothing under another coupling.
  if (coupling !== (found.channels as Channels)[source]!.coupling) return {};
  return {
    trigger: [`${source}:${direction}:${formatFlagValue(level, unit)}`],
    hysteresis: flags.hysteresis ?? (hysteresis ? formatFlagValue(hysteresis, unit) : undefined),
    auto: flags.auto ?? autoAfter,
  };
}

/** Keeps the duration, samples and interval that were typed, and then the detected duration. */
function mergeTimebase(
  { duration, samples, interval }: CaptureFlags,
  found: FoundSettings,
): Partial<CaptureFlags> {
  const given = [duration, samples, interval].filter((value) => value !== undefined).length;
  if (given === 0) return { samples: found.samples, interval: found.sampleInterval };
  if (given > 1 || duration !== undefined) return {};
  return { duration: found.samples * found.sampleInterval };
}

function formatChannelFlag([name, settings]: [string, ChannelFlag]): string {
  const { range, coupling, probe, offset, unit } = settings;
  return [
    `--channel ${name}:${typeof range === "number" ? formatFlagValue(range, unit) : "auto"}`,
    coupling === "AC" && "AC",
    probe && `x${probe}`,
    offset && `offset=${formatFlagValue(offset, unit)}`,
    unit && `unit=${unit}`,
  ].filter(Boolean).join(":");
}

/** The flags that would take the same capture again. */
function formatFlags(flags: CaptureFlags): string {
  const { channel = [], interval, samples, duration, preTrigger, trigger = [] } = flags;
  const before = typeof preTrigger === "object"
    ? `${formatFlagValue(100 * preTrigger.fraction, "")}%`
    : preTrigger;
  return [
    ...channel.map(formatChannelFlag),
    interval && `--interval ${formatFlagValue(interval, "s", 12)}`,
    samples && `--samples ${samples}`,
    duration && `--duration ${formatFlagValue(duration, "s", 12)}`,
    before && `--pre-trigger ${before}`,
    ...trigger.map((text) => `--trigger ${text}`),
    flags.any && "--any",
    flags.hysteresis && `--hysteresis ${flags.hysteresis}`,
    flags.auto && `--auto ${formatFlagValue(flags.auto, "s")}`,
  ].filter(Boolean).join(" ");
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
  const filled = {
    ...flags,
    ...mergeTimebase(flags, found),
    ...mergeTrigger(flags, found, channels),
    channel,
  };
  const fraction = (found.preTrigger ?? 0) / found.samples;
  const preTrigger = flags.preTrigger ??
    (filled.trigger && fraction > 0 ? { fraction } : undefined);
  const result = { ...filled, preTrigger };
  printNote(`Found: ${formatFlags(result)}`);
  for (const [name, { coupling }] of channel) {
    if (coupling === "AC") {
      printNote(`${name} is AC coupled, so its levels leave out the steady part.`);
    }
  }
  return result;
}
