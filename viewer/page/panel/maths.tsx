/** The controls of the maths channels. */

import { TextField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, inputs, state } from "../client/store.ts";
import { getColour } from "../channels.ts";

/** Adds a channel with a valid formula, which serves as an example. */
function addChannel(): void {
  const usedNames = [...inputs.peek().map(({ name }) => name), ...Object.keys(state.peek().maths)];
  let number = 1;
  while (usedNames.includes(`M${number}`)) number++;
  const [first = "0", second] = inputs.peek().filter(({ kind }) => kind !== "maths")
    .map(({ name }) => /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name));
  change({ maths: { [`M${number}`]: { formula: second ? `${first} - ${second}` : `-${first}` } } });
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
        Use + - * / ^, abs, sqrt, exp, log, derivative, integral, lowPass(A, 1e3) and highPass.
      </p>
    </Section>
  );
}
