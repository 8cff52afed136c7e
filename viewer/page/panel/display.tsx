/** The sections Display, "Show and name" and XY. */

import { getAppearance, type State } from "../../state/state.ts";
import { resetZoom } from "../actions.ts";
import { getColour, listChannelChoices } from "../channels.ts";
import { change, inputs, perform, sessionSummary, showsScope, state } from "../client/store.ts";
import { Checkbox, CheckboxField, SelectField, TextInput } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

/** The controls of persistence, stacking and the reference. */
export function Display() {
  const { stacked, persistence } = state.value.display;
  const { hasReference } = sessionSummary.value;
  const parts = [persistence !== "off" && "persistence", hasReference && "reference"];
  return (
    <Section title="Display" summary={parts.filter(Boolean).join(", ")}>
      <SelectField<State["display"]["persistence"]>
        label="Persistence"
        choices={[["off", "Off"], ["fading", "Fading"], ["endless", "Endless"]]}
        value={persistence}
        onChange={(persistence) => change({ display: { persistence } })}
      />
      <button
        type="button"
        disabled={persistence === "off" || !showsScope.value}
        onClick={() => perform("clearPersistence")}
      >
        Clear
      </button>
      <CheckboxField
        label="Stacked"
        value={stacked}
        onChange={(stacked) => change({ display: { stacked } })}
      />
      <button type="button" onClick={resetZoom}>Undo zoom</button>
      <button type="button" onClick={() => perform("saveReference")}>Keep reference</button>
      <button type="button" disabled={!hasReference} onClick={() => perform("removeReference")}>
        Drop reference
      </button>
    </Section>
  );
}

/** The controls that hide and rename each channel and line. */
export function Names() {
  const hiddenCount = inputs.value.filter(({ visible, problem }) => !visible && !problem).length;
  return (
    <Section
      title="Show and name"
      summary={hiddenCount > 0 && `${hiddenCount} hidden`}
      startsOpen={!showsScope.value}
    >
      {inputs.value.filter(({ problem }) => !problem).map(({ name, visible }) => (
        <div key={name} class="name wide">
          <Checkbox
            label={`Show ${name}`}
            value={!(getAppearance(state.value, name).hidden ?? !visible)}
            onChange={(isShown) =>
              change({ appearance: { [name]: { hidden: !isShown } } })}
          />
          <span title={name} style={{ color: getColour(name) }}>{name}</span>
          <TextInput
            label={`Name of ${name}`}
            placeholder="name"
            value={getAppearance(state.value, name).label ?? ""}
            onChange={(label) =>
              change({ appearance: { [name]: { label: label || null } } })}
          />
        </div>
      ))}
    </Section>
  );
}

/** The controls of the XY plot. */
export function Xy() {
  const { on, x, y } = state.value.xy;
  const choices = listChannelChoices();
  const names = choices.map(([name]) => name);
  const xName = names.find((name) => name === x) ?? names[0];
  const yName = names.find((name) => name === y) ?? names.find((name) => name !== xName);
  return (
    <Section title="XY" toggle={{ on, set: (on) => change({ xy: { on } }) }}>
      {yName === undefined ? <p class="wide">This needs two channels.</p> : (
        <>
          <SelectField
            label="X"
            choices={choices}
            value={xName}
            onChange={(x) => change({ xy: { x } })}
          />
          <SelectField
            label="Y"
            choices={choices}
            value={yName}
            onChange={(y) => change({ xy: { y } })}
          />
        </>
      )}
    </Section>
  );
}
