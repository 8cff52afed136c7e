/** `ps2000a record`: streams samples to a SigMF recording. */

import { type Command, Option } from "commander";
import { invalidArgument } from "../internal/errors.ts";
import { record } from "../formats/mod.ts";
import type { RecordProgress } from "../formats/options.ts";
import type { Chunk } from "../scope/results.ts";
import type { Downsampling } from "../signal/downsample.ts";
import { type Capture, CaptureData } from "../signal/capture.ts";
import { BaseTiming, getGapBefore, type Timing } from "../signal/timing.ts";
import { CountsWaveform, type ScopeWaveform } from "../signal/waveform.ts";
import { formatSi } from "../internal/units.ts";
import {
  type AcquisitionFlags,
  addAcquisitionFlags,
  buildSettings,
  createSimulatorDefaults,
  describeTrigger,
  parseDownsample,
} from "./acquisition.ts";
import { addDeviceFlags, type DeviceFlags, withScope } from "./device.ts";
import { parseCount, parseDuration } from "./quantities.ts";
import { print, printJson, printNote, showProgress } from "./terminal.ts";
import { INTERRUPTED, interruptible } from "./shutdown/shutdown.ts";
import { withGenerator } from "./shutdown/generator.ts";
import type { Scope } from "../scope/scope.ts";

interface RecordFlags extends DeviceFlags, AcquisitionFlags {
  readonly out: string;
  readonly duration?: number;
  readonly samples?: number;
  readonly postTrigger?: number;
  readonly buffer?: number;
  readonly downsample?: Downsampling;
  readonly reconnect?: true;
  readonly force?: true;
}

/** A chunk as the stream yields it: raw samples, or one capture for each downsampled part. */
type StreamChunk =
  & Chunk
  & Timing
  & Partial<Record<"min" | "max" | "average" | "decimate", Capture>>;

/** Returns the samples of a chunk as one capture. Aggregation gives two channels for each input. */
function toCapture(chunk: StreamChunk): Capture {
  const { min, max } = chunk;
  const part = min ?? chunk.average ?? chunk.decimate;
  if (!part) return chunk as unknown as Capture;
  // A gap that is detected after the chunk was built is known only to the chunk, not to its parts.
  const axis = { ...BaseTiming.getAxis(part), gapBefore: getGapBefore(chunk) };
  if (!min || !max) return new CaptureData(axis, part.waveforms, part.digital, part.metadata);
  const relabel = (bound: Capture, suffix: string) =>
    (bound.waveforms as ScopeWaveform[]).map((source) =>
      new CountsWaveform(axis, `${source.name} ${suffix}`, source, source.counts, source.overRange)
    );
  const waveforms = [...relabel(min, "min"), ...relabel(max, "max")];
  return new CaptureData(axis, waveforms, undefined, min.metadata);
}

/** Yields the first `duration` seconds, measured with the interval that the driver chose. */
async function* limitDuration(
  chunks: AsyncIterable<Chunk>,
  duration: number,
): AsyncGenerator<Capture> {
  let firstTime: number | undefined;
  for await (const chunk of chunks) {
    const capture = toCapture(chunk as StreamChunk);
    const { startTime, sampleInterval, length } = capture;
    firstTime ??= startTime;
    const elapsed = startTime - firstTime;
    const remaining = Math.round((duration - elapsed) / sampleInterval);
    // The first chunk always contributes a sample, so that the recording is not empty.
    if (remaining <= 0 && startTime !== firstTime) return;
    // The time axis carries the chunk's gap, so a slice keeps it.
    const kept = remaining > length ? capture : capture.slice(0, Math.max(1, remaining));
    const hasTrigger = (chunk.triggerIndex ?? Infinity) < remaining;
    yield Object.assign(kept, { triggerIndex: hasTrigger ? chunk.triggerIndex : undefined });
    if (remaining <= length) return;
  }
}

function describeProgress({ samples, seconds, bytes, gaps, overRange }: RecordProgress): string {
  const clipped = overRange.length > 0 ? `, OVER RANGE on ${overRange.join(", ")}` : "";
  const duration = `${seconds.toFixed(seconds < 1 ? 3 : 1)} s`;
  const gapCount = gaps === 1 ? "1 gap" : `${gaps} gaps`;
  return `${duration}, ${samples} samples, ${formatSi(bytes, "B", 3)}, ${gapCount}${clipped}`;
}

/** Reports the trigger, reconnections and progress of a recording on standard error. */
class RecordingMonitor {
  /** The latest progress, or `undefined` if nothing has been written. */
  progress: RecordProgress | undefined;
  /** The trigger as it was typed, until it occurs. */
  #pendingTrigger: string | undefined;
  readonly #usesGenerator: boolean;

  constructor(flags: RecordFlags) {
    this.#pendingTrigger = describeTrigger(flags);
    this.#usesGenerator = flags.generate !== undefined;
  }

  /** Stores and shows the progress. */
  update(progress: RecordProgress): void {
    this.progress = progress;
    const triggerState = this.#pendingTrigger ? ", no trigger yet" : "";
    showProgress(() => `Recording: ${describeProgress(progress)}${triggerState}`);
  }

  /** Passes the chunks through, and prints a note for each event in them. */
  async *watch(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
    let isFirst = true;
    for await (const chunk of chunks) {
      if (this.#pendingTrigger && isFirst) {
        printNote(`Recording, and waiting for the trigger ${this.#pendingTrigger}.`);
      }
      isFirst = false;
      if (chunk.gap?.reason === "reconnect") {
        const generatorState = this.#usesGenerator ? " Its generator is off from here on." : "";
        printNote(`The scope was unplugged, and records again after a gap.${generatorState}`);
      }
      const hasTriggered = chunk.triggerIndex !== undefined || chunk.gap?.triggered;
      if (this.#pendingTrigger && hasTriggered) {
        printNote("The trigger came.");
        this.#pendingTrigger = undefined;
      }
      yield chunk;
    }
  }
}

function checkDownsample({ downsample, digital }: RecordFlags): void {
  const modes = [downsample?.mode ?? []].flat();
  if (modes.length > 1 || (digital && modes[0] === "aggregate")) {
    throw invalidArgument(
      "A recording takes one --downsample mode, and with --digital only decimate.",
      { path: ["--downsample"] },
    );
  }
}

function buildStreamSettings(flags: RecordFlags) {
  const { downsample, samples, postTrigger, reconnect, buffer: bufferDuration } = flags;
  return { ...buildSettings(flags), downsample, samples, postTrigger, reconnect, bufferDuration };
}

async function run(flags: RecordFlags): Promise<void> {
  checkDownsample(flags);
  const settings = buildStreamSettings(flags);
  if (flags.reconnect && flags.generate) {
    printNote(
      "If the scope is unplugged, --reconnect goes on recording, but the generator stays off.",
    );
  }
  const { out, duration = Infinity, force: overwrite } = flags;
  const monitor = new RecordingMonitor(flags);
  const recordFrom = (scope: Scope, signal: AbortSignal) =>
    withGenerator(scope, flags.generate, async () => {
      const stream = monitor.watch(scope.stream({ ...settings, signal }));
      await record(out, limitDuration(stream, duration), {
        overwrite,
        onProgress: (progress) => monitor.update(progress),
      });
    });
  try {
    await withScope(
      flags,
      (scope) => interruptible((signal) => recordFrom(scope, signal)),
      createSimulatorDefaults(flags),
    );
  } catch (error) {
    if (!monitor.progress) throw error;
    // Ctrl-C is the normal end of a recording that has begun.
    if (error !== INTERRUPTED) {
      printNote(`${out} holds what was recorded until then: ${describeProgress(monitor.progress)}`);
      throw error;
    }
  }
  if (flags.json) await printJson({ file: out, ...monitor.progress });
  else await print(`Wrote ${out}: ${describeProgress(monitor.progress!)}`);
}

/** Adds the `record` command to the program. */
export function addRecord(program: Command): void {
  const command = program.command("record")
    .description("stream to a SigMF recording, until Ctrl-C or a limit");
  addDeviceFlags(command);
  addAcquisitionFlags(command);
  command
    .requiredOption("--out <file>", "the recording, such as run.sigmf-meta")
    .addOption(
      new Option("--duration <time>", "stop after this long, such as 60s, 10min or 2h")
        .argParser(parseDuration)
        .conflicts("samples"),
    )
    .option("--samples <count>", "stop after this many samples of each channel", parseCount)
    .option("--post-trigger <count>", "stop this many samples after the trigger", parseCount)
    .option(
      "--buffer <time>",
      "how long the disk may stall without a loss (default: 2s)",
      parseDuration,
    )
    .option(
      "--downsample <mode:ratio>",
      "downsample in the scope: aggregate:100, average:10 or decimate:10",
      parseDownsample,
    )
    .option("--reconnect", "wait for an unplugged scope, and go on with a gap")
    .option("--force", "replace a recording that exists")
    .option("--json", "print the summary as JSON")
    .action(run);
}
