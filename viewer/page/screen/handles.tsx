/** The handles of the markers. They lie beside the traces, and never on them. */

import { steady } from "../link/store.ts";
import { clamp } from "../plots/pen.ts";
import { drag } from "./drag.ts";
import { endsOf, type Marker, markers } from "./markers.ts";

/** A handle this near to one on top of it steps back, so that it can still be seen and held. */
const CLOSE = 6;

const placeOf = (marker: Marker) => Math.round(clamp(marker.pixel, ...endsOf(marker)));

/** The markers as plain data, so that a frame that moves none of them leaves the page alone. */
const handles = steady(() =>
  markers.value.map((marker, index, all) => {
    const { label, tag, colour, side, box, line } = marker;
    const at = placeOf(marker);
    const covers = (other: Marker) => other.side === side && Math.abs(placeOf(other) - at) < CLOSE;
    const isCovered = all.slice(index + 1).some(covers);
    const isAway = Math.abs(at - marker.pixel) > 1;
    const place = side === "top"
      ? { left: at, top: box.top, height: line === "none" ? 0 : box.height }
      : { left: box.left, top: at, width: line === "none" ? 0 : box.width };
    const style = Object.entries(place).map(([key, pixels]) => [key, `${pixels}px`]);
    return {
      label,
      tag,
      side,
      isAway,
      isCovered,
      style: { ...Object.fromEntries(style), "--tint": colour },
    };
  })
);

function grab(press: PointerEvent, label: string): void {
  const marker: Marker | undefined = markers.peek().find((own) => own.label === label);
  if (!marker) return;
  const ends = endsOf(marker);
  const start = clamp(marker.pixel, ...ends);
  marker.press?.();
  drag(press, (right, down) => {
    marker.move(clamp(start + (marker.side === "top" ? right : down), ...ends));
  });
}

export function Handles() {
  return (
    <>
      {handles.value.map(({ label, tag, side, isAway, isCovered, style }) => (
        <div
          key={label}
          class={`handle ${side} ${isAway ? "away" : ""} ${isCovered ? "covered" : ""}`}
          style={style}
          onPointerDown={(press) => grab(press, label)}
        >
          <span title={label}>{tag}</span>
        </div>
      ))}
    </>
  );
}
