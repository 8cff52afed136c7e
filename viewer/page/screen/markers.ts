/** The draggable markers: cursors, the trigger's levels and position, and each channel's position. */

import { computed } from "@preact/signals";
import { clamp, DIVISIONS, roundToResolution } from "../../state/scale.ts";
import { getAppearance } from "../../state/state.ts";
import { type ConditionKey, hasTwoLevels, listActiveConditions } from "../../state/trigger_form.ts";
import { findChannelLetter, getColour, getLabel } from "../channels.ts";
import { changeCoalesced, showsScope, state } from "../client/store.ts";
import type { Axis } from "../plots/axis.ts";
import { type Box, COLOURS } from "../plots/draw.ts";
import { findLane, type Lane, type Layout, listLanesBackToFront, screenLayout } from "./layout.ts";

/** A dragged trigger level stays within this fraction of the input range. */
const MAX_LEVEL_FRACTION = 0.98;

/** The two levels of a window stay at least this fraction of the range apart. */
const MIN_WINDOW_FRACTION = 0.05;

/** A channel that is dragged this close to a grid line snaps to it. */
const SNAP_DIVISIONS = 0.12;

/** A position on one axis of the screen that the user can drag. */
export interface Marker {
  /** A unique name, which is also the handle's tooltip. */
  readonly label: string;
  /** The character on the handle. */
  readonly tag: string;
  readonly colour: string;
  /** The side of the box that has the handle. A marker on top moves horizontally. */
  readonly side: "top" | "left" | "right";
  readonly box: Box;
  /** If it lies outside the box, the handle stays at the edge. */
  readonly pixel: number;
  readonly line: "dashed" | "dotted" | "none";
  readonly moveTo: (pixel: number) => void;
  readonly onPress?: () => void;
}

function createCursorPair(kind: "time" | "level", box: Box, axis: Axis): Marker[] {
  return ([1, 2] as const).map((number) => {
    const key = `${kind}${number}` as const;
    return {
      label: `${kind === "time" ? "Time" : "Level"} cursor ${number}`,
      tag: `${number}`,
      colour: COLOURS.bright,
      side: kind === "time" ? "top" : "right",
      box,
      pixel: axis.toPixel(state.value.cursors[key]),
      line: "dashed",
      moveTo(pixel) {
        const value = roundToResolution(axis.toValue(pixel), axis.perPixel);
        changeCoalesced({ cursors: { [key]: value } });
      },
    };
  });
}

function createTriggerLevels(layout: Layout, conditionKey: ConditionKey): Marker[] {
  const condition = state.value.trigger[conditionKey];
  const lane = findLane(layout, condition.source);
  const channel = state.value.channels[condition.source];
  if (condition.type === "pattern" || !lane || !channel) return [];
  const { box, y } = lane;
  const limit = MAX_LEVEL_FRACTION * channel.range * channel.probe;
  const minWindow = MIN_WINDOW_FRACTION * limit;
  // A few pixels of resolution give round levels.
  const resolution = Math.min(3 * y.perPixel, limit / 100);
  const owner = conditionKey === "first" ? "Trigger" : "Second trigger";
  const keys = hasTwoLevels(condition.type) ? ["lower", "upper"] as const : ["level"] as const;
  return keys.map((key) => ({
    label: key === "level" ? `${owner} level` : `${owner} ${key} level`,
    tag: "T",
    colour: getColour(condition.source),
    side: "right",
    box,
    pixel: y.toPixel(condition[key]),
    line: "dotted",
    moveTo(pixel) {
      const min = key === "upper" ? condition.lower + minWindow : -limit - channel.offset;
      const max = key === "lower" ? condition.upper - minWindow : limit - channel.offset;
      const level = roundToResolution(clamp(y.toValue(pixel), min, max), resolution);
      changeCoalesced({ trigger: { [conditionKey]: { [key]: level } } });
    },
  }));
}

/** Without a zoom, dragging it sets the pre-trigger fraction. With one, it pans the zoom. */
function createTriggerPosition({ box, x, view }: Layout): Marker {
  const { timebase, trigger, span } = state.value;
  const toFraction = (pixel: number) => (pixel - box.left) / box.width;
  const panZoom = (pixel: number) => {
    const duration = view.span[1] - view.span[0];
    const from = trigger.delay - toFraction(pixel) * duration;
    const start = clamp(from, view.fullSpan[0], view.fullSpan[1] - duration);
    changeCoalesced({ span: [start, start + duration] });
  };
  const setPosition = (pixel: number) => {
    changeCoalesced({ timebase: { position: roundToResolution(toFraction(pixel), 0.01) } });
  };
  // Placing it by the state, where possible, lets it follow a drag before the next frame arrives.
  const screenSeconds = DIVISIONS * timebase.perDivision;
  const showsFullScreen = !span && Math.abs(x.to - x.from - screenSeconds) < screenSeconds * 1e-6;
  return {
    label: "Trigger position",
    tag: trigger.delay > 0 ? "D" : "T",
    colour: COLOURS.warning,
    side: "top",
    box,
    pixel: showsFullScreen ? box.left + timebase.position * box.width : x.toPixel(trigger.delay),
    line: "none",
    moveTo: span ? panZoom : setPosition,
  };
}

/** The handle is at the channel's zero, or at the middle of its scale if that excludes zero. */
function createChannelPosition({ trace, box, y }: Lane): Marker {
  const { name, baseScale } = trace;
  const includesZero = Math.abs(baseScale.centre) <= baseScale.perDivision * DIVISIONS / 2;
  const pixel = y.toPixel(includesZero ? 0 : baseScale.centre);
  const startPixel = clamp(pixel, box.top, box.top + box.height);
  const { shift: startShift = 0 } = getAppearance(state.value, name);
  return {
    label: `Position of ${name}`,
    tag: findChannelLetter(name) ?? [...getLabel(name)][0],
    colour: getColour(name),
    side: "left",
    box,
    pixel,
    line: "none",
    moveTo(target) {
      const exact = startShift + (startPixel - target) * DIVISIONS / box.height;
      const snaps = Math.abs(exact - Math.round(exact)) < SNAP_DIVISIONS;
      const shift = snaps ? Math.round(exact) : roundToResolution(exact, 0.01);
      changeCoalesced({ appearance: { [name]: { shift } } });
    },
    onPress: () => changeCoalesced({ display: { selected: name } }),
  };
}

/** All markers, from back to front. */
export const markers = computed((): Marker[] => {
  const layout = screenLayout.value;
  if (!layout) return [];
  const { trigger, cursors } = state.value;
  const all = listLanesBackToFront(layout).map(createChannelPosition);
  const conditions = showsScope.value && !layout.view.isRolling
    ? listActiveConditions(trigger)
    : [];
  for (const key of conditions) all.push(...createTriggerLevels(layout, key));
  if (conditions.length > 0) all.push(createTriggerPosition(layout));
  const cursorLane = cursors.level && findLane(layout, cursors.channel);
  if (cursorLane) all.push(...createCursorPair("level", cursorLane.box, cursorLane.y));
  if (cursors.time) all.push(...createCursorPair("time", layout.box, layout.x));
  return all;
});

/** Limits a pixel on a marker's axis to the marker's box. */
export function clampToScreen({ side, box }: Marker, pixel: number): number {
  if (side === "top") return clamp(pixel, box.left, box.left + box.width);
  return clamp(pixel, box.top, box.top + box.height);
}
