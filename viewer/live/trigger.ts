/** The trigger's controls in the SDK's terms. */

import type { Trigger, TriggerCondition, TriggerWidth } from "../../scope/trigger/types.ts";
import type { Capture } from "../../signal/capture.ts";
import { envelopeOf } from "../../signal/envelope.ts";
import { bisect } from "../../internal/search.ts";
import { type Condition, conditionKeys, type Controls, isLine } from "../state/state.ts";

/** The usual hysteresis as a share of the range. The SDK's is too little to ignore noise. */
const HYSTERESIS = 0.03;

/** The hysteresis of the analog conditions, if there is one to give. */
export function hysteresisOf({ trigger, channels }: Controls): number | undefined {
  const conditions = conditionKeys(trigger).map((key) => trigger[key])
    .filter(({ kind, source }) => kind !== "pattern" && !isLine(source));
  if (conditions.length === 0) return undefined;
  const ranges = conditions.flatMap(({ source }) => channels[source] ?? [])
    .map(({ range, probe }) => range * probe);
  if (trigger.hysteresis !== undefined || ranges.length === 0) return trigger.hysteresis;
  return Number((HYSTERESIS * Math.min(...ranges)).toPrecision(3));
}

function widthOf({ width, time, longer }: Condition): TriggerWidth | undefined {
  if (width === "any") return undefined;
  if (width === "between") return { between: [time, longer] };
  if (width === "notBetween") return { notBetween: [time, longer] };
  return width === "shorterThan" ? { shorterThan: time } : { longerThan: time };
}

function fieldsOf(condition: Condition, hysteresis: number | undefined): object {
  const { kind, source, direction, level, lower, upper } = condition;
  const input = isLine(source) ? { source } : { source, level, hysteresis };
  const band = { source, lower, upper, hysteresis };
  const width = widthOf(condition);
  switch (kind) {
    case "edge":
    case "level":
    case "interval":
      return { ...input, direction, width };
    case "pulse":
      return { ...input, polarity: direction, width };
    case "dropout":
      return { ...input, stays: direction, longerThan: condition.time };
    case "window":
      return { ...band, direction, width };
    case "runt":
      return { ...band, polarity: direction };
    case "pattern":
      return { pattern: condition.pattern };
  }
}

/** The trigger, without `autoAfter`. The SDK checks it. */
export function triggerOf(controls: Controls): Trigger | undefined {
  const { trigger } = controls;
  const hysteresis = hysteresisOf(controls);
  const conditions = conditionKeys(trigger).map((key) =>
    ({ type: trigger[key].kind, ...fieldsOf(trigger[key], hysteresis) }) as TriggerCondition
  );
  if (conditions.length === 0) return undefined;
  const delay = trigger.delay || undefined;
  if (trigger.join === "none") return { ...conditions[0], delay };
  return trigger.join === "all" ? { all: conditions, delay } : { any: conditions, delay };
}

/** Whether the samples show the plain edge that was asked for at time 0. */
export function showsEdge(capture: Capture<unknown>, controls: Controls): boolean {
  const { join, first: { kind, source, level } } = controls.trigger;
  if (kind !== "edge" || join !== "none") return false;
  const zero = bisect(capture.length, (i) => capture.timeAt(i) >= 0);
  const near = capture.slice(Math.max(0, zero - 2), zero + 3);
  if (isLine(source)) return near.digital!.edges(source).length > 0;
  const waveform = capture.waveforms.find(({ name }) => name === source);
  if (!waveform) return false;
  const values = near.waveforms.find(({ name }) => name === source)!.volts();
  if (Math.min(...values) > level || Math.max(...values) < level) return false;
  // Noise crosses a level too, but does not get as far from it as the hysteresis.
  const { length } = capture;
  const { min, max } = envelopeOf(waveform, { start: 0, end: length, ratio: length });
  return Math.max(level - min[0], max[0] - level) > hysteresisOf(controls)!;
}
