/** Builds elements and controls. Text only ever becomes text nodes, so a name cannot be markup. */

import { PREFIX_EXPONENTS, scaledDecimal, si } from "../../units.ts";

/** Each channel's colour, in the order of the scope's own: blue, red, green, yellow. */
const COLOURS = [
  "#4da3ff",
  "#ff6b6b",
  "#4cd97b",
  "#ffd24d",
  "#c792ff",
  "#4dd8e6",
  "#ff9f4d",
  "#ff8fc7",
];

/** The colour of a channel, by its letter or else by its place. */
export function colourOf(name: string, index: number): string {
  const letter = /(?:^|\s)([A-H])$/.exec(name)?.[1];
  return COLOURS[(letter ? letter.charCodeAt(0) - 65 : index) % COLOURS.length];
}

/** An element of the page's frame. */
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** A new element. */
export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** An element in a colour. */
export function tinted<T extends HTMLElement>(element: T, colour: string): T {
  element.style.color = colour;
  return element;
}

/** A labelled list of choices. */
export function choice<T>(
  label: string,
  choices: readonly (readonly [T, string])[],
  value: T,
  change: (value: T) => void,
): HTMLLabelElement {
  const select = make(
    "select",
    { ariaLabel: label },
    ...choices.map(([, text]) => make("option", {}, text)),
  );
  select.selectedIndex = Math.max(0, choices.findIndex(([own]) => own === value));
  select.onchange = () => change(choices[select.selectedIndex][0]);
  return make("label", {}, label, select);
}

/** Choices that are shown as they are. */
export function plain<T extends string | number>(...values: T[]): [T, string][] {
  return values.map((value) => [value, String(value)]);
}

/** A labelled field for a quantity such as "1 kHz". With `optional`, it may be empty. */
export function quantity(
  label: string,
  unit: string,
  value: number | undefined,
  change: (value: number) => void,
  optional = "",
): HTMLLabelElement {
  const input = make("input", {
    type: "text",
    ariaLabel: label,
    placeholder: optional,
    value: value === undefined ? "" : unit ? si(value, unit) : String(value),
  });
  input.onchange = () => {
    const pattern = new RegExp(
      `^([-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:e[-+]?\\d+)?)\\s*([nuµμmkKM]?)(?:${unit}|${unit.toLowerCase()})?$`,
    );
    const [, digits, prefix] = pattern.exec(input.value.trim()) ?? [];
    const empty = optional !== "" && input.value.trim() === "";
    input.setCustomValidity(
      digits || empty ? "" : `Type a number such as ${si(value || 1000, unit)}.`,
    );
    if (input.reportValidity()) {
      change(empty ? NaN : scaledDecimal(digits, PREFIX_EXPONENTS[prefix]));
    }
  };
  return make("label", {}, label, input);
}

/** A labelled switch. */
export function toggle(
  label: string,
  on: boolean,
  change: (on: boolean) => void,
  className = "",
): HTMLLabelElement {
  const input = make("input", {
    type: "checkbox",
    checked: on,
    onchange: () => change(input.checked),
  });
  return make("label", { className: `switch ${className}` }, input, label);
}

/** A group of controls. `heading` is its name, or a switch that has it. */
export function group(
  heading: string | HTMLElement,
  ...controls: HTMLElement[]
): HTMLFieldSetElement {
  const title = typeof heading === "string"
    ? make("div", { className: "heading" }, heading)
    : heading;
  return make("fieldset", { ariaLabel: title.textContent }, title, ...controls);
}

/** Calls `move` with the pointer's place within `area`, from 0 to 1, while `handle` is dragged. */
export function draggable(
  handle: HTMLElement,
  area: HTMLElement,
  move: (x: number, y: number, first: boolean) => void,
): void {
  const report = (event: PointerEvent, first: boolean) => {
    const { left, top, width, height } = area.getBoundingClientRect();
    move((event.clientX - left) / width, (event.clientY - top) / height, first);
  };
  handle.onpointerdown = (event) => {
    event.stopPropagation();
    handle.setPointerCapture(event.pointerId);
    report(event, true);
  };
  handle.onpointermove = (event) =>
    handle.hasPointerCapture(event.pointerId) && report(event, false);
}
