/** The draggable handles of the markers. They are HTML elements beside the traces. */

import { computedByValue } from "../client/store.ts";
import { trackDrag } from "./drag.ts";
import { clampToScreen, type Marker, markers } from "./markers.ts";

/** A handle this close to a later one is offset, so that it can still be seen and grabbed. */
const OVERLAP_DISTANCE_PX = 6;

function getHandlePixel(marker: Marker): number {
  return Math.round(clampToScreen(marker, marker.pixel));
}

/** The element spans the marker's line, if it has one, so that the line can be dragged too. */
function getHandleStyle(marker: Marker): Record<string, string> {
  const { side, box, line, colour } = marker;
  const position = `${getHandlePixel(marker)}px`;
  const toLength = (pixels: number) => line === "none" ? "0px" : `${pixels}px`;
  if (side === "top") {
    return { left: position, top: `${box.top}px`, height: toLength(box.height), "--tint": colour };
  }
  return { left: `${box.left}px`, top: position, width: toLength(box.width), "--tint": colour };
}

/** Plain data, so that a frame in which no marker moves does not render the handles again. */
const handles = computedByValue(() =>
  markers.value.map((marker, index, all) => {
    const { label, tag, side } = marker;
    const pixel = getHandlePixel(marker);
    const overlaps = (other: Marker) =>
      other.side === side && Math.abs(getHandlePixel(other) - pixel) < OVERLAP_DISTANCE_PX;
    const classes = ["handle", side];
    if (Math.abs(pixel - marker.pixel) > 1) classes.push("away");
    if (all.slice(index + 1).some(overlaps)) classes.push("covered");
    return { label, tag, className: classes.join(" "), style: getHandleStyle(marker) };
  })
);

function startDrag(press: PointerEvent, label: string): void {
  const marker = markers.peek().find((each) => each.label === label);
  if (!marker) return;
  const start = clampToScreen(marker, marker.pixel);
  marker.onPress?.();
  trackDrag(press, (dx, dy) => {
    const distance = marker.side === "top" ? dx : dy;
    marker.moveTo(clampToScreen(marker, start + distance));
  });
}

/** The handles of all markers. */
export function Handles() {
  return (
    <>
      {handles.value.map(({ label, tag, className, style }) => (
        <div
          key={label}
          class={className}
          style={style}
          onPointerDown={(press) => startDrag(press, label)}
        >
          <span title={label}>{tag}</span>
        </div>
      ))}
    </>
  );
}
