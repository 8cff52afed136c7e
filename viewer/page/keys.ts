/** The keyboard shortcuts. None of them changes the generator. */

import {
  pan,
  resetZoom,
  selectedTrace,
  setTimeCursors,
  stepHistory,
  stepTimebase,
  toggleRun,
  zoomTime,
  zoomVertically,
} from "./actions.ts";
import { change, perform, setup, state } from "./client/store.ts";
import { dialog } from "./header/dialog.tsx";

const PAN_FRACTION = 0.1;

function ifScopeExists(action: () => void): void {
  if (setup.peek().info) action();
}

function panOrStepHistory(direction: 1 | -1): void {
  if (state.peek().span) pan(direction * PAN_FRACTION);
  else stepHistory(direction);
}

function togglePersistence(): void {
  const isOff = state.peek().display.persistence === "off";
  change({ display: { persistence: isOff ? "endless" : "off" } });
}

/** By `event.key` in lower case. */
const SHORTCUTS: Readonly<Record<string, () => void>> = {
  " ": () => ifScopeExists(toggleRun),
  s: () => ifScopeExists(() => perform("single")),
  a: () => ifScopeExists(() => perform("autoSetup")),
  arrowleft: () => panOrStepHistory(-1),
  arrowright: () => panOrStepHistory(1),
  arrowup: () => zoomVertically(selectedTrace.peek(), 1),
  arrowdown: () => zoomVertically(selectedTrace.peek(), -1),
  pageup: () => stepHistory(-1),
  pagedown: () => stepHistory(1),
  "+": () => zoomTime(2),
  "=": () => zoomTime(2),
  "-": () => zoomTime(1 / 2),
  "0": resetZoom,
  "[": () => stepTimebase(-1),
  "]": () => stepTimebase(1),
  c: () => setTimeCursors(!state.peek().cursors.time),
  f: () => change({ spectrum: { on: !state.peek().spectrum.on } }),
  p: togglePersistence,
  "?": () => dialog.value = "help",
};

/** Installs the shortcuts. */
export function listenToKeys(): void {
  // A clicked control keeps the focus. Space must then stop the scope, and not toggle that control,
  // which may be the generator's. Only a control that was reached with Tab receives keys.
  let isTabbing = false;
  addEventListener("pointerdown", () => isTabbing = false, true);
  // In a list that kept the focus, a letter would select another entry.
  addEventListener("change", ({ target }) => {
    if (!isTabbing && target instanceof HTMLSelectElement) target.blur();
  });
  addEventListener("keydown", (event) => {
    const target = event.target as HTMLElement;
    isTabbing ||= event.key === "Tab";
    const isForControl = target.matches("input[type=text], input[type=search]") ||
      (isTabbing && target.matches("button, input, select, summary"));
    // Ctrl and Alt together are AltGr, which some layouts need for the brackets.
    const hasModifier = event.metaKey || event.ctrlKey !== event.altKey;
    const shortcut = SHORTCUTS[event.key.toLowerCase()];
    if (!shortcut || isForControl || hasModifier || dialog.peek()) return;
    event.preventDefault();
    target.blur();
    const isHeldSpace = event.repeat && event.key === " ";
    if (!isHeldSpace) shortcut();
  });
}
