/** Loads the bus decoders, describes them to the page, and guesses their lines. */

import { BUS_NAMES, loadBus } from "../../decode/buses.ts";
import type { BusDefinition } from "../../decode/core/definition.ts";
import { findLines } from "../../decode/core/names.ts";
import type { BusDescription } from "../protocol.ts";
import type { BusOptions } from "../state/state.ts";

/** Loads the definition of every bus. */
export function loadBuses(): Promise<BusDefinition[]> {
  return Promise.all(BUS_NAMES.map(loadBus));
}

/** Returns what the page needs to build a bus's controls. */
export function describeBus(bus: BusDefinition): BusDescription {
  const lines = Object.entries(bus.lines).map(([key, { need, isList }]) => ({ key, need, isList }));
  return { protocol: bus.name, label: bus.label, lines, options: bus.options };
}

/** Assigns inputs to a bus's lines by their usual names, and free inputs to other required lines. */
export function guessBusLines(bus: BusDefinition, inputNames: string[]): BusOptions {
  const assigned = new Map(Object.entries(findLines(bus, inputNames)));
  const usedNames = [...assigned.values()].flat();
  const freeNames = inputNames.filter((name) => !usedNames.includes(name));
  const { lines } = describeBus(bus);
  const required = lines.filter(({ need }) => !need);
  // At least one of these is required, as with MOSI and MISO.
  const alternatives = lines.filter(({ need }) => need === "either");
  if (!alternatives.some(({ key }) => assigned.has(key))) {
    required.push(...alternatives.slice(0, 1));
  }
  for (const { key, isList } of required) {
    if (assigned.has(key)) continue;
    const name = freeNames.shift();
    if (name !== undefined) assigned.set(key, isList ? [name] : name);
  }
  return Object.fromEntries(assigned) as BusOptions;
}
