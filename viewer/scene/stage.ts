/** The captures, what is gathered over them, and the view of the one that is shown. */

import { invalidArgument } from "../../internal/errors.ts";
import type { BusDefinition } from "../../decode/core/definition.ts";
import type { Waveform } from "../../signal/waveform.ts";
import type { View } from "../protocol.ts";
import { differs } from "../state/patch.ts";
import { DIVISIONS, limitsOf, type Scale, screenSpan, shownScale } from "../state/scale.ts";
import { lookOf, type Span, type State } from "../state/state.ts";
import { cursorsOf } from "./cursors.ts";
import { figuresOf, gateOf, Statistics } from "./figures.ts";
import { decodedOf } from "./frames.ts";
import { History, type Shot, sizeOf } from "./history.ts";
import { MaskTest } from "./mask.ts";
import { Persistence } from "./persistence.ts";
import { Scales } from "./scales.ts";
import { Scene } from "./scene.ts";
import { spectrumOf } from "./spectrum.ts";
import { overviewOf, type Reference, referenceOf, tracesOf } from "./traces.ts";
import { xyOf } from "./xy.ts";

/** A mask's usual tolerances, in divisions. */
const MASK_HEIGHT = 0.3, MASK_WIDTH = 0.02;
/** After a zoom, persistence is drawn again from at most so much of the history. */
const REDRAWN_SAMPLES = 2 ** 22, REDRAWN_CAPTURES = 500;

/** What makes one capture comparable with another. */
function conditionsOf({ channels, digital, timebase, trigger, generator, maths }: State) {
  return { channels, digital, timebase, trigger, generator, maths };
}

/** Everything that the server knows of captures. */
export class Stage {
  mask: MaskTest | undefined;
  reference: Reference | undefined;
  #history = new History();
  #state: State;
  #scene: { shot: Shot; scene: Scene } | undefined;
  /** The captures that persistence may draw again: those since it was last cleared. */
  #comparable = new WeakSet<Shot>();
  readonly #scales = new Scales();
  readonly #statistics = new Statistics();
  readonly #persistence = new Persistence();

  constructor(state: State) {
    this.#state = state;
  }

  get history(): History {
    return this.#history;
  }

  /** Shows another set of captures. */
  set history(history: History) {
    this.#history = history;
    this.#scales.clear();
    this.#forget();
  }

  /** The capture that is shown. */
  get scene(): Scene | undefined {
    const shot = this.#history.shown;
    if (!shot) return undefined;
    if (this.#scene?.shot !== shot) {
      this.#scene = { shot, scene: new Scene(shot.capture, this.#state.maths) };
    }
    return this.#scene.scene;
  }

  /** The same, where there must be one. */
  needScene(): Scene {
    if (!this.scene) throw invalidArgument("There is no capture yet. Press Run first.");
    return this.scene;
  }

  /** Takes up a new state, and forgets what was gathered under other conditions. */
  follow(next: State): void {
    const before = this.#state;
    this.#state = next;
    if (differs(before.maths, next.maths)) {
      this.#scene = undefined;
      this.#scales.clear();
    }
    if (differs(conditionsOf(before), conditionsOf(next))) this.#forget();
    const counted = (state: State) => [gateOf(state), state.measurements.statistics];
    if (differs(counted(before), counted(next))) this.#statistics.clear();
  }

  /** Makes, changes or removes the mask. If it cannot be made, nothing has changed. */
  followMask(next: State["mask"]): void {
    const { channel, volts, seconds } = this.#state.mask;
    if (!next.on) this.#replaceMask(undefined);
    else if (!this.mask || next.channel !== channel) this.remakeMask(next);
    else if (next.volts !== volts || next.seconds !== seconds) {
      this.#setMask(this.mask.golden, next);
    }
  }

  /** Adds a capture of the scope, and tells whether it fails the mask. */
  add(shot: Shot): boolean {
    this.#history.add(shot);
    // The states of a rolling trace overlap, so to count them would count samples many times.
    if (shot.taking?.rolling) return false;
    const scene = this.scene!;
    shot.failed = this.mask?.count(scene);
    if (!shot.taking?.mixed) this.#gather(shot, scene);
    return shot.failed === true;
  }

  resetStatistics(): void {
    this.#statistics.clear();
  }

  clearPersistence(): void {
    this.#persistence.clear();
    this.#comparable = new WeakSet();
  }

  /** Starts the mask's count again. */
  resetCount(): void {
    if (this.mask) this.#replaceMask(new MaskTest(this.mask.golden, this.mask.tolerance));
  }

  /** Makes the mask of the capture that is shown. */
  remakeMask(controls: State["mask"] = this.#state.mask): void {
    if (!controls.on) throw invalidArgument("The mask is off. Switch it on first.");
    const scene = this.needScene();
    if (this.#history.shown!.taking?.rolling) {
      throw invalidArgument(
        "A rolling trace has no mask. Set the trigger to Normal, or take a Single.",
      );
    }
    const shown = scene.shown(this.#state);
    const golden = shown.find(({ name }) => name === controls.channel) ?? shown[0];
    if (!golden) throw invalidArgument("A mask needs an analog channel. Switch one on.");
    this.#setMask(golden, controls);
  }

  /** Keeps the shown channels, to compare later captures with. */
  keepReference(): void {
    const scene = this.needScene();
    const waveforms = scene.shown(this.#state);
    if (waveforms.length === 0) {
      throw invalidArgument("A reference needs an analog channel. Show one.");
    }
    this.reference = { scene, waveforms, history: this.#history };
  }

  /** What a screen of so many columns shows. `bus` is the one that the state names. */
  view(columns: number, bus?: BusDefinition): View | undefined {
    const { scene } = this;
    if (!scene) return undefined;
    const state = this.#state;
    const { capture } = scene;
    const { taking } = this.#history.shown!;
    const whole = this.#wholeOf(scene);
    const span = state.span ?? whole;
    const persists = this.#persists(scene);
    const dress = (waveform: Waveform) => ({
      base: this.#baseOf(scene, waveform),
      density: persists ? this.#persistence.of(waveform.name) : undefined,
    });
    // A file that lacks the mask's channel is about something else.
    const isMasked = taking ? !taking.rolling : scene.waveform(this.mask?.golden.name);
    const isCounted = state.measurements.statistics && taking && !taking.rolling;
    return {
      whole,
      span,
      samples: capture.length,
      sampleInterval: capture.sampleInterval,
      even: capture.even || capture.gaps.length > 0,
      isOfScope: taking !== undefined,
      rolling: taking?.rolling ?? false,
      inputs: scene.inputs(state),
      ...tracesOf(scene, state, span, columns, dress),
      overview: overviewOf(scene, state, whole, columns),
      reference: this.reference && referenceOf(this.reference, scene.shown(state), span, columns),
      mask: isMasked ? this.mask?.view(scene, span, columns) : undefined,
      persisted: persists ? this.#persistence.count : undefined,
      cursors: state.cursors.time ? cursorsOf(scene, state) : undefined,
      figures: figuresOf(scene, state, isCounted ? this.#statistics : undefined),
      spectrum: state.spectrum.on ? spectrumOf(scene, state, span, columns) : undefined,
      xy: state.xy.on ? xyOf(scene, state, span) : undefined,
      decoded: bus && decodedOf(scene, bus, state, span, columns),
    };
  }

  #gather(shot: Shot, scene: Scene): void {
    if (this.#state.measurements.statistics) this.#statistics.add(scene, this.#state);
    if (this.#persists(scene)) this.#persistence.add(scene);
    this.#comparable.add(shot);
  }

  #forget(): void {
    this.resetStatistics();
    this.clearPersistence();
  }

  /** A scope's capture follows the controls, also when it is an old one. */
  #wholeOf(scene: Scene): Span {
    const { taking } = this.#history.shown!;
    return taking ? screenSpan(this.#state, taking.rolling) : scene.extent;
  }

  #baseOf(scene: Scene, waveform: Waveform): Scale {
    return this.#scales.of(scene, waveform, this.#history.shown!.taking && this.#state);
  }

  #replaceMask(mask: MaskTest | undefined): void {
    this.mask = mask;
    for (const shot of this.#history.shots) shot.failed = undefined;
  }

  #setMask(golden: Waveform, { volts, seconds }: State["mask"]): void {
    const { scene } = this;
    const shown = scene?.waveform(golden.name);

    const round = (value: number) => Number(value.toPrecision(2));
    const height = shown && round(MASK_HEIGHT * this.#baseOf(scene!, shown).perDivision);
    const duration = golden.timeAt(golden.length - 1) - golden.startTime;
    // A trigger falls anywhere between two samples.
    const width = Math.max(MASK_WIDTH * duration / DIVISIONS, 1.5 * golden.sampleInterval);
    const mask = new MaskTest(golden, {
      volts: volts ?? height ?? this.mask!.tolerance.volts,
      seconds: seconds ?? round(width),
    });
    this.#replaceMask(mask);
  }

  /** Whether persistence is shown. If its frame has moved, it is drawn again from the history. */
  #persists(scene: Scene): boolean {
    const state = this.#state;
    const { shown, shots } = this.#history;
    const hasSeveral = shown!.taking ? !shown!.taking.rolling : shots.length > 1;
    if (state.display.persistence === "off" || !hasSeveral) {
      this.#persistence.clear();
      return false;
    }
    const frame = {
      span: state.span ?? this.#wholeOf(scene),
      traces: scene.shown(state).map((waveform) => ({
        name: waveform.name,
        limits: limitsOf(shownScale(this.#baseOf(scene, waveform), lookOf(state, waveform.name))),
      })),
      fades: state.display.persistence === "fading",
    };
    if (!differs(frame, this.#persistence.frame)) return true;
    this.#persistence.clear(frame);
    for (const shot of this.#redrawn()) {
      this.#persistence.add(shot === shown ? scene : new Scene(shot.capture, state.maths));
    }
    return true;
  }

  #redrawn(): Shot[] {
    const shots = this.#history.shots.filter((shot) => !shot.taking || this.#comparable.has(shot));
    if (shots.length === 0) return [];
    const count = Math.min(REDRAWN_CAPTURES, REDRAWN_SAMPLES / sizeOf(shots.at(-1)!));
    return count >= 1 ? shots.slice(-Math.floor(count)) : shots.slice(-1);
  }
}
