/** The functions of `calculate` that need neighbours, against NumPy and SciPy. */

import { calculate } from "../../mod.ts";
import { series, sine, table, valuesOf } from "../support/own.ts";
import { python, scratch } from "../support/process.ts";
import { assertFollows } from "../support/scopes.ts";
import { gaussian } from "../support/signals.ts";

const noise = gaussian(5);
/** A level, a tone, a square and noise. It is long enough for a filter to run in several tasks. */
const VALUES = series(
  400_000,
  (i) => 12 + sine(3217)(i) + Math.sign(sine(41_000)(i)) + noise() / 5,
);
const EVERY = 97;

/** Compares every 97th sample but `margin` at each end with a Python expression of `x`. */
function assertAgrees(text, expression, tolerance, margin = 0) {
  using files = scratch();
  const expected = python(
    `
import json, sys, numpy as np
from scipy import integrate, signal
x = np.fromfile(sys.argv[1])
def both_ways(kind, corner):
    shift = (2 ** 0.5 - 1) ** (0.25 if kind == "highpass" else -0.25)
    moved = np.arctan(np.tan(np.pi * corner / 1e6) * shift) * 1e6 / np.pi
    return signal.sosfiltfilt(signal.butter(2, moved, kind, fs=1e6, output="sos"), x)
print(json.dumps((${expression})[${margin}:len(x) - ${margin}:${EVERY}].tolist()))`,
    files.write("x", new Uint8Array(VALUES.buffer)),
  );
  const ours = valuesOf(calculate(table({ A: VALUES }), text));
  assertFollows(expected, (n) => ours[margin + n * EVERY], tolerance);
}

Deno.test("the filters agree with sosfiltfilt, but for five cycles at each end", () => {
  for (const corner of [50, 3e3, 400e3]) {
    for (const name of ["lowPass", "highPass"]) {
      const theirs = `both_ways("${name.toLowerCase()}", ${corner})`;
      assertAgrees(`${name}(A, ${corner})`, theirs, 1e-6, Math.max(100, Math.ceil(5e6 / corner)));
    }
  }
});

Deno.test("derivative is NumPy's gradient, and integral SciPy's cumulative_trapezoid", () => {
  assertAgrees("derivative(A)", "np.gradient(x, 1e-6)", 1e-6);
  assertAgrees("integral(A)", "integrate.cumulative_trapezoid(x, dx=1e-6, initial=0)", 1e-11);
});
