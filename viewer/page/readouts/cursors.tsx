/** What the cursors read. */

import { formatSi } from "../../../internal/units.ts";
import { inputs, readings, state, steady } from "../link/store.ts";
import { colourOf, labelOf } from "../names.ts";

/** Enough digits for any place that a cursor was dragged or typed to. */
const DIGITS = 14;

/** The difference, without what rounding has left beyond the digits of the two. */
function apart(first: number, second: number): number {
  const size = Math.max(Math.abs(first), Math.abs(second)) || 1;
  const power = 10 ** (Math.floor(Math.log10(size)) - DIGITS + 1);
  return Math.round((second - first) / power) * power;
}

function Reading(props: { name: string; colour?: string; from: string; to: string; by: string }) {
  return (
    <span>
      <strong style={{ color: props.colour }}>{props.name}</strong> {props.from} → {props.to}{" "}
      <b>Δ {props.by}</b>
    </span>
  );
}

const values = steady(() => readings.value?.cursors ?? []);

export function CursorReadings() {
  const { time, time1, time2, level, level1, level2, channel } = state.value.cursors;
  const unit = inputs.value.find(({ name, shown }) => name === channel && shown)?.unit;
  if (!time && !level) return null;
  const seconds = apart(time1, time2);
  const rate = seconds ? ` (${formatSi(1 / Math.abs(seconds), "Hz", 5)})` : "";
  return (
    <p id="cursors" class="readout">
      {time && (
        <Reading
          name="Time"
          from={formatSi(time1, "s", DIGITS)}
          to={formatSi(time2, "s", DIGITS)}
          by={formatSi(seconds, "s", 10) + rate}
        />
      )}
      {time &&
        values.value.map(({ name, first, second, difference }) => (
          <Reading
            key={name}
            name={labelOf(name)}
            colour={colourOf(name)}
            from={first}
            to={second}
            by={difference}
          />
        ))}
      {level && unit !== undefined && (
        <Reading
          name={`Levels of ${labelOf(channel)}`}
          colour={colourOf(channel)}
          from={formatSi(level1, unit, DIGITS)}
          to={formatSi(level2, unit, DIGITS)}
          by={formatSi(apart(level1, level2), unit, 10)}
        />
      )}
    </p>
  );
}
