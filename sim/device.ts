/** Checks the simulator's options, and turns them into a description of each simulated scope. */

import { ALL_MODELS, type Model } from "../drivers/models.ts";
import { findModel, PICO_STATUS } from "../drivers/mod.ts";
import {
  checkObject,
  describeValue,
  mustBe,
  requireBoolean,
  requireInteger,
  requireNonNegative,
  requireOneOf,
  requirePositive,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { msg } from "../internal/message.ts";
import type { Path } from "../internal/path.ts";
import { parseWiring, type Wiring } from "./inputs/wiring.ts";
import type { SimulatedScope, SimulatorOptions, SimulatorQuirks } from "./options.ts";

/** The values of each quirk that is a choice. The first is the default. */
export const QUIRK_CHOICES = {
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
  preTriggerRounding: ["nearest", "down", "percent"],
  wholePreTrigger: ["allowed", "clamped", "refused"],
  twoTriggers: ["replace", "simpleWins", "advancedWins"],
  lessThanLimit: ["lower", "upper"],
  onePolarity: ["timed", "ignored"],
  etsLength: ["asked", "wholeCycles"],
  callbacksPerPoll: ["one", "several"],
  triggeredStream: ["fromStart", "fromTrigger"],
  autoStopCounts: ["fromTrigger", "fromStart"],
  oddStreamInterval: ["kept", "timebase"],
  twoInputStream: ["carried", "loses", "refused"],
  overrunFlag: ["clears", "stays"],
  zeroSweeps: ["endless", "once"],
  afterSweeps: ["rests", "holds"],
  pingAcquiring: ["answers", "fails"],
  pingUnplugged: ["fails", "answers"],
  overlappingCalls: ["allowed", "fail"],
} as const;

const SCOPE_KEYS = ["model", "serial", "inputs", "digital", "replay", "probes", "noise"];
const SHARED_KEYS = ["scopes", "realTime", "clock", "seed", "quirks"];

const DEFAULT_MODEL = "2208BMSO";
/** In samples per second. */
const DEFAULT_MAX_STREAMING_RATE = 31.25e6;
const SERIAL_PATTERN = /^[\w/-]{1,32}$/;
/** The difference between the seeds of consecutive scopes, so that their noise is independent. */
const SEED_STRIDE = 7919;

/** One simulated scope, with every default filled in. It exists whether or not it is open. */
export interface Device {
  readonly model: Model;
  readonly serial: string;
  readonly wiring: Wiring;
  /** In volts RMS. */
  readonly noise: number;
  readonly realTime: boolean;
  /** Whether the inputs' time continues from run to run, instead of restarting at 0. */
  readonly hasRunningClock: boolean;
  readonly seed: number;
  readonly quirks: Required<SimulatorQuirks>;
}

function parseQuirks(given: SimulatorQuirks): Required<SimulatorQuirks> {
  checkObject("quirks", given, [...Object.keys(QUIRK_CHOICES), "unplugStatus", "maxStreamingRate"]);
  const values = { ...given };
  if (given.maxStreamingRate !== undefined) values.fastStream ??= "refused";
  const chosen = Object.entries(QUIRK_CHOICES).map(([name, choices]) => {
    const value = values[name as keyof typeof QUIRK_CHOICES] ?? choices[0];
    return [name, requireOneOf<string>(["quirks", name], value, choices)];
  });

  const { unplugStatus = "PICO_NOT_RESPONDING", maxStreamingRate = DEFAULT_MAX_STREAMING_RATE } =
    given;
  if (!Object.hasOwn(PICO_STATUS, unplugStatus) || unplugStatus === "PICO_OK") {
    const requirement = 'the name of an error status, such as "PICO_NOT_FOUND"';
    throw mustBe("quirks.unplugStatus", requirement, unplugStatus);
  }
  requirePositive("quirks.maxStreamingRate", maxStreamingRate);
  return { ...Object.fromEntries(chosen), unplugStatus, maxStreamingRate };
}

function requireModel(path: Path, name: unknown): Model {
  const model = findModel(String(name));
  if (model) return model;
  const choices = ALL_MODELS.map(({ variant }) => variant);
  throw invalidArgument(`There is no model ${describeValue(name)} to simulate.`, {
    path,
    value: name,
    allowed: { choices },
    remedy: `The models are ${choices.join(", ")}.`,
  });
}

function requireSerial(path: Path, serial: unknown, others: readonly Device[]): string {
  const isWellFormed = typeof serial === "string" && SERIAL_PATTERN.test(serial);
  if (isWellFormed && others.every((other) => other.serial !== serial)) return serial;
  throw mustBe(path, 'unique and look like "AB123/0001"', serial);
}

/** Checks the options, and returns the scopes that they describe. */
export function parseDevices(options: SimulatorOptions): Device[] {
  const keys = options?.scopes ? SHARED_KEYS : [...SCOPE_KEYS, ...SHARED_KEYS];
  checkObject(msg`the simulator's options`, options, keys);
  const scopes: readonly SimulatedScope[] = options.scopes ?? [options];
  if (!Array.isArray(options.scopes ?? [])) throw mustBe("scopes", "an array", scopes);
  const realTime = requireBoolean("realTime", options.realTime, true);
  const clock = requireOneOf("clock", options.clock ?? "restart", ["restart", "running"]);
  const seed = requireInteger("seed", options.seed ?? 0, 0);
  const quirks = parseQuirks(options.quirks ?? {});

  const devices: Device[] = [];
  for (const [index, scope] of scopes.entries()) {
    const path = options.scopes ? ["scopes", index] : [];
    if (options.scopes) checkObject(path, scope, SCOPE_KEYS);
    const model = requireModel([...path, "model"], scope.model ?? DEFAULT_MODEL);
    const defaultSerial = `SIM01/${String(index + 1).padStart(4, "0")}`;
    devices.push({
      model,
      serial: requireSerial([...path, "serial"], scope.serial ?? defaultSerial, devices),
      noise: requireNonNegative([...path, "noise"], scope.noise ?? 0),
      wiring: parseWiring(path, scope, model),
      realTime,
      hasRunningClock: clock === "running",
      seed: seed + SEED_STRIDE * index,
      quirks,
    });
  }
  return devices;
}
