/** The decoders on real captures of the buses that are built on a UART. */

import { assertAlmostEquals } from "@std/assert";
import { decodeUart, readCapture } from "../../mod.ts";
import { shared } from "./shared.ts";

const read = (name) => readCapture(shared(`data/buses/${name}.sr`));

Deno.test("the rates of real DMX, LIN and Modbus lines are found", async () => {
  for (
    const [name, options, baud] of [
      ["dmx_u-dmx_0-255", { rx: "DMX+", stopBits: 2 }, 250_000],
      ["lin_burst", { rx: "LIN-Bus" }, 19_200],
      ["modbus_flowmeter_graph_tool", { rx: "RXTX" }, 9600],
    ]
  ) assertAlmostEquals(decodeUart(await read(name), options)[0].baud, baud, baud / 100, name);
});
