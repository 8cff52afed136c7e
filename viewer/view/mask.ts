/** The mask test: a mask around one golden waveform, and the count of the captures that fail it. */

import { createError } from "../../internal/errors.ts";
import { checkLimits } from "../../signal/limits/check.ts";
import { type GoldenMask, maskOf } from "../../signal/limits/mask.ts";
import { BaseTiming } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/types.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import type { MaskVerdict, MaskView } from "../protocol.ts";
import { DIVISIONS, type Interval } from "../state/scale.ts";
import { decimate } from "./decimate.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";
import { EnvelopeIndex } from "./envelope_index.ts";

/** The mask's bounds are held in memory for drawing. */
const MAX_MASK_SAMPLES = 2 ** 22;

const DEFAULT_LEVEL_DIVISIONS = 0.3;
const DEFAULT_TIME_DIVISIONS = 0.02;

/** The trigger falls anywhere between two samples, so captures jitter by one interval. */
const MIN_DEFAULT_TIME_SAMPLES = 1.5;

/** How far a capture may deviate from the golden waveform. */
export interface MaskTolerance {
  readonly volts: number;
  readonly seconds: number;
}

/** Returns the default level tolerance at a vertical scale. */
export function getDefaultLevelTolerance(perDivision: number): number {
  return Number((DEFAULT_LEVEL_DIVISIONS * perDivision).toPrecision(2));
}

/** Returns the default time tolerance for a golden waveform. */
export function getDefaultTimeTolerance(golden: Waveform): number {
  const duration = golden.timeAt(golden.length - 1) - golden.startTime;
  const seconds = Math.max(
    DEFAULT_TIME_DIVISIONS * duration / DIVISIONS,
    MIN_DEFAULT_TIME_SAMPLES * golden.sampleInterval,
  );
  return Number(seconds.toPrecision(2));
}

/** The mask's bounds at the times of the golden waveform. */
type BoundIndices = Record<"lower" | "upper", EnvelopeIndex<Float32Array>>;

function indexBounds(mask: GoldenMask, golden: Waveform): BoundIndices {
  const lower = new Float32Array(golden.length);
  const upper = new Float32Array(golden.length);
  for (const piece of mask.getBounds(golden, 0, golden.length)) {
    lower.set(piece.lower, piece.start);
    upper.set(piece.upper, piece.start);
  }
  const createIndex = (values: Float32Array) =>
    EnvelopeIndex.forWaveform(
      new ValuesWaveform(BaseTiming.getAxis(golden), "bound", "", values, false),
    );
  return { lower: createIndex(lower), upper: createIndex(upper) };
}

/** One mask and its counts. */
export class MaskTest {
  readonly golden: Waveform;
  readonly tolerance: MaskTolerance;
  #tested = 0;
  #failed = 0;
  readonly #mask: GoldenMask;
  readonly #bounds: BoundIndices;
  readonly #verdicts = new WeakMap<DisplayedCapture, MaskVerdict>();

  /** Throws if the waveform is too long, or if `maskOf` refuses it. */
  constructor(golden: Waveform, tolerance: MaskTolerance) {
    if (golden.length > MAX_MASK_SAMPLES) {
      const limit = MAX_MASK_SAMPLES.toLocaleString("en");
      throw createError("TOO_LARGE", `A mask can have up to ${limit} samples.`, {
        remedy: "Make it from a shorter capture.",
      });
    }
    this.golden = golden;
    this.tolerance = tolerance;
    this.#mask = maskOf(golden, tolerance) as GoldenMask;
    this.#bounds = indexBounds(this.#mask, golden);
  }

  /** Tests and counts a new capture, and returns whether it failed. */
  count(displayed: DisplayedCapture): boolean {
    const hasFailed = this.#getVerdict(displayed).failure !== undefined;
    this.#tested++;
    if (hasFailed) this.#failed++;
    return hasFailed;
  }

  /** Renders the bounds within `span`, the counts, and the verdict on a capture. */
  render(displayed: DisplayedCapture, span: Interval, columns: number): MaskView {
    const { times, breaks, reduce } = decimate(this.golden, span, columns);
    return {
      times,
      breaks,
      min: reduce(this.#bounds.lower).min,
      max: reduce(this.#bounds.upper).max,
      channel: this.golden.name,
      unit: this.golden.unit,
      tested: this.#tested,
      failed: this.#failed,
      ...this.tolerance,
      ...this.#getVerdict(displayed),
    };
  }

  #getVerdict(displayed: DisplayedCapture): MaskVerdict {
    if (!this.#verdicts.has(displayed)) this.#verdicts.set(displayed, this.#test(displayed));
    return this.#verdicts.get(displayed)!;
  }

  #test(displayed: DisplayedCapture): MaskVerdict {
    const { name } = this.golden;
    if (!displayed.findWaveform(name)) {
      return { coverage: 0, failure: { text: `This capture has no channel ${name} to test.` } };
    }
    const [result] = checkLimits(displayed.capture, { [name]: { mask: this.#mask } }).results;
    const { passed, message, outside, coverage = 0 } = result;
    if (passed) return { coverage };
    return { coverage, failure: { text: message, time: outside?.worstTime } };
  }
}
