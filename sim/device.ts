/** Checks the simulator's options. */

import {
  checkObject,
  describeValue,
  requireBoolean,
  requireInteger,
  requireNonNegative,
  requireOneOf,
  requirePositive,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { ALL_MODELS, findModel, type Model } from "../drivers/models.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { type Wiring, wiringOf } from "./inputs/wiring.ts";
import type { SimulatedScope, SimulatorOptions, SimulatorQuirks } from "./options.ts";

/** The values of each quirk, of which the first is the default. */
export const CHOICES = {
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

/** A scope on the simulated bench, with every default filled in. */
export interface Device {
  readonly model: Model;
  readonly serial: string;
  readonly wiring: Wiring;
  readonly noise: number;
  readonly realTime: boolean;
  /** Whether the inputs' time goes on from run to run. */
  readonly running: boolean;
  readonly seed: number;
  readonly quirks: Required<SimulatorQuirks>;
}

function quirksOf(given: SimulatorQuirks): Required<SimulatorQuirks> {
  checkObject("quirks", given, [...Object.keys(CHOICES), "unplugStatus", "maxStreamingRate"]);
  if (given.maxStreamingRate !== undefined) {
    given = { ...given, fastStream: given.fastStream ?? "refused" };
  }
  const chosen = Object.entries(CHOICES).map(([name, choices]) => [
    name,
    requireOneOf<string>(
      `quirks.${name}`,
      given[name as keyof typeof CHOICES] ?? choices[0],
      choices,
    ),
  ]);
  const { unplugStatus = "PICO_NOT_RESPONDING", maxStreamingRate = 31.25e6 } = given;
  if (!Object.hasOwn(PICO_STATUS, unplugStatus) || unplugStatus === "PICO_OK") {
    throw invalidArgument(
      `quirks.unplugStatus must name a failure, such as "PICO_NOT_FOUND", but is ${
        describeValue(unplugStatus)
      }.`,
    );
  }
  requirePositive("quirks.maxStreamingRate", maxStreamingRate);
  return { ...Object.fromEntries(chosen), unplugStatus, maxStreamingRate };
}

const SCOPE_KEYS = ["model", "serial", "inputs", "digital", "replay", "probes", "noise"];

/** Checks the options, and describes each attached scope. */
export function devicesOf(options: SimulatorOptions): Device[] {
  const shared = ["scopes", "realTime", "clock", "seed", "quirks"];
  checkObject(
    "the simulator's options",
    options,
    options?.scopes ? shared : [...SCOPE_KEYS, ...shared],
  );
  if (options.scopes && !Array.isArray(options.scopes)) {
    throw invalidArgument(`scopes must be an array, but is ${describeValue(options.scopes)}.`);
  }
  const realTime = requireBoolean("realTime", options.realTime, true);
  const running =
    requireOneOf("clock", options.clock ?? "restart", ["restart", "running"]) === "running";
  const seed = requireInteger("seed", options.seed ?? 0, 0);
  const quirks = quirksOf(options.quirks ?? {});
  const serials = new Set<string>();
  return (options.scopes ?? [options]).map((scope: SimulatedScope, index) => {
    if (options.scopes) checkObject(`scopes[${index}]`, scope, SCOPE_KEYS);
    const model = findModel(String(scope.model ?? "2208BMSO"));
    if (!model) {
      const known = ALL_MODELS.map(({ variant }) => variant).join(", ");
      throw invalidArgument(
        `There is no model ${describeValue(scope.model)} to simulate. The models are ${known}.`,
      );
    }
    const serial = scope.serial ?? `SIM01/${String(index + 1).padStart(4, "0")}`;
    if (typeof serial !== "string" || !/^[\w/-]{1,32}$/.test(serial) || serials.has(serial)) {
      throw invalidArgument(
        `serial must be unique and look like "AB123/0001", but is ${describeValue(serial)}.`,
      );
    }
    serials.add(serial);
    const noise = requireNonNegative("noise", scope.noise ?? 0);
    const wiring = wiringOf(scope, model);
    return { model, serial, wiring, noise, realTime, running, seed: seed + 7919 * index, quirks };
  });
}
