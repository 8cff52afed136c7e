/** The `Driver` interface over the ps2000 library, which serves the 2204A and the 2205A. */

import { Queue } from "../../internal/queue.ts";
import { checkArguments } from "../../ffi/arguments.ts";
import { type Driver, fromCString, type Signatures, toCString } from "../driver.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import { type FunctionName, FUNCTIONS } from "../../ffi/symbols.ts";
import { ACQUIRE } from "./calls/acquire.ts";
import { GENERATOR } from "./calls/generator.ts";
import type { Handlers } from "./calls/handlers.ts";
import { SETUP, unitInfo } from "./calls/setup.ts";
import { TRIGGER } from "./calls/trigger.ts";
import { check, Failure, unsupported } from "./failure.ts";
import { type Call, type Library, oneAtATime, tracedCall } from "./library.ts";
import { type Found, modelOf, search, tooOld } from "./opening.ts";
import { Unit } from "./unit.ts";

type Handler = (unit: Unit, ...args: unknown[]) => void | Promise<void>;

const HANDLERS: Handlers = { ...SETUP, ...TRIGGER, ...ACQUIRE, ...GENERATOR };

/** Answers the calls of the A API that these scopes can do, and refuses the rest. */
export class Ps2000Driver implements Driver {
  readonly family = "ps2000";
  /** For a diagnosis, while no scope is open. */
  readonly library: Library;
  readonly timer: Driver["timer"];
  readonly survey: Driver["survey"];
  readonly #call: Call;
  readonly #units = new Map<number, Unit>();
  /** A search holds units that another must not miss. */
  readonly #searches = new Queue();

  constructor(library: Library) {
    this.library = library;
    this.timer = library.timer?.bind(library);
    this.survey = library.survey?.bind(library);
    this.#call = oneAtATime(library);
  }

  call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    return this.#answer(this.#call, name, args);
  }

  tracing(write: (line: string) => void): Driver["call"] {
    const call = tracedCall(this.#call, write);
    return (name, ...args) => this.#answer(call, name, args);
  }

  now(): number {
    return this.library.now();
  }

  reason(handle: number): unknown {
    return this.#units.get(handle)?.reason;
  }

  async #answer(call: Call, name: FunctionName, args: unknown[]): Promise<number> {
    checkArguments(name, args);
    const unit = FUNCTIONS[name][0] === "i16 handle" && this.#units.get(args[0] as number);
    try {
      if (unit) await unit.turns.run(() => this.#onUnit(unit, name, args.slice(1)));
      else await this.#searches.run(() => this.#withoutUnit(call, name, args));
      return PICO_STATUS.PICO_OK;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return unit ? unit.statusOf(error) : error.status;
    }
  }

  async #onUnit(unit: Unit, name: FunctionName, args: unknown[]): Promise<void> {
    check(this.#units.get(unit.handle) === unit, "PICO_INVALID_HANDLE");
    if (name === "ps2000aCloseUnit") {
      this.#units.delete(unit.handle);
      // An unplugged unit refuses to stop, and must still be closed.
      await unit.stop().catch(() => {});
      await unit.tell("ps2000_close_unit");
      return;
    }
    const handler = HANDLERS[name] as Handler | undefined;
    if (!handler) throw unsupported(`The ${unit.model.variant} has nothing like ${name}.`);
    await handler(unit, ...args);
  }

  #withoutUnit(call: Call, name: FunctionName, args: unknown[]): Promise<void> {
    if (name === "ps2000aOpenUnit") return this.#open(call, ...args as Signatures[typeof name]);
    if (name === "ps2000aEnumerateUnits") {
      return enumerate(call, ...args as Signatures[typeof name]);
    }
    check(FUNCTIONS[name][0] === "i16 handle", "PICO_NOT_SUPPORTED_BY_THIS_DEVICE");
    check(name === "ps2000aGetUnitInfo", "PICO_INVALID_HANDLE");
    const [, ...rest] = args as Signatures[typeof name];
    return unitInfo(call, 0, ...rest);
  }

  async #open(call: Call, ...[handle, chars]: Signatures["ps2000aOpenUnit"]): Promise<void> {
    check(handle, "PICO_NULL_PARAMETER");
    handle[0] = 0;
    const serial = chars && fromCString(chars);
    const isAsked = (found: Found) => serial === null || found.serial === serial;
    const { match, others, failure } = await search(
      call,
      (found) => isAsked(found) && modelOf(found) !== undefined,
    );
    if (!match) {
      const older = others.find(isAsked);
      throw older ? tooOld(older) : failure ?? new Failure("PICO_NOT_FOUND");
    }
    this.#units.set(match.handle, new Unit(match.handle, modelOf(match)!, call, () => this.now()));
    handle[0] = match.handle;
  }
}

async function enumerate(
  call: Call,
  ...[count, serials, length]: Signatures["ps2000aEnumerateUnits"]
): Promise<void> {
  check(count && (!serials || length), "PICO_NULL_PARAMETER");
  const { others: free, failure } = await search(call, () => false);
  count[0] = free.length;
  if (free.length === 0) throw failure ?? new Failure("PICO_NOT_FOUND");
  const withModels = serials && fromCString(serials) === "-v";
  const entries = free.map(({ serial, variant }) => withModels ? `${serial}[${variant}]` : serial);
  const text = toCString(entries.join());
  check(!serials || text.length <= length![0], "PICO_STRING_BUFFER_TO_SMALL");
  serials?.set(text);
  if (length) length[0] = text.length;
}
