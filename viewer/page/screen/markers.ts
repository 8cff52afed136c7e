/** What can be dragged on the screen: cursors, the trigger, and each channel's position. */

import { computed } from "@preact/signals";
import { DIVISIONS, roundTo } from "../../state/scale.ts";
import { conditionKeys, hasBand, lookOf } from "../../state/state.ts";
import { glide, isLive, state } from "../link/store.ts";
import { colourOf, labelOf } from "../names.ts";
import { type Box, clamp, INK } from "../plots/pen.ts";
import { type Lane, laneOf, type Layout, layout } from "./layout.ts";

/** A trigger level stays within this share of its range. */
const REACH = 0.98;
/** A channel that is dragged this near to a grid line, in divisions, lands on it. */
const SNAP = 0.12;

export interface Marker {
  /** Its name for people. */
  readonly label: string;
  /** What its handle says. */
  readonly tag: string;
  readonly colour: string;
  /** The side of the box that has its handle. */
  readonly side: "top" | "left" | "right";
  readonly box: Box;
  /** It may lie outside the box, and its handle then waits at the edge. */
  readonly pixel: number;
  readonly line: "dashed" | "dotted" | "none";
  /** Moves it to a pixel. */
  readonly move: (pixel: number) => void;
  readonly press?: () => void;
}

function timeCursors({ box, x }: Layout): Marker[] {
  const { cursors } = state.value;
  if (!cursors.time) return [];
  return (["time1", "time2"] as const).map((key, i) => ({
    label: `Time cursor ${i + 1}`,
    tag: `${i + 1}`,
    colour: INK.bright,
    side: "top",
    box,
    pixel: x.pixelOf(cursors[key]),
    line: "dashed",
    move: (pixel) => glide({ cursors: { [key]: roundTo(x.valueAt(pixel), x.perPixel) } }),
  }));
}

function levelCursors(layout: Layout): Marker[] {
  const { cursors } = state.value;
  const lane = cursors.level && laneOf(layout, cursors.channel);
  if (!lane) return [];
  const { box, y } = lane;
  return (["level1", "level2"] as const).map((key, i) => ({
    label: `Level cursor ${i + 1}`,
    tag: `${i + 1}`,
    colour: INK.bright,
    side: "right",
    box,
    pixel: y.pixelOf(cursors[key]),
    line: "dashed",
    move: (pixel) => glide({ cursors: { [key]: roundTo(y.valueAt(pixel), y.perPixel) } }),
  }));
}

function triggerLevels(layout: Layout, which: "first" | "second"): Marker[] {
  const condition = state.value.trigger[which];
  const lane = condition.kind !== "pattern" && laneOf(layout, condition.source);
  const channel = state.value.channels[condition.source];
  if (!lane || !channel) return [];
  const { box, y } = lane;
  const reach = REACH * channel.range * channel.probe;
  const apart = reach / 20;
  const keys = hasBand(condition) ? ["lower", "upper"] as const : ["level"] as const;
  return keys.map((key) => {
    const least = key === "upper" ? condition.lower + apart : -reach - channel.offset;
    const most = key === "lower" ? condition.upper - apart : reach - channel.offset;
    const valueAt = (pixel: number) =>
      roundTo(clamp(y.valueAt(pixel), least, most), Math.min(3 * y.perPixel, reach / 100));
    const owner = which === "first" ? "Trigger" : "Second trigger";
    return {
      label: `${owner} ${key === "level" ? key : `${key} level`}`,
      tag: "T",
      colour: colourOf(condition.source),
      side: "right",
      box,
      pixel: y.pixelOf(condition[key]),
      line: "dotted",
      move: (pixel) => glide({ trigger: { [which]: { [key]: valueAt(pixel) } } }),
    };
  });
}

function triggerPosition({ box, x, view }: Layout): Marker {
  const { timebase, trigger, span } = state.value;
  const length = DIVISIONS * timebase.perDivision;
  const shareAt = (pixel: number) => (pixel - box.left) / box.width;
  const zoomed = (pixel: number) => {
    // The capture stays as it is, and the zoom moves over it.
    const width = view.span[1] - view.span[0];
    const from = trigger.delay - shareAt(pixel) * width;
    const start = clamp(from, view.whole[0], view.whole[1] - width);
    glide({ span: [start, start + width] });
  };
  const whole = (pixel: number) => glide({ timebase: { position: roundTo(shareAt(pixel), 0.01) } });
  const isPlaced = !span && Math.abs(x.to - x.from - length) < length * 1e-6;
  return {
    label: "Trigger position",
    tag: trigger.delay > 0 ? "D" : "T",
    colour: INK.warning,
    side: "top",
    box,
    pixel: isPlaced ? box.left + timebase.position * box.width : x.pixelOf(trigger.delay),
    line: "none",
    move: span ? zoomed : whole,
  };
}

/** A channel's handle is at its zero, or at its middle if zero is far from its values. */
function position({ trace, box, y }: Lane): Marker {
  const { name, base } = trace;
  const perPixel = DIVISIONS / box.height;
  const hasZero = Math.abs(base.centre) <= base.perDivision * DIVISIONS / 2;
  const pixel = y.pixelOf(hasZero ? 0 : base.centre);
  const shown = clamp(pixel, box.top, box.top + box.height);
  const { shift: before = 0 } = lookOf(state.value, name);
  const shiftAt = (to: number) => {
    const shift = before + (shown - to) * perPixel;
    return Math.abs(shift - Math.round(shift)) < SNAP ? Math.round(shift) : roundTo(shift, 0.01);
  };
  return {
    label: `Position of ${name}`,
    tag: /(?:^|\s)([A-H])$/.exec(name)?.[1] ?? [...labelOf(name)][0],
    colour: colourOf(name),
    side: "left",
    box,
    pixel,
    line: "none",
    move: (to) => glide({ looks: { [name]: { shift: shiftAt(to) } } }),
    press: () => glide({ display: { selected: name } }),
  };
}

/** All of them, the topmost last. */
export const markers = computed((): Marker[] => {
  const shown = layout.value;
  if (!shown) return [];
  const keys = isLive.value && !shown.view.rolling ? conditionKeys(state.value.trigger) : [];
  const isBehind = ({ side }: Lane) => Number(side !== "left");
  return [
    ...shown.lanes.toSorted((a, b) => isBehind(b) - isBehind(a)).map(position),
    ...keys.flatMap((which) => triggerLevels(shown, which)),
    ...keys.length > 0 ? [triggerPosition(shown)] : [],
    ...levelCursors(shown),
    ...timeCursors(shown),
  ];
});

/** The pixels between which a marker is on the screen. */
export function endsOf({ side, box }: Marker): [number, number] {
  return side === "top" ? [box.left, box.left + box.width] : [box.top, box.top + box.height];
}
