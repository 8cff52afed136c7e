/** The simulated ps2000 library behind the real adapter, beside the simulated ps2000a driver. */

import { checkArguments } from "../../ffi/arguments.ts";
import { type Driver, fromCString, type Signatures, toCString } from "../../drivers/driver.ts";
import { Ps2000Driver } from "../../drivers/ps2000/driver.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import { type FunctionName, FUNCTIONS } from "../../ffi/symbols.ts";
import type { Bus } from "../bus.ts";
import { SimulatedLibrary } from "./library.ts";

type Call = Driver["call"];

const { PICO_OK, PICO_NOT_FOUND, PICO_STRING_BUFFER_TO_SMALL } = PICO_STATUS;

/** Lists the scopes of each library, one after the other. */
async function enumerate(
  calls: readonly Call[],
  [count, serials, length]: Signatures["ps2000aEnumerateUnits"],
): Promise<number> {
  const lists: string[] = [];
  let total = 0;
  for (const call of calls) {
    const text = serials && serials.slice();
    const status = await call("ps2000aEnumerateUnits", count, text, length && length.slice());
    if (status === PICO_NOT_FOUND) continue;
    if (status !== PICO_OK) return status;
    total += count![0];
    if (text) lists.push(fromCString(text));
  }
  count![0] = total;
  if (total === 0) return PICO_NOT_FOUND;
  const text = toCString(lists.join());
  if (serials && text.length > length![0]) return PICO_STRING_BUFFER_TO_SMALL;
  serials?.set(text);
  if (length) length[0] = text.length;
  return PICO_OK;
}

/** Sends each call to the library that has its scope. */
export class Ps2000Side {
  readonly adapter: Ps2000Driver;
  readonly #bus: Bus;
  readonly #other: Call;

  /** `other` calls the simulated ps2000a driver. */
  constructor(bus: Bus, clock: Pick<Driver, "now">, other: Call) {
    this.adapter = new Ps2000Driver(new SimulatedLibrary(bus, () => clock.now()));
    this.#bus = bus;
    this.#other = other;
  }

  async call<N extends FunctionName>(
    name: N,
    args: Signatures[N],
    trace?: (line: string) => void,
  ): Promise<number> {
    checkArguments(name, args);
    const { adapter } = this;
    const own: Call = trace ? adapter.tracing(trace) : adapter.call.bind(adapter);
    if (name === "ps2000aEnumerateUnits") {
      return await enumerate([this.#other, own], args as Signatures["ps2000aEnumerateUnits"]);
    }
    const unit = FUNCTIONS[name][0] === "i16 handle" && this.#bus.units.get(args[0] as number);
    if (unit && unit.device.model.family === "ps2000") return await own(name, ...args);
    const status = await this.#other(name, ...args);
    const isUnanswered = name === "ps2000aOpenUnit" && status === PICO_NOT_FOUND;
    return isUnanswered ? await own(name, ...args) : status;
  }
}
