/** The decoders on real captures. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { decodeCan, decodeOneWire, decodeUart, readCapture } from "../../mod.ts";
import { fdBits } from "../support/can_fd.ts";
import { shared } from "./shared.ts";

const read = (name) => readCapture(shared(`data/buses/${name}.sr`));
const counting = (length) => Array.from({ length }, (_, i) => i);

Deno.test("the rates of real DMX, LIN and Modbus lines are found", async () => {
  for (
    const [name, options, baud] of [
      ["dmx_u-dmx_0-255", { rx: "DMX+", stopBits: 2 }, 250_000],
      ["lin_burst", { rx: "LIN-Bus" }, 19_200],
      ["modbus_flowmeter_graph_tool", { rx: "RXTX" }, 9600],
    ]
  ) assertAlmostEquals(decodeUart(await read(name), options)[0].baud, baud, baud / 100, name);
});

Deno.test("real CAN FD frames decode, and have the checksums of the tests' encoder", async () => {
  for (
    const [name, sent] of [
      ["can_fd_std_brs_8", { extended: false, brs: true, data: counting(8) }],
      ["can_fd_ext_without_brs_64", { extended: true, brs: false, data: counting(64) }],
    ]
  ) {
    const { crc } = fdBits({ id: 0x42, ...sent });
    const expected = { ...sent, id: 0x42, crc, esi: false, iso: true, ack: true };
    for (const rates of [{ baud: 1e6, dataBaud: 2e6 }, { baud: 1e6 }, {}]) {
      const frames = decodeCan(await read(name), { rx: "CAN_L", ...rates });
      assertEquals(frames, [{ ...frames[0], ...expected }], name);
      assertEquals([frames[0].error, frames[0].dataBaud], [undefined, sent.brs ? 2e6 : undefined]);
    }
  }
});

Deno.test("a real thermometer's transactions decode, with the slots whose edges bounce", async () => {
  const frames = decodeOneWire(await read("onewire_ds18b20"), { line: "0" });
  const id = "3F000000C8CF9B28";
  assertEquals(frames.map(({ command, id, data, error }) => error ?? [command, id, data]), [
    [0xf0, id, []],
    [0x55, id, [0xbe, 0xac, 0x01, 0x4b, 0x46, 0x7f, 0xff, 0x04, 0x10, 0x86]],
    [0x55, id, [0xb4, 0xff]],
    // The line has 12 bursts of 8 slots here, 53 ms apart. 28 of the slots bounce as they rise.
    [0x55, id, [0x44, ...new Array(12).fill(0xff)]],
    [0x55, id, [0xbe, 0x98, 0x01, 0x4b, 0x46, 0x7f, 0xff, 0x08, 0x10]],
    "incomplete",
  ]);
});
