/** Classic CAN with few samples, and with frames that are cut off. */

import { assert, assertEquals } from "@std/assert";
import { decodeCan } from "../../mod.ts";
import { can, sampled } from "../support/buses.ts";
import { logic } from "../support/signals.ts";
import { pick, repeated } from "./support.ts";

const FRAME = { id: 0x222, data: [0x00, 0x11, 0xff, 0x33, 0x44] };
const SOUND = [FRAME.id, FRAME.data, undefined];
const IDLE = repeated(1, 12);
const read = (frames) => pick(frames, "id", "data", "error");

Deno.test("CAN decodes from 2.5 samples a bit, with the rate given or found", () => {
  const levels = [...IDLE, ...repeated(can(FRAME), 10).flat(), ...IDLE];
  for (let perBit = 2.5; perBit < 4; perBit += 0.037) {
    for (const baud of [1e6 / perBit, undefined]) {
      const frames = decodeCan(logic({ RX: sampled(levels, perBit) }), { rx: "RX", baud });
      assertEquals(read(frames), repeated(SOUND, 10), `${perBit} samples a bit`);
    }
  }
});

Deno.test("the tail of a frame that was cut off is incomplete, and never a damaged one", () => {
  const first = sampled(can(FRAME), 8);
  const capture = logic({ RX: [...first, ...sampled([...can(FRAME), ...IDLE], 8)] });
  for (let cut = first.indexOf(0) + 8; cut < first.length; cut++) {
    const frames = read(decodeCan(capture.slice(cut), { rx: "RX", baud: 125e3 }));
    assertEquals(frames.pop(), SOUND, `cut at ${cut}`);
    assert(frames.every(([, , error]) => error === "incomplete"), `${frames} at ${cut}`);
  }
});

Deno.test("CAN that begins on a start edge decodes from it", () => {
  const RX = sampled([...can(FRAME).slice(3), ...IDLE], 8);
  assertEquals(read(decodeCan(logic({ RX }), { rx: "RX" })), [SOUND]);
});
