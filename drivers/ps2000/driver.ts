/**
 * The adapter that implements the ps2000a API on the ps2000 library, for the 2204A and the 2205A.
 *
 * That library has no callback for blocks, no registered buffers, no downsampling and no status
 * codes. So each ps2000a call goes to a handler (calls/), which checks its arguments and updates
 * the state of the `Unit`. A run then does the rest on the host:
 *
 * - block/ polls until a block is ready, and stores it to be read any number of times. A block that
 *   exceeds the scope's memory is extracted from a stream.
 * - stream/ reads the library's stream, checks its rate, and fills the registered buffers.
 * - trigger/ translates the trigger. It is sent to the scope for a block in memory, and evaluated
 *   in software for anything streamed.
 *
 * A handler fails by throwing a `StatusError`, whose status becomes the result of the call.
 */

import { checkArguments } from "../../ffi/ps2000a/arguments.ts";
import { PICO_STATUS } from "../../ffi/ps2000a/status.ts";
import { type FunctionName, takesHandle } from "../../ffi/ps2000a/symbols.ts";
import { unsupported } from "../../internal/errors.ts";
import { apiOnly } from "../../internal/message.ts";
import { Queue } from "../../internal/queue.ts";
import type { Driver, Signatures } from "../driver.ts";
import { fromCString, toCString } from "../pointers.ts";
import { ACQUISITION_HANDLERS } from "./calls/acquire.ts";
import { GENERATOR_HANDLERS } from "./calls/generator.ts";
import type { Handlers } from "./calls/handlers.ts";
import { getUnitInfo, SETUP_HANDLERS } from "./calls/setup.ts";
import { TRIGGER_HANDLERS } from "./calls/trigger.ts";
import { ensure, notSupported, StatusError } from "./errors.ts";
import { type Call, type Library, serializeCalls, traceLibraryCalls } from "./library.ts";
import { findSupportedModel, NO_HANDLE, searchUnits, type UnitIdentity } from "./opening.ts";
import { Ps2000Unit } from "./unit.ts";

type AnyHandler = (unit: Ps2000Unit, ...args: unknown[]) => void | Promise<void>;

const HANDLERS: Handlers = {
  ...SETUP_HANDLERS,
  ...TRIGGER_HANDLERS,
  ...ACQUISITION_HANDLERS,
  ...GENERATOR_HANDLERS,
};

/** The `Driver` over a ps2000 library, whether native or simulated. */
export class Ps2000Driver implements Driver {
  readonly family = "ps2000";
  /** The library itself, for diagnostics. Call it directly only while no scope is open. */
  readonly library: Library;
  readonly timer?: NonNullable<Driver["timer"]>;
  readonly survey?: NonNullable<Driver["survey"]>;
  readonly #callLibrary: Call;
  readonly #units = new Map<number, Ps2000Unit>();
  /** Opening and listing hold every free unit for a time, so they must not overlap. */
  readonly #openingQueue = new Queue();

  constructor(library: Library) {
    this.library = library;
    this.timer = library.timer?.bind(library);
    this.survey = library.survey?.bind(library);
    this.#callLibrary = serializeCalls(library);
  }

  call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    return this.#dispatch(this.#callLibrary, name, args);
  }

  /** A unit keeps the `Call` that it was opened with, so it is traced if its opening was. */
  tracing(write: (line: string) => void): Driver["call"] {
    const callLibrary = traceLibraryCalls(this.#callLibrary, write);
    return (name, ...args) => this.#dispatch(callLibrary, name, args);
  }

  now(): number {
    return this.library.now();
  }

  reason(handle: number): unknown {
    return this.#units.get(handle)?.lastError;
  }

  async #dispatch(callLibrary: Call, name: FunctionName, args: unknown[]): Promise<number> {
    checkArguments(name, args);
    const unit = takesHandle(name) ? this.#units.get(args[0] as number) : undefined;
    try {
      if (unit) await unit.queue.run(() => this.#handleUnitCall(unit, name, args.slice(1)));
      else await this.#openingQueue.run(() => this.#handleGlobalCall(callLibrary, name, args));
      return PICO_STATUS.PICO_OK;
    } catch (error) {
      if (!(error instanceof StatusError)) throw error;
      return unit ? unit.recordError(error) : error.status;
    }
  }

  async #handleUnitCall(unit: Ps2000Unit, name: FunctionName, args: unknown[]): Promise<void> {
    // The unit may have been closed while this call was in its queue.
    ensure(this.#units.get(unit.handle) === unit, "PICO_INVALID_HANDLE");
    if (name === "ps2000aCloseUnit") return await this.#closeUnit(unit);
    const handler = HANDLERS[name] as AnyHandler | undefined;
    if (!handler) {
      throw notSupported(
        `The ${unit.model.variant} cannot do this, because its driver has no such function.`,
        apiOnly("See scope.info.capabilities for what it can do."),
      );
    }
    await handler(unit, ...args);
  }

  /** Handles a call that takes no handle, or whose handle is not that of an open unit. */
  #handleGlobalCall(callLibrary: Call, name: FunctionName, args: unknown[]): Promise<void> {
    switch (name) {
      case "ps2000aOpenUnit":
        return this.#openUnit(callLibrary, ...args as Signatures[typeof name]);
      case "ps2000aEnumerateUnits":
        return enumerateUnits(callLibrary, ...args as Signatures[typeof name]);
      case "ps2000aGetUnitInfo": {
        const [_handle, ...request] = args as Signatures[typeof name];
        return getUnitInfo(callLibrary, NO_HANDLE, ...request);
      }
      default:
        ensure(!takesHandle(name), "PICO_INVALID_HANDLE");
        throw new StatusError("PICO_NOT_SUPPORTED_BY_THIS_DEVICE");
    }
  }

  async #openUnit(
    callLibrary: Call,
    ...[handle, serialPointer]: Signatures["ps2000aOpenUnit"]
  ): Promise<void> {
    ensure(handle, "PICO_NULL_PARAMETER");
    handle[0] = NO_HANDLE;
    const serial = serialPointer && fromCString(serialPointer);
    const hasSerial = (unit: UnitIdentity) => serial === null || unit.serial === serial;
    const { match, others, failure } = await searchUnits(
      callLibrary,
      (unit) => hasSerial(unit) && findSupportedModel(unit) !== undefined,
    );
    if (!match) {
      const olderUnit = others.find(hasSerial);
      if (olderUnit) throw createOlderModelError(olderUnit);
      throw failure ?? new StatusError("PICO_NOT_FOUND");
    }
    const model = findSupportedModel(match)!;
    this.#units.set(
      match.handle,
      new Ps2000Unit(match.handle, model, callLibrary, () => this.now()),
    );
    handle[0] = match.handle;
  }

  async #closeUnit(unit: Ps2000Unit): Promise<void> {
    this.#units.delete(unit.handle);
    // An unplugged unit fails to stop, and must still be closed.
    await unit.stop().catch(() => {});
    await unit.call("ps2000_close_unit");
  }
}

function createOlderModelError({ variant, serial }: UnitIdentity): Error {
  return unsupported(
    `The scope ${serial} is a PicoScope ${variant}. Of the ps2000 driver's models only the 2204A ` +
      "and the 2205A are supported, because too little is known of the older ones.",
    { remedy: "Use the PicoScope application or the vendor's ps2000 examples for it." },
  );
}

async function enumerateUnits(
  callLibrary: Call,
  ...[count, serials, serialsLength]: Signatures["ps2000aEnumerateUnits"]
): Promise<void> {
  ensure(count && (!serials || serialsLength), "PICO_NULL_PARAMETER");
  const { others: freeUnits, failure } = await searchUnits(callLibrary, () => false);
  count[0] = freeUnits.length;
  if (freeUnits.length === 0) throw failure ?? new StatusError("PICO_NOT_FOUND");

  // As in the ps2000a library, a buffer that starts as "-v" asks for each unit's model too.
  const isVerbose = serials !== null && fromCString(serials) === "-v";
  const entries = freeUnits.map(({ serial, variant }) =>
    isVerbose ? `${serial}[${variant}]` : serial
  );
  const list = toCString(entries.join(","));
  ensure(!serials || list.length <= serialsLength![0], "PICO_STRING_BUFFER_TO_SMALL");
  serials?.set(list);
  if (serialsLength) serialsLength[0] = list.length;
}
