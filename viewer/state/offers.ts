/** What a model's trigger can be set to. */

import type { ScopeInfo } from "../../scope/info.ts";
import { type Condition, type Controls, DIRECTIONS, hasBand, WIDTHS } from "./state.ts";

const LINES_IN_PORT = 8;

/** What a kind of trigger can look at. */
export function sourcesFor(
  { kind }: Pick<Condition, "kind">,
  { channels, digital }: Controls,
  info: ScopeInfo,
): string[] {
  const analog = Object.keys(channels).filter((name) => channels[name].on);
  if (hasBand({ kind })) return analog;
  const length = digital.on ? LINES_IN_PORT * info.digitalPorts : 0;
  const lines = Array.from({ length }, (_, bit) => `D${bit}`);
  if (kind === "pattern") return lines;
  const isTimed = kind !== "edge" && kind !== "level";
  return [...analog, ...info.extInput && !isTimed ? ["EXT"] : [], ...lines];
}

/** The kinds that the model has, and that have an input that is on. */
export function kindsFor(controls: Controls, info: ScopeInfo): Condition["kind"][] {
  const { runtTrigger, allTimedTriggers } = info.capabilities;
  const lacked = [!runtTrigger && "runt", !allTimedTriggers && "interval"];
  return (Object.keys(DIRECTIONS) as Condition["kind"][])
    .filter((kind) => !lacked.includes(kind) && sourcesFor({ kind }, controls, info).length > 0);
}

/** A kind's directions, the default first. */
export function directionsFor({ kind }: Condition, { capabilities }: ScopeInfo): readonly string[] {
  if (kind !== "pulse") return DIRECTIONS[kind];
  return [
    ...capabilities.allTimedTriggers ? DIRECTIONS.pulse : [],
    ...capabilities.eitherPolarity ? ["either"] : [],
  ];
}

/** How a condition can be held against a time, the default first. Most have no way. */
export function widthsFor(condition: Condition, { capabilities }: ScopeInfo): Condition["width"][] {
  const { kind, direction } = condition;
  const { allTimedTriggers } = capabilities;
  const timed = WIDTHS.filter((width) =>
    allTimedTriggers ? width !== "any" : width === "longerThan"
  );
  if (kind === "pulse" || kind === "interval") return timed;
  if (kind !== "window") return [];
  if (direction === "inside") return ["any", "longerThan"];
  return allTimedTriggers && (direction === "enter" || direction === "exit")
    ? ["any", ...timed]
    : [];
}
