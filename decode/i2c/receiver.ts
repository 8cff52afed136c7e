/**
 * The receiver of an I²C bus.
 *
 *     START | address, R/W | ACK | data | ACK | ... | STOP, or a repeated START
 *
 * SDA is sampled when SCL rises. While SCL is high, a fall of SDA is a START and a rise is a STOP.
 * But data may change just before a slow edge of SCL crosses its threshold, so such a change is
 * held until it is known whether SCL falls right after it.
 */

import { type Frame, NO_SEGMENT, type SegmentStart } from "../core/bus.ts";
import { CLOCK_LINE, CLOCK_MASK, type ClockTiming } from "../core/clock.ts";
import type { FilteredSink } from "../core/glitches.ts";
import { LostClockDetector } from "../core/lost_clocks.ts";

/** One transfer, from a start to the next stop or repeated start. `data` has no address. */
export interface I2cFrame extends Frame {
  /** The 7-bit or 10-bit address, or null if it was not seen whole. */
  readonly address: number | null;
  /** Whether the address has 10 bits. */
  readonly tenBit: boolean;
  /** Whether the controller reads. */
  readonly read: boolean;
  /** Whether it began with a repeated start. */
  readonly repeatedStart: boolean;
  /** Whether the address was acknowledged. */
  readonly addressAck: boolean;
  /** For each byte of `data`: true for ACK, false for NACK. */
  readonly acks: readonly boolean[];
  /**
   * What is wrong with the transfer.
   *
   * - "framing": it ended within a byte.
   * - "incomplete": the samples ended, or had a gap, before it did.
   * - "uncertain": a pulse that was removed as a glitch may have been real, or the samples began
   *   with what may be either its start or the acknowledgement of an earlier byte.
   */
  readonly error?: "framing" | "incomplete" | "uncertain";
}

const SCL = CLOCK_MASK;
const SDA = 2;
/** Eight bits and the acknowledgement. */
const CLOCKS_PER_BYTE = 9;
/** SCL rises once after the last byte, to set up the STOP or the repeated START. */
const SETUP_CLOCKS = 1;
/** The top five bits of the first byte of a 10-bit address. */
const TEN_BIT_PREFIX = 0b11110;
/** A transfer that never stops is cut here, so that memory is bounded. */
const MAX_TRANSFER_BYTES = 2 ** 17;
/** How early data may change before SCL falls. A START is held for at least 0.26 periods. */
const MAX_EARLY_DATA_PERIODS = 1 / 6;
const MAX_EARLY_DATA_HIGH_PHASES = 0.45;
/** SCL is idle, and not clocking a bit, once it has been high for this many of its usual phases. */
const MIN_IDLE_HIGH_PHASES = 1.5;
/** The hold time of a START in Standard-mode. It suffices however slow the clock is. */
const STANDARD_START_HOLD_SECONDS = 4e-6;
/** The error of a time between two edges, with a margin. */
const TIME_TOLERANCE_SAMPLES = 1.5;

interface Transfer {
  readonly start: number;
  readonly repeatedStart: boolean;
  readonly bytes: number[];
  readonly acks: boolean[];
  /** Whether its START was not seen, but inferred from the levels of the first sample. */
  readonly isStartInferred: boolean;
  isUncertain: boolean;
}

/** Turns filtered edges into transfers. */
export class I2cReceiver implements FilteredSink {
  readonly #frames: I2cFrame[];
  readonly #timing: ClockTiming;
  #segment = NO_SEGMENT;
  #levels = 0;
  #now = 0;
  #lastSclRise = 0;
  /** When SDA changed under a high SCL, until that is known to be a START, a STOP or early data. */
  #pendingCondition: number | undefined;
  #followsStop = false;
  #hasSeenEarlyData = false;
  /** Whether SCL has been high over a low SDA since the first sample, as after a START. */
  #mayBeginInStart = false;
  #transfer: Transfer | undefined;
  #shiftRegister = 0;
  #bitCount = 0;
  /** A 10-bit read gives only the top two bits, and refers to the address that was last written. */
  #lastTenBitAddress: number | undefined;
  #lostClocks = new LostClockDetector(0);
  /** Since the transfer's first bit, the pulses that were removed from SDA at each level of SCL. */
  #sdaGlitchesWhileHigh = 0;
  #sdaGlitchesWhileLow = 0;
  /** Whether removed pulses put the transfer in doubt, should the pending condition end it. */
  #mayHaveRemovedRealPulses = false;

  constructor(frames: I2cFrame[], timing: ClockTiming) {
    this.#frames = frames;
    this.#timing = timing;
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#segment = segment;
    this.#levels = levels;
    this.#now = segment.time;
    this.#lastSclRise = segment.time;
    this.#pendingCondition = undefined;
    this.#lastTenBitAddress = undefined;
    this.#followsStop = false;
    this.#hasSeenEarlyData = false;
    this.#mayBeginInStart = levels === SCL;
    this.#lostClocks = new LostClockDetector(segment.sampleInterval);
  }

  edge(levels: number, time: number): void {
    const before = this.#levels;
    const sclFalls = (before & ~levels & SCL) !== 0;
    const sclRises = (levels & ~before & SCL) !== 0;
    if (this.#pendingCondition !== undefined) {
      if (sclFalls && this.#isEarlyData(this.#pendingCondition, time)) {
        this.#pendingCondition = undefined;
        this.#hasSeenEarlyData = true;
      } else this.#onStartOrStop(this.#pendingCondition);
    }
    if (this.#mayBeginInStart && sclFalls) this.#inferStart(time);
    this.#levels = levels;
    this.#now = time;
    if ((before ^ levels) & SDA) this.#lostClocks.addDataChange(time);
    if (sclFalls || sclRises) this.#lostClocks.addClockEdge(time, sclRises);

    if (sclRises) this.#sampleBit(time);
    else if (before & levels & SCL) {
      this.#pendingCondition = time;
      this.#mayHaveRemovedRealPulses = this.#judgeRemovedPulses();
    }
  }

  glitch(start: number, end: number, line: number): void {
    this.#lostClocks.addGlitch(start, end, line);
    if (line === CLOCK_LINE) return;
    if (this.#levels & SCL) this.#sdaGlitchesWhileHigh++;
    else this.#sdaGlitchesWhileLow++;
  }

  burst(time: number, line: number): void {
    this.#lostClocks.addBurst(time, line);
  }

  advance(time: number): void {
    const pending = this.#pendingCondition;
    if (pending !== undefined && time - pending >= this.#getMaxEarlyDataTime()) {
      this.#onStartOrStop(pending);
    }
    this.#now = time;
  }

  finish(): void {
    this.#endTransfer("incomplete", this.#now);
  }

  #getMaxEarlyDataTime(): number {
    const { high, low } = this.#timing;
    return Math.min(MAX_EARLY_DATA_PERIODS * (high + low), MAX_EARLY_DATA_HIGH_PHASES * high);
  }

  /** Whether a change of SDA under a high SCL was the next data bit, and not a START or STOP. */
  #isEarlyData(sdaChange: number, sclFall: number): boolean {
    const holdTime = sclFall - sdaChange;
    if (this.#followsStop || holdTime >= this.#getMaxEarlyDataTime()) return false;
    if (!this.#transfer) {
      return sclFall - this.#lastSclRise < MIN_IDLE_HIGH_PHASES * this.#timing.high;
    }
    const isLegalRepeatedStart = (this.#levels & SDA) === 0 &&
      this.#bitCount === SETUP_CLOCKS && this.#transfer.bytes.length > 0 &&
      holdTime >= STANDARD_START_HOLD_SECONDS + this.#segment.sampleInterval;
    return this.#hasSeenEarlyData || !isLegalRepeatedStart;
  }

  /** The segment began either in the hold time of a START, or within a bit that is 0. */
  #inferStart(sclFall: number): void {
    const { time, origin, sampleInterval } = this.#segment;
    this.#mayBeginInStart = false;
    if (origin === "arbitrary") return;
    const minHoldTime = this.#timing.high - TIME_TOLERANCE_SAMPLES * sampleInterval;
    this.#transfer = {
      start: time,
      repeatedStart: false,
      bytes: [],
      acks: [],
      isStartInferred: true,
      isUncertain: origin === "unknown" && sclFall - time < minHoldTime,
    };
  }

  /**
   * Whether removed pulses may have changed the transfer without a framing error. A removed pulse
   * of SCL takes away a bit. One of SDA under a high SCL may be a quick STOP and START, whose
   * set-up clock then counts as an extra bit. Either goes unnoticed only if the count of bits still
   * fits.
   */
  #judgeRemovedPulses(): boolean {
    const lostClocks = this.#lostClocks;
    if (this.#bitCount !== SETUP_CLOCKS) {
      return lostClocks.removedCount > 0 || this.#sdaGlitchesWhileHigh > 0;
    }
    return lostClocks.mayHaveLost(CLOCKS_PER_BYTE) ||
      (this.#sdaGlitchesWhileHigh >= CLOCKS_PER_BYTE && this.#sdaGlitchesWhileLow === 0);
  }

  #onStartOrStop(time: number): void {
    const repeatedStart = this.#transfer !== undefined;
    this.#pendingCondition = undefined;
    this.#mayBeginInStart = false;
    if (this.#transfer && this.#mayHaveRemovedRealPulses) this.#transfer.isUncertain = true;
    this.#endTransfer(this.#bitCount > SETUP_CLOCKS ? "framing" : undefined, time);
    this.#followsStop = (this.#levels & SDA) !== 0;
    if (this.#followsStop) {
      this.#lastTenBitAddress = undefined;
      return;
    }
    this.#transfer = {
      start: time,
      repeatedStart,
      bytes: [],
      acks: [],
      isStartInferred: false,
      isUncertain: false,
    };
  }

  #sampleBit(time: number): void {
    this.#lastSclRise = time;
    const transfer = this.#transfer;
    if (!transfer) return;
    if (this.#bitCount === 0 && transfer.bytes.length === 0) {
      this.#lostClocks.clear(transfer.start);
      this.#sdaGlitchesWhileHigh = 0;
      this.#sdaGlitchesWhileLow = 0;
    }
    this.#shiftRegister = (this.#shiftRegister << 1) | (this.#levels >> 1);
    this.#bitCount++;
    if (this.#bitCount < CLOCKS_PER_BYTE) return;
    transfer.acks.push((this.#shiftRegister & 1) === 0);
    transfer.bytes.push(this.#shiftRegister >> 1);
    this.#shiftRegister = 0;
    this.#bitCount = 0;
    if (transfer.bytes.length === MAX_TRANSFER_BYTES) this.#endTransfer("incomplete", time);
  }

  #endTransfer(error: I2cFrame["error"], end: number): void {
    const transfer = this.#transfer;
    const hasWholeBytes = !error && this.#bitCount === SETUP_CLOCKS;
    this.#transfer = undefined;
    this.#shiftRegister = 0;
    this.#bitCount = 0;
    if (!transfer || (transfer.bytes.length === 0 && !error)) return;
    // Without a trigger, only whole bytes confirm a START that was not seen.
    if (transfer.isStartInferred && this.#segment.origin !== "trigger" && !hasWholeBytes) return;
    this.#emit(transfer, end, error ?? (transfer.isUncertain ? "uncertain" : undefined));
  }

  /**
   * Returns the 10-bit address of a transfer, which is 11110, A9, A8, R/W, and in a write A7 to A0.
   */
  #readTenBitAddress([first, second]: readonly number[], read: boolean): number | undefined {
    const topBits = (first >> 1) & 0b11;
    if (!read) this.#lastTenBitAddress = second === undefined ? undefined : (topBits << 8) | second;
    const address = this.#lastTenBitAddress;
    return address !== undefined && address >> 8 === topBits ? address : undefined;
  }

  #emit(transfer: Transfer, end: number, error: I2cFrame["error"]): void {
    const { start, repeatedStart, bytes, acks } = transfer;
    const [first] = bytes;
    const read = (first & 1) === 1;
    const tenBit = first >> 3 === TEN_BIT_PREFIX;
    let address: number | undefined;
    if (tenBit) address = this.#readTenBitAddress(bytes, read);
    else if (bytes.length > 0) address = first >> 1;
    const addressBytes = tenBit && !read ? 2 : 1;
    this.#frames.push({
      start,
      end,
      data: bytes.slice(addressBytes),
      address: address ?? null,
      tenBit,
      read,
      repeatedStart,
      addressAck: acks.length >= addressBytes && acks.slice(0, addressBytes).every(Boolean),
      acks: acks.slice(addressBytes),
      ...error && { error },
    });
  }
}
