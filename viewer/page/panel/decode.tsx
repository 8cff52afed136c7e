/** The controls of the bus decoder, which are generated from each bus's definition. */

import type { OptionDefinition } from "../../../decode/core/definition.ts";
import type { BusDescription } from "../../protocol.ts";
import type { BusOptions } from "../../state/state.ts";
import { getLabel } from "../channels.ts";
import { change, inputs, setup, state } from "../client/store.ts";
import {
  CheckboxField,
  QuantityField,
  Select,
  SelectField,
  toChoices,
} from "../controls/fields.tsx";
import { Section, setOpen } from "../controls/section.tsx";

type Value = BusOptions[string] | null;

/** The value of one decoder option, and the function that changes it. `null` unsets it. */
interface Binding {
  value: Value | undefined;
  set: (value: Value) => void;
}

interface NumberOptionProps extends Binding {
  label: string;
  unit: string;
  defaultValue?: number;
}

function NumberOption({ value, set, defaultValue, ...field }: NumberOptionProps) {
  return (
    <QuantityField
      {...field}
      value={typeof value === "number" ? value : undefined}
      placeholder={defaultValue?.toString() ?? "automatic"}
      onChange={set}
      onClear={() => set(null)}
    />
  );
}

function OptionField({ option, value, set }: Binding & { option: OptionDefinition }) {
  const renderList = (values: readonly (string | number)[], defaultValue: Value) => (
    <SelectField<Value>
      label={option.label}
      choices={toChoices(values)}
      value={value ?? defaultValue}
      onChange={set}
    />
  );
  switch (option.kind) {
    case "rate":
      return (
        <NumberOption
          label={option.label}
          unit=""
          defaultValue={option.default}
          value={value}
          set={set}
        />
      );
    case "count": {
      const length = option.max - option.min + 1;
      return renderList(Array.from({ length }, (_, i) => option.min + i), option.default);
    }
    case "choice":
      return renderList(option.values, option.values[0]);
    case "switch":
      return <CheckboxField wide label={option.label} value={value === true} onChange={set} />;
  }
}

/** Chooses the input of a line. A list of lines ends with an empty field, which adds one. */
function LineField(
  { line: { key, isList }, value, set }: Binding & { line: BusDescription["lines"][number] },
) {
  const label = key.toUpperCase();
  const choices: [string | null, string][] = [
    [null, "None"],
    ...inputs.value.map(({ name }): [string, string] => [name, getLabel(name)]),
  ];
  if (!isList) {
    return (
      <SelectField<Value> label={label} choices={choices} value={value ?? null} onChange={set} />
    );
  }
  const slots: (string | null)[] = [...Array.isArray(value) ? value : [], null];
  // Choosing "None" removes the line from the list.
  const setSlot = (slot: number, name: string | null) =>
    set(slots.with(slot, name).filter((each) => each !== null));
  return (
    <>
      {slots.map((name, slot) => (
        <SelectField
          key={slot}
          label={`${label} ${slot}`}
          choices={choices}
          value={name}
          onChange={(chosen) => setSlot(slot, chosen)}
        />
      ))}
    </>
  );
}

function BusFields({ bus }: { bus: BusDescription }) {
  const options = state.value.decoding.options[bus.protocol] ?? {};
  const bind = (key: string): Binding => ({
    value: options[key],
    set: (value) => change({ decoding: { options: { [bus.protocol]: { [key]: value } } } }),
  });
  const usedNames = bus.lines.flatMap(({ key }) => options[key] ?? []);
  const analog = inputs.value.filter(({ name, kind }) =>
    kind !== "line" && usedNames.includes(name)
  );
  const unit = analog.every((input) => input.unit === analog[0].unit) ? analog[0]?.unit : "";
  return (
    <>
      {bus.lines.map((line) => <LineField key={line.key} line={line} {...bind(line.key)} />)}
      {(analog.length > 0 || "threshold" in options) && (
        <NumberOption label="Threshold" unit={unit ?? "V"} {...bind("threshold")} />
      )}
      {Object.entries(bus.options).map(([key, option]) => (
        <OptionField key={key} option={option} {...bind(key)} />
      ))}
    </>
  );
}

/** The section that chooses a protocol, and sets its lines and options. */
export function Decode() {
  const { buses } = setup.value;
  const bus = buses.find(({ protocol }) => protocol === state.value.decoding.protocol);
  const choose = (protocol: string | null) => {
    change({ decoding: { protocol } });
    setOpen("Decode", protocol !== null);
  };
  return (
    <Section
      title="Decode"
      headingControl={
        <Select<string | null>
          label="Protocol"
          choices={[
            [null, "Off"],
            ...buses.map(({ protocol, label }) => [protocol, label] as const),
          ]}
          value={bus?.protocol ?? null}
          onChange={choose}
        />
      }
    >
      {bus ? <BusFields bus={bus} /> : <p class="wide">Choose a protocol.</p>}
    </Section>
  );
}
