/** The decoders' errors as data. */

import { assertEquals, assertThrows } from "@std/assert";
import { decodeParallel, decodeSpi, decodeUart, PicoError } from "../../mod.ts";
import { logic } from "../support/signals.ts";
import { analog, repeated } from "./support.ts";

const LINES = logic({ CLK: [0, 1, 0, 1], D0: [0, 0, 1, 1] });

Deno.test("a decoder's error has the path of the option at fault", () => {
  for (
    const [decode, path] of [
      [() => decodeUart(LINES, { rx: 5 }), ["rx"]],
      [() => decodeUart(LINES, { rx: "D0" }), ["baud"]],
      [() => decodeUart(analog(repeated(1, 500)), { rx: "A" }), ["threshold"]],
      [() => decodeSpi(LINES, { clk: "CLK" }), ["mosi"]],
      [() => decodeParallel(LINES, { clk: "CLK", data: ["D0", "CLK"] }), ["data", 1]],
    ]
  ) assertEquals(assertThrows(decode, PicoError).path, path);
});

Deno.test("the error for a missing line lists the lines that there are", () => {
  const decode = () => decodeParallel(LINES, { clk: "CLK", data: ["D0", "D9"] });
  const { path, value, allowed } = assertThrows(decode, PicoError);
  assertEquals([path, value, allowed], [["data", 1], "D9", { choices: ["CLK", "D0"] }]);
});
