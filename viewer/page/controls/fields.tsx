/** The controls that the panels are made of. Each tells only of what the user did to it. */

import { useSignal } from "@preact/signals";
import { formatSi, parseScaledDecimal, PREFIX_EXPONENTS } from "../../../internal/units.ts";
import { refusal } from "../link/store.ts";

interface Field<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
  /** It takes the whole row. */
  wide?: boolean;
}

type Choices<T> = readonly (readonly [value: T, text: string])[];

/** Choices that are shown as they are. */
export function plain<T extends string | number>(values: readonly T[]): Choices<T> {
  return values.map((value) => [value, String(value)]);
}

/** A list of choices, with no label beside it. */
export function Select<T>({ label, choices, value, onChange }: Field<T> & { choices: Choices<T> }) {
  const place = choices.findIndex(([own]) => own === value);
  return (
    <select
      aria-label={label}
      value={place}
      onChange={(event) => onChange(choices[Number(event.currentTarget.value)][0])}
    >
      {place < 0 && <option value={place} disabled>{String(value ?? "")}</option>}
      {choices.map(([, text], i) => <option key={text} value={i}>{text}</option>)}
    </select>
  );
}

/** A labelled list of choices. */
export function Choice<T>(props: Field<T> & { choices: Choices<T> }) {
  return (
    <label class={props.wide ? "field wide" : "field"}>
      <span>{props.label}</span>
      <Select {...props} />
    </label>
  );
}

/** A box for text. What is being typed stays until Enter, Escape or the focus leaves. */
export function TextBox(props: Field<string> & { placeholder?: string }) {
  const draft = useSignal<string | undefined>(undefined);
  const commit = () => {
    const typed = draft.value;
    draft.value = undefined;
    if (typed !== undefined) props.onChange(typed.trim());
  };
  return (
    <input
      type="text"
      aria-label={props.label}
      placeholder={props.placeholder}
      spellcheck={false}
      autocomplete="off"
      value={draft.value ?? props.value}
      onInput={(event) => draft.value = event.currentTarget.value}
      onBlur={() => {
        // Going to another tab or window is no request to apply a half-typed voltage.
        if (document.hasFocus()) commit();
        else draft.value = undefined;
      }}
      onKeyDown={(event) => {
        if (event.key === "Escape") draft.value = undefined;
        if (event.key === "Enter") commit();
        if (event.key === "Enter" || event.key === "Escape") event.currentTarget.blur();
      }}
    />
  );
}

/** A labelled box for text. */
export function Text(props: Field<string> & { placeholder?: string }) {
  return (
    <label class={props.wide ? "field wide" : "field"}>
      <span>{props.label}</span>
      <TextBox {...props} />
    </label>
  );
}

const EXAMPLES: Readonly<Record<string, string>> = {
  V: "1.5 V or 200 mV",
  A: "2 A or 500 mA",
  s: "2 ms or 50 µs",
  Hz: "50 Hz or 1 kHz",
  "%": "50 %",
};

/** The number in "1.5k" or "1.5 kHz". NaN if the text is no quantity in this unit. */
function parseQuantity(text: string, unit: string): number {
  const [, digits, suffix] =
    /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i.exec(text.replace("−", "-")) ?? [];
  if (digits === undefined) return NaN;
  const hasUnit = unit !== "" && suffix.toLowerCase().endsWith(unit.toLowerCase());
  const prefix = hasUnit ? suffix.slice(0, -unit.length) : suffix;
  if (!Object.hasOwn(PREFIX_EXPONENTS, prefix)) return NaN;
  return parseScaledDecimal(digits, PREFIX_EXPONENTS[prefix]);
}

interface QuantityProps extends Omit<Field<number>, "value"> {
  value: number | undefined;
  unit: string;
  /** With these it may be left empty. */
  placeholder?: string;
  onClear?: () => void;
}

/** A labelled box for a quantity such as "1 kHz". */
export function Quantity({ value, unit, onChange, onClear, ...field }: QuantityProps) {
  const take = (text: string) => {
    if (text === "" && onClear) return onClear();
    const number = parseQuantity(text, unit);
    if (Number.isFinite(number)) return onChange(number);
    const example = Object.hasOwn(EXAMPLES, unit) ? EXAMPLES[unit] : `2.5 ${unit}`.trim();
    refusal.value = `${field.label} takes a number such as ${example}, not "${text}".`;
  };
  return (
    <Text {...field} value={value === undefined ? "" : formatSi(value, unit, 12)} onChange={take} />
  );
}

/** A switch, with no label beside it. */
export function Check({ label, value, onChange }: Field<boolean>) {
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={value}
      onChange={(event) => onChange(event.currentTarget.checked)}
    />
  );
}

/** A labelled switch. */
export function Switch(props: Field<boolean>) {
  return (
    <label class={props.wide ? "switch wide" : "switch"}>
      <Check {...props} />
      <span>{props.label}</span>
    </label>
  );
}
