/** The sections Cursors and Measurements. */

import { ALL_MEASUREMENTS, getHeading } from "../../state/measurements.ts";
import { setLevelCursors, setTimeCursors } from "../actions.ts";
import { listChannelChoices } from "../channels.ts";
import { change, inputs, perform, showsScope, state, view } from "../client/store.ts";
import { CheckboxField, QuantityField, SelectField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

/** The controls of the time and level cursors. */
export function Cursors() {
  const { cursors } = state.value;
  const unit = inputs.value.find(({ name }) => name === cursors.channel)?.unit ?? "V";
  const field = (label: string, key: "time1" | "time2" | "level1" | "level2", unit: string) => (
    <QuantityField
      label={label}
      unit={unit}
      value={cursors[key]}
      onChange={(value) => change({ cursors: { [key]: value } })}
    />
  );
  const setCursors = (on: boolean) => {
    setTimeCursors(on);
    if (!on) setLevelCursors(false);
  };
  const setLevelChannel = (channel: string) =>
    setLevelCursors(true, view.peek()?.traces.find(({ name }) => name === channel));
  return (
    <Section title="Cursors" toggle={{ on: cursors.time || cursors.level, set: setCursors }}>
      <CheckboxField label="Times" value={cursors.time} onChange={setTimeCursors} />
      <CheckboxField label="Levels" value={cursors.level} onChange={(on) => setLevelCursors(on)} />
      {cursors.time && <>{field("Time 1", "time1", "s")}{field("Time 2", "time2", "s")}</>}
      {cursors.level && (
        <>
          {field("Level 1", "level1", unit)}
          {field("Level 2", "level2", unit)}
          <SelectField
            label="Levels of"
            choices={listChannelChoices()}
            value={cursors.channel}
            onChange={setLevelChannel}
          />
        </>
      )}
    </Section>
  );
}

/** The controls of the measurement table. */
export function Measurements() {
  const { measurements: { selected, statistics, gated, lines }, cursors } = state.value;
  const setGated = (gated: boolean) => {
    if (gated && !cursors.time) setTimeCursors(true);
    change({ measurements: { gated } });
  };
  return (
    <Section title="Measurements" summary={gated && cursors.time && "gated"}>
      {showsScope.value && (
        <>
          <CheckboxField
            label="Statistics"
            value={statistics}
            onChange={(statistics) => change({ measurements: { statistics } })}
          />
          <button type="button" disabled={!statistics} onClick={() => perform("resetStatistics")}>
            Reset
          </button>
        </>
      )}
      <CheckboxField
        wide
        label="Only between the cursors"
        value={gated && cursors.time}
        onChange={setGated}
      />
      {inputs.value.some(({ kind }) => kind === "line") && (
        <CheckboxField
          wide
          label="Digital lines too"
          value={lines}
          onChange={(lines) => change({ measurements: { lines } })}
        />
      )}
      <hr class="wide" />
      {ALL_MEASUREMENTS.map((measurement) => (
        <CheckboxField
          key={measurement}
          label={getHeading(measurement)}
          value={selected[measurement] ?? false}
          onChange={(on) => change({ measurements: { selected: { [measurement]: on } } })}
        />
      ))}
    </Section>
  );
}
