/** The spectrum's controls. */

import type { Patch } from "../../state/patch.ts";
import type { State } from "../../state/state.ts";
import { change, state } from "../client/store.ts";
import { CheckboxField, QuantityField, SelectField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

const WINDOWS = [
  ["blackmanHarris", "Blackman-Harris"],
  ["hann", "Hann"],
  ["flatTop", "Flat top"],
  ["rectangular", "Rectangular"],
] as const;

/** The section that sets the spectrum's window and frequency axis. */
export function Spectrum() {
  const controls = state.value.spectrum;
  const set = (spectrum: Patch<State["spectrum"]>) => change({ spectrum });
  const frequencyField = (label: string, key: "from" | "to", placeholder: string) => (
    <QuantityField
      label={label}
      unit="Hz"
      value={controls[key]}
      placeholder={placeholder}
      onChange={(hertz) => set({ [key]: hertz })}
      onClear={() => set({ [key]: null })}
    />
  );
  return (
    <Section title="Spectrum" toggle={{ on: controls.on, set: (on) => set({ on }) }}>
      <SelectField<typeof controls.window>
        wide
        label="Window"
        choices={WINDOWS}
        value={controls.window}
        onChange={(window) => set({ window })}
      />
      {frequencyField("From", "from", "lowest")}
      {frequencyField("To", "to", "highest")}
      <CheckboxField
        wide
        label="Logarithmic frequency"
        value={controls.logarithmic}
        onChange={(logarithmic) => set({ logarithmic })}
      />
    </Section>
  );
}
