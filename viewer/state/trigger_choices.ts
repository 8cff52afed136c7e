/** The choices that the trigger's form offers: those that the library accepts for the model. */

import { supportsCondition } from "../../drivers/trigger_support.ts";
import type { ScopeInfo } from "../../scope/info.ts";
import type { ScopeControls } from "./state.ts";
import {
  type ConditionForm,
  type ConditionType,
  DIRECTIONS,
  hasTwoLevels,
  WIDTH_MODES,
  type WidthMode,
} from "./trigger_form.ts";

const LINES_PER_PORT = 8;

type TypeAndDirection = Pick<ConditionForm, "type" | "direction">;

/** Lists the width modes that a condition can have on any model. */
function listPossibleWidths({ type, direction }: TypeAndDirection): readonly WidthMode[] {
  if (type === "pulse" || type === "interval") return WIDTH_MODES.filter((mode) => mode !== "any");
  if (type !== "window") return ["any"];
  if (direction === "enter" || direction === "exit") return WIDTH_MODES;
  return direction === "inside" ? ["any", "longerThan"] : ["any"];
}

/** Lists the width modes that the model supports for a condition, with the default first. */
export function listWidthModes(condition: TypeAndDirection, info: ScopeInfo): WidthMode[] {
  const { type, direction } = condition;
  return listPossibleWidths(condition).filter((mode) => {
    const width = mode === "any" ? undefined : mode;
    return supportsCondition(info.capabilities, { type, direction, width });
  });
}

/** Lists the directions that the model supports for a type, with the default first. */
export function listDirections(type: ConditionType, info: ScopeInfo): string[] {
  const directions: readonly string[] = DIRECTIONS[type];
  return directions.filter((direction) => listWidthModes({ type, direction }, info).length > 0);
}

/** Lists the enabled inputs that a type of condition can watch. */
export function listSources(
  type: ConditionType,
  { channels, digital }: ScopeControls,
  info: ScopeInfo,
): string[] {
  const analog = Object.keys(channels).filter((name) => channels[name].on);
  if (hasTwoLevels(type)) return analog;
  const lineCount = digital.on ? LINES_PER_PORT * info.digitalPorts : 0;
  const lines = Array.from({ length: lineCount }, (_, bit) => `D${bit}`);
  if (type === "pattern") return lines;
  const allowsExternal = info.extInput && (type === "edge" || type === "level");
  return allowsExternal ? [...analog, "EXT", ...lines] : [...analog, ...lines];
}

/** Lists the types that the model supports, and for which an input is enabled. */
export function listTypes(controls: ScopeControls, info: ScopeInfo): ConditionType[] {
  const types = Object.keys(DIRECTIONS) as ConditionType[];
  return types.filter((type) =>
    listDirections(type, info).length > 0 && listSources(type, controls, info).length > 0
  );
}
