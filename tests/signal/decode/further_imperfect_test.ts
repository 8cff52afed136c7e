/** CAN FD, 1-Wire and the parallel bus on generated signals. SIGNALS sets how many. */

import { assert, assertEquals } from "@std/assert";
import process from "node:process";
import { hasCode } from "../../../errors.ts";
import { decodeCan, decodeOneWire, decodeParallel } from "../../../mod.ts";
import { furtherSignal } from "../../support/further_traffic.ts";
import { collect } from "../../support/scopes.ts";
import { chunked } from "../../support/wires.ts";

const DECODERS = { "CAN FD": decodeCan, "1-Wire": decodeOneWire, "parallel": decodeParallel };
const EACH = Math.ceil(Number(process.env.SIGNALS ?? 180) / Object.keys(DECODERS).length);

/** Whether a frame was sent at its time. If the samples `mayCut` it, an open one is a sent one's front. */
function isTrue(frame, { capture, sent, bit }, mayCut) {
  const isFront = mayCut && frame.open;
  return sent.some(({ start, data, ...fields }) => {
    const isOnTime = Math.abs(frame.start - Math.max(start, capture.startTime)) < 0.6 * bit;
    if (!isOnTime || (isFront && frame.command === null)) return isOnTime;
    return String(frame.data) === String(isFront ? data.slice(0, frame.data.length) : data) &&
      Object.entries(fields).every(([key, value]) => frame[key] === value);
  });
}

/** The frames of the capture and of its stream. A harsh signal may tell no threshold or rate. */
async function resultsOf(decode, { capture, options, chunkSize }, mild) {
  try {
    return [decode(capture, options), await collect(decode(chunked(capture, chunkSize), options))];
  } catch (error) {
    const isRefusal = hasCode(error, "INVALID_ARGUMENT") && /Give (it|one) as/.test(error.message);
    if (mild || !isRefusal) throw error;
    return [];
  }
}

for (const [bus, decode] of Object.entries(DECODERS)) {
  Deno.test(`no wrong ${bus} frame of a harsh signal goes unflagged`, async () => {
    let decodable = 0;
    for (let seed = 0; seed < EACH; seed++) {
      const signal = furtherSignal(bus, seed, false);
      const sound = (await resultsOf(decode, signal, false)).flat().filter(({ error }) => !error);
      assertEquals(sound.filter((frame) => !isTrue(frame, signal, true)), [], `seed ${seed}`);
      decodable += Number(sound.length > 0);
    }
    assert(decodable > 0.5 * EACH, `Only ${decodable} of ${EACH} signals gave any frame`);
  });

  Deno.test(`every ${bus} frame of a mild signal decodes`, async () => {
    for (let seed = 0; seed < EACH; seed++) {
      const signal = furtherSignal(bus, seed, true);
      const { sent, bit } = signal;
      for (const frames of await resultsOf(decode, signal, true)) {
        // A glitch on the very last samples cannot be told from a pulse that they cut off.
        const last = frames.at(-1);
        if (last?.error === "incomplete" && last.start > sent.at(-1).start + 4 * bit) frames.pop();
        const verdicts = frames.map((frame) => frame.error ?? isTrue(frame, signal, false));
        assertEquals(verdicts, sent.map(() => true), `seed ${seed}`);
      }
    }
  });
}
