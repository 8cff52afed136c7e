/** How the traces are drawn, which of them are, and what they are called. */

import { lookOf, type State } from "../../state/state.ts";
import { showAll } from "../actions.ts";
import { Check, Choice, Switch, TextBox } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { act, change, inputs, isLive, outline, state } from "../link/store.ts";
import { channelChoices, colourOf } from "../names.ts";

export function Display() {
  const { stacked, persistence } = state.value.display;
  const { hasReference } = outline.value;
  const parts = [persistence !== "off" && "persistence", hasReference && "reference"];
  return (
    <Section title="Display" summary={parts.filter(Boolean).join(", ")}>
      <Choice<State["display"]["persistence"]>
        label="Persistence"
        choices={[["off", "Off"], ["fading", "Fading"], ["endless", "Endless"]]}
        value={persistence}
        onChange={(persistence) => change({ display: { persistence } })}
      />
      <button
        type="button"
        disabled={persistence === "off" || !isLive.value}
        onClick={() => act("clearPersistence")}
      >
        Clear
      </button>
      <Switch
        label="Stacked"
        value={stacked}
        onChange={(stacked) => change({ display: { stacked } })}
      />
      <button type="button" onClick={showAll}>Undo zoom</button>
      <button type="button" onClick={() => act("keepReference")}>Keep reference</button>
      <button type="button" disabled={!hasReference} onClick={() => act("removeReference")}>
        Drop reference
      </button>
    </Section>
  );
}

export function Names() {
  const hidden = inputs.value.filter(({ shown, problem }) => !shown && !problem).length;
  return (
    <Section
      title="Show and name"
      summary={hidden > 0 && `${hidden} hidden`}
      startsOpen={!isLive.value}
    >
      {inputs.value.filter(({ problem }) => !problem).map(({ name, shown }) => (
        <div key={name} class="name wide">
          <Check
            label={`Show ${name}`}
            value={!(lookOf(state.value, name).hidden ?? !shown)}
            onChange={(isShown) =>
              change({ looks: { [name]: { hidden: !isShown } } })}
          />
          <span title={name} style={{ color: colourOf(name) }}>{name}</span>
          <TextBox
            label={`Name of ${name}`}
            placeholder="name"
            value={lookOf(state.value, name).label ?? ""}
            onChange={(label) =>
              change({ looks: { [name]: { label: label || null } } })}
          />
        </div>
      ))}
    </Section>
  );
}

export function Xy() {
  const { on, x, y } = state.value.xy;
  const choices = channelChoices();
  const names = choices.map(([name]) => name);
  const across = names.find((name) => name === x) ?? names[0];
  const up = names.find((name) => name === y) ?? names.find((name) => name !== across);
  return (
    <Section title="XY" power={{ on, set: (on) => change({ xy: { on } }) }}>
      {up === undefined ? <p class="wide">This needs two channels.</p> : (
        <>
          <Choice
            label="X"
            choices={choices}
            value={across}
            onChange={(x) => change({ xy: { x } })}
          />
          <Choice label="Y" choices={choices} value={up} onChange={(y) => change({ xy: { y } })} />
        </>
      )}
    </Section>
  );
}
