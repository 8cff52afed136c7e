/** DMX512. */

import type { Bus, Frame, LineOptions } from "./core/bus.ts";
import { type Decoder, decoderOf } from "./core/decoder.ts";
import type { BusDefinition, Settled } from "./core/definition.ts";
import { GLITCH_BITS, GlitchFilter } from "./core/glitches.ts";
import { bytesText, hex } from "./core/text.ts";
import { faultOf, longestPause, type Packet, PacketReader } from "./uart/packets.ts";
import { serialParting } from "./uart/uart.ts";

/** Options of {@linkcode decodeDmx}. */
export interface DmxOptions extends LineOptions {
  /** The name of the channel or line: Data+, or a receiver's output. */
  readonly rx: string;
  /** Bits per second. The default is 250,000. */
  readonly baud?: number;
  /** The line idles low, as Data− does. */
  readonly inverted?: boolean;
}

/** One packet, from its break on. `data` has the slots after the start code. */
export interface DmxFrame extends Frame {
  /** 0 for dimmer levels, or null if it was not seen. */
  readonly startCode: number | null;
  /** The seconds of the break, or null if it was not seen whole. */
  readonly breakTime: number | null;
  /** The seconds of the mark after the break, or null likewise. */
  readonly markTime: number | null;
  /**
   * "framing": a stop bit is missing, or the slots had no break. "length": there are more than 512.
   * "break": no start code followed. "incomplete": the samples began or ended within it.
   * "uncertain": the signal can also be read as something else.
   */
  readonly error?: "framing" | "length" | "break" | "incomplete" | "uncertain";
}

const MOST_SLOTS = 512;
/** The standard asks for 22 bits, but there are senders that give 13. No slot is low for over 9. */
const BREAK_BITS = 12;
/** The standard's longest pause within a packet. */
const SILENCE_SECONDS = 1;
/** A rest ends a short packet if it lasts the least time between breaks, and this many of its pauses. */
const REST_BITS = 301, REST_PAUSES = 10;

/** Nanoseconds are fine enough, and hide the rounding of times. */
function secondsBetween(from: number, to: number | undefined): number | null {
  return to === undefined ? null : Math.round((to - from) * 1e9) / 1e9;
}

/**
 * Upside down, the rest before a packet is a break, its break is a long mark, and its mark is a start
 * code of one pulse. All slots may then be sound.
 */
function mayBeInverted({ breakEnd = 0, characters: [first] }: Packet): boolean {
  const [code] = first.data;
  const isOnePulse = code !== 0 && (code | code - 1) === 0xff;
  return isOnePulse && (first.start - breakEnd) * first.baud >= BREAK_BITS;
}

/** Makes frames of packets. */
class Dmx {
  /** How many characters the last whole packet had, by its start code. */
  readonly #lengths = new Map<number, number>();

  frameOf(packet: Packet): DmxFrame {
    const { start, end, hasBreak, breakEnd, origin } = packet;
    const characters = hasBreak ? packet.characters : [];
    const [startCode = null, ...data] = characters.flatMap(({ data }) => data);
    const error = this.#errorOf(packet);
    if (!error && startCode !== null) this.#lengths.set(startCode, characters.length);
    const isBreakWhole = origin === undefined || origin === "trigger";
    return {
      start,
      end,
      data,
      startCode,
      breakTime: isBreakWhole ? secondsBetween(start, breakEnd) : null,
      markTime: breakEnd === undefined ? null : secondsBetween(breakEnd, characters[0]?.start),
      ...error && { error },
    };
  }

  #errorOf(packet: Packet): DmxFrame["error"] {
    const { hasBreak, characters, origin } = packet;
    if (!hasBreak) return origin || packet.cut ? "incomplete" : "framing";
    if (origin === "arbitrary" || !this.#hasEnded(packet)) return "incomplete";
    if (characters.length === 0) return "break";
    const fault = faultOf(characters);
    if (fault === "framing") return fault;
    if (characters.length > 1 + MOST_SLOTS) return "length";
    return mayBeInverted(packet) ? "uncertain" : fault;
  }

  /** Nothing in a packet gives its length, so at the end of the samples a short one needs evidence. */
  #hasEnded({ characters, cut }: Packet): boolean {
    if (!cut || characters.length > MOST_SLOTS) return true;
    if (characters.length === 0) return false;
    const usual = this.#lengths.get(characters[0].data[0]);
    if (usual !== undefined && characters.length <= usual) {
      return characters.length === usual && !cut.isBusy;
    }
    return !cut.isBusy &&
      cut.restBits > Math.max(REST_BITS, REST_PAUSES * longestPause(characters));
  }
}

type Defaulted = "baud" | "inverted";

function dmxBus({ rx, baud, inverted }: Settled<DmxOptions, Defaulted>): Bus<DmxFrame> {
  return {
    lines: { rx },
    startLine: rx,
    parting: (final) => serialParting(inverted, final),
    start(frames) {
      const dmx = new Dmx();
      const reader = new PacketReader({
        baud,
        bits: 8,
        parity: "none",
        stopBits: 2,
        inverted,
        breakBits: BREAK_BITS,
        silenceBits: SILENCE_SECONDS * baud,
        mostCharacters: 2 * MOST_SLOTS,
      }, (packet) => frames.push(dmx.frameOf(packet)));
      return { sink: new GlitchFilter(reader, GLITCH_BITS / baud) };
    },
  };
}

/** DMX512 as a bus. */
export const DMX: BusDefinition<DmxOptions, DmxFrame, Defaulted> = {
  name: "dmx",
  label: "DMX512",
  lines: {
    rx: {
      help: "Data+",
      names: [/^DMX(512)?[_ ]?(\+|P|RX|TX|IN|OUT|DATA)?$/i],
      otherNames: [/^D(ATA)?[_ ]?\+$/i, /^RX/i, /^TX/i],
    },
  },
  options: {
    baud: { kind: "rate", label: "Baud", help: "bits per second", default: 250_000 },
    inverted: { kind: "switch", label: "Inverted", help: "the line idles low, as Data- does" },
  },
  make: dmxBus,
  describe: ({ startCode, data }) =>
    startCode === null
      ? ["?"]
      : [`start code ${hex(startCode)}`, `[${data.length}]`, bytesText(data)],
  remarks: { break: "break alone", length: "over 512 slots" },
  suspicion: {
    errors: ["framing", "uncertain"],
    frames: "packets",
    options: ["inverted", "baud"],
    isUnchecked: true,
  },
};

/** Decodes DMX512, one frame for each packet. */
export const decodeDmx: Decoder<DmxOptions, DmxFrame> = decoderOf(DMX);
