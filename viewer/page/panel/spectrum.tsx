/** The spectrum's window and span. */

import type { Patch } from "../../state/patch.ts";
import type { State } from "../../state/state.ts";
import { Choice, Quantity, Switch } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, state } from "../link/store.ts";

const WINDOWS = [
  ["blackmanHarris", "Blackman-Harris"],
  ["hann", "Hann"],
  ["flatTop", "Flat top"],
  ["rectangular", "Rectangular"],
] as const;

export function Spectrum() {
  const own = state.value.spectrum;
  const set = (spectrum: Patch<State["spectrum"]>) => change({ spectrum });
  const end = (label: string, key: "from" | "to", placeholder: string) => (
    <Quantity
      label={label}
      unit="Hz"
      value={own[key]}
      placeholder={placeholder}
      onChange={(hertz) => set({ [key]: hertz })}
      onClear={() => set({ [key]: null })}
    />
  );
  return (
    <Section title="Spectrum" power={{ on: own.on, set: (on) => set({ on }) }}>
      <Choice<typeof own.window>
        wide
        label="Window"
        choices={WINDOWS}
        value={own.window}
        onChange={(window) => set({ window })}
      />
      {end("From", "from", "lowest")}
      {end("To", "to", "highest")}
      <Switch
        wide
        label="Logarithmic frequency"
        value={own.logarithmic}
        onChange={(logarithmic) => set({ logarithmic })}
      />
    </Section>
  );
}
