/**
 * The viewer's model, which every tab shares: one state, the scope, and the captures.
 *
 * A page sends a merge patch of the state. The session applies it to a copy, checks it (state/
 * check.ts), adjusts the settings that depend on it (state/reconcile.ts), and has the scope try it
 * (acquisition/). Only then does the copy become the state, so a refused change has no effect.
 * Captures go to view/, which reduces the displayed one to the points that a page draws.
 */

import type { BusDefinition } from "../decode/core/definition.ts";
import { suggestBus } from "../decode/core/names.ts";
import { checkObject, requireInteger, requireOneOf } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { msg } from "../internal/message.ts";
import { Queue } from "../internal/queue.ts";
import type { ScopeInfo } from "../scope/info.ts";
import type { Scope } from "../scope/scope.ts";
import { type Capture, listChannelAndLineNames } from "../signal/capture.ts";
import { RangeTracker } from "./acquisition/auto_range.ts";
import { findAutoSetup } from "./acquisition/auto_setup.ts";
import { ScopeController } from "./acquisition/controller.ts";
import { type Acquisition, toGeneratorSettings } from "./acquisition/plan.ts";
import { type Action, ACTIONS, type Command, type FrameReply, type Scripts } from "./protocol.ts";
import { attempt } from "./result.ts";
import { RevisionCounter } from "./revisions.ts";
import type { Connection, FileOrigin } from "./script/spec.ts";
import { createScripts } from "./script/scripts.ts";
import { checkState } from "./state/check.ts";
import { createInitialState } from "./state/initial.ts";
import { applyPatch, differs, type Patch } from "./state/patch.ts";
import { reconcile } from "./state/reconcile.ts";
import { pickScopeControls, type State } from "./state/state.ts";
import { guessBusLines, loadBuses } from "./view/buses.ts";
import { Display } from "./view/display.ts";
import { History } from "./view/history.ts";

const DEFAULT_COLUMNS = 1000;

/** The sections of the state whose change needs the scope. */
const HARDWARE_SECTIONS = ["channels", "digital", "timebase", "trigger", "generator"];

/** An open scope for a session to use. */
export interface ScopeSource {
  readonly scope: Scope;
  readonly title: string;
  readonly connection: Connection;
  /** Opens the scope again after it was unplugged. */
  readonly reopen: () => Promise<Scope>;
}

/** The captures of a file for a session to show. */
export interface FileSource {
  readonly title: string;
  readonly origin: FileOrigin;
  readonly captures: readonly Capture<unknown>[];
}

/** The sections of the state that refer to one source's channel names and times. */
type SourceState = Pick<State, "span" | "appearance" | "cursors" | "decoding">;

function pickSourceState({ span, appearance, cursors, decoding }: State): SourceState {
  return { span, appearance, cursors, decoding };
}

function affectsHardware(patch: Patch<State>): boolean {
  return HARDWARE_SECTIONS.some((section) => section in Object(patch));
}

function pickChangedSections(previous: State, next: State): Partial<State> {
  const sections = Object.keys({ ...previous, ...next }) as (keyof State)[];
  const changed = sections.filter((section) => differs(previous[section], next[section]));
  return Object.fromEntries(changed.map((section) => [section, next[section]]));
}

/** Executes the commands of all tabs, and renders their frames. */
export class Session {
  readonly revisions: RevisionCounter = new RevisionCounter();
  readonly buses: readonly BusDefinition[];
  readonly display: Display;
  state: State;
  /** Counts the changes to the state. */
  version = 0;
  /** Runs the commands that use the scope, one at a time. */
  readonly #queue = new Queue();
  readonly #scopeSource: ScopeSource | undefined;
  readonly #controller: ScopeController | undefined;
  readonly #rangeTracker: RangeTracker;
  #file: FileSource | undefined;
  /** What the scope showed before a file was opened. Run restores it. */
  #suspended: { history: History; state: SourceState } | undefined;
  #autoSetupAbort: AbortController | undefined;
  #isChangingRange = false;

  private constructor(buses: BusDefinition[], source?: ScopeSource) {
    this.buses = buses;
    this.state = createInitialState(source?.scope.info);
    this.display = new Display(this.state);
    this.#scopeSource = source;
    this.#rangeTracker = new RangeTracker(source?.scope.info.ranges ?? []);
    this.#controller = source && new ScopeController(source.scope, source.reopen, {
      onCapture: (acquisition, generatorChanged) => this.#onCapture(acquisition, generatorChanged),
      onStatusChange: () => this.#onStatusChange(),
    });
  }

  /** Creates a session with a stopped scope, or without a scope for showing files. */
  static async create(source?: ScopeSource): Promise<Session> {
    return new Session(await loadBuses(), source);
  }

  /** The scope's model and capabilities, if there is a scope. */
  get info(): ScopeInfo | undefined {
    return this.#scopeSource?.scope.info;
  }

  /** The bus that is decoded, if any. */
  get bus(): BusDefinition | undefined {
    return this.#findBus(this.state);
  }

  /** Checks and executes a command from a page. */
  async command(command: Command): Promise<void> {
    checkObject(msg`The command`, command, ["change", "action", "show"]);
    // A change of the display alone need not wait for the scope.
    if ("change" in command && !affectsHardware(command.change)) {
      return await this.#change(command.change);
    }
    // Auto set-up holds the queue for seconds, and must not delay switching the generator off.
    this.#autoSetupAbort?.abort();
    await this.#queue.run(async () => {
      if ("change" in command) await this.#change(command.change);
      else if ("show" in command) await this.#showCapture(command.show);
      else await this.#perform(requireOneOf(msg`The action`, command.action, ACTIONS));
      this.revisions.advance();
    });
  }

  /** Shows a file. The scope stops, and Run returns to it. */
  open(file: FileSource): Promise<void> {
    const captures = file.captures.filter(({ length }) => length > 0);
    if (captures.length === 0) throw invalidArgument(`${file.title} has no samples.`);
    return this.#queue.run(async () => {
      await this.#controller?.stop();
      this.#suspended ??= { history: this.display.history, state: pickSourceState(this.state) };
      this.#file = file;
      this.display.setHistory(new History(captures.map((capture) => ({ capture }))));
      const protocol = suggestBus([...this.buses], this.#listInputNames())?.name;
      // The analog lines of a bus have the same levels, and would hide each other.
      const isAnalogBus = protocol !== undefined && captures[0].waveforms.length > 1;
      const stacked = isAnalogBus || this.state.display.stacked;
      const reset = { ...this.state, ...pickSourceState(createInitialState()) };
      const next = applyPatch(reset, { decoding: { protocol }, display: { stacked } });
      this.#setState(this.#withBusLines(next));
    });
  }

  /** Renders the current frame for a display that is `columns` pixels wide. */
  renderFrame(columns: number = DEFAULT_COLUMNS): FrameReply {
    const { history, reference } = this.display;
    const controller = this.#file ? undefined : this.#controller;
    // A file that is read on demand may have been damaged or deleted.
    const view = attempt(() => this.display.render(columns, this.bus));
    return {
      revision: this.revisions.current,
      version: this.version,
      state: this.state,
      title: (this.#file ?? this.#scopeSource)?.title ?? "",
      status: controller?.status ?? "file",
      problem: view.ok ? controller?.problem : view.problem,
      history: {
        index: history.index,
        count: history.entries.length,
        failures: history.failures,
        acquiredAt: history.current?.capture.metadata.acquiredAt,
      },
      hasReference: reference !== undefined,
      view: view.ok ? view.value : undefined,
    };
  }

  /** Writes the program and the command that repeat the displayed capture. */
  createScripts(): Scripts {
    const origin = this.#file?.origin ?? this.#scopeSource!.connection;
    return createScripts(this.display, this.state, origin);
  }

  /** Stops capturing, switches the generator off, and closes the scope. */
  close(): Promise<void> {
    this.#autoSetupAbort?.abort();
    return this.#queue.run(async () => await this.#controller?.close());
  }

  #findBus({ decoding }: State): BusDefinition | undefined {
    return this.buses.find(({ name }) => name === decoding.protocol);
  }

  /** Lists the displayed capture's digital lines, and then its channels. */
  #listInputNames(): string[] {
    const capture = this.display.displayed?.capture;
    if (!capture) return [];
    const lineNames = capture.digital?.lines.map(({ name }) => name) ?? [];
    return [...new Set([...lineNames, ...listChannelAndLineNames(capture)])];
  }

  /** Assigns inputs to the lines of a bus that is chosen for the first time. */
  #withBusLines(state: State): State {
    const bus = this.#findBus(state);
    if (!bus || Object.hasOwn(state.decoding.options, bus.name)) return state;
    const options = { [bus.name]: guessBusLines(bus, this.#listInputNames()) };
    return applyPatch(state, { decoding: { options } });
  }

  #setState(state: State): void {
    this.state = state;
    this.version++;
    this.display.setState(state);
    this.revisions.advance();
  }

  async #change(patch: Patch<State>): Promise<void> {
    checkObject(msg`The change`, patch);
    const previous = this.state;
    const requested = applyPatch(previous, patch);
    checkState(requested, this.info);
    const next = this.#withBusLines(reconcile(requested, previous, this.info));
    // Other commands may change other sections while this one waits for the scope.
    const { generator, ...changed } = pickChangedSections(previous, next);
    if (changed.mask) this.display.updateMask(changed.mask);
    if (affectsHardware(changed)) await this.#requireScope().configure(pickScopeControls(next));
    this.#setState({ ...this.state, ...changed });
    if (!generator) return;
    await this.#requireScope().setGenerator(toGeneratorSettings(generator));
    this.#setState({ ...this.state, generator });
  }

  async #showCapture(index: number): Promise<void> {
    requireInteger(msg`The capture's index`, index, 0);
    await this.#controller?.stop();
    this.display.history.select(index);
  }

  async #perform(action: Action): Promise<void> {
    switch (action) {
      case "run":
      case "single":
        return await this.#returnToScope().start(action, pickScopeControls(this.state));
      case "stop":
        return await this.#requireScope().stop();
      case "autoSetup":
        return await this.#runAutoSetup();
      case "showFailure":
        // The indices of the history move for as long as captures arrive.
        await this.#controller?.stop();
        return this.display.history.selectEarlierFailure();
      default:
        return this.display[action]();
    }
  }

  #requireScope(): ScopeController {
    if (this.#controller) return this.#controller;
    throw invalidArgument("There is no scope.", {
      remedy: "Start `ps2000a view` without a file to use one.",
    });
  }

  /** Closes any file, and restores what the scope showed before it. */
  #returnToScope(): ScopeController {
    const controller = this.#requireScope();
    if (this.#suspended) {
      this.display.setHistory(this.#suspended.history);
      this.#setState({ ...this.state, ...this.#suspended.state });
    }
    this.#suspended = undefined;
    this.#file = undefined;
    return controller;
  }

  async #runAutoSetup(): Promise<void> {
    const controller = this.#returnToScope();
    this.#autoSetupAbort = new AbortController();
    const { signal } = this.#autoSetupAbort;
    let patch: Patch<State>;
    try {
      patch = await controller.search((scope) => findAutoSetup(scope, this.state, signal));
    } catch (error) {
      if (signal.aborted) return;
      throw error;
    }
    await this.#change(patch);
    await controller.start("run", pickScopeControls(this.state));
  }

  #onCapture(acquisition: Acquisition, generatorChanged: boolean): "continue" | "stop" {
    const { capture, settings, status } = acquisition;
    const generator = toGeneratorSettings(this.state.generator);
    const setup = { settings, generator, isRolling: status === "rolling", generatorChanged };
    const failedMask = this.display.addCapture({ capture, setup });
    if (failedMask && this.state.mask.stopOnFailure) return "stop";
    if (!this.#isChangingRange) this.#autoRange(acquisition);
    return "continue";
  }

  #autoRange(acquisition: Acquisition): void {
    const patch = this.#rangeTracker.update(acquisition, this.state);
    if (!patch) return;
    const { channels } = this.state;
    this.#isChangingRange = true;
    this.#queue.run(async () => {
      const userChangedChannels = differs(channels, this.state.channels);
      // The scope refuses a range that does not allow the channel's offset. The old one then stays.
      if (!userChangedChannels) await this.#change(patch).catch(() => {});
      this.#isChangingRange = false;
    });
  }

  #onStatusChange(): void {
    // A scope that was unplugged comes back with its generator off.
    if (this.#controller?.status === "disconnected" && this.state.generator.on) {
      this.#setState(applyPatch(this.state, { generator: { on: false } }));
    }
    this.revisions.advance();
  }
}
