/**
 * Routes the calls of a simulator that has a 2204A or 2205A. Those models go through the real
 * adapter to the simulated ps2000 library, so that the adapter is tested too. All other models go
 * to the simulated ps2000a library.
 */

import {
  type Driver,
  fromCString,
  type FunctionName,
  PICO_STATUS,
  type Signatures,
  toCString,
  writeResult,
} from "../../drivers/mod.ts";
import { Ps2000Driver } from "../../drivers/ps2000/driver.ts";
import { checkArguments } from "../../ffi/ps2000a/arguments.ts";
import type { Bus } from "../bus.ts";
import { dispatch, getHandle } from "../calls/mod.ts";
import { SimulatedLibrary } from "./library.ts";

type Call = Driver["call"];

const { PICO_OK, PICO_NOT_FOUND, PICO_STRING_BUFFER_TO_SMALL } = PICO_STATUS;

/** Implements `ps2000aEnumerateUnits` by joining the lists of several libraries. */
async function enumerateAll(
  libraries: readonly Call[],
  [count, serials, length]: Signatures["ps2000aEnumerateUnits"],
): Promise<number> {
  const lists: string[] = [];
  let total = 0;
  for (const call of libraries) {
    // Both buffers are inputs too, so each library gets a copy.
    const list = serials && serials.slice();
    const status = await call("ps2000aEnumerateUnits", count, list, length && length.slice());
    if (status === PICO_NOT_FOUND) continue;
    if (status !== PICO_OK) return status;
    total += count![0];
    if (list) lists.push(fromCString(list));
  }
  writeResult(count, total);
  if (total === 0) return PICO_NOT_FOUND;
  const text = toCString(lists.join(","));
  if (serials && text.length > length![0]) return PICO_STRING_BUFFER_TO_SMALL;
  serials?.set(text);
  writeResult(length, text.length);
  return PICO_OK;
}

/** Sends each call to the library that has its scope. */
export class LibraryRouter {
  readonly adapter: Ps2000Driver;
  readonly #bus: Bus;

  constructor(bus: Bus, now: () => number) {
    this.adapter = new Ps2000Driver(new SimulatedLibrary(bus, now));
    this.#bus = bus;
  }

  /** Calls a ps2000a function. `trace` receives a line for each call of the ps2000 library. */
  async call<N extends FunctionName>(
    name: N,
    args: Signatures[N],
    trace?: (line: string) => void,
  ): Promise<number> {
    checkArguments(name, args);
    const { adapter } = this;
    const callPs2000: Call = trace ? adapter.tracing(trace) : adapter.call.bind(adapter);
    const callPs2000a: Call = (name, ...args) => dispatch(this.#bus, name, args);
    if (name === "ps2000aEnumerateUnits") {
      const libraries = [callPs2000a, callPs2000];
      return await enumerateAll(libraries, args as Signatures["ps2000aEnumerateUnits"]);
    }
    const unit = this.#bus.units.get(getHandle(name, args));
    if (unit?.device.model.family === "ps2000") return await callPs2000(name, ...args);
    const status = await callPs2000a(name, ...args);
    const foundNoScope = name === "ps2000aOpenUnit" && status === PICO_NOT_FOUND;
    return foundNoScope ? await callPs2000(name, ...args) : status;
  }
}
