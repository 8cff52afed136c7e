/** Runs the scope's capture loop, and pauses it whenever the scope is needed for something else. */

import { hasCode, invalidArgument } from "../../internal/errors.ts";
import type { GeneratorSettings } from "../../scope/generator/types.ts";
import type { Scope } from "../../scope/scope.ts";
import type { Status } from "../protocol.ts";
import type { ScopeControls } from "../state/state.ts";
import { explainError } from "../wording.ts";
import { acquireBlocks } from "./blocks.ts";
import { type Acquisition, type AcquisitionPlan, planAcquisition } from "./plan.ts";
import { canContinueRolling, RollingTrace, usesRollMode } from "./roll.ts";

const PING_PERIOD_MS = 500;

/** From this timebase on, a capture takes long enough to be reported as under way. */
const SLOW_SECONDS_PER_DIVISION = 0.05;

const DISCONNECTED = "The scope is not connected. Plug it in, and press Run.";

/** The events of a {@linkcode ScopeController}. */
export interface ScopeListener {
  /** Receives each capture, and whether the generator was changed while it was being taken. */
  onCapture(acquisition: Acquisition, generatorChanged: boolean): "continue" | "stop";
  onStatusChange(): void;
}

type RunMode = "run" | "single";

interface CaptureLoop {
  readonly mode: RunMode;
  readonly abort: AbortController;
  /** Resolves when the loop has released the scope. It never rejects. */
  readonly finished: Promise<void>;
}

/** Owns the scope. The caller must wait for each method before calling another. */
export class ScopeController {
  status: Status = "stopped";
  /** Why the scope stopped, if it failed. */
  problem: string | undefined;
  #scope: Scope;
  readonly #reopen: () => Promise<Scope>;
  readonly #listener: ScopeListener;
  readonly #pingTimer: ReturnType<typeof setInterval>;
  #plan: AcquisitionPlan | undefined;
  #rollingTrace = new RollingTrace();
  #loop: CaptureLoop | undefined;
  #isGeneratorOn = false;
  /** Whether the generator has changed since the current capture began. */
  #generatorChanged = false;

  constructor(scope: Scope, reopen: () => Promise<Scope>, listener: ScopeListener) {
    this.#scope = scope;
    this.#reopen = reopen;
    this.#listener = listener;
    // Without this, unplugging a stopped scope would go unnoticed.
    this.#pingTimer = setInterval(() => {
      if (this.status !== "stopped") return;
      this.#scope.ping().catch((error) => this.#detectDisconnection(error));
    }, PING_PERIOD_MS);
  }

  /** Starts capturing. A scope that was unplugged is opened again, with its generator off. */
  async start(mode: RunMode, controls: ScopeControls): Promise<void> {
    await this.#stopLoop();
    await this.#reconnect();
    this.#setStatus("stopped");
    this.#plan = await this.#watchConnection(() => planAcquisition(this.#scope, controls));
    this.#rollingTrace = new RollingTrace();
    this.#startLoop(mode);
  }

  /** Stops capturing. */
  async stop(): Promise<void> {
    await this.#stopLoop();
    if (this.status !== "disconnected") this.#setStatus("stopped");
  }

  /** Applies new controls. If the scope refuses them, it continues with the old ones. */
  async configure(controls: ScopeControls): Promise<void> {
    if (this.status === "disconnected") return;
    await this.#whilePaused(async () => {
      const plan = await planAcquisition(this.#scope, controls);
      const keepsTrace = this.#plan && canContinueRolling(this.#plan, plan);
      if (!keepsTrace) this.#rollingTrace = new RollingTrace();
      this.#plan = plan;
    });
  }

  /** Starts the generator, or stops it if there are no settings. Nothing else starts it. */
  async setGenerator(settings: GeneratorSettings | undefined): Promise<void> {
    if (!settings && !this.#isGeneratorOn) return;
    if (this.status === "disconnected") throw invalidArgument(DISCONNECTED);
    const { generator, info } = this.#scope;
    const apply = async () => {
      await (settings ? generator.start(settings) : generator.stop());
      this.#isGeneratorOn = settings !== undefined;
      this.#generatorChanged = true;
    };
    // Where the model allows it, a capture stays armed so that it sees the generator's first edge.
    const mustPause = this.status === "rolling" || !info.capabilities.generator.duringRun;
    await (mustPause ? this.#whilePaused(apply) : this.#watchConnection(apply));
  }

  /** Lends the scope to a search for signals, and then continues as before. */
  async search<T>(work: (scope: Scope) => Promise<T>): Promise<T> {
    await this.#reconnect();
    return await this.#whilePaused(() => {
      this.#setStatus("searching");
      return work(this.#scope);
    });
  }

  /** Stops capturing, switches the generator off, and closes the scope. */
  async close(): Promise<void> {
    clearInterval(this.#pingTimer);
    await this.#stopLoop();
    // The scope must be closed even if it no longer answers.
    if (this.#isGeneratorOn) await this.#scope.generator.stop().catch(() => {});
    await this.#scope.close();
  }

  #setStatus(status: Status, problem?: string): void {
    this.status = status;
    this.problem = problem;
    this.#listener.onStatusChange();
  }

  async #reconnect(): Promise<void> {
    if (this.status !== "disconnected") return;
    await this.#scope.close();
    this.#scope = await this.#reopen();
    this.#setStatus("stopped");
  }

  #detectDisconnection(error: unknown): void {
    if (!hasCode(error, "DISCONNECTED")) return;
    this.#isGeneratorOn = false;
    this.#setStatus("disconnected", DISCONNECTED);
  }

  /** Runs `work`, and updates the status if it fails because the scope was unplugged. */
  async #watchConnection<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      this.#detectDisconnection(error);
      throw error;
    }
  }

  async #whilePaused<T>(work: () => Promise<T>): Promise<T> {
    const mode = this.#loop?.mode;
    await this.#stopLoop();
    try {
      return await this.#watchConnection(work);
    } finally {
      if (mode && this.status !== "disconnected") this.#startLoop(mode);
      else if (this.status === "searching") this.#setStatus("stopped");
    }
  }

  async #stopLoop(): Promise<void> {
    this.#loop?.abort.abort();
    await this.#loop?.finished;
  }

  #startLoop(mode: RunMode): void {
    this.#generatorChanged = false;
    const abort = new AbortController();
    const finished = this.#runLoop(mode, abort.signal).catch((error) => {
      this.#detectDisconnection(error);
      const isExpected = abort.signal.aborted || this.status === "disconnected";
      if (!isExpected) this.#setStatus("stopped", explainError(error));
    }).finally(() => {
      this.#loop = undefined;
    });
    this.#loop = { mode, abort, finished };
  }

  async #runLoop(mode: RunMode, signal: AbortSignal): Promise<void> {
    for await (const acquisition of this.#beginAcquiring(mode, signal)) {
      signal.throwIfAborted();
      const decision = this.#listener.onCapture(acquisition, this.#generatorChanged);
      this.#generatorChanged = false;
      if (decision === "stop" || mode === "single") break;
      this.#setStatus(acquisition.status);
    }
    this.#setStatus("stopped");
  }

  /** Chooses between roll mode and block captures, and sets the status until the first capture. */
  #beginAcquiring(mode: RunMode, signal: AbortSignal): AsyncIterable<Acquisition> {
    const plan = this.#plan!;
    const isSingle = mode === "single";
    if (!isSingle && usesRollMode(plan.controls)) {
      this.#setStatus("rolling");
      return this.#rollingTrace.acquire(this.#scope, plan, signal);
    }
    const isSlow = plan.controls.timebase.perDivision >= SLOW_SECONDS_PER_DIVISION;
    if (isSlow) this.#setStatus("acquiring");
    else this.#setStatus(isSingle ? "waiting" : "running");
    const onWaiting = () => this.#setStatus("waiting");
    return acquireBlocks(this.#scope, plan, { signal, requiresTrigger: isSingle, onWaiting });
  }
}
