/** Cursors, and the choice of measurements. */

import { ALL_FIGURES, headingOf } from "../../state/figures.ts";
import { setLevelCursors, setTimeCursors } from "../actions.ts";
import { Choice, Quantity, Switch } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { act, change, inputs, isLive, state, view } from "../link/store.ts";
import { channelChoices } from "../names.ts";

export function Cursors() {
  const { cursors } = state.value;
  const unit = inputs.value.find(({ name }) => name === cursors.channel)?.unit ?? "V";
  const field = (label: string, key: "time1" | "time2" | "level1" | "level2", unit: string) => (
    <Quantity
      label={label}
      unit={unit}
      value={cursors[key]}
      onChange={(value) => change({ cursors: { [key]: value } })}
    />
  );
  const setBoth = (on: boolean) => {
    setTimeCursors(on);
    if (!on) setLevelCursors(false);
  };
  const moveTo = (channel: string) =>
    setLevelCursors(true, view.peek()?.traces.find(({ name }) => name === channel));
  return (
    <Section title="Cursors" power={{ on: cursors.time || cursors.level, set: setBoth }}>
      <Switch label="Times" value={cursors.time} onChange={setTimeCursors} />
      <Switch label="Levels" value={cursors.level} onChange={(on) => setLevelCursors(on)} />
      {cursors.time && <>{field("Time 1", "time1", "s")}{field("Time 2", "time2", "s")}</>}
      {cursors.level && (
        <>
          {field("Level 1", "level1", unit)}
          {field("Level 2", "level2", unit)}
          <Choice
            label="Levels of"
            choices={channelChoices()}
            value={cursors.channel}
            onChange={moveTo}
          />
        </>
      )}
    </Section>
  );
}

export function Measurements() {
  const { measurements: { figures, statistics, gated, lines }, cursors } = state.value;
  const setGated = (gated: boolean) => {
    if (gated && !cursors.time) setTimeCursors(true);
    change({ measurements: { gated } });
  };
  return (
    <Section title="Measurements" summary={gated && cursors.time && "gated"}>
      {isLive.value && (
        <>
          <Switch
            label="Statistics"
            value={statistics}
            onChange={(statistics) => change({ measurements: { statistics } })}
          />
          <button type="button" disabled={!statistics} onClick={() => act("resetStatistics")}>
            Reset
          </button>
        </>
      )}
      <Switch
        wide
        label="Only between the cursors"
        value={gated && cursors.time}
        onChange={setGated}
      />
      {inputs.value.some(({ kind }) => kind === "line") && (
        <Switch
          wide
          label="Digital lines too"
          value={lines}
          onChange={(lines) => change({ measurements: { lines } })}
        />
      )}
      <hr class="wide" />
      {ALL_FIGURES.map((figure) => (
        <Switch
          key={figure}
          label={headingOf(figure)}
          value={figures[figure] ?? false}
          onChange={(on) => change({ measurements: { figures: { [figure]: on } } })}
        />
      ))}
    </Section>
  );
}
