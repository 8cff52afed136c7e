/** The decoders on real captures of the buses that are built on a UART or on CAN. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { decodeCan, decodeUart, readCapture } from "../../mod.ts";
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

Deno.test("real CAN FD frames are named as such, with the rate given or found", async () => {
  for (
    const [name, extended] of [["can_fd_std_brs_8", false], ["can_fd_ext_without_brs_64", true]]
  ) {
    for (const baud of [1e6, undefined]) {
      const frames = decodeCan(await read(name), { rx: "CAN_L", baud });
      const fields = frames.map((frame) => [frame.id, frame.extended, frame.data, frame.error]);
      assertEquals(fields, [[0x42, extended, [], "fd"]], name);
    }
  }
});
