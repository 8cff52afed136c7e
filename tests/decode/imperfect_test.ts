/** The decoders on generated signals that know their own truth. SIGNALS sets how many. */

import { assert, assertEquals } from "@std/assert";
import { hasCode } from "../../internal/errors.ts";
import { collect } from "../support/scopes.ts";
import { chunked } from "../support/wires.ts";
import { GENERATED, signalsOfEach } from "./generated.ts";

const EACH = signalsOfEach(20);

/** The samples may begin within a frame's first bit, or within the reset of 1-Wire. */
function isOnTime(frame, start, { capture, bit }) {
  const isFirst = frame.start === capture.startTime;
  if (isFirst && "presence" in frame && start < frame.start) return true;
  return Math.abs(frame.start - start) < (isFirst ? 1 : 0.6) * bit;
}

/** Whether a frame was sent at its time. If the samples `mayCut` it, an open one is a sent one's front. */
function wasSent(frame, signal, mayCut) {
  const isFront = mayCut && frame.open;
  return signal.sent.some(({ start, data, ...fields }) => {
    if (!isOnTime(frame, start, signal)) return false;
    if (isFront && frame.command === null) return true;
    return String(frame.data) === String(isFront ? data.slice(0, frame.data.length) : data) &&
      Object.entries(fields).every(([key, value]) => String(frame[key]) === String(value));
  });
}

async function bothWays(decode, { capture, options, chunkSize }) {
  return [decode(capture, options), await collect(decode(chunked(capture, chunkSize), options))];
}

for (const { name, decode, signalOf } of GENERATED) {
  Deno.test(`each ${name} frame of a harsh signal is right or flagged`, async () => {
    // Only a little over half of the harsh 1-Wire signals give a frame, so more are tried.
    const count = name === "1-Wire" ? signalsOfEach(50) : EACH;
    let right = 0;
    for (let seed = 0; seed < count; seed++) {
      const signal = signalOf(seed, false);
      const results = await bothWays(decode, signal).catch((error) => {
        if (hasCode(error, "INVALID_ARGUMENT") && ["baud", "threshold"].includes(error.path[0])) {
          return [];
        }
        throw error;
      });
      const unflagged = results.flat().filter(({ error }) => !error);
      const wrong = unflagged.filter((frame) => !wasSent(frame, signal, true));
      assertEquals(wrong, [], `seed ${seed}: ${JSON.stringify(signal.about)}`);
      if (unflagged.length > 0) right++;
    }
    assert(right > 0.5 * count, `Only ${right} of ${count} signals gave any frame`);
  });

  Deno.test(`a mildly imperfect ${name} signal decodes whole`, async () => {
    for (let seed = 0; seed < EACH; seed++) {
      const signal = signalOf(seed, true);
      const { sent, bit, capture } = signal;
      const nearEnd = capture.timeAt(capture.length - 1) - bit;
      for (const frames of await bothWays(decode, signal)) {
        // A glitch on the very last samples cannot be told from a pulse that they cut off.
        if (frames.at(-1)?.error === "incomplete" && frames.at(-1).start > nearEnd) frames.pop();
        assertEquals(
          frames.map((frame) => frame.error ?? wasSent(frame, signal, false)),
          sent.map(() => true),
          `seed ${seed}: ${JSON.stringify(signal.about)}`,
        );
      }
    }
  });
}
