/** The signal generator's controls. */

import { formatSi } from "../../../internal/units.ts";
import type { GeneratorShape } from "../../../scope/generator/types.ts";
import type { Patch } from "../../state/patch.ts";
import type { GeneratorControls } from "../../state/state.ts";
import { change, setup, state } from "../client/store.ts";
import { QuantityField, SelectField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

const SHAPE_LABELS: Readonly<Record<GeneratorShape, string>> = {
  sine: "Sine",
  square: "Square",
  triangle: "Triangle",
  rampUp: "Ramp up",
  rampDown: "Ramp down",
  sinc: "Sinc",
  gaussian: "Gaussian",
  halfSine: "Half sine",
  dc: "DC",
  whiteNoise: "Noise",
  prbs: "PRBS",
};

/** Lists the shapes that the model has. Only noise and PRBS depend on the model. */
function listShapeChoices(): [GeneratorShape, string][] {
  const { generator } = setup.value.info!.capabilities;
  const choices = Object.entries(SHAPE_LABELS) as [GeneratorShape, string][];
  return choices.filter(([shape]) =>
    shape === "whiteNoise" || shape === "prbs" ? generator[shape] : true
  );
}

/** The generator's section. */
export function Generator() {
  const controls = state.value.generator;
  const { on, shape } = controls;
  const set = (generator: Patch<GeneratorControls>) => change({ generator });
  const field = (label: string, key: "frequency" | "peakToPeak" | "offset", unit: string) => (
    <QuantityField
      label={label}
      unit={unit}
      value={controls[key]}
      onChange={(value) => set({ [key]: value })}
    />
  );
  const hasFrequency = shape !== "dc" && shape !== "whiteNoise";
  const summary = hasFrequency
    ? `${formatSi(controls.frequency, "Hz")}, ${formatSi(controls.peakToPeak, "V")}`
    : SHAPE_LABELS[shape];
  return (
    <Section
      title="Generator"
      colour={on ? "var(--warning)" : undefined}
      summary={on && summary}
      toggle={{ on, set: (on) => set({ on }) }}
    >
      <SelectField
        label="Shape"
        choices={listShapeChoices()}
        value={shape}
        onChange={(shape) => set({ shape })}
      />
      {hasFrequency && field("Frequency", "frequency", "Hz")}
      {shape !== "dc" && field("Peak to peak", "peakToPeak", "V")}
      {field("Offset", "offset", "V")}
    </Section>
  );
}
