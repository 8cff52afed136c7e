/** The interface that the ps2000 library and its simulator share, typed from the symbol table. */

import { getMessage } from "../../internal/errors.ts";
import { Queue } from "../../internal/queue.ts";
import { checkSignature } from "../../ffi/arguments.ts";
import type { Driver, NativeTypes } from "../driver.ts";
import { parameter } from "../../ffi/symbols.ts";
import { callText } from "../trace.ts";
import { STRUCTS } from "../../ffi/ps2000/structs.ts";
import { type FunctionName, FUNCTIONS } from "../../ffi/ps2000/symbols.ts";

/**
 * `GetOverviewBuffersMaxMin`. Until it returns, `copy` gives the values of A max, A min, B max or
 * B min by their index, or null for an input that is off.
 */
export type OverviewReady = (
  copy: (index: number) => Int16Array | null,
  overflow: number,
  triggeredAt: number,
  triggered: number,
  autoStop: number,
  count: number,
) => void;

type Types = NativeTypes & {
  "u8*": Uint8Array | null;
  "f64*": Float64Array | null;
  callback: OverviewReady;
};

type TypesOf<Row extends readonly string[]> = {
  -readonly [I in keyof Row]: Row[I] extends `${infer T extends keyof Types} ${string}` ? Types[T]
    : never;
};

/** The arguments of each function. */
export type Signatures = { [N in FunctionName]: TypesOf<(typeof FUNCTIONS)[N]> };

/** A function's arguments after the handle. */
export type Arguments<N extends FunctionName> = Signatures[N] extends [number, ...infer Rest] ? Rest
  : never;

/** Calls a function of the library, and resolves with its result. */
export type Call = <N extends FunctionName>(name: N, ...args: Signatures[N]) => Promise<number>;

/** The ps2000 library, or a stand-in for it. */
export interface Library extends Pick<Driver, "now" | "timer" | "survey"> {
  readonly call: Call;
}

const parsed = new Map<FunctionName, { type: string; name: string }[]>();

/** The parameters of a function, in order. */
export function parametersOf(name: FunctionName): readonly { type: string; name: string }[] {
  if (!parsed.has(name)) parsed.set(name, FUNCTIONS[name].map(parameter));
  return parsed.get(name)!;
}

/** How many elements the library may touch in the array `name`, given the other arguments. */
function extent(fn: FunctionName, name: string, arg: (name: string) => unknown): number {
  const count = (name: string) => Number(arg(name));
  if (name === "times" || /^p?buffer_/.test(name)) return count("no_of_values");
  if (name === "string") return count("string_length");
  if (name === "arbitraryWaveform") return count("arbitraryWaveformSize");
  if (name === "channelProperties") {
    return count("nChannelProperties") * STRUCTS.PS2000_TRIGGER_CHANNEL_PROPERTIES.size;
  }
  if (name !== "conditions") return 1;
  const { size } = fn === "ps2000SetPulseWidthQualifier"
    ? STRUCTS.PS2000_PWQ_CONDITIONS
    : STRUCTS.PS2000_TRIGGER_CONDITIONS;
  return count("nConditions") * size;
}

/** Throws unless `args` fit the function's C signature and each array is long enough. */
export function checkArguments(name: FunctionName, args: readonly unknown[]): void {
  checkSignature(name, parametersOf(name), args, extent);
}

/** Makes one call at a time over all units. No source says that the library allows more. */
export function oneAtATime(library: Library): Call {
  const turns = new Queue();
  return (name, ...args) => turns.run(() => library.call(name, ...args));
}

/** The same calls, each with a line that is indented below that of the call that caused it. */
export function tracedCall(call: Call, write: (line: string) => void): Call {
  return async (name, ...args) => {
    const report = (outcome: unknown) =>
      write(`  ${callText(name, parametersOf(name), args)} -> ${outcome}`);
    const result = await call(name, ...args).catch((error) => {
      report(getMessage(error));
      throw error;
    });
    report(result);
    return result;
  };
}
