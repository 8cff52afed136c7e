/** The steps of `doctor`: load the libraries, open the scope, run the self-test and the probes. */

import type { Driver } from "../../drivers/driver.ts";
import { traceDriver } from "../../drivers/load.ts";
import { findHelperProblem } from "../../drivers/loading/helper.ts";
import type { LoadedLibrary } from "../../drivers/loading/load.ts";
import { findModel } from "../../drivers/models.ts";
import { Ps2000Driver } from "../../drivers/ps2000/driver.ts";
import { type Call, traceLibraryCalls } from "../../drivers/ps2000/library.ts";
import { loadBackend } from "../../ffi/backend.ts";
import { PicoError } from "../../internal/errors.ts";
import type { ScopeInfo } from "../../scope/info.ts";
import type { DriverOptions } from "../../scope/open.ts";
import { Scope } from "../../scope/scope.ts";
import { loadLibraryRouter } from "../../sim/driver.ts";
import { createDriverOptions, type DeviceFlags } from "../device.ts";
import { withGeneratorStopped } from "../shutdown/generator.ts";
import { withCleanup } from "../shutdown/shutdown.ts";
import { finishBeforeExit } from "../uninterrupted.ts";
import { explainError } from "../wording.ts";
import type { Finding } from "./finding.ts";
import { examineLibraries } from "./libraries.ts";
import { observePs2000 } from "./ps2000/bench.ts";
import * as ps2000Blocks from "./ps2000/blocks.ts";
import * as ps2000Streams from "./ps2000/streams.ts";
import { observePs2000a } from "./ps2000a/bench.ts";
import * as ps2000a from "./ps2000a/probes.ts";
import { selfTest } from "./self_test.ts";

/** The command's flags. */
export interface DoctorFlags extends DeviceFlags {
  readonly selfTest?: true;
  readonly simGain?: number;
}

/** Announces what is about to be tried, so that a crash or hang can be attributed to it. */
export interface Step {
  /** The name of the finding that would fail. */
  readonly step: string;
  /** Such as "while opening the scope". */
  readonly during: string;
  /** What is wrong with the helper library, which older drivers need for the step. */
  readonly helperProblem?: string;
}

/** Where an examination sends its results, and what stops it. */
export interface ExaminationContext {
  /** Receives each finding, and each step before it is tried. */
  readonly report: (message: Finding | Step) => Promise<void>;
  /** Receives the lines of `--trace`. */
  readonly trace: (line: string) => void;
  readonly signal: AbortSignal;
}

/** A closed scope to probe, and how. */
interface ProbeTarget {
  readonly driver: Driver;
  readonly info: ScopeInfo;
  /** Another attached scope that the ps2000a library can open. */
  readonly secondSerial: string | undefined;
  readonly isSelfTest: boolean;
  readonly trace: DriverOptions["trace"];
}

const SIMULATOR_FINDING: Finding = {
  name: "Driver",
  outcome: "ok",
  detail: "the simulator, so nothing here is about hardware",
};

const UNPLUGGING_FINDING: Finding = {
  name: "Unplugging",
  outcome: "seen",
  detail: "not tried; pull the cable during `ps2000a generate`, whose error names the status",
};

function* describeScope(info: ScopeInfo, otherSerials: readonly string[]): Generator<Finding> {
  const { firmwareVersion1, usbVersion } = info.details;
  const firmware = firmwareVersion1 === undefined ? "" : `, firmware ${firmwareVersion1}`;
  const versions = `driver ${info.driverVersion}${firmware}, USB ${usbVersion}`;
  yield { name: "Scope", outcome: "ok", detail: `${info.model} ${info.serial}; ${versions}` };
  if (otherSerials.length > 0) {
    yield { name: "Also attached", outcome: "seen", detail: otherSerials.join(", ") };
  }
  if (usbVersion === "1.1") {
    yield { name: "USB", outcome: "seen", detail: "USB 1.1 is slow. Use a USB 2.0 port." };
  }
}

/** Returns a function that calls the ps2000 library, or its simulation, without the adapter. */
async function getPs2000Call({ driver, trace }: ProbeTarget): Promise<Call> {
  const { library } = driver instanceof Ps2000Driver
    ? driver
    : (await loadLibraryRouter(driver)!).adapter;
  const call: Call = (name, ...args) => library.call(name, ...args);
  return trace ? traceLibraryCalls(call, trace) : call;
}

/** Runs the probes of the scope's library. */
async function* probeLibrary(target: ProbeTarget): AsyncGenerator<Finding> {
  const { driver, info, secondSerial, isSelfTest, trace } = target;
  if (info.family === "ps2000") {
    const probes = isSelfTest
      ? {
        ...ps2000Streams.RATE_PROBE,
        ...ps2000Streams.STREAM_PROBES,
        ...ps2000Blocks.BLOCK_PROBES,
      }
      : ps2000Streams.RATE_PROBE;
    yield* observePs2000(await getPs2000Call(target), info.serial, probes);
  } else {
    const probes = isSelfTest
      ? { ...ps2000a.RATE_PROBE, ...ps2000a.SELF_TEST_PROBES }
      : ps2000a.RATE_PROBE;
    const tracedDriver = trace ? traceDriver(driver, trace) : driver;
    yield* observePs2000a(tracedDriver, info.serial, secondSerial, probes);
  }
  if (isSelfTest) yield UNPLUGGING_FINDING;
}

/** Opens the scope, describes it and runs the self-test. Then closes it, and runs the probes. */
async function examineScope(
  options: DriverOptions,
  libraries: readonly LoadedLibrary[],
  flags: DoctorFlags,
  { report, signal }: ExaminationContext,
): Promise<void> {
  const available = await finishBeforeExit(() => Scope.list(options));
  signal.throwIfAborted();
  const listOthers = (info: ScopeInfo) => available.filter(({ serial }) => serial !== info.serial);

  // The clean-up is registered first, so that an interrupt during the opening closes the scope.
  let opening: Promise<Scope> | undefined;
  const closeIfOpened = () => opening?.then((scope) => scope.close(), () => {});
  const info = await withCleanup(closeIfOpened, async () => {
    opening = Scope.open({ ...options, serial: flags.serial?.[0] });
    const scope = await opening;
    const otherSerials = listOthers(scope.info).map(({ serial }) => serial);
    for (const finding of describeScope(scope.info, otherSerials)) await report(finding);
    await report({ step: "Checks", during: "in the check after the last one above" });
    if (flags.selfTest) await withGeneratorStopped(scope, () => selfTest(scope, report, signal));
    return scope.info;
  });

  const second = listOthers(info).find(({ model }) => findModel(model ?? "")?.family !== "ps2000");
  const findings = probeLibrary({
    driver: options.driver ?? libraries.find(({ family }) => family === info.family)!.driver,
    info,
    secondSerial: second?.serial,
    isSelfTest: flags.selfTest ?? false,
    trace: options.trace,
  });
  for await (const finding of findings) await report(finding);
}

/** Returns the simulator's input for a lead from the generator that has the given gain. */
function simulateLead(gain = 1) {
  if (gain === 1) return "generator";
  return (time: number, generator: (time: number) => number) => gain * generator(time);
}

/** Examines the libraries, and then the scope. After an abort it throws before the next step. */
export async function examine(flags: DoctorFlags, context: ExaminationContext): Promise<void> {
  const { trace, signal } = context;
  const report = async (message: Finding | Step) => {
    signal.throwIfAborted();
    await context.report(message);
    signal.throwIfAborted();
  };
  const untraced = await createDriverOptions(flags, { inputs: { A: simulateLead(flags.simGain) } });
  const options = { ...untraced, trace: flags.trace ? trace : undefined };

  let step = "Driver";
  try {
    await report({ step, during: "while it was being loaded" });
    let libraries: LoadedLibrary[] = [];
    if (options.driver) await report(SIMULATOR_FINDING);
    else libraries = await examineLibraries(options, report);

    step = "Scope";
    const helperProblem = libraries.length > 0
      ? await findHelperProblem(await loadBackend(), libraries[0].path)
      : undefined;
    await report({ step, during: "while looking for a scope and opening it", helperProblem });
    await examineScope(options, libraries, flags, { ...context, report });
  } catch (error) {
    if (!(error instanceof PicoError)) throw error;
    const detail = `${explainError(error)} [${error.code}]`;
    await report({ name: step, outcome: "failed", detail });
  }
}
