/** What a channel is called, and its colour. */

import { lookOf } from "../state/state.ts";
import { inputs, state } from "./link/store.ts";

/** In the order of the scope's own: blue, red, green, yellow. */
const COLOURS = [
  "#58a9ff",
  "#ff7070",
  "#56d98a",
  "#ffd24d",
  "#4dd8e6",
  "#ff9f4d",
  "#b8e05a",
  "#d9b99b",
];
const MATHS_COLOURS = ["#c792ff", "#ff8fc7", "#4dd8e6", "#ff9f4d"];
export const LINE_COLOUR = "#5fd9b4";

/** The colour of a channel, by its letter or else by its place. */
export function colourOf(name: string): string {
  const index = inputs.value.findIndex((input) => input.name === name);
  const kind = inputs.value[index]?.kind;
  if (kind === "line") return LINE_COLOUR;
  if (kind === "maths") {
    const place = Math.max(0, Object.keys(state.value.maths).indexOf(name));
    return MATHS_COLOURS[place % MATHS_COLOURS.length];
  }
  const letter = /(?:^|\s)([A-H])$/.exec(name)?.[1];
  return COLOURS[(letter ? letter.charCodeAt(0) - 65 : Math.max(0, index)) % COLOURS.length];
}

/** The name that the user gave a channel or a line, or else its own. */
export function labelOf(name: string): string {
  return lookOf(state.value, name).label ?? name;
}

/** The channels that are shown, as the choices of a list. */
export function channelChoices(): [string, string][] {
  return inputs.value.filter(({ kind, shown }) => kind !== "line" && shown)
    .map(({ name }) => [name, labelOf(name)]);
}
