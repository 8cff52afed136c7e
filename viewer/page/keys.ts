/** The keyboard. */

import {
  pan,
  runOrStop,
  selected,
  setTimeCursors,
  showAll,
  stepHistory,
  stepTimebase,
  zoomLevels,
  zoomTime,
} from "./actions.ts";
import { dialog } from "./header/dialog.tsx";
import { act, change, setup, state } from "./link/store.ts";

const PAN = 0.1;

const withScope = (work: () => void) => () => {
  if (setup.peek().info) work();
};
const sideways = (way: number) => () => state.peek().span ? pan(way * PAN) : stepHistory(way);

function togglePersistence(): void {
  const isOff = state.peek().display.persistence === "off";
  change({ display: { persistence: isOff ? "endless" : "off" } });
}

/** No key reaches the generator. */
const KEYS: Readonly<Record<string, () => void>> = {
  " ": withScope(runOrStop),
  s: withScope(() => act("single")),
  a: withScope(() => act("autoSetup")),
  arrowleft: sideways(-1),
  arrowright: sideways(1),
  arrowup: () => zoomLevels(selected.peek(), 1),
  arrowdown: () => zoomLevels(selected.peek(), -1),
  pageup: () => stepHistory(-1),
  pagedown: () => stepHistory(1),
  "+": () => zoomTime(2),
  "=": () => zoomTime(2),
  "-": () => zoomTime(1 / 2),
  "0": showAll,
  "[": () => stepTimebase(-1),
  "]": () => stepTimebase(1),
  c: () => setTimeCursors(!state.peek().cursors.time),
  f: () => change({ spectrum: { on: !state.peek().spectrum.on } }),
  p: togglePersistence,
  "?": () => dialog.value = "help",
};

/** Listens for the keys. */
export function listenToKeys(): void {
  // A control that was clicked keeps the focus. Space must then stop the scope, and not switch that
  // control, which may be the generator's. One that was reached with Tab takes its keys as usual.
  let isTabbing = false;
  addEventListener("pointerdown", () => isTabbing = false, true);
  // Any letter would otherwise choose again in a list, such as that of the generator's shapes.
  addEventListener("change", ({ target }) => {
    if (!isTabbing && target instanceof HTMLSelectElement) target.blur();
  });
  addEventListener("keydown", (event) => {
    const target = event.target as HTMLElement;
    isTabbing ||= event.key === "Tab";
    const isTaken = target.matches("input[type=text], input[type=search]") ||
      (isTabbing && target.matches("button, input, select, summary"));
    const hasModifier = event.metaKey || event.ctrlKey !== event.altKey;
    const work = KEYS[event.key.toLowerCase()];
    if (!work || isTaken || hasModifier || dialog.peek()) return;
    event.preventDefault();
    target.blur();
    if (!(event.repeat && event.key === " ")) work();
  });
}
