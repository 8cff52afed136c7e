/**
 * The server's side of the display. It holds the history and what accumulates over captures (mask
 * counts, statistics and persistence), and renders the selected capture as a {@linkcode View}. The
 * page receives only a few points for each pixel column, however long the capture is.
 */

import type { BusDefinition } from "../../decode/core/definition.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Waveform } from "../../signal/types.ts";
import type { View } from "../protocol.ts";
import { getGate, listSelectedMeasurements } from "../state/measurements.ts";
import { differs } from "../state/patch.ts";
import {
  DIVISIONS,
  getScaleLimits,
  type Interval,
  type VerticalScale,
  zoomScale,
} from "../state/scale.ts";
import { getAppearance, type MaskControls, pickScopeControls, type State } from "../state/state.ts";
import { readCursors } from "./cursors.ts";
import { renderDecoded } from "./decoding.ts";
import { DisplayedCapture } from "./displayed_capture.ts";
import { type CaptureSetup, countSamples, History, type HistoryEntry } from "./history.ts";
import { getDefaultLevelTolerance, getDefaultTimeTolerance, MaskTest } from "./mask.ts";
import { measureChannels } from "./measure.ts";
import { renderMeasurementTable } from "./measurement_table.ts";
import { Persistence, type PersistenceLayout } from "./persistence.ts";
import { hasSampleRate } from "./samples.ts";
import { AutoScaler } from "./scales.ts";
import { renderSpectrum } from "./spectrum.ts";
import { MeasurementStatistics } from "./statistics.ts";
import { type Reference, renderOverview, renderReference, renderTraces } from "./traces.ts";
import { renderXy } from "./xy.ts";

/** After a zoom, persistence is redrawn from at most this much of the history. */
const MAX_REDRAWN_SAMPLES = 2 ** 22;
const MAX_REDRAWN_CAPTURES = 500;

/** Captures are accumulated together only while these settings stay the same. */
function pickSignalSettings(state: State): object {
  return { ...pickScopeControls(state), generator: state.generator, maths: state.maths };
}

function pickStatisticsSettings(state: State): object {
  return { gate: getGate(state), isOn: state.measurements.statistics };
}

/** Returns the times that the controls put on the screen. A rolling trace ends at 0. */
function getScreenSpan({ timebase, trigger }: State, isRolling: boolean): Interval {
  const duration = DIVISIONS * timebase.perDivision;
  if (isRolling) return [-duration, 0];
  const delay = trigger.mode === "off" ? 0 : trigger.delay;
  const from = delay - timebase.position * duration;
  return [from, from + duration];
}

/** The captures of a session, and everything that is derived from them. */
export class Display {
  mask: MaskTest | undefined;
  reference: Reference | undefined;
  #history = new History();
  #state: State;
  #cached: { entry: HistoryEntry; displayed: DisplayedCapture } | undefined;
  /** The scope's captures since persistence was last cleared, which a zoom may redraw. */
  #persistedEntries = new WeakSet<HistoryEntry>();
  readonly #scaler = new AutoScaler();
  readonly #statistics = new MeasurementStatistics();
  readonly #persistence = new Persistence();

  constructor(state: State) {
    this.#state = state;
  }

  /** The captures that can be stepped through. */
  get history(): History {
    return this.#history;
  }

  /** The selected capture with its maths channels, unless there is none yet. */
  get displayed(): DisplayedCapture | undefined {
    const entry = this.#history.current;
    if (!entry) return undefined;
    if (this.#cached?.entry !== entry) {
      this.#cached = { entry, displayed: new DisplayedCapture(entry.capture, this.#state.maths) };
    }
    return this.#cached.displayed;
  }

  /** How the scope took the selected capture. Undefined for a file's. */
  get setup(): CaptureSetup | undefined {
    return this.#history.current?.setup;
  }

  /** Returns {@linkcode Display.displayed}, or throws if there is no capture. */
  requireDisplayed(): DisplayedCapture {
    if (this.displayed) return this.displayed;
    throw invalidArgument("There is no capture yet.", { remedy: "Press Run first." });
  }

  /** Switches to the captures of another source. */
  setHistory(history: History): void {
    this.#history = history;
    this.#scaler.clear();
    this.resetStatistics();
    this.clearPersistence();
  }

  /** Takes a new state, and discards whatever was accumulated under other settings. */
  setState(next: State): void {
    const previous = this.#state;
    this.#state = next;
    if (differs(previous.maths, next.maths)) {
      this.#cached = undefined;
      this.#scaler.clear();
    }
    if (differs(pickSignalSettings(previous), pickSignalSettings(next))) {
      this.resetStatistics();
      this.clearPersistence();
    }
    if (differs(pickStatisticsSettings(previous), pickStatisticsSettings(next))) {
      this.resetStatistics();
    }
  }

  /** Adds a capture from the scope, and returns whether it failed the mask. */
  addCapture(entry: HistoryEntry): boolean {
    this.#history.add(entry);
    // The snapshots of a rolling trace overlap, so their samples would be counted many times.
    if (entry.setup?.isRolling) return false;
    const displayed = this.requireDisplayed();
    entry.failedMask = this.mask?.count(displayed);
    if (!entry.setup?.generatorChanged) this.#accumulate(entry, displayed);
    return entry.failedMask === true;
  }

  /** Starts the measurement statistics again. */
  resetStatistics(): void {
    this.#statistics.clear();
  }

  /** Empties the persistence images. Earlier captures do not return after a zoom. */
  clearPersistence(): void {
    this.#persistence.reset();
    this.#persistedEntries = new WeakSet();
  }

  /** Creates, changes or removes the mask for new controls. If it throws, nothing has changed. */
  updateMask(next: MaskControls): void {
    const previous = this.#state.mask;
    const hasNewTolerance = next.volts !== previous.volts || next.seconds !== previous.seconds;
    if (!next.on) this.#setMask(undefined);
    else if (!this.mask || next.channel !== previous.channel) this.recreateMask(next);
    else if (hasNewTolerance) this.#setMask(this.#createMask(this.mask.golden, next));
  }

  /** Makes the displayed capture the mask's golden waveform. */
  recreateMask(controls: MaskControls = this.#state.mask): void {
    if (!controls.on) throw invalidArgument("The mask is off.", { remedy: "Switch it on first." });
    const visible = this.requireDisplayed().listVisibleWaveforms(this.#state);
    if (this.setup?.isRolling) {
      throw invalidArgument("A rolling trace has no mask.", {
        remedy: "Set the trigger to Normal, or take a Single.",
      });
    }
    const golden = visible.find(({ name }) => name === controls.channel) ?? visible[0];
    if (!golden) {
      throw invalidArgument("A mask needs an analog channel.", { remedy: "Switch one on." });
    }
    this.#setMask(this.#createMask(golden, controls));
  }

  /** Keeps the mask, and starts its counts again. */
  resetMaskCounts(): void {
    if (this.mask) this.#setMask(new MaskTest(this.mask.golden, this.mask.tolerance));
  }

  /** Saves the visible channels for comparison with later captures. */
  saveReference(): void {
    const displayed = this.requireDisplayed();
    const waveforms = displayed.listVisibleWaveforms(this.#state);
    if (waveforms.length === 0) {
      throw invalidArgument("A reference needs an analog channel.", { remedy: "Show one." });
    }
    this.reference = { displayed, waveforms, history: this.#history };
  }

  /** Discards the reference traces. */
  removeReference(): void {
    this.reference = undefined;
  }

  /** Renders the selected capture for a display of `columns` pixels, decoding `bus` if given. */
  render(columns: number, bus?: BusDefinition): View | undefined {
    const { displayed, setup, mask, reference } = this;
    if (!displayed) return undefined;
    const state = this.#state;
    const { capture } = displayed;
    const fullSpan = this.#getFullSpan(displayed);
    const span = state.span ?? fullSpan;
    const hasPersistence = this.#updatePersistence(displayed);
    const getExtras = (waveform: Waveform) => ({
      baseScale: this.#getBaseScale(displayed, waveform),
      persistence: hasPersistence ? this.#persistence.render(waveform.name) : undefined,
    });
    const isBlock = setup !== undefined && !setup.isRolling;
    // A file without the mask's channel is unrelated to the mask, and does not fail it.
    const showsMask = setup ? isBlock : displayed.findWaveform(mask?.golden.name) !== undefined;
    const statistics = state.measurements.statistics && isBlock ? this.#statistics : undefined;
    const visible = displayed.listVisibleWaveforms(state);
    return {
      fullSpan,
      span,
      samples: capture.length,
      sampleInterval: capture.sampleInterval,
      hasSampleRate: hasSampleRate(capture),
      isFromScope: setup !== undefined,
      isRolling: setup?.isRolling ?? false,
      inputs: displayed.listInputs(state),
      ...renderTraces(displayed, state, span, columns, getExtras),
      overview: renderOverview(displayed, state, fullSpan, columns),
      reference: reference && renderReference(reference, visible, span, columns),
      mask: showsMask ? mask?.render(displayed, span, columns) : undefined,
      persistenceCount: hasPersistence ? this.#persistence.count : undefined,
      cursors: state.cursors.time ? readCursors(displayed, state) : undefined,
      measurements: renderMeasurementTable(displayed, state, statistics),
      spectrum: state.spectrum.on ? renderSpectrum(displayed, state, span, columns) : undefined,
      xy: state.xy.on ? renderXy(displayed, state, span) : undefined,
      decoded: bus && renderDecoded(displayed, bus, state, span, columns),
    };
  }

  #accumulate(entry: HistoryEntry, displayed: DisplayedCapture): void {
    if (this.#state.measurements.statistics) this.#addToStatistics(displayed);
    if (this.#updatePersistence(displayed)) this.#persistence.add(displayed);
    // This comes last, or the update above would have drawn the capture as well.
    this.#persistedEntries.add(entry);
  }

  #addToStatistics(displayed: DisplayedCapture): void {
    const channels = measureChannels(displayed, this.#state);
    if (!channels.ok) return;
    const selected = listSelectedMeasurements(this.#state);
    for (const channel of channels.value) this.#statistics.add(channel, selected);
  }

  /** A scope's capture follows the current timebase, even if it was taken under another. */
  #getFullSpan(displayed: DisplayedCapture): Interval {
    return this.setup ? getScreenSpan(this.#state, this.setup.isRolling) : displayed.extent;
  }

  #getBaseScale(displayed: DisplayedCapture, waveform: Waveform): VerticalScale {
    return this.#scaler.getScale(displayed, waveform, this.setup && this.#state);
  }

  #setMask(mask: MaskTest | undefined): void {
    this.mask = mask;
    for (const entry of this.#history.entries) entry.failedMask = undefined;
  }

  #createMask(golden: Waveform, { volts, seconds }: MaskControls): MaskTest {
    return new MaskTest(golden, {
      volts: volts ?? this.#chooseLevelTolerance(golden.name),
      seconds: seconds ?? getDefaultTimeTolerance(golden),
    });
  }

  /** Follows the channel's scale. If the channel has been switched off, the old tolerance stays. */
  #chooseLevelTolerance(name: string): number {
    const { displayed } = this;
    const waveform = displayed?.findWaveform(name);
    if (!displayed || !waveform) return this.mask!.tolerance.volts;
    return getDefaultLevelTolerance(this.#getBaseScale(displayed, waveform).perDivision);
  }

  /** Returns whether persistence is shown. If its layout has changed, it is redrawn first. */
  #updatePersistence(displayed: DisplayedCapture): boolean {
    const { display, maths } = this.#state;
    const hasSeries = this.setup ? !this.setup.isRolling : this.#history.entries.length > 1;
    if (display.persistence === "off" || !hasSeries) {
      this.#persistence.reset();
      return false;
    }
    const layout = this.#getPersistenceLayout(displayed);
    if (!differs(layout, this.#persistence.layout)) return true;
    this.#persistence.reset(layout);
    for (const entry of this.#listEntriesToRedraw()) {
      const isDisplayed = entry === this.#history.current;
      this.#persistence.add(isDisplayed ? displayed : new DisplayedCapture(entry.capture, maths));
    }
    return true;
  }

  #getPersistenceLayout(displayed: DisplayedCapture): PersistenceLayout {
    const state = this.#state;
    const traces = displayed.listVisibleWaveforms(state).map((waveform) => {
      const { name } = waveform;
      const scale = zoomScale(this.#getBaseScale(displayed, waveform), getAppearance(state, name));
      return { name, limits: getScaleLimits(scale) };
    });
    const span = state.span ?? this.#getFullSpan(displayed);
    return { span, traces, fades: state.display.persistence === "fading" };
  }

  #listEntriesToRedraw(): HistoryEntry[] {
    const entries = this.#history.entries
      .filter((entry) => !entry.setup || this.#persistedEntries.has(entry));
    const newest = entries.at(-1);
    if (!newest) return [];
    const affordable = Math.floor(MAX_REDRAWN_SAMPLES / countSamples(newest));
    return entries.slice(-Math.max(1, Math.min(MAX_REDRAWN_CAPTURES, affordable)));
  }
}
