/** The label and the colour of each channel. */

import { getAppearance } from "../state/state.ts";
import { inputs, state } from "./client/store.ts";

const CHANNEL_LETTERS = "ABCDEFGH";

/** The first four match the scope's own: blue, red, green and yellow. */
const ANALOG_COLOURS = [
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

/** The colour of every digital line. */
export const LINE_COLOUR = "#5fd9b4";

/** Returns the letter of a name such as "B" or "Channel B". */
export function findChannelLetter(name: string): string | undefined {
  return /(?:^|\s)([A-H])$/.exec(name)?.[1];
}

/** Returns an input's colour. That of an analog channel goes by its letter, or else its index. */
export function getColour(name: string): string {
  const inputIndex = inputs.value.findIndex((input) => input.name === name);
  const kind = inputs.value[inputIndex]?.kind;
  if (kind === "line") return LINE_COLOUR;
  if (kind === "maths") {
    const mathsIndex = Math.max(0, Object.keys(state.value.maths).indexOf(name));
    return MATHS_COLOURS[mathsIndex % MATHS_COLOURS.length];
  }
  const letter = findChannelLetter(name);
  const index = letter ? CHANNEL_LETTERS.indexOf(letter) : Math.max(0, inputIndex);
  return ANALOG_COLOURS[index % ANALOG_COLOURS.length];
}

/** Returns the user's name for an input, or else its own. */
export function getLabel(name: string): string {
  return getAppearance(state.value, name).label ?? name;
}

/** Lists the visible channels as the choices of a drop-down list. */
export function listChannelChoices(): [name: string, label: string][] {
  return inputs.value
    .filter(({ kind, visible }) => kind !== "line" && visible)
    .map(({ name }) => [name, getLabel(name)]);
}
