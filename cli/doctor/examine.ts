/** The steps of `doctor`: load the libraries, open the scope, run the self-test and the probes. */

import { PicoError } from "../../internal/errors.ts";
import { loadBackend } from "../../ffi/backend.ts";
import type { Driver } from "../../drivers/driver.ts";
import { findHelperProblem } from "../../drivers/loading/helper.ts";
import { type LoadedLibrary, searchDrivers } from "../../drivers/loading/load.ts";
import { findModel, type MissingLibrary } from "../../drivers/models.ts";
import { Ps2000Driver } from "../../drivers/ps2000/driver.ts";
import { type Call, traceLibraryCalls } from "../../drivers/ps2000/library.ts";
import { traceDriver } from "../../drivers/load.ts";
import { scanUsbDevices } from "../../drivers/loading/usb.ts";
import type { ScopeInfo } from "../../scope/info.ts";
import type { DriverOptions } from "../../scope/open.ts";
import { readDriverVersion } from "../../scope/device/read_info.ts";
import { Scope } from "../../scope/scope.ts";
import { loadLibraryRouter } from "../../sim/driver.ts";
import { createDriverOptions, type DeviceFlags } from "../device.ts";
import type { Finding, FindingSink } from "./finding.ts";
import { describeLoadedLibrary, describeUnusedLibrary } from "./libraries.ts";
import { observe, PROBES, RATE_PROBE } from "./ps2000a_probes.ts";
import { observePs2000 } from "./ps2000/bench.ts";
import { BLOCK_PROBES } from "./ps2000/blocks.ts";
import * as streams from "./ps2000/streams.ts";
import { selfTest } from "./self_test.ts";
import { explainError } from "../wording.ts";
import { withGeneratorStopped } from "../shutdown/generator.ts";
import { withCleanup } from "../shutdown/shutdown.ts";
import { finishBeforeExit } from "../uninterrupted.ts";

/** The command's flags. */
export interface DoctorFlags extends DeviceFlags {
  readonly selfTest?: true;
  readonly simGain?: number;
}

/** What is about to be tried, for the report if the driver does not come back from it. */
export interface Step {
  /** The name of the finding that would fail. */
  readonly step: string;
  /** Such as "while opening the scope". */
  readonly during: string;
  /** What is wrong with a library that older drivers need for this step. */
  readonly lacks?: string;
}

const UNPLUGGING: Finding = {
  name: "Unplugging",
  outcome: "seen",
  detail: "not tried; pull the cable during `ps2000a generate`, whose error names the status",
};

/** Where an examination sends its results, and what stops it. */
export interface ExaminationContext {
  /** Receives each finding, and each step before it is tried. */
  readonly report: (message: Finding | Step) => Promise<void>;
  /** Receives the lines of `--trace`. */
  readonly trace: (line: string) => void;
  readonly signal: AbortSignal;
}

type Trace = ((line: string) => void) | undefined;

function* describeScope({ info }: Scope, others: readonly string[]): Generator<Finding> {
  const { firmwareVersion1, usbVersion } = info.details;
  const firmware = firmwareVersion1 === undefined ? "" : `, firmware ${firmwareVersion1}`;
  const versions = `driver ${info.driverVersion}${firmware}, USB ${usbVersion}`;
  yield { name: "Scope", outcome: "ok", detail: `${info.model} ${info.serial}; ${versions}` };
  if (others.length > 0) {
    yield { name: "Also attached", outcome: "seen", detail: others.join(", ") };
  }
  if (usbVersion === "1.1") {
    yield { name: "USB", outcome: "seen", detail: "USB 1.1 is slow. Use a USB 2.0 port." };
  }
}

/** The ps2000 library's own calls, behind its adapter or the simulator. */
async function getRawCalls(driver: Driver, trace: Trace): Promise<Call> {
  const { library } = driver instanceof Ps2000Driver
    ? driver
    : (await loadLibraryRouter(driver)!).adapter;
  const call: Call = (name, ...args) => library.call(name, ...args);
  return trace ? traceLibraryCalls(call, trace) : call;
}

/** Runs the raw probes on a scope that has been closed. */
async function* observeAll(
  driver: Driver,
  { family, serial }: ScopeInfo,
  others: readonly string[],
  { selfTest, trace }: { selfTest?: true; trace: Trace },
): AsyncGenerator<Finding> {
  if (family === "ps2000") {
    const probes = {
      ...streams.RATE_PROBE,
      ...selfTest && { ...streams.STREAM_PROBES, ...BLOCK_PROBES },
    };
    yield* observePs2000(await getRawCalls(driver, trace), serial, probes);
  } else {
    const probes = { ...RATE_PROBE, ...selfTest && PROBES };
    yield* observe(trace ? traceDriver(driver, trace) : driver, serial, others, probes);
  }
  if (selfTest) yield UNPLUGGING;
}

async function examineScope(
  options: DriverOptions,
  loaded: readonly LoadedLibrary[],
  flags: DoctorFlags,
  { report, signal }: ExaminationContext,
): Promise<void> {
  const free = await finishBeforeExit(() => Scope.list(options));
  signal.throwIfAborted();
  const listOthers = (info: ScopeInfo) => free.filter(({ serial }) => serial !== info.serial);
  let opening: Promise<Scope> | undefined;
  const close = () => opening?.then((scope) => scope.close(), () => {});
  const info = await withCleanup(close, async () => {
    opening = Scope.open({ ...options, serial: flags.serial?.[0] });
    const scope = await opening;
    const otherSerials = listOthers(scope.info).map(({ serial }) => serial);
    for (const finding of describeScope(scope, otherSerials)) await report(finding);
    await report({ step: "Checks", during: "in the check after the last one above" });
    if (flags.selfTest) await withGeneratorStopped(scope, () => selfTest(scope, report, signal));
    return scope.info;
  });
  const driver = options.driver ?? loaded.find(({ family }) => family === info.family)!.driver;
  const ps2000aSerials = listOthers(info)
    .filter(({ model }) => findModel(model ?? "")?.family !== "ps2000")
    .map(({ serial }) => serial);
  const probeOptions = { selfTest: flags.selfTest, trace: options.trace };
  for await (const finding of observeAll(driver, info, ps2000aSerials, probeOptions)) {
    await report(finding);
  }
}

/** Reports on both of the vendor's libraries, and returns those that loaded. */
async function examineLibraries(
  { library, trace }: DriverOptions,
  report: FindingSink,
): Promise<LoadedLibrary[]> {
  const loaded: LoadedLibrary[] = [];
  let missing: MissingLibrary | undefined;
  for await (const found of searchDrivers(library)) {
    if (!("driver" in found)) missing = found;
    else {
      const { family, path, driver } = found;
      loaded.push(found);
      const version = await readDriverVersion(trace ? traceDriver(driver, trace) : driver);
      await report(describeLoadedLibrary(family, path, version));
    }
  }
  if (loaded.length > 1) return loaded;
  const other = loaded[0].family === "ps2000" ? "ps2000a" : "ps2000";
  const finding = describeUnusedLibrary(
    other,
    missing,
    await scanUsbDevices(await loadBackend(), other),
  );
  if (finding) await report(finding);
  return loaded;
}

/** Examines the libraries, and then the scope. After an abort it throws before the next step. */
export async function examine(flags: DoctorFlags, context: ExaminationContext): Promise<void> {
  const { trace, signal } = context;
  const report = async (message: Finding | Step) => {
    signal.throwIfAborted();
    await context.report(message);
    signal.throwIfAborted();
  };
  const gain = flags.simGain ?? 1;
  const lead = gain === 1
    ? "generator"
    : (time: number, generator: (time: number) => number) => gain * generator(time);
  const chosen = await createDriverOptions(flags, { inputs: { A: lead } });
  const options = { ...chosen, trace: flags.trace && trace };
  let name = "Driver";
  try {
    await report({ step: name, during: "while it was being loaded" });
    const loaded = options.driver ? [] : await examineLibraries(options, report);
    if (options.driver) {
      await report({
        name,
        outcome: "ok",
        detail: "the simulator, so nothing here is about hardware",
      });
    }

    name = "Scope";
    const lacks = loaded[0] && await findHelperProblem(await loadBackend(), loaded[0].path);
    await report({ step: name, during: "while looking for a scope and opening it", lacks });
    await examineScope(options, loaded, flags, { ...context, report });
  } catch (error) {
    if (!(error instanceof PicoError)) throw error;
    await report({ name, outcome: "failed", detail: `${explainError(error)} [${error.code}]` });
  }
}
