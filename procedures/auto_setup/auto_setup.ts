/** Finds the settings that show an unknown signal. */

import {
  checkObject,
  definedEntries,
  describeValue,
  OPTIONS,
  requireOneOf,
  requirePositive,
  requireUnit,
} from "../../internal/check.ts";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import type { ChannelName, ChannelSettings } from "../../scope/settings.ts";
import type { Trigger } from "../../scope/trigger/types.ts";
import { formatSi } from "../../internal/units.ts";
import { checkScope } from "../check_scope.ts";
import { Inputs } from "./trial_scope.ts";
import { findLevels, LEAST_SIGNAL, type Levels, LONGEST_PERIOD } from "./levels.ts";
import type { AutoSetupOptions, FoundSettings } from "./options.ts";
import { BEFORE_TRIGGER, findPace, LEAST_PER_PULSE, middleEdge, type Pace } from "./timescale.ts";

type Probe = Pick<ChannelSettings, "probe" | "unit">;
type Extent = Pick<FoundSettings, "sampleInterval" | "samples">;

/** A range is this much more than the peak, so that later captures fit too. */
const HEADROOM = 1.03;
const USUAL_SAMPLES = 5000, LEAST_SAMPLES = 100;
const SAMPLES_PER_PULSE = 25;
/** Steady levels are shown for this long. */
const STEADY: Pace = { duration: 0.02, narrowest: Infinity, repeats: false };
/** Signals whose durations are within this factor are equally slow. */
const ALIKE = 1.1;
/** How long a trigger that may never come is awaited. */
const AUTO_AFTER = 1;

function probesOf(scope: Scope, asked: AutoSetupOptions["channels"]): Map<ChannelName, Probe> {
  const given = asked ?? scope.info.channels;
  if (typeof given !== "object" || given === null) {
    throw invalidArgument(`channels must be a list such as ["A"], but is ${describeValue(given)}.`);
  }
  const entries = Array.isArray(given)
    ? given.map((name): [string, Probe] => [name, {}])
    : definedEntries(given as Record<string, Probe>);
  if (entries.length === 0) throw invalidArgument('channels is empty. Name one, such as ["A"].');
  return new Map(entries.map(([name, own]) => {
    checkObject(`channels.${name}`, own, ["probe", "unit"]);
    const probe = {
      ...own.probe !== undefined && { probe: requirePositive(`channels.${name}.probe`, own.probe) },
      ...own.unit !== undefined && { unit: requireUnit(`channels.${name}.unit`, own.unit) },
    };
    return [requireOneOf(`A channel of the ${scope.info.model}`, name, scope.info.channels), probe];
  }));
}

function isEmpty({ varies, rest }: Levels): boolean {
  return !varies && Math.abs(rest) < LEAST_SIGNAL;
}

function noSignal(names: readonly ChannelName[]): PicoError {
  return new PicoError(
    "NO_SIGNAL",
    `There is no signal on ${names.join(" or ")}: nothing of ${
      formatSi(LEAST_SIGNAL, "V")
    } or more at ` +
      "the input stands out from the noise. Check the probe and the circuit. A signal that is " +
      `smaller, or comes less than ${1 / LONGEST_PERIOD} times a second, needs settings by hand.`,
  );
}

/** Long enough for the slowest signal, unless that would lose the pulses of the fastest. */
async function extentOf(inputs: Inputs, paces: readonly Pace[]): Promise<Extent> {
  const most = inputs.mostSamples;
  const duration = Math.max(...paces.map((pace) => pace.duration));
  const narrowest = Math.min(...paces.map((pace) => pace.narrowest));
  const fine = Math.min(duration / USUAL_SAMPLES, narrowest / SAMPLES_PER_PULSE);
  const fitting = Math.min(Math.max(fine, duration / most), narrowest / LEAST_PER_PULSE);
  const sampleInterval = await inputs.intervalFor(roundDown(fitting, duration / most));
  const samples = twoDigits(Math.max(LEAST_SAMPLES, duration / sampleInterval));
  return { sampleInterval, samples: Math.min(most, samples) };
}

/** The next lower of 1, 2 and 5 times a power of ten, unless that is below `least`. */
function roundDown(value: number, least: number): number {
  const power = 10 ** Math.floor(Math.log10(value * ALIKE));
  const round = [5, 2, 1].find((digit) => digit * power <= value * ALIKE)! * power;
  return round >= least ? round : value;
}

/** The nearest count with two significant digits. */
function twoDigits(count: number): number {
  return Number(count.toPrecision(2));
}

/** The slowest signal that repeats: those that are in step with it then stand still too. */
function sourceOf(paces: ReadonlyMap<ChannelName, Pace>): ChannelName | undefined {
  const repeating = [...paces].filter(([, { repeats }]) => repeats);
  const candidates = repeating.length > 0 ? repeating : [...paces];
  const longest = Math.max(...candidates.map(([, { duration }]) => duration));
  return candidates.find(([, { duration }]) => duration * ALIKE >= longest)?.[0];
}

function atTip(volts: number, { probe = 1 }: Probe): number {
  return Number((volts * probe).toPrecision(12));
}

/** See `autoSetup` in procedures/mod.ts. */
export async function autoSetup(scope: Scope, options: AutoSetupOptions): Promise<FoundSettings> {
  checkScope("autoSetup", scope);
  checkObject(OPTIONS, options, ["channels", "signal"]);
  const probes = probesOf(scope, options.channels);
  const searched = [...probes.keys()].sort();
  const inputs = new Inputs(scope, searched, options.signal);
  const levels = await findLevels(inputs, searched);
  if ([...levels.values()].every(isEmpty)) throw noSignal(searched);

  const names = searched.filter((name) => options.channels || !isEmpty(levels.get(name)!));
  for (const [name, { min, max }] of levels) {
    if (names.includes(name)) inputs.hold(name, HEADROOM * Math.max(-min, max));
    else inputs.drop(name);
  }
  const paces = new Map<ChannelName, Pace>();
  for (const [name, own] of levels) {
    if (own.varies) paces.set(name, await findPace(inputs, name, own));
  }
  const extent = await extentOf(inputs, paces.size > 0 ? [...paces.values()] : [STEADY]);
  const source = sourceOf(paces);
  const rangeOf = (name: ChannelName) => inputs.of(name).range as number;
  const edge = source && middleEdge(source, levels.get(source)!, rangeOf(source));
  const timing = {
    ...extent,
    ...edge && { preTrigger: Math.round(BEFORE_TRIGGER * extent.samples) },
  };
  await inputs.takeUnclipped(names, {
    ...timing,
    trigger: edge && { ...edge, autoAfter: AUTO_AFTER },
  });

  const channels = Object.fromEntries(names.map((name) => {
    const probe = probes.get(name)!;
    const { coupling } = inputs.of(name);
    return [name, { range: atTip(rangeOf(name), probe), coupling, ...probe }];
  }));
  if (!edge) return { channels, ...timing };
  const probe = probes.get(edge.source)!;
  const trigger: Trigger = {
    ...edge,
    level: atTip(edge.level, probe),
    ...edge.hysteresis !== undefined && { hysteresis: atTip(edge.hysteresis, probe) },
    ...!paces.get(edge.source)!.repeats && { autoAfter: AUTO_AFTER },
  };
  return { channels, ...timing, trigger };
}
