/** What a block that timed out was waiting for. */

import { formatSi } from "../../internal/units.ts";
import type { Plan } from "../plan.ts";
import { triggerText } from "../trigger/words.ts";
import type { Block } from "./block.ts";

/** The wait for a plan's trigger, with the way out. `which` follows the word "trigger". */
export function awaitedTrigger({ asked, inputs }: Plan, which = ""): string {
  return `the trigger${which}: ${triggerText(asked.trigger!, inputs)}. Check the signal and the ` +
    "trigger, or use a longer timeout.";
}

/** The wait for a run that follows `finished` captures of `count`. */
export function awaitedCapture({ plan, timebase, first }: Block, finished = 0, count = 1): string {
  const total = count < Infinity ? ` of ${count}` : "";
  const number = count === 1 ? "" : `capture ${finished + 1}${total}`;
  const seconds = (plan.preTrigger + first + plan.samples) * timebase.nanoseconds / 1e9;
  const takes = `takes ${formatSi(seconds, "s", 3)}`;
  if (!plan.asked.trigger) {
    return `${number || "the capture"}, which ${takes}. Use a longer timeout.`;
  }
  return `${awaitedTrigger(plan, number && ` of ${number}`)} The capture itself ${takes}.`;
}
