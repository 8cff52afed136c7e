/**
 * The auto set-up. It finds each channel's levels (levels.ts) and time scale (timescale.ts), chooses
 * one timebase for all, and triggers on the slowest repetitive signal (trigger.ts).
 */

import {
  checkObject,
  definedEntries,
  mustBe,
  OPTIONS,
  requirePositive,
  requireUnit,
} from "../../internal/check.ts";
import { createError, invalidArgument, type PicoError } from "../../internal/errors.ts";
import { apiOnly, msg, setting } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import type { Scope } from "../../scope/scope.ts";
import type { ChannelName, ChannelSettings } from "../../scope/settings.ts";
import type { Trigger } from "../../scope/trigger/types.ts";
import { checkScope } from "../check_scope.ts";
import {
  findLevels,
  getPeak,
  MAX_PERIOD_SECONDS,
  MIN_SIGNAL_VOLTS,
  type SignalLevels,
} from "./levels.ts";
import type { AutoSetupOptions, FoundSettings } from "./options.ts";
import { findTimescale, MIN_SAMPLES_PER_PULSE, type Timescale } from "./timescale.ts";
import { TrialScope } from "./trial_scope.ts";
import { chooseTrigger, type EdgeTrigger, PRE_TRIGGER_FRACTION } from "./trigger.ts";
import { requireChannel, scaleByProbe } from "../../scope/acquisition/inputs.ts";

type ProbeSettings = Pick<ChannelSettings, "probe" | "unit">;

const DEFAULT_SAMPLES = 5000;
const MIN_SAMPLES = 100;
const SAMPLES_PER_PULSE = 25;
/** The time scale for channels that have only a DC level. */
const DC_TIMESCALE: Timescale = { duration: 0.02, minPulseWidth: Infinity, isRepetitive: false };
/** Times within this factor of each other count as equal. */
const TIME_TOLERANCE_FACTOR = 1.1;
/** The auto-trigger time, for a trigger that may never come. */
const AUTO_AFTER_SECONDS = 1;

function resolveProbes(
  scope: Scope,
  given: AutoSetupOptions["channels"],
): Map<ChannelName, ProbeSettings> {
  const requested = given ?? scope.info.channels;
  if (typeof requested !== "object") throw mustBe("channels", 'a list such as ["A"]', requested);
  const entries = Array.isArray(requested)
    ? requested.map((name): [string, ProbeSettings] => [name, {}])
    : definedEntries(requested as Record<string, ProbeSettings>);
  if (entries.length === 0) {
    throw invalidArgument(msg`${setting("channels")} is empty.`, {
      path: "channels",
      remedy: apiOnly('Name one, such as ["A"].'),
    });
  }
  return new Map(entries.map(([name, probe]) => {
    const path = ["channels", String(name)];
    checkObject(path, probe, ["probe", "unit"]);
    if (probe.probe !== undefined) requirePositive([...path, "probe"], probe.probe);
    if (probe.unit !== undefined) requireUnit([...path, "unit"], probe.unit);
    return [requireChannel(name, scope.info), Object.fromEntries(definedEntries(probe))];
  }));
}

function hasSignal({ isActive, mean }: SignalLevels): boolean {
  return isActive || Math.abs(mean) >= MIN_SIGNAL_VOLTS;
}

function noSignalError(names: readonly ChannelName[]): PicoError {
  return createError(
    "NO_SIGNAL",
    `There is no signal on ${names.join(" or ")}: nothing of ${formatSi(MIN_SIGNAL_VOLTS, "V")} ` +
      "or more at the input stands out from the noise.",
    {
      remedy: "Check the probe and the circuit. A signal that is smaller, or comes less than " +
        `${1 / MAX_PERIOD_SECONDS} times a second, needs settings by hand.`,
    },
  );
}

/** Rounds down to 1, 2 or 5 times a power of ten, unless that is below `min`. */
function roundDownTo125(value: number, min: number): number {
  const limit = value * TIME_TOLERANCE_FACTOR;
  const decade = 10 ** Math.floor(Math.log10(limit));
  const rounded = [5, 2, 1].find((digit) => digit * decade <= limit)! * decade;
  return rounded >= min ? rounded : value;
}

/** Chooses a capture that is long enough for the slowest signal, if it still resolves the fastest. */
async function chooseTiming(
  trials: TrialScope,
  timescales: readonly Timescale[],
): Promise<Pick<FoundSettings, "sampleInterval" | "samples">> {
  const { maxSamples } = trials;
  const duration = Math.max(...timescales.map((each) => each.duration));
  const pulseWidth = Math.min(...timescales.map((each) => each.minPulseWidth));
  const preferred = Math.min(duration / DEFAULT_SAMPLES, pulseWidth / SAMPLES_PER_PULSE);
  const fitsMemory = duration / maxSamples;
  const interval = Math.min(Math.max(preferred, fitsMemory), pulseWidth / MIN_SAMPLES_PER_PULSE);
  const sampleInterval = await trials.findInterval(roundDownTo125(interval, fitsMemory));
  const samples = Number(Math.max(MIN_SAMPLES, duration / sampleInterval).toPrecision(2));
  return { sampleInterval, samples: Math.min(maxSamples, samples) };
}

/** Chooses the slowest repetitive signal, since those synchronous with it are then stable too. */
function chooseSource(timescales: ReadonlyMap<ChannelName, Timescale>): ChannelName | undefined {
  const repetitive = [...timescales].filter(([, { isRepetitive }]) => isRepetitive);
  const candidates = repetitive.length > 0 ? repetitive : [...timescales];
  const longest = Math.max(...candidates.map(([, { duration }]) => duration));
  return candidates.find(([, { duration }]) => duration * TIME_TOLERANCE_FACTOR >= longest)?.[0];
}

function toProbeTip(volts: number, { probe = 1 }: ProbeSettings): number {
  return scaleByProbe(volts, probe);
}

function toTriggerSetting(
  edge: EdgeTrigger,
  probe: ProbeSettings,
  { isRepetitive }: Timescale,
): Trigger {
  return {
    ...edge,
    level: toProbeTip(edge.level, probe),
    ...edge.hysteresis !== undefined && { hysteresis: toProbeTip(edge.hysteresis, probe) },
    ...!isRepetitive && { autoAfter: AUTO_AFTER_SECONDS },
  };
}

/** Implements `autoSetup` of procedures/mod.ts. */
export async function findSettings(
  scope: Scope,
  options: AutoSetupOptions,
): Promise<FoundSettings> {
  checkScope("autoSetup", scope);
  checkObject(OPTIONS, options, ["channels", "signal"]);
  const probes = resolveProbes(scope, options.channels);
  const searched = [...probes.keys()].sort();
  const trials = new TrialScope(scope, searched, options.signal);
  const levels = await findLevels(trials, searched);
  if (![...levels.values()].some(hasSignal)) throw noSignalError(searched);

  const names = searched.filter((name) => options.channels || hasSignal(levels.get(name)!));
  for (const [name, channelLevels] of levels) {
    if (names.includes(name)) trials.fitRange(name, getPeak(channelLevels));
    else trials.disable(name);
  }
  const timescales = new Map<ChannelName, Timescale>();
  for (const [name, channelLevels] of levels) {
    if (!channelLevels.isActive) continue;
    timescales.set(name, await findTimescale(trials, name, channelLevels));
  }
  const length = await chooseTiming(
    trials,
    timescales.size > 0 ? [...timescales.values()] : [DC_TIMESCALE],
  );
  const source = chooseSource(timescales);
  const edge = source &&
    chooseTrigger(source, levels.get(source)!, trials.getChannel(source).range);
  const preTrigger = Math.round(PRE_TRIGGER_FRACTION * length.samples);
  const timing = edge ? { ...length, preTrigger } : length;
  // One capture with the final settings raises any range that still clips.
  const trialTrigger = edge && { ...edge, autoAfter: AUTO_AFTER_SECONDS };
  await trials.captureUnclipped({ ...timing, trigger: trialTrigger }, names);

  const channels = Object.fromEntries(names.map((name) => {
    const probe = probes.get(name)!;
    const { range, coupling } = trials.getChannel(name);
    return [name, { range: toProbeTip(range, probe), coupling, ...probe }];
  }));
  if (!edge) return { channels, ...timing };
  const trigger = toTriggerSetting(edge, probes.get(edge.source)!, timescales.get(edge.source)!);
  return { channels, ...timing, trigger };
}
