/** The buses as the page is told of them. */

import { lookUp } from "../check.ts";
import type { Capture } from "../signal/capture.ts";
import { BUSES } from "../signal/decode/buses.ts";
import type { BusDefinition } from "../signal/decode/core/definition.ts";
import { findLines, suggestedBus } from "../signal/decode/core/names.ts";
import type { Setup } from "./protocol.ts";

/** The bus that a request names. */
export function busNamed(protocol: unknown): BusDefinition {
  return lookUp("protocol", protocol, Object.fromEntries(BUSES.map((bus) => [bus.name, bus])));
}

/** Each bus's controls, and what the names of a file's lines suggest. A scope has no such names. */
export function busSetup(capture?: Capture<unknown>): Pick<Setup, "buses" | "decoding"> {
  const names = [...capture?.digital?.lines ?? [], ...capture?.waveforms ?? []]
    .map(({ name }) => name);
  const suggested = suggestedBus(BUSES, names);
  return {
    buses: BUSES.map((bus) => ({
      protocol: bus.name,
      label: bus.label,
      lines: Object.entries(bus.lines).map(([key, { need, isList }]) => ({ key, need, isList })),
      options: bus.options,
      found: findLines(bus, names),
    })),
    decoding: suggested && { protocol: suggested.name, options: findLines(suggested, names) },
  };
}
