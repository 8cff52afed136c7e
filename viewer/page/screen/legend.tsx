/** Each channel's scale and the timing, above the screen. */

import { formatSi } from "../../../internal/units.ts";
import { showAll } from "../actions.ts";
import { change, readings, state, steady } from "../link/store.ts";
import { colourOf, labelOf } from "../names.ts";
import { layout } from "./layout.ts";

/** What each channel's badge says. */
export const badges = steady(() =>
  layout.value?.lanes.map(({ trace: { name, unit, overRange }, step, side }) => ({
    name,
    label: labelOf(name),
    colour: colourOf(name),
    scale: `${formatSi(step, unit)}/div`,
    isAc: state.value.channels[name]?.coupling === "AC" && layout.value!.view.isOfScope,
    overRange,
    isSelected: side === "left" && !state.value.display.stacked,
  })) ?? []
);

/** The time of a division, and the samples. */
export const timing = steady(() => {
  const shown = layout.value;
  const read = readings.value;
  if (!shown || !read) return "";
  const { samples, sampleInterval, even, persisted, gaps } = read;
  const count = samples < 1e4 ? `${samples} samples` : formatSi(samples, "S", 4);
  return [
    `${formatSi(shown.timeStep, "s")}/div`,
    even && sampleInterval > 0 ? `${count} at ${formatSi(1 / sampleInterval, "S/s", 4)}` : count,
    persisted !== undefined && `${persisted} overlaid`,
    gaps.length > 0 && "▲ marks a gap",
  ].filter(Boolean).join(" · ");
});

export function Legend() {
  const { span, looks } = state.value;
  const isZoomed = span || Object.values(looks).some(({ zoom, shift }) => zoom || shift);
  return (
    <div id="legend">
      {badges.value.map(({ name, label, colour, scale, isAc, overRange, isSelected }) => (
        <button
          key={name}
          type="button"
          class="badge"
          title="Give it the left axis"
          aria-pressed={isSelected}
          style={{ "--tint": colour }}
          onClick={() => change({ display: { selected: name } })}
        >
          <strong>{label}</strong> {scale}
          {isAc && " AC"}
          {overRange && <em>Over range</em>}
        </button>
      ))}
      <span id="timing">{timing.value}</span>
      {isZoomed && <button type="button" class="link" onClick={showAll}>Show all</button>}
    </div>
  );
}
