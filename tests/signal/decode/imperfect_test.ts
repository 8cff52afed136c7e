/** The decoders on generated signals that know their own truth. SIGNALS sets how many. */

import { assert, assertEquals } from "@std/assert";
import process from "node:process";
import { hasCode } from "../../../errors.ts";
import {
  decodeCan,
  decodeDmx,
  decodeI2c,
  decodeLin,
  decodeModbus,
  decodeSpi,
  decodeUart,
} from "../../../mod.ts";
import { collect } from "../../support/scopes.ts";
import { busSignal } from "../../support/traffic.ts";
import { chunked } from "../../support/wires.ts";

const DECODERS = {
  uart: decodeUart,
  i2c: decodeI2c,
  spi: decodeSpi,
  can: decodeCan,
  lin: decodeLin,
  modbus: decodeModbus,
  dmx: decodeDmx,
};
/** The signals are shared among the buses, and each property tries that many. */
const EACH = Math.ceil(Number(process.env.SIGNALS ?? 420) / Object.keys(DECODERS).length);

/** Whether a frame is one that was sent, at its time. The samples may begin within its first bit. */
function wasSent(frame, { capture, sent, bit }) {
  return sent.some(({ start, ...fields }) =>
    Math.abs(frame.start - start) < (frame.start === capture.startTime ? 1 : 0.6) * bit &&
    Object.entries(fields).every(([key, value]) => String(frame[key]) === String(value))
  );
}

async function bothWays(decode, { capture, options, chunkSize }) {
  return [decode(capture, options), await collect(decode(chunked(capture, chunkSize), options))];
}

for (const [protocol, decode] of Object.entries(DECODERS)) {
  Deno.test(`each ${protocol} frame of a harsh signal is right or flagged`, async () => {
    let right = 0;
    for (let seed = 0; seed < EACH; seed++) {
      const signal = busSignal(protocol, seed, false);
      const results = await bothWays(decode, signal).catch((error) => {
        if (hasCode(error, "INVALID_ARGUMENT") && /Give (it|one) as/.test(error.message)) return [];
        throw error;
      });
      const unflagged = results.flat().filter(({ error }) => !error);
      const wrong = unflagged.filter((frame) => !wasSent(frame, signal));
      assertEquals(wrong, [], `seed ${seed}: ${JSON.stringify(signal.about)}`);
      if (unflagged.length > 0) right++;
    }
    assert(right > 0.6 * EACH, `Only ${right} of ${EACH} signals gave any frame`);
  });

  Deno.test(`a mildly imperfect ${protocol} signal decodes whole`, async () => {
    for (let seed = 0; seed < EACH; seed++) {
      const signal = busSignal(protocol, seed, true);
      for (const frames of await bothWays(decode, signal)) {
        assertEquals(
          frames.map((frame) => frame.error ?? wasSent(frame, signal)),
          signal.sent.map(() => true),
          `seed ${seed}: ${JSON.stringify(signal.about)}`,
        );
      }
    }
  });
}
