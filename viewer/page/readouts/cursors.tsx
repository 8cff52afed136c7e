/** The cursors' readout under the screen. */

import { formatSi } from "../../../internal/units.ts";
import { getColour, getLabel } from "../channels.ts";
import { computedByValue, inputs, readoutView, state } from "../client/store.ts";

/** Enough digits for any position that a cursor was dragged or typed to. */
const DIGITS = 14;

/** Returns `second - first`, without the rounding error beyond the operands' digits. */
function subtractRounded(first: number, second: number): number {
  const magnitude = Math.max(Math.abs(first), Math.abs(second)) || 1;
  const resolution = 10 ** (Math.floor(Math.log10(magnitude)) - DIGITS + 1);
  return Math.round((second - first) / resolution) * resolution;
}

function CursorPair(
  props: { name: string; colour?: string; from: string; to: string; delta: string },
) {
  return (
    <span>
      <strong style={{ color: props.colour }}>{props.name}</strong> {props.from} → {props.to}{" "}
      <b>Δ {props.delta}</b>
    </span>
  );
}

const channelReadouts = computedByValue(() => readoutView.value?.cursors ?? []);

/** The cursors' positions, and each channel's values at them. */
export function CursorsReadout() {
  const { time, time1, time2, level, level1, level2, channel } = state.value.cursors;
  const unit = inputs.value.find(({ name, visible }) => name === channel && visible)?.unit;
  if (!time && !level) return null;
  const seconds = subtractRounded(time1, time2);
  const frequency = seconds ? ` (${formatSi(1 / Math.abs(seconds), "Hz", 5)})` : "";
  return (
    <p id="cursors" class="readout">
      {time && (
        <CursorPair
          name="Time"
          from={formatSi(time1, "s", DIGITS)}
          to={formatSi(time2, "s", DIGITS)}
          delta={formatSi(seconds, "s", 10) + frequency}
        />
      )}
      {time &&
        channelReadouts.value.map(({ name, first, second, difference }) => (
          <CursorPair
            key={name}
            name={getLabel(name)}
            colour={getColour(name)}
            from={first}
            to={second}
            delta={difference}
          />
        ))}
      {level && unit !== undefined && (
        <CursorPair
          name={`Levels of ${getLabel(channel)}`}
          colour={getColour(channel)}
          from={formatSi(level1, unit, DIGITS)}
          to={formatSi(level2, unit, DIGITS)}
          delta={formatSi(subtractRounded(level1, level2), unit, 10)}
        />
      )}
    </p>
  );
}
