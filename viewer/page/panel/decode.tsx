/** The controls of the bus decoder, which follow from what each bus says about itself. */

import type { OptionDefinition } from "../../../decode/core/definition.ts";
import type { BusControls } from "../../protocol.ts";
import type { BusOptions } from "../../state/state.ts";
import { Choice, plain, Quantity, Select, Switch } from "../controls/fields.tsx";
import { Section, setOpen } from "../controls/section.tsx";
import { change, inputs, setup, state } from "../link/store.ts";
import { labelOf } from "../names.ts";

type Value = BusOptions[string] | null;

interface Props {
  value: Value | undefined;
  set: (value: Value) => void;
}

function Amount({ value, set, ...field }: Props & { label: string; unit: string; usual?: number }) {
  return (
    <Quantity
      {...field}
      value={typeof value === "number" ? value : undefined}
      placeholder={field.usual?.toString() ?? "automatic"}
      onChange={set}
      onClear={() => set(null)}
    />
  );
}

function Option({ option, value, set }: Props & { option: OptionDefinition }) {
  const choice = (values: readonly (string | number)[], usual: Value) => (
    <Choice<Value>
      label={option.label}
      choices={plain(values)}
      value={value ?? usual}
      onChange={set}
    />
  );
  switch (option.kind) {
    case "rate":
      return <Amount label={option.label} unit="" usual={option.default} value={value} set={set} />;
    case "count": {
      const length = option.max - option.min + 1;
      return choice(Array.from({ length }, (_, i) => option.min + i), option.default);
    }
    case "choice":
      return choice(option.values, option.values[0]);
    case "switch":
      return <Switch wide label={option.label} value={value === true} onChange={set} />;
  }
}

/** A choice for a line. A list has one for each of its lines, and one more to add the next. */
function Line(
  { line: { key, isList }, value, set }: Props & { line: BusControls["lines"][number] },
) {
  const label = key.toUpperCase();
  const choices: [string | null, string][] = [
    [null, "None"],
    ...inputs.value.map(({ name }): [string, string] => [name, labelOf(name)]),
  ];
  if (!isList) {
    return <Choice<Value> label={label} choices={choices} value={value ?? null} onChange={set} />;
  }
  const places: (string | null)[] = [...Array.isArray(value) ? value : [], null];
  return (
    <>
      {places.map((name, place) => (
        <Choice
          key={place}
          label={`${label} ${place}`}
          choices={choices}
          value={name}
          onChange={(chosen) =>
            set(places.flatMap((kept, i) => (i === place ? chosen : kept) ?? []))}
        />
      ))}
    </>
  );
}

function Bus({ bus }: { bus: BusControls }) {
  const options = state.value.decoding.options[bus.protocol] ?? {};
  const bound = (key: string): Props => ({
    value: options[key],
    set: (value) => change({ decoding: { options: { [bus.protocol]: { [key]: value } } } }),
  });
  const used = bus.lines.flatMap(({ key }) => options[key] ?? []);
  const analog = inputs.value.filter(({ name, kind }) => kind !== "line" && used.includes(name));
  const unit = analog.every((own) => own.unit === analog[0].unit) ? analog[0]?.unit : "";
  return (
    <>
      {bus.lines.map((line) => <Line key={line.key} line={line} {...bound(line.key)} />)}
      {(analog.length > 0 || "threshold" in options) && (
        <Amount label="Threshold" unit={unit ?? "V"} {...bound("threshold")} />
      )}
      {Object.entries(bus.options).map(([key, option]) => (
        <Option key={key} option={option} {...bound(key)} />
      ))}
    </>
  );
}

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
      beside={
        <Select<string | null>
          label="Protocol"
          choices={[[null, "Off"], ...buses.map((own) => [own.protocol, own.label] as const)]}
          value={bus?.protocol ?? null}
          onChange={choose}
        />
      }
    >
      {bus ? <Bus bus={bus} /> : <p class="wide">Choose a protocol.</p>}
    </Section>
  );
}
