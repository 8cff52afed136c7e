/** The signal generator. */

import type { GeneratorShape } from "../../../scope/generator/types.ts";
import { formatSi } from "../../../internal/units.ts";
import type { Patch } from "../../state/patch.ts";
import type { GeneratorControls } from "../../state/state.ts";
import { Choice, Quantity } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, setup, state } from "../link/store.ts";

const SHAPES: Readonly<Record<GeneratorShape, string>> = {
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

export function Generator() {
  const own = state.value.generator;
  const { on, shape } = own;
  const set = (generator: Patch<GeneratorControls>) => change({ generator });
  const field = (label: string, key: "frequency" | "peakToPeak" | "offset", unit: string) => (
    <Quantity label={label} unit={unit} value={own[key]} onChange={(to) => set({ [key]: to })} />
  );
  const { whiteNoise, prbs } = setup.value.info!.capabilities.generator;
  const lacked = [!whiteNoise && "whiteNoise", !prbs && "prbs"];
  const shapes = (Object.entries(SHAPES) as [GeneratorShape, string][]).filter(([name]) =>
    !lacked.includes(name)
  );
  const isTone = shape !== "dc" && shape !== "whiteNoise";
  return (
    <Section
      title="Generator"
      colour={on ? "var(--warning)" : undefined}
      summary={on &&
        (isTone
          ? `${formatSi(own.frequency, "Hz")}, ${formatSi(own.peakToPeak, "V")}`
          : SHAPES[shape])}
      power={{ on, set: (on) => set({ on }) }}
    >
      <Choice
        label="Shape"
        choices={shapes}
        value={shape}
        onChange={(shape) => set({ shape })}
      />
      {isTone && field("Frequency", "frequency", "Hz")}
      {shape !== "dc" && field("Peak to peak", "peakToPeak", "V")}
      {field("Offset", "offset", "V")}
    </Section>
  );
}
