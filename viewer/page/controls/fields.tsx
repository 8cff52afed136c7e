/** The form controls of the panels. Each calls `onChange` only for the user's own input. */

import { useSignal } from "@preact/signals";
import { formatSi, parseScaledDecimal, PREFIX_EXPONENTS } from "../../../internal/units.ts";
import { errorMessage } from "../client/store.ts";

interface FieldProps<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
  /** Whether it takes a whole row of the panel. */
  wide?: boolean;
}

type Choices<T> = readonly (readonly [value: T, text: string])[];

/** Makes choices whose text is their value. */
export function toChoices<T extends string | number>(values: readonly T[]): Choices<T> {
  return values.map((value) => [value, String(value)]);
}

/** A drop-down list without a visible label. */
export function Select<T>(
  { label, choices, value, onChange }: FieldProps<T> & { choices: Choices<T> },
) {
  const index = choices.findIndex(([choice]) => choice === value);
  return (
    <select
      aria-label={label}
      value={index}
      onChange={(event) => onChange(choices[Number(event.currentTarget.value)][0])}
    >
      {index < 0 && <option value={index} disabled>{String(value ?? "")}</option>}
      {choices.map(([, text], i) => <option key={text} value={i}>{text}</option>)}
    </select>
  );
}

/** A drop-down list with a label. */
export function SelectField<T>(props: FieldProps<T> & { choices: Choices<T> }) {
  return (
    <label class={props.wide ? "field wide" : "field"}>
      <span>{props.label}</span>
      <Select {...props} />
    </label>
  );
}

/** A text box without a visible label. Enter or leaving it commits, and Escape discards. */
export function TextInput(props: FieldProps<string> & { placeholder?: string }) {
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
        // Switching to another tab or window must not apply a half-typed voltage.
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

/** A text box with a label. */
export function TextField(props: FieldProps<string> & { placeholder?: string }) {
  return (
    <label class={props.wide ? "field wide" : "field"}>
      <span>{props.label}</span>
      <TextInput {...props} />
    </label>
  );
}

const QUANTITY = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i;

/** What a field suggests when its text is not a quantity, by unit. */
const EXAMPLES: Readonly<Record<string, string>> = {
  V: "1.5 V or 200 mV",
  A: "2 A or 500 mA",
  s: "2 ms or 50 µs",
  Hz: "50 Hz or 1 kHz",
  "%": "50 %",
};

/** Parses text such as "1.5k" or "1.5 kHz". Returns NaN unless it is a quantity in `unit`. */
function parseQuantity(text: string, unit: string): number {
  const [, digits, suffix] = QUANTITY.exec(text.replace("−", "-")) ?? [];
  if (digits === undefined) return NaN;
  const hasUnit = unit !== "" && suffix.toLowerCase().endsWith(unit.toLowerCase());
  const prefix = hasUnit ? suffix.slice(0, -unit.length) : suffix;
  if (!Object.hasOwn(PREFIX_EXPONENTS, prefix)) return NaN;
  return parseScaledDecimal(digits, PREFIX_EXPONENTS[prefix]);
}

interface QuantityProps extends Omit<FieldProps<number>, "value"> {
  value: number | undefined;
  unit: string;
  /** With `onClear`, the field may be left empty, and then shows `placeholder`. */
  placeholder?: string;
  onClear?: () => void;
}

/** A labelled text box for a quantity such as "1 kHz". */
export function QuantityField({ value, unit, onChange, onClear, ...field }: QuantityProps) {
  const commit = (text: string) => {
    if (text === "" && onClear) return onClear();
    const number = parseQuantity(text, unit);
    if (Number.isFinite(number)) return onChange(number);
    const example = Object.hasOwn(EXAMPLES, unit) ? EXAMPLES[unit] : `2.5 ${unit}`.trim();
    errorMessage.value = `${field.label} takes a number such as ${example}, not "${text}".`;
  };
  return (
    <TextField
      {...field}
      value={value === undefined ? "" : formatSi(value, unit, 12)}
      onChange={commit}
    />
  );
}

/** A checkbox without a visible label. */
export function Checkbox({ label, value, onChange }: FieldProps<boolean>) {
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={value}
      onChange={(event) => onChange(event.currentTarget.checked)}
    />
  );
}

/** A checkbox with a label. */
export function CheckboxField(props: FieldProps<boolean>) {
  return (
    <label class={props.wide ? "switch wide" : "switch"}>
      <Checkbox {...props} />
      <span>{props.label}</span>
    </label>
  );
}
