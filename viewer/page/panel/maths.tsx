/** The controls of the maths channels. */

import { getColour } from "../channels.ts";
import { change, inputs, state } from "../client/store.ts";
import { TextField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

/** A formula must quote a name that is not an identifier. */
function toOperand(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
}

/** Adds a channel with a valid formula, which serves as an example. */
function addChannel(): void {
  const usedNames = [...inputs.peek().map(({ name }) => name), ...Object.keys(state.peek().maths)];
  let number = 1;
  while (usedNames.includes(`M${number}`)) number++;
  const sources = inputs.peek().filter(({ kind }) => kind !== "maths");
  const [first = "0", second] = sources.map(({ name }) => toOperand(name));
  const formula = second ? `${first} - ${second}` : `-${first}`;
  change({ maths: { [`M${number}`]: { formula } } });
}

function Formula({ name }: { name: string }) {
  const { formula, unit } = state.value.maths[name];
  const input = inputs.value.find((input) => input.name === name && input.kind === "maths");
  return (
    <div class="formula wide" role="group" aria-label={name} style={{ "--tint": getColour(name) }}>
      <TextField
        label={`${name} =`}
        value={formula}
        onChange={(formula) =>
          change({ maths: { [name]: { formula } } })}
      />
      <TextField
        label="Unit"
        value={unit ?? ""}
        placeholder={input?.unit}
        onChange={(unit) =>
          change({ maths: { [name]: { unit: unit || null } } })}
      />
      <button
        type="button"
        aria-label={`Remove ${name}`}
        onClick={() =>
          change({ maths: { [name]: null } })}
      >
        ×
      </button>
      {input?.problem && <p class="bad wide">{input.problem}</p>}
    </div>
  );
}

/** The section that lists the formulas. */
export function Maths() {
  const names = Object.keys(state.value.maths);
  return (
    <Section title="Maths" summary={names.join(", ")}>
      {names.map((name) => <Formula key={name} name={name} />)}
      <button type="button" class="wide" onClick={addChannel}>Add a maths channel</button>
      <p class="wide">
        Use + - * / ^, abs, sqrt, exp, log, derivative, integral, lowPass(A, 1e3), highPass and
        movingRms(A, 0.02).
      </p>
    </Section>
  );
}
