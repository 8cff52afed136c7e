/** "Copy as script". */

import { invalidArgument } from "../../internal/errors.ts";
import type { Scripts } from "../protocol.ts";
import { gateOf } from "../scene/figures.ts";
import type { Stage } from "../scene/stage.ts";
import type { State } from "../state/state.ts";
import { commandOf } from "./command.ts";
import type { Connection, FileOrigin, Recipe, Work } from "./recipe.ts";
import { typescriptOf } from "./typescript.ts";

function workOf(stage: Stage, state: State): Work {
  const scene = stage.needScene();
  const working = scene.inputs(state).filter(({ kind, problem }) => kind === "maths" && !problem);
  const { mask } = stage;
  const isTested = mask && scene.waveform(mask.golden.name) &&
    !stage.history.shown!.taking?.rolling;
  return {
    maths: Object.fromEntries(working.map(({ name }) => [name, state.maths[name]])),
    measured: scene.shown(state).map(({ name }) => name),
    gate: gateOf(state),
    mask: isTested
      ? { ...mask.tolerance, channel: mask.golden.name, stop: state.mask.stop }
      : undefined,
  };
}

/** The program and the command for the capture on the screen, which is from `origin`. */
export function scriptsOf(stage: Stage, state: State, origin: Connection | FileOrigin): Scripts {
  if ("path" in origin && origin.path === "-") {
    throw invalidArgument(
      "A script cannot read the same pipe again. Save the capture, and open that.",
    );
  }
  const work = workOf(stage, state);
  const { shots, index, shown } = stage.history;
  const recipe: Recipe = "path" in origin
    ? { ...work, file: shots.length > 1 ? { ...origin, capture: index + 1 } : origin }
    : { ...work, connection: origin, taking: shown!.taking! };
  return { typescript: typescriptOf(recipe), command: commandOf(recipe) };
}
