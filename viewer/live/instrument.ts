/** A scope that captures as its controls say. Its caller gives it one task at a time. */

import { hasCode, invalidArgument } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import type { Status } from "../protocol.ts";
import type { Controls, GeneratorControls } from "../state/state.ts";
import { explainError } from "../wording.ts";
import { generatorOf, goesOnRolling, type Plan, planOf, rolls } from "./plan.ts";
import { type Arrival, blocks, Roller } from "./runs.ts";

const PING_MS = 500;
/** From these seconds a division, a capture takes long enough to say that it is under way. */
const SLOW = 0.05;
const LOST = "The scope is not connected. Plug it in, and press Run.";

/** Who hears of the scope. */
export interface Listener {
  /** Takes a capture, and tells whether to stop at it. The generator changed during a mixed one. */
  arrived(arrival: Arrival, isMixed: boolean): boolean;
  /** The status has changed. */
  changed(): void;
}

type Mode = "run" | "single";

/** A live scope. */
export class Instrument {
  scope: Scope;
  status: Status = "stopped";
  /** Why it stopped, if it failed. */
  problem: string | undefined;
  readonly #reopen: () => Promise<Scope>;
  readonly #listener: Listener;
  readonly #watchdog: ReturnType<typeof setInterval>;
  #plan: Plan | undefined;
  #roller = new Roller();
  #loop: { mode: Mode; controller: AbortController; done: Promise<void> } | undefined;
  #isGenerating = false;
  /** The generator has changed since the capture that is under way began. */
  #isMixed = false;

  constructor(scope: Scope, reopen: () => Promise<Scope>, listener: Listener) {
    this.scope = scope;
    this.#reopen = reopen;
    this.#listener = listener;
    // A scope that is not capturing would otherwise be unplugged unnoticed.
    this.#watchdog = setInterval(() => {
      if (this.status === "stopped") this.scope.ping().catch((error) => this.#notice(error));
    }, PING_MS);
  }

  /** Captures until it is stopped, or once. A lost scope is opened again, with its generator off. */
  async start(mode: Mode, controls: Controls): Promise<void> {
    await this.#halt();
    await this.#recover();
    this.#report("stopped");
    this.#plan = await this.#guarded(() => planOf(this.scope, controls));
    this.#roller = new Roller();
    this.#begin(mode);
  }

  async stop(): Promise<void> {
    await this.#halt();
    if (this.status !== "lost") this.#report("stopped");
  }

  /** Takes up new controls. If the scope refuses them, it goes on as it was. */
  async adjust(controls: Controls): Promise<void> {
    if (this.status === "lost") return;
    await this.#paused(async () => {
      const plan = await planOf(this.scope, controls);
      if (!this.#plan || !goesOnRolling(this.#plan, plan)) this.#roller = new Roller();
      this.#plan = plan;
    });
  }

  /** The only way to the generator. */
  async generate(controls: GeneratorControls): Promise<void> {
    if (!controls.on && !this.#isGenerating) return;
    if (this.status === "lost") throw invalidArgument(LOST);
    const { generator, info } = this.scope;
    const set = async () => {
      await (controls.on ? generator.start(generatorOf(controls)) : generator.stop());
      this.#isGenerating = controls.on;
      this.#isMixed = true;
    };
    // A capture that waits for the generator's first edge stays armed, where the model allows.
    const mustPause = this.status === "rolling" || !info.capabilities.generator.duringRun;
    await (mustPause ? this.#paused(set) : this.#guarded(set));
  }

  /** Gives the scope to a search, and then goes on as before. */
  async search<T>(work: (scope: Scope) => Promise<T>): Promise<T> {
    await this.#recover();
    return await this.#paused(() => {
      this.#report("searching");
      return work(this.scope);
    });
  }

  /** Stops capturing, switches the generator off, and closes the scope. */
  async close(): Promise<void> {
    clearInterval(this.#watchdog);
    await this.#halt();
    if (this.#isGenerating) await this.scope.generator.stop().catch(() => {});
    await this.scope.close();
  }

  async #recover(): Promise<void> {
    if (this.status !== "lost") return;
    await this.scope.close();
    this.scope = await this.#reopen();
    this.#report("stopped");
  }

  #report(status: Status, problem?: string): void {
    this.status = status;
    this.problem = problem;
    this.#listener.changed();
  }

  #notice(error: unknown): void {
    if (!hasCode(error, "DISCONNECTED")) return;
    this.#isGenerating = false;
    this.#report("lost", LOST);
  }

  async #guarded<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      this.#notice(error);
      throw error;
    }
  }

  async #paused<T>(work: () => Promise<T>): Promise<T> {
    const mode = this.#loop?.mode;
    await this.#halt();
    try {
      return await this.#guarded(work);
    } finally {
      if (mode && this.status !== "lost") this.#begin(mode);
      else if (this.status === "searching") this.#report("stopped");
    }
  }

  async #halt(): Promise<void> {
    this.#loop?.controller.abort();
    await this.#loop?.done;
  }

  #begin(mode: Mode): void {
    this.#isMixed = false;
    const controller = new AbortController();
    const done = this.#capture(mode, controller.signal).catch((error) => {
      this.#notice(error);
      const isExpected = controller.signal.aborted || this.status === "lost";
      if (!isExpected) this.#report("stopped", explainError(error));
    }).finally(() => {
      this.#loop = undefined;
    });
    this.#loop = { mode, controller, done };
  }

  async #capture(mode: Mode, signal: AbortSignal): Promise<void> {
    const plan = this.#plan!;
    const run = { scope: this.scope, plan, signal, report: this.#report.bind(this) };
    const isSingle = mode === "single";
    const isRolling = !isSingle && rolls(plan.controls);
    if (isRolling) this.#report("rolling");
    else if (plan.controls.timebase.perDivision >= SLOW) this.#report("acquiring");
    else this.#report(isSingle ? "waiting" : "running");

    for await (const arrival of isRolling ? this.#roller.run(run) : blocks(run, isSingle)) {
      signal.throwIfAborted();
      const stops = this.#listener.arrived(arrival, this.#isMixed);
      this.#isMixed = false;
      if (stops || isSingle) break;
      this.#report(arrival.status);
    }
    this.#report("stopped");
  }
}
