/** Refuses the triggers that a model does not have. */

import { unsupported } from "../../internal/errors.ts";
import { PS2000A_THRESHOLD_DIRECTION } from "../../ffi/enums.ts";
import type { ScopeInfo } from "../info.ts";
import type { Leaf } from "./leaves.ts";

const { PS2000A_BELOW, PS2000A_RISING_OR_FALLING } = PS2000A_THRESHOLD_DIRECTION;

const directionOf = ({ signal }: Leaf) => "direction" in signal ? signal.direction : NaN;
const isState = (leaf: Leaf) => directionOf(leaf) <= PS2000A_BELOW;

/** What to use in place of a timed condition that is not one of the few, or nothing if it is. */
function insteadOf(leaf: Leaf): string | undefined {
  const { type, qualifier } = leaf;
  if (qualifier!.width.kind !== "longerThan") {
    return "Use a longerThan time, or look for the event in a long capture or a stream.";
  }
  if (type === "interval") return "Use a dropout, which fires when the next edge is late.";
  if (type === "window") return isState(leaf) ? undefined : 'Use the direction "inside".';
  if (type === "dropout" || directionOf(leaf) === PS2000A_RISING_OR_FALLING) return undefined;
  return 'Use the polarity "either", or a dropout for one polarity.';
}

/** Throws unless the model has this OR of ANDs. */
export function checkSupport(
  terms: readonly (readonly Leaf[])[],
  waitForEdge: boolean,
  { model, capabilities }: ScopeInfo,
): void {
  const leaves = terms.flat();
  if (!capabilities.runtTrigger && leaves.some(({ type }) => type === "runt")) {
    throw unsupported(
      `The ${model} has no runt trigger. Use a stay inside a window that is longer than a whole ` +
        "edge takes.",
    );
  }
  const timed = leaves.find(({ qualifier }) => qualifier);
  if (timed && !capabilities.allTimedTriggers) {
    const instead = leaves.length > 1 ? "Use the timed condition alone." : insteadOf(timed);
    if (instead) {
      throw unsupported(
        `The ${model} times only a dropout, a stay inside a window and a pulse of either ` +
          `polarity, each alone and longer than a limit. ${instead}`,
      );
    }
  }
  const isJoint = (term: readonly Leaf[]) =>
    term.every(isState) && term.some(({ source }) => source !== term[0].source);
  if (waitForEdge && !capabilities.waitsForStates && terms.some(isJoint)) {
    throw unsupported(
      `The ${model} cannot wait for the states of two channels to begin together. Make one of ` +
        "them an edge, or set waitForEdge to false to trigger as soon as both hold.",
    );
  }
}
