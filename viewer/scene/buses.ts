/** The buses, and the lines that each is first tried on. */

import { BUS_NAMES, loadBus } from "../../decode/buses.ts";
import type { BusDefinition } from "../../decode/core/definition.ts";
import { findLines } from "../../decode/core/names.ts";
import type { BusControls } from "../protocol.ts";
import type { BusOptions } from "../state/state.ts";

/** Every bus, in the order of the list. */
export function loadBuses(): Promise<BusDefinition[]> {
  return Promise.all(BUS_NAMES.map(loadBus));
}

/** A bus as the page is told of it. */
export function controlsOf({ name, label, lines, options }: BusDefinition): BusControls {
  const own = Object.entries(lines).map(([key, { need, isList }]) => ({ key, need, isList }));
  return { protocol: name, label, lines: own, options };
}

/** The lines that have their usual names, and for the others that are needed, the first that are free. */
export function firstOptions(bus: BusDefinition, names: string[]): BusOptions {
  const options = new Map(Object.entries(findLines(bus, names)));
  const taken = [...options.values()].flat();
  const free = names.filter((name) => !taken.includes(name));
  const { lines } = controlsOf(bus);
  const either = lines.filter(({ need }) => need === "either");
  const needed = lines.filter(({ need }) => !need);
  if (!either.some(({ key }) => options.has(key))) needed.push(...either.slice(0, 1));
  for (const { key, isList } of needed.filter(({ key }) => !options.has(key))) {
    const name = free.shift();
    if (name !== undefined) options.set(key, isList ? [name] : name);
  }
  return Object.fromEntries(options) as BusOptions;
}
