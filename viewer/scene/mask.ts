/** A mask around one good capture, and the count of the captures that fail it. */

import { invalidArgument } from "../../internal/errors.ts";
import { checkLimits } from "../../signal/limits/check.ts";
import { type Band, maskOf } from "../../signal/limits/mask.ts";
import { Timed } from "../../signal/timing.ts";
import { emptiesIn, ValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import type { MaskView } from "../protocol.ts";
import type { Span } from "../state/state.ts";
import { Overview } from "./overview.ts";
import { pointsOf } from "./points.ts";
import type { Scene } from "./scene.ts";

const MOST_SAMPLES = 2 ** 22;

/** How far a capture may be from the good one. */
export interface Tolerance {
  readonly volts: number;
  readonly seconds: number;
}

function edgesOf(band: Band, golden: Waveform) {
  const lower = new Float32Array(golden.length);
  const upper = new Float32Array(golden.length);
  for (const piece of band.piecesFor(golden, 0, golden.length)) {
    lower.set(piece.lower, piece.start);
    upper.set(piece.upper, piece.start);
  }
  const overviewOf = (values: Float32Array) =>
    Overview.ofWaveform(new ValuesWaveform(Timed.axisOf(golden), "edge", "", values, false));
  return { lower: overviewOf(lower), upper: overviewOf(upper) };
}

/** One mask, and how the captures have fared. */
export class MaskTest {
  readonly golden: Waveform;
  readonly tolerance: Tolerance;
  tested = 0;
  failed = 0;
  readonly #band: Band;
  readonly #edges: ReturnType<typeof edgesOf>;
  readonly #failures = new WeakMap<Scene, MaskView["failure"]>();

  constructor(golden: Waveform, tolerance: Tolerance) {
    if (golden.length > MOST_SAMPLES) {
      const most = MOST_SAMPLES.toLocaleString("en");
      throw invalidArgument(
        `A mask can have ${most} samples. Make it of a capture that has fewer.`,
      );
    }
    if (golden.gaps.length > 0 || emptiesIn(golden) > 0) {
      throw invalidArgument("A mask needs a capture with no gaps and no empty samples.");
    }
    this.golden = golden;
    this.tolerance = tolerance;
    this.#band = maskOf(golden, tolerance) as Band;
    this.#edges = edgesOf(this.#band, golden);
  }

  /** Counts a new capture, and tells whether it fails. */
  count(scene: Scene): boolean {
    const fails = this.#failureOf(scene) !== undefined;
    this.tested++;
    if (fails) this.failed++;
    return fails;
  }

  view(scene: Scene, span: Span, columns: number): MaskView {
    const { golden: { name: channel, unit }, tested, failed } = this;
    const { times, breaks, of } = pointsOf(this.golden, span, columns);
    const band = { times, breaks, min: of(this.#edges.lower).min, max: of(this.#edges.upper).max };
    const failure = this.#failureOf(scene);
    return { ...band, ...this.tolerance, channel, unit, tested, failed, failure };
  }

  #failureOf(scene: Scene): MaskView["failure"] {
    if (!this.#failures.has(scene)) this.#failures.set(scene, this.#test(scene));
    return this.#failures.get(scene);
  }

  #test(scene: Scene): MaskView["failure"] {
    const { name } = this.golden;
    if (!scene.waveform(name)) return { text: `This capture has no channel ${name} to test.` };
    const [result] = checkLimits(scene.capture, { [name]: { mask: this.#band } }).results;
    if (result.passed) return undefined;
    return { text: result.message, time: result.outside?.worstTime };
  }
}
