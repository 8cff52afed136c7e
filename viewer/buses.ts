/** The buses as the page is told of them. */

import type { Capture } from "../signal/capture.ts";
import { BUS_NAMES, loadBus } from "../signal/decode/buses.ts";
import { findLines, suggestedBus } from "../signal/decode/core/names.ts";
import type { Setup } from "./protocol.ts";

/** Each bus's controls, and what the names of a file's lines suggest. A scope has no such names. */
export async function busSetup(
  capture?: Capture<unknown>,
): Promise<Pick<Setup, "buses" | "decoding">> {
  const buses = await Promise.all(BUS_NAMES.map(loadBus));
  const names = [...capture?.digital?.lines ?? [], ...capture?.waveforms ?? []]
    .map(({ name }) => name);
  const suggested = suggestedBus(buses, names);
  return {
    buses: buses.map((bus) => ({
      protocol: bus.name,
      label: bus.label,
      lines: Object.entries(bus.lines).map(([key, { need, isList }]) => ({ key, need, isList })),
      options: bus.options,
      found: findLines(bus, names),
    })),
    decoding: suggested && { protocol: suggested.name, options: findLines(suggested, names) },
  };
}
