/** The mask test's controls. */

import { formatSi } from "../../../internal/units.ts";
import { listChannelChoices } from "../channels.ts";
import { change, computedByValue, perform, showsScope, state, view } from "../client/store.ts";
import { CheckboxField, QuantityField, SelectField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

/** The channel and the tolerances of the existing mask, with the defaults filled in. */
const activeMask = computedByValue(() => {
  const mask = view.value?.mask;
  return mask &&
    { channel: mask.channel, unit: mask.unit, volts: mask.volts, seconds: mask.seconds };
});

/** The mask's section. */
export function Mask() {
  const { mask } = state.value;
  const choices = listChannelChoices();
  const tolerance = (label: string, key: "volts" | "seconds", unit: string) => (
    <QuantityField
      label={label}
      unit={unit}
      value={mask[key]}
      placeholder={activeMask.value ? formatSi(activeMask.value[key], unit) : "automatic"}
      onChange={(value) => change({ mask: { [key]: value } })}
      onClear={() => change({ mask: { [key]: null } })}
    />
  );
  return (
    <Section
      title="Mask"
      toggle={{ on: mask.on, set: (on) => change({ mask: { on } }) }}
    >
      <SelectField
        label="Around"
        choices={choices}
        value={activeMask.value?.channel ?? mask.channel ?? choices[0]?.[0]}
        onChange={(channel) => change({ mask: { channel } })}
      />
      <button
        type="button"
        title="Of the capture on the screen"
        disabled={!mask.on}
        onClick={() => perform("recreateMask")}
      >
        Make again
      </button>
      {tolerance("Level tolerance", "volts", activeMask.value?.unit ?? "V")}
      {tolerance("Time tolerance", "seconds", "s")}
      {showsScope.value && (
        <CheckboxField
          wide
          label="Stop on failure"
          value={mask.stopOnFailure}
          onChange={(stopOnFailure) => change({ mask: { stopOnFailure } })}
        />
      )}
    </Section>
  );
}
