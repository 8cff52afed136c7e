/** The controls of the scope's analog channels and digital lines. */

import { formatSi } from "../../../internal/units.ts";
import type { Patch } from "../../state/patch.ts";
import type { ChannelControls } from "../../state/state.ts";
import { getColour } from "../channels.ts";
import { change, setup, state } from "../client/store.ts";
import { QuantityField, Select, SelectField, toChoices } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

const PROBE_FACTORS = [1, 10, 20, 100, 1000];

/** The section of one analog channel. */
export function Channel({ name }: { name: string }) {
  const { on, range, autoRange, coupling, probe, unit, offset } = state.value.channels[name];
  const set = (patch: Patch<ChannelControls>) => change({ channels: { [name]: patch } });
  const formatRange = (volts: number) => `±${formatSi(volts * probe, unit)}`;
  const ranges = setup.value.info!.ranges.map((volts) => [volts, formatRange(volts)] as const);
  return (
    <Section
      title={`Channel ${name}`}
      colour={getColour(name)}
      toggle={{ on, set: (on) => set({ on }) }}
      headingControl={
        <Select<number | "auto">
          label="Range"
          choices={[["auto", autoRange ? `Auto ${formatRange(range)}` : "Auto"], ...ranges]}
          value={autoRange ? "auto" : range}
          onChange={(range) =>
            set(range === "auto" ? { autoRange: true } : { range, autoRange: false })}
        />
      }
    >
      <SelectField
        label="Coupling"
        choices={toChoices(["DC", "AC"] as const)}
        value={coupling}
        onChange={(coupling) => set({ coupling })}
      />
      <SelectField
        label="Probe"
        choices={PROBE_FACTORS.map((
          factor,
        ) => [factor, unit === "V" ? `×${factor}` : `${factor} A/V`])}
        value={probe}
        onChange={(factor) => set({ probe: factor, offset: offset / probe * factor })}
      />
      {setup.value.info!.capabilities.analogOffset && (
        <QuantityField
          label="Input offset"
          unit={unit}
          value={offset}
          onChange={(offset) => set({ offset })}
        />
      )}
      <SelectField
        label="Measures"
        choices={[["V", "Volts"], ["A", "Amperes"]]}
        value={unit}
        onChange={(unit) => set({ unit })}
      />
    </Section>
  );
}

/** The section of the digital lines. */
export function Digital() {
  const { on, threshold } = state.value.digital;
  return (
    <Section
      title="Digital lines"
      summary={on && formatSi(threshold, "V")}
      toggle={{ on, set: (on) => change({ digital: { on } }) }}
    >
      <QuantityField
        label="Threshold"
        unit="V"
        value={threshold}
        onChange={(threshold) => change({ digital: { threshold } })}
      />
    </Section>
  );
}
