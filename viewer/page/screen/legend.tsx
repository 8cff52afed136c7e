/** The legend above the screen: each channel's scale, the timebase and the sample rate. */

import { formatSi } from "../../../internal/units.ts";
import { resetZoom } from "../actions.ts";
import { getColour, getLabel } from "../channels.ts";
import { change, computedByValue, readoutView, state } from "../client/store.ts";
import { screenLayout } from "./layout.ts";

/** From this many on, a count of samples is written with an SI prefix. */
const MIN_PREFIXED_SAMPLES = 1e4;

/** The content of each channel's badge. */
export const badges = computedByValue(() => {
  const layout = screenLayout.value;
  return layout?.lanes.map(({ trace: { name, unit, overRange }, step, labelSide }) => ({
    name,
    label: getLabel(name),
    colour: getColour(name),
    scale: `${formatSi(step, unit)}/div`,
    isAc: layout.view.isFromScope && state.value.channels[name]?.coupling === "AC",
    overRange,
    isSelected: labelSide === "left" && !state.value.display.stacked,
  })) ?? [];
});

/** The time per division, the number of samples and their rate. */
export const timingText = computedByValue(() => {
  const layout = screenLayout.value;
  if (!layout || !readoutView.value) return "";
  const { samples, sampleInterval, hasSampleRate, persistenceCount, gaps } = readoutView.value;
  let sampling = samples < MIN_PREFIXED_SAMPLES ? `${samples} samples` : formatSi(samples, "S", 4);
  if (hasSampleRate && sampleInterval > 0) {
    sampling += ` at ${formatSi(1 / sampleInterval, "S/s", 4)}`;
  }
  const parts = [`${formatSi(layout.timeStep, "s")}/div`, sampling];
  if (persistenceCount !== undefined) parts.push(`${persistenceCount} overlaid`);
  if (gaps.length > 0) parts.push("▲ marks a gap");
  return parts.join(" · ");
});

/** The badges, which select a channel, and the timing. */
export function Legend() {
  const { span, appearance } = state.value;
  const isZoomed = span || Object.values(appearance).some(({ zoom, shift }) => zoom || shift);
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
      <span id="timing">{timingText.value}</span>
      {isZoomed && <button type="button" class="link" onClick={resetZoom}>Show all</button>}
    </div>
  );
}
