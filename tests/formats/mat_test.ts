/** MATLAB files that SciPy does not write. tests/tools has those that it does. */

import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { readCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { bytesOf, compressed, mat5, valuesOf, variable5 } from "./support.ts";

Deno.test("doubles that MATLAB stores as small integers are values, and no digital line", async () => {
  using files = scratch();
  const variables = [
    variable5("A", Uint8Array.of(0, 1, 1)),
    variable5("B", Int16Array.of(-300, 0, 7)),
    variable5("Tinterval", Uint8Array.of(2)),
    variable5("Gain", Float64Array.of(1.5)),
  ];
  for (const list of [variables, variables.map(compressed)]) {
    const capture = await readCapture(files.write("a.mat", mat5(list)));
    assertEquals(valuesOf(capture), { A: [0, 1, 1], B: [-300, 0, 7] });
    assertEquals([capture.sampleInterval, capture.channels.A.unit], [2, "V"]);
  }
});

Deno.test("a compressed channel whose checksum is wrong is refused", async () => {
  using files = scratch();
  const channel = compressed(variable5("A", Float64Array.of(1, 2, 3)));
  channel[channel.length - 1] ^= 1;
  const file = mat5([variable5("Tinterval", Uint8Array.of(1)), channel]);
  await fails(readCapture(files.write("a.mat", file)), "BAD_FILE", "cannot be unpacked");
});

Deno.test("a big-endian file of version 4 is read", async () => {
  using files = scratch();
  const variable = (name, ...values) => [
    bytesOf(Int32Array.of(1000, values.length, 1, 0, name.length + 1)).swap32(),
    Buffer.from(`${name}\0`),
    bytesOf(Float64Array.from(values)).swap64(),
  ];
  const file = Buffer.concat([...variable("Tinterval", 0.5), ...variable("A", 1.5, -2)]);
  const capture = await readCapture(files.write("a.mat", file));
  assertEquals([capture.sampleInterval, valuesOf(capture)], [0.5, { A: [1.5, -2] }]);
});

Deno.test("variables without times take an interval, and are not said to be volts", async () => {
  using files = scratch();
  const path = files.write("a.mat", mat5([variable5("x", Float64Array.of(1, 2))]));
  await fails(readCapture(path), "BAD_FILE", "Tinterval", "{ sampleInterval");
  const { sampleInterval, channels: { x } } = await readCapture(path, { interval: 1e-3 });
  assertEquals([sampleInterval, x.unit], [1e-3, ""]);
});

Deno.test("a file of another layout or version is refused with the way out", async () => {
  using files = scratch();
  const read = (...parts) => readCapture(files.write("a.mat", mat5(...parts)));
  const list = (name, ...values) => variable5(name, Float64Array.from(values));
  await fails(read([], 0x0200), "BAD_FILE", "7.3", "-v7");
  await fails(read([list("Tinterval", 1)]), "BAD_FILE", "no samples. Save each channel");
  await fails(read([list("T", 0, 2, 1), list("A", 1, 2, 3)]), "BAD_FILE", "sample 3");
  await fails(read([list("T", 0, 1, 2), list("A", 1, 2)]), "BAD_FILE", '"A" is not a vector of 3');
});

Deno.test("a variable that may have the times is named, and no spectrum is suspected", async () => {
  using files = scratch();
  const variables = ["time", "v"].map((name) => variable5(name, Float64Array.of(1, 2)));
  await fails(readCapture(files.write("a.mat", mat5(variables))), "BAD_FILE", '"time"', "as T");
});

Deno.test("objects and function handles are skipped without parsing their content", async () => {
  using files = scratch();
  const [MATRIX, UINT32, OBJECT, FUNCTION_HANDLE, OPAQUE] = [14, 6, 3, 16, 17];
  const others = [OBJECT, FUNCTION_HANDLE, OPAQUE].map((matrixClass) =>
    bytesOf(Uint32Array.of(MATRIX, 24, UINT32, 8, matrixClass, 0, 0xffffffff, 0xffffffff))
  );
  const interval = variable5("Tinterval", Uint8Array.of(1));
  const file = mat5([...others, interval, variable5("A", Float64Array.of(1, 2))]);
  assertEquals(valuesOf(await readCapture(files.write("a.mat", file))), { A: [1, 2] });
  // A setting beside skipped variables must not become a capture of one sample.
  const noChannel = mat5([...others, interval, variable5("Gain", Float64Array.of(2))]);
  await fails(readCapture(files.write("a.mat", noChannel)), "BAD_FILE", "no vector");
});

Deno.test("units that MATLAB 4 files hold as UTF-16 code units are read", async () => {
  using files = scratch();
  const variable = (name, code, values) => [
    bytesOf(Int32Array.of(code, 1, values.length, 0, name.length + 1)),
    Buffer.from(`${name}\0`),
    bytesOf(Float32Array.from(values)),
  ];
  const [NUMBERS, TEXT] = [10, 11];
  for (const unit of ["Ω", "µA", "Âµ", "𝛀"]) {
    const file = Buffer.concat([
      ...variable("Tinterval", NUMBERS, [1]),
      ...variable("ScopekitVersion", NUMBERS, [2]),
      ...variable("A_unit", TEXT, unit.split("").map((half) => half.charCodeAt(0))),
      ...variable("A", NUMBERS, [1, 2]),
    ]);
    assertEquals((await readCapture(files.write("a.mat", file))).channels.A.unit, unit);
  }
});

Deno.test("a T that contradicts Tinterval is not taken for the times", async () => {
  using files = scratch();
  const read = (...times) =>
    readCapture(files.write(
      "a.mat",
      mat5([
        variable5("Tinterval", Float64Array.of(1e-3)),
        variable5("A", Float64Array.of(1, 2, 3, 4)),
        variable5("T", Float64Array.from(times)),
      ]),
    ));
  await fails(read(20, 21, 21.5, 23), "BAD_FILE", "If T is a channel");
  assertEquals([...(await read(0, 1e-3, 2e-3, 5)).times()], [0, 1e-3, 2e-3, 5]);
});

Deno.test("a unit or a start that is present but unreadable gets no default", async () => {
  using files = scratch();
  const [CLASS_OFFSET, DIMENSIONS_OFFSET, NAME_OFFSET] = [16, 24, 40];
  const [CELL, STRUCTURE, OPAQUE] = [1, 2, 17];
  const ofClass = (name, matrixClass) => {
    const variable = variable5(name, Float64Array.of(1));
    variable[CLASS_OFFSET] = matrixClass;
    if (matrixClass !== OPAQUE) return variable;
    return variable.copyWithin(DIMENSIONS_OFFSET, NAME_OFFSET);
  };
  const read = (variable) =>
    readCapture(files.write(
      "a.mat",
      mat5([
        variable5("Tinterval", Float64Array.of(1)),
        variable5("A", Float64Array.of(1, 2)),
        variable5("B", Float64Array.of(3, 4)),
        variable,
      ]),
    ));
  for (const matrixClass of [CELL, STRUCTURE, OPAQUE]) {
    const { A, B } = (await read(ofClass("A_unit", matrixClass))).channels;
    assertEquals([A.unit, B.unit], ["", "V"]);
  }
  assertEquals((await read(variable5("A_unit", Float64Array.of(1e-3)))).channels.A.unit, "");
  assertEquals((await read(variable5("A_unit", Float64Array.of(5, 6)))).channels.A.unit, "V");
  await fails(read(ofClass("Tstart", CELL)), "BAD_FILE", "Tstart");
  await fails(read(variable5("Tstart", Float64Array.of(1, 2))), "BAD_FILE", "Tstart");
  await fails(read(variable5("T", Float64Array.of(3))), "BAD_FILE", "Rename T");
});
