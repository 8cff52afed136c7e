/** "Copy as script": describes the displayed capture, and writes it as a program and a command. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Scripts } from "../protocol.ts";
import { getGate } from "../state/measurements.ts";
import type { State } from "../state/state.ts";
import type { Display } from "../view/display.ts";
import { writeCommand } from "./command.ts";
import type { AnalysisSpec, Connection, FileOrigin, ScriptSpec } from "./spec.ts";
import { writeProgram } from "./typescript.ts";

function describeAnalysis(display: Display, state: State): AnalysisSpec {
  const displayed = display.requireDisplayed();
  const validMaths = displayed.listInputs(state)
    .filter(({ kind, problem }) => kind === "maths" && !problem);
  const analysis = {
    maths: Object.fromEntries(validMaths.map(({ name }) => [name, state.maths[name]])),
    measuredChannels: displayed.listVisibleWaveforms(state).map(({ name }) => name),
    gate: getGate(state),
  };
  const { mask, setup } = display;
  if (!mask || !displayed.findWaveform(mask.golden.name) || setup?.isRolling) return analysis;
  const { stopOnFailure } = state.mask;
  return { ...analysis, mask: { ...mask.tolerance, channel: mask.golden.name, stopOnFailure } };
}

function describeScript(
  display: Display,
  state: State,
  origin: Connection | FileOrigin,
): ScriptSpec {
  const analysis = describeAnalysis(display, state);
  if (!("path" in origin)) return { ...analysis, connection: origin, setup: display.setup! };
  if (origin.path === "-") {
    throw invalidArgument("A script cannot read the same pipe again.", {
      remedy: "Save the capture, and open that.",
    });
  }
  const { entries, index } = display.history;
  return { ...analysis, file: entries.length > 1 ? { ...origin, capture: index + 1 } : origin };
}

/** Writes the scripts for the displayed capture, which came from `origin`. */
export function createScripts(
  display: Display,
  state: State,
  origin: Connection | FileOrigin,
): Scripts {
  const spec = describeScript(display, state, origin);
  return { typescript: writeProgram(spec), command: writeCommand(spec) };
}
