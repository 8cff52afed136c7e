/** Keeps a scope capturing as its front panel says. Only the latest capture is kept. */

import { finite, flag, integer, object, oneOf, positive } from "../check.ts";
import { hasCode, invalid, messageOf } from "../errors.ts";
import type { GeneratorSettings } from "../scope/generator/types.ts";
import type { Scope } from "../scope/scope.ts";
import type { CaptureSettings } from "../scope/settings.ts";
import { Queue, sleep } from "../scope/waiting.ts";
import type { Capture } from "../signal/capture.ts";
import type { Command, Controls } from "./protocol.ts";
import { Scene } from "./scene.ts";
import { Source } from "./source.ts";

const FRAME_MS = 1000 / 60;
/** A trigger that takes this much longer than the screen's time is shown as being waited for. */
const PATIENCE_MS = 300;

/** The controls of a scope that has just been opened. Only a simulator's generator starts by itself. */
export function initialControls({ info }: Scope, simulated: boolean): Controls {
  const channel = (i: number) => ({
    on: i < (simulated ? 2 : 1),
    range: simulated ? 2 : 5,
    coupling: "DC" as const,
    probe: 1,
  });
  return {
    channels: Object.fromEntries(info.channels.map((name, i) => [name, channel(i)])),
    secondsPerDivision: 500e-6,
    samples: 5000,
    trigger: { mode: "auto", source: "A", level: 0, direction: "rising" },
    digital: { on: false, threshold: 1.5 },
    generator: {
      on: simulated,
      shape: "sine",
      frequency: 1000,
      peakToPeak: simulated ? 3 : 2,
      offset: 0,
    },
  };
}

/** What the SDK would not check itself. */
function checkControls(controls: Controls): void {
  object("controls", controls, [
    "channels",
    "secondsPerDivision",
    "samples",
    "trigger",
    "digital",
    "generator",
  ]);
  for (const part of ["channels", "trigger", "digital", "generator"] as const) {
    object(part, controls[part]);
  }
  for (const [name, channel] of Object.entries(controls.channels)) object(name, channel);
  positive("secondsPerDivision", controls.secondsPerDivision);
  integer("samples", controls.samples, 2);
  oneOf("trigger.mode", controls.trigger.mode, ["auto", "normal", "off"]);
  finite("trigger.level", controls.trigger.level);
  flag("generator.on", controls.generator.on);
}

function generatorOf(
  { shape, frequency, peakToPeak, offset }: Controls["generator"],
): GeneratorSettings {
  const settings = shape === "dc"
    ? {}
    : shape === "whiteNoise"
    ? { peakToPeak }
    : { peakToPeak, frequency };
  return { shape, offset, ...settings } as GeneratorSettings;
}

/** The driver does not tell an auto-trigger from a true one, but the samples around time 0 do. */
function isTriggered(
  capture: Capture<unknown>,
  { trigger: { mode, source, level } }: Controls,
): boolean {
  if (mode !== "auto") return true;
  const middle = Math.round(-capture.startTime / capture.sampleInterval);
  const { waveforms, digital } = capture.slice(Math.max(0, middle - 2), middle + 3);
  const volts = waveforms.find(({ name }) => name === source)?.volts();
  return volts
    ? Math.min(...volts) <= level + 1e-6 && Math.max(...volts) >= level - 1e-6
    : digital!.edges(source).length > 0;
}

/** A live scope. */
export class LiveSource extends Source {
  controls: Controls;
  scope: Scope;
  readonly #reopen: () => Promise<Scope>;
  readonly #commands = new Queue();
  #loop: { controller: AbortController; done: Promise<void>; single: boolean } | undefined;
  /** What the generator was last told, as JSON. */
  #generator: string | undefined;
  #watchdog: ReturnType<typeof setInterval>;

  constructor(scope: Scope, controls: Controls, reopen: () => Promise<Scope>) {
    super();
    [this.scope, this.controls, this.#reopen, this.status] = [scope, controls, reopen, "stopped"];
    // A scope that is not capturing would otherwise be unplugged unnoticed.
    this.#watchdog = setInterval(() => {
      if (this.status === "stopped") this.scope.ping().catch((error) => this.#fail(error));
    }, 500);
  }

  /** Carries out one command after the other. One that is refused changes nothing. */
  command(command: Command): Promise<void> {
    return this.#commands.run(async () => {
      object("the command", command, ["controls", "action"]);
      if ("controls" in command) {
        checkControls(command.controls);
        if (this.status !== "lost") await this.#setGenerator(command.controls.generator);
        this.controls = command.controls;
        // A setting that stopped the captures may now have been put right.
        if (this.#loop || (this.problem && this.status === "stopped")) {
          await this.#start(this.#loop?.single ?? false);
        }
      } else if (oneOf("action", command.action, ["run", "stop", "single"]) === "stop") {
        await this.#halt();
        if (this.status !== "lost") this.update("stopped");
      } else {
        if (this.status === "lost") {
          await this.scope.close();
          [this.scope, this.#generator] = [await this.#reopen(), undefined];
        }
        await this.#setGenerator(this.controls.generator);
        await this.#start(command.action === "single");
      }
    });
  }

  /** Stops capturing, switches the generator off, and closes the scope. */
  close(): Promise<void> {
    clearInterval(this.#watchdog);
    return this.#commands.run(async () => {
      await this.#halt();
      if (this.#generator) await this.scope.generator.stop().catch(() => {});
      await this.scope.close();
    });
  }

  async #setGenerator(controls: Controls["generator"]): Promise<void> {
    const wanted = controls.on ? JSON.stringify(controls) : undefined;
    if (wanted === this.#generator) return;
    const { generator, info } = this.scope;
    const paused = info.capabilities.generator.duringRun ? undefined : this.#loop;
    if (paused) await this.#halt();
    try {
      await (controls.on ? generator.start(generatorOf(controls)) : generator.stop());
      this.#generator = wanted;
    } finally {
      if (paused) await this.#start(paused.single);
    }
  }

  async #halt(): Promise<void> {
    this.#loop?.controller.abort();
    await this.#loop?.done;
  }

  async #start(single: boolean): Promise<void> {
    await this.#halt();
    const controller = new AbortController();
    this.update(
      this.controls.secondsPerDivision >= 0.05 ? "acquiring" : single ? "waiting" : "running",
    );
    const done = this.#capture(single, controller.signal)
      .catch((error) => controller.signal.aborted || this.#fail(error))
      .then(() => this.#loop = undefined);
    this.#loop = { controller, done, single };
  }

  #fail(error: unknown): void {
    this.update(hasCode(error, "DISCONNECTED") ? "lost" : "stopped", messageOf(error));
  }

  /** The settings that fill the screen with about the samples that were asked for. */
  async #settings(single: boolean, signal: AbortSignal): Promise<CaptureSettings> {
    const { channels: all, secondsPerDivision, samples, trigger, digital } = this.controls;
    const on = Object.entries(all).filter(([, { on }]) => on);
    if (on.length === 0 && !digital.on) throw invalid("No channel is on. Switch one on.");
    const port = { threshold: digital.threshold };
    const inputs = {
      channels: Object.fromEntries(
        on.map((
          [name, { range, coupling, probe }],
        ) => [name, { range: range * probe, coupling, probe }]),
      ),
      digital: digital.on ? { port0: port, port1: port } : undefined,
      signal,
    };
    const span = 10 * secondsPerDivision;
    const room = 0.98 * this.scope.info.memorySamples /
      (digital.on || on.length > 2 ? 4 : on.length);
    // Only the scope knows its timebases, so one sample is taken to learn the interval.
    for (let wanted = Math.max(1e-9, span / Math.min(samples, room));; wanted *= 2) {
      const probe = await this.scope.capture({ ...inputs, sampleInterval: wanted, samples: 1 })
        .catch((error) => {
          if (!hasCode(error, "INVALID_ARGUMENT") || wanted > 1e-7) throw error;
        });
      const half = Math.ceil(span / 2 / (probe?.sampleInterval ?? 0));
      if (!probe || 2 * half >= room) continue;
      const { mode, source, level, direction } = trigger;
      const autoAfter = mode === "auto" && !single ? 0.1 : undefined;
      const edge = { source, direction, autoAfter, level: /^D\d/.test(source) ? undefined : level };
      const timing = {
        sampleInterval: probe.sampleInterval,
        samples: 2 * half + 1,
        preTrigger: half,
      };
      return {
        ...inputs,
        ...timing,
        trigger: mode === "off" ? undefined : edge,
      } as CaptureSettings;
    }
  }

  async #capture(single: boolean, signal: AbortSignal): Promise<void> {
    const settings = await this.#settings(single, signal);
    const { controls } = this;
    const half = 5 * controls.secondsPerDivision;
    do {
      const began = performance.now();
      const late = setTimeout(() => this.update("waiting"), PATIENCE_MS + 2000 * half);
      const capture = await this.scope.capture(settings).finally(() => clearTimeout(late));
      this.scene = new Scene(capture, [-half, half]);
      this.update(single ? "stopped" : isTriggered(capture, controls) ? "running" : "untriggered");
      await sleep(Math.max(0, began + FRAME_MS - performance.now() - 1), signal);
    } while (!single);
  }
}
