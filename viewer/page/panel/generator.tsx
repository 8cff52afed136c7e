/** The signal generator's controls. */

import type { GeneratorShape } from "../../../scope/generator/types.ts";
import { formatSi } from "../../../internal/units.ts";
import type { Patch } from "../../state/patch.ts";
import type { GeneratorControls } from "../../state/state.ts";
import { QuantityField, SelectField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, setup, state } from "../client/store.ts";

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

/** The generator's section. It offers only the shapes that the model has. */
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
  const { whiteNoise, prbs } = setup.value.info!.capabilities.generator;
  const unsupported = [!whiteNoise && "whiteNoise", !prbs && "prbs"];
  const shapes = (Object.entries(SHAPE_LABELS) as [GeneratorShape, string][]).filter(([name]) =>
    !unsupported.includes(name)
  );
  const hasFrequency = shape !== "dc" && shape !== "whiteNoise";
  return (
    <Section
      title="Generator"
      colour={on ? "var(--warning)" : undefined}
      summary={on &&
        (hasFrequency
          ? `${formatSi(controls.frequency, "Hz")}, ${formatSi(controls.peakToPeak, "V")}`
          : SHAPE_LABELS[shape])}
      toggle={{ on, set: (on) => set({ on }) }}
    >
      <SelectField
        label="Shape"
        choices={shapes}
        value={shape}
        onChange={(shape) => set({ shape })}
      />
      {hasFrequency && field("Frequency", "frequency", "Hz")}
      {shape !== "dc" && field("Peak to peak", "peakToPeak", "V")}
      {field("Offset", "offset", "V")}
    </Section>
  );
}
