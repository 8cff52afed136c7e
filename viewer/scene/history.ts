/** The captures that can be stepped through. */

import type { CaptureSettings } from "../../scope/settings.ts";
import type { Capture } from "../../signal/capture.ts";
import type { Controls, GeneratorControls } from "../state/state.ts";

const MOST_CAPTURES = 500;
/** Over all channels. The newest capture is kept however large it is. */
const MOST_SAMPLES = 2 ** 25;
/** So many of the latest failures of the mask outlast newer captures that passed. */
const SPARED_FAILURES = 20;

/** How a scope took a capture. */
export interface Taking {
  readonly settings: CaptureSettings;
  readonly controls: Controls;
  readonly generator: GeneratorControls;
  readonly rolling: boolean;
  /** The generator changed meanwhile, so some of the samples may be from before that. */
  readonly mixed: boolean;
}

/** A capture of a scope or a file. */
export interface Shot {
  readonly capture: Capture<unknown>;
  readonly taking?: Taking;
  failed?: boolean;
}

/** The samples of a capture, over all its channels. */
export function sizeOf({ capture }: Shot): number {
  return capture.length * (capture.waveforms.length + (capture.digital ? 1 : 0));
}

/** Captures in order, of which one is shown. */
export class History {
  readonly shots: Shot[];
  index = 0;
  #size = 0;

  /** A file's captures are all kept. */
  constructor(shots: Shot[] = []) {
    this.shots = shots;
  }

  get shown(): Shot | undefined {
    return this.shots[this.index];
  }

  /** The places of the captures that failed the mask. */
  get failures(): number[] {
    return this.shots.flatMap(({ failed }, index) => failed ? [index] : []);
  }

  /** The place of the failure before the capture that is shown, and before the first of the last. */
  get earlierFailure(): number | undefined {
    const { failures } = this;
    return failures.findLast((index) => index < this.index) ?? failures.at(-1);
  }

  /** Adds the newest capture and shows it. A rolling trace takes the place of its last state. */
  add(shot: Shot): void {
    const { shots } = this;
    if (shot.taking?.rolling && shots.at(-1)?.taking?.rolling) this.#remove(shots.length - 1);
    shots.push(shot);
    this.#size += sizeOf(shot);
    while (shots.length > MOST_CAPTURES || (shots.length > 1 && this.#size > MOST_SAMPLES)) {
      const spared = this.failures.slice(-SPARED_FAILURES);
      const oldest = shots.findIndex((_, index) => !spared.includes(index));
      this.#remove(oldest < 0 || oldest === shots.length - 1 ? 0 : oldest);
    }
    this.index = shots.length - 1;
  }

  #remove(index: number): void {
    const [removed] = this.shots.splice(index, 1);
    this.#size -= sizeOf(removed);
  }
}
