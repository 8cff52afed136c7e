/** The controls of the bus decoder, and its list of frames. */

import type { OptionDefinition } from "../../signal/decode/core/definition.ts";
import { si } from "../../units.ts";
import type { BusControls, ChannelView, Decoding, View } from "../protocol.ts";
import { choice, group, make, plain, quantity, toggle } from "./dom.ts";

type Value = Decoding["options"][string];

function numberControl(
  label: string,
  unit: string,
  value: Value,
  set: (value: Value) => void,
  placeholder = "automatic",
): HTMLElement {
  const shown = typeof value === "number" ? value : undefined;
  return quantity(
    label,
    unit,
    shown,
    (typed) => set(isNaN(typed) ? undefined : typed),
    placeholder,
  );
}

function optionControl(
  option: OptionDefinition,
  value: Value,
  set: (value: Value) => void,
): HTMLElement {
  switch (option.kind) {
    case "rate":
      return numberControl(option.label, "", value, set, option.default?.toString());
    case "count": {
      const counts = Array.from({ length: option.max - option.min + 1 }, (_, i) => option.min + i);
      return choice<Value>(option.label, plain(...counts), value ?? option.default, set);
    }
    case "choice":
      return choice<Value>(option.label, plain(...option.values), value, set);
    case "switch":
      return toggle(option.label, value === true, set);
  }
}

/** A choice for a line. A list has one for each of its lines, and one more to add the next. */
function lineControls(
  { key, isList }: BusControls["lines"][number],
  names: string[],
  value: Value,
  set: (value: Value) => void,
): HTMLElement[] {
  const label = key.toUpperCase();
  const choices: [string | undefined, string][] = [[undefined, "none"], ...plain(...names)];
  if (!isList) return [choice<Value>(label, choices, value, set)];
  const places = [...Array.isArray(value) ? value : [], undefined];
  return places.map((name, place) =>
    choice(`${label} ${place}`, choices, name, (chosen) => {
      set(places.flatMap((kept, i) => (i === place ? chosen : kept) ?? []));
    })
  );
}

function controlsOf(
  bus: BusControls,
  { options }: Decoding,
  names: string[],
  changed: () => void,
  channels: readonly ChannelView[],
): HTMLElement[] {
  const used = bus.lines.flatMap(({ key }) => options[key] ?? []);
  const isInVolts = channels.every(({ name, unit }) => unit === "V" || !used.includes(name));
  const set = (key: string) => (value: Value) => {
    options[key] = value;
    changed();
  };
  return [
    ...bus.lines.flatMap((line) => lineControls(line, names, options[line.key], set(line.key))),
    numberControl("Threshold", isInVolts ? "V" : "", options.threshold, set("threshold")),
    ...Object.entries(bus.options).map(([key, option]) =>
      optionControl(option, options[key], set(key))
    ),
  ];
}

/** The lines that have their usual names, and for the others that are needed, the first that are free. */
function firstDecoding({ protocol, lines, found }: BusControls, names: string[]): Decoding {
  const options = { ...found };
  const free = names.filter((name) => !Object.values(found).flat().includes(name));
  const either = lines.filter(({ need }) => need === "either");
  const needed = lines.filter(({ need }) => !need);
  if (!either.some(({ key }) => key in found)) needed.push(...either.slice(0, 1));
  for (const { key, isList } of needed) options[key] ??= isList ? free.splice(0, 1) : free.shift();
  return { protocol, options };
}

/** The names of the channels and the lines that are shown. */
export function namesOf(view: View | undefined): string[] {
  return [...view?.channels ?? [], ...view?.digital?.lines ?? []].map(({ name }) => name);
}

/** The decoder's group of controls. */
export function decodingPanel(
  buses: BusControls[],
  decoding: Decoding | undefined,
  view: View | undefined,
  change: (decoding?: Decoding) => void,
): HTMLElement {
  const names = namesOf(view);
  const chosen = buses.find(({ protocol }) => protocol === decoding?.protocol);
  return group(
    "Decode",
    choice<BusControls | undefined>(
      "Protocol",
      [[undefined, "Off"], ...buses.map((bus) => [bus, bus.label] as const)],
      chosen,
      (bus) => change(bus && firstDecoding(bus, names)),
    ),
    ...chosen && decoding
      ? controlsOf(chosen, decoding, names, () => change(decoding), view?.channels ?? [])
      : [],
  );
}

/** Lists the visible frames. Clicking one zooms to it. */
export function drawFrames(
  list: HTMLElement,
  { decoded }: View,
  zoom: (span: [number, number]) => void,
): void {
  list.replaceChildren(...(decoded?.frames ?? []).map(({ start, end, text, bad }) => {
    const margin = (end - start) / 10;
    const onpointerdown = () => zoom([start - margin, end + margin]);
    return make(
      "li",
      { className: bad ? "bad" : "", onpointerdown },
      make("small", {}, si(start, "s")),
      text,
    );
  }));
}
