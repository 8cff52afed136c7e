/** The one state, the scope and the captures, which every tab shares. */

import { checkObject, requireInteger, requireOneOf } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { Queue } from "../internal/queue.ts";
import type { ScopeInfo } from "../scope/info.ts";
import type { Scope } from "../scope/scope.ts";

import { type Capture, namesOf } from "../signal/capture.ts";
import type { BusDefinition } from "../decode/core/definition.ts";
import { suggestedBus } from "../decode/core/names.ts";
import { foundSetup, RangeTracker } from "./live/auto.ts";
import { Instrument } from "./live/instrument.ts";
import type { Arrival } from "./live/runs.ts";
import { ACTIONS, type Command, type FrameReply, type Scripts } from "./protocol.ts";
import { Revisions } from "./revisions.ts";
import { firstOptions, loadBuses } from "./scene/buses.ts";
import { History } from "./scene/history.ts";
import { Stage } from "./scene/stage.ts";
import type { Connection, FileOrigin } from "./script/recipe.ts";
import { scriptsOf } from "./script/scripts.ts";
import { checkState } from "./state/check.ts";
import { initialState } from "./state/initial.ts";
import { differs, type Patch, patched } from "./state/patch.ts";
import { settle } from "./state/settle.ts";
import type { Controls, State } from "./state/state.ts";
import { attempt } from "./wording.ts";

/** A scope to show. */
export interface Live {
  readonly scope: Scope;
  readonly title: string;
  readonly connection: Connection;
  /** Opens it again after it was unplugged. */
  readonly reopen: () => Promise<Scope>;
}

/** A file to show. */
export interface OpenFile {
  readonly title: string;
  readonly origin: FileOrigin;
  readonly captures: readonly Capture<unknown>[];
}

function controlsOf({ channels, digital, timebase, trigger }: State): Controls {
  return { channels, digital, timebase, trigger };
}

function isForScope(patch: Patch<State>): boolean {
  const parts = ["channels", "digital", "timebase", "trigger", "generator"];
  return parts.some((part) => part in Object(patch));
}

/** The parts of `next` that differ from those of `before`. */
function changedParts(before: State, next: State): Partial<State> {
  const keys = Object.keys({ ...before, ...next }) as (keyof State)[];
  const changed = keys.filter((key) => differs(before[key], next[key]));
  return Object.fromEntries(changed.map((key) => [key, next[key]]));
}

/** The parts of the state that are about one set of channels and times. */
function subjectOf({ span, looks, cursors, decoding }: State) {
  return { span, looks, cursors, decoding };
}

/** What the server shows. Commands take turns, and one that is refused changes nothing. */
export class Session {
  readonly revisions = new Revisions();
  readonly buses: readonly BusDefinition[];
  readonly stage: Stage;
  state: State;
  /** Counts the changes to the state. */
  version = 0;
  readonly #turns = new Queue();
  readonly #live: (Live & { instrument: Instrument; autoRange: RangeTracker }) | undefined;
  #file: OpenFile | undefined;
  /** What the scope showed before a file was opened. */
  #aside: { history: History; subject: ReturnType<typeof subjectOf> } | undefined;
  #search: AbortController | undefined;
  #isRanging = false;

  private constructor(buses: BusDefinition[], live?: Live) {
    this.buses = buses;
    this.state = initialState(live?.scope.info);
    this.stage = new Stage(this.state);
    this.#live = live && {
      ...live,
      autoRange: new RangeTracker(live.scope.info.ranges),
      instrument: new Instrument(live.scope, live.reopen, {
        arrived: (arrival, isMixed) => this.#take(arrival, isMixed),
        changed: () => this.#followScope(),
      }),
    };
  }

  /** A session with a scope, which is stopped, or with none. */
  static async of(live?: Live): Promise<Session> {
    return new Session(await loadBuses(), live);
  }

  get info(): ScopeInfo | undefined {
    return this.#live?.scope.info;
  }

  /** The bus that is decoded. */
  get bus(): BusDefinition | undefined {
    return this.buses.find(({ name }) => name === this.state.decoding.protocol);
  }

  /** Carries out what a page asks. */
  async command(command: Command): Promise<void> {
    checkObject("The command", command, ["change", "action", "show"]);
    // What only changes the picture need not wait for the scope.
    if ("change" in command && !isForScope(command.change)) return this.#change(command.change);
    // A search holds its turn for seconds, and must not keep the generator on meanwhile.
    this.#search?.abort();
    await this.#turns.run(async () => {
      if ("change" in command) await this.#change(command.change);
      else if ("show" in command) await this.#show(command.show);
      else await this.#act(requireOneOf("The action", command.action, ACTIONS));
      this.revisions.advance();
    });
  }

  /** Shows a file. A scope stops, and comes back with Run. */
  open(file: OpenFile): Promise<void> {
    const captures = file.captures.filter(({ length }) => length > 0);
    if (captures.length === 0) throw invalidArgument(`${file.title} has no samples.`);
    return this.#turns.run(async () => {
      await this.#live?.instrument.stop();
      this.#aside ??= { history: this.stage.history, subject: subjectOf(this.state) };
      this.#file = file;
      this.stage.history = new History(captures.map((capture) => ({ capture })));
      const protocol = suggestedBus([...this.buses], this.#names())?.name;
      const fresh = { ...this.state, ...subjectOf(initialState()) };
      // The analog lines of a bus have the same levels, and would hide each other.
      const stacked = (protocol && captures[0].waveforms.length > 1) || undefined;
      this.#adopt(
        this.#withLines(patched(fresh, { decoding: { protocol }, display: { stacked } })),
      );
    });
  }

  /** What a page of so many columns shows. */
  frame(columns = 1000): FrameReply {
    const { history, reference } = this.stage;
    const instrument = this.#file ? undefined : this.#live?.instrument;
    // A file that stays on disk may turn out to be damaged, or be gone.
    const view = attempt(() => this.stage.view(columns, this.bus));
    const isUnreadable = typeof view === "string";
    return {
      revision: this.revisions.current,
      version: this.version,
      state: this.state,
      title: (this.#file ?? this.#live)?.title ?? "",
      status: instrument?.status ?? "file",
      problem: isUnreadable ? view : instrument?.problem,
      history: {
        index: history.index,
        count: history.shots.length,
        failures: history.failures,
        takenAt: history.shown?.capture.metadata.acquiredAt,
      },
      hasReference: reference !== undefined,
      view: isUnreadable ? undefined : view,
    };
  }

  /** The program and the command that take the capture on the screen. */
  scripts(): Scripts {
    return scriptsOf(this.stage, this.state, this.#file?.origin ?? this.#live!.connection);
  }

  /** Stops capturing, switches the generator off, and closes the scope. */
  close(): Promise<void> {
    this.#search?.abort();
    return this.#turns.run(async () => await this.#live?.instrument.close());
  }

  #names(): string[] {
    const capture = this.stage.scene?.capture;
    if (!capture) return [];
    return [
      ...new Set([...capture.digital?.lines.map(({ name }) => name) ?? [], ...namesOf(capture)]),
    ];
  }

  /** Gives a bus that is chosen for the first time some lines to try. */
  #withLines(state: State): State {
    const { protocol, options } = state.decoding;
    const bus = this.buses.find(({ name }) => name === protocol);
    if (!bus || Object.hasOwn(options, bus.name)) return state;
    const first = { [bus.name]: firstOptions(bus, this.#names()) };
    return patched(state, { decoding: { options: first } });
  }

  #adopt(state: State): void {
    this.state = state;
    this.version++;
    this.stage.follow(state);
    this.revisions.advance();
  }

  async #change(patch: Patch<State>): Promise<void> {
    checkObject("The change", patch);
    const before = this.state;
    const asked = patched(before, patch);
    checkState(asked, this.info);
    const next = this.#withLines(settle(asked, before, this.info));
    // Other parts may change while the scope is at work, so only these are taken over.
    const { generator, ...parts } = changedParts(before, next);
    if (parts.mask) this.stage.followMask(parts.mask);
    if (isForScope(parts)) await this.#instrument().adjust(controlsOf(next));
    this.#adopt({ ...this.state, ...parts });
    if (!generator) return;
    await this.#instrument().generate(generator);
    this.#adopt({ ...this.state, generator });
  }

  async #show(index: number): Promise<void> {
    requireInteger("The capture's place", index, 0);
    await this.#live?.instrument.stop();
    const { history } = this.stage;
    history.index = Math.max(0, Math.min(index, history.shots.length - 1));
  }

  async #act(action: (typeof ACTIONS)[number]): Promise<void> {
    switch (action) {
      case "run":
      case "single":
        return await this.#backToScope().start(action, controlsOf(this.state));
      case "stop":
        return await this.#instrument().stop();
      case "autoSetup":
        return await this.#setUp();
      case "showFailure":
        // The places in the history move for as long as captures come.
        await this.#live?.instrument.stop();
        return await this.#show(this.stage.history.earlierFailure ?? this.stage.history.index);
      case "removeReference":
        this.stage.reference = undefined;
        return;
      default:
        return this.stage[action]();
    }
  }

  #instrument(): Instrument {
    if (this.#live) return this.#live.instrument;
    throw invalidArgument("There is no scope. Start `ps2000a view` without a file to use one.");
  }

  /** Goes back from a file to what the scope showed, and gives the scope. */
  #backToScope(): Instrument {
    const instrument = this.#instrument();
    if (this.#aside) {
      this.stage.history = this.#aside.history;
      this.#adopt({ ...this.state, ...this.#aside.subject });
    }
    this.#aside = undefined;
    this.#file = undefined;
    return instrument;
  }

  async #setUp(): Promise<void> {
    const instrument = this.#backToScope();
    const { signal } = this.#search = new AbortController();
    const found = await instrument.search((scope) => foundSetup(scope, this.state, signal))
      .catch((error) => {
        if (!signal.aborted) throw error;
      });
    if (!found) return;
    await this.#change(found);
    await instrument.start("run", controlsOf(this.state));
  }

  #take(arrival: Arrival, isMixed: boolean): boolean {
    const { capture, settings, status } = arrival;
    const { generator, mask } = this.state;
    const controls = controlsOf(this.state);
    const taking = { settings, controls, generator, rolling: status === "rolling", mixed: isMixed };
    const fails = this.stage.add({ capture, taking });
    const stops = fails && mask.stop;
    if (!stops && !this.#isRanging) this.#range(this.#live!.autoRange.after(arrival, controls));
    return stops;
  }

  #range(change: Patch<State> | undefined): void {
    if (!change) return;
    const { channels } = this.state;
    this.#isRanging = true;
    this.#turns.run(async () => {
      // The user has the last word. A range that does not allow the offset is not taken either.
      if (!differs(channels, this.state.channels)) await this.#change(change).catch(() => {});
      this.#isRanging = false;
    });
  }

  /** A scope that was unplugged comes back with its generator off, and so does the state. */
  #followScope(): void {
    if (this.#live?.instrument.status === "lost" && this.state.generator.on) {
      this.#adopt(patched(this.state, { generator: { on: false } }));
    }
    this.revisions.advance();
  }
}
