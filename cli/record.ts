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
function flatten(chunk: StreamChunk): Capture {
  const { min, max } = chunk;
  const part = min ?? chunk.average ?? chunk.decimate;
  if (!part) return chunk as unknown as Capture;
  // A gap that is detected after the chunk was built is known only to the chunk, not to its parts.
  const axis = { ...BaseTiming.getAxis(part), gapBefore: getGapBefore(chunk) };
  if (!min || !max) return new CaptureData(axis, part.waveforms, part.digital, part.metadata);
  const waveforms = Object.entries({ min, max }).flatMap(([bound, { waveforms }]) =>
    (waveforms as ScopeWaveform[]).map((source) =>
      new CountsWaveform(axis, `${source.name} ${bound}`, source, source.counts, source.overRange)
    )
  );
  return new CaptureData(axis, waveforms, undefined, min.metadata);
}

/** Yields the first `duration` seconds, measured with the interval that the driver chose. */
async function* limitDuration(
  chunks: AsyncIterable<Chunk>,
  duration: number,
): AsyncGenerator<Capture> {
  let firstTime: number | undefined;
  for await (const chunk of chunks) {
    const capture = flatten(chunk as StreamChunk);
    const { startTime, sampleInterval, length } = capture;
    firstTime ??= startTime;
    const remaining = Math.round((duration - (startTime - firstTime)) / sampleInterval);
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

async function run(flags: RecordFlags): Promise<void> {
  const { out, downsample, samples, postTrigger, reconnect, buffer: bufferDuration } = flags;
  const modes = [downsample?.mode ?? []].flat();
  if (modes.length > 1 || (flags.digital && modes[0] === "aggregate")) {
    throw invalidArgument(
      "A recording takes one --downsample mode, and with --digital only decimate.",
      { path: ["--downsample"] },
    );
  }
  const settings = {
    ...buildSettings(flags),
    downsample,
    samples,
    postTrigger,
    reconnect,
    bufferDuration,
  };
  if (reconnect && flags.generate) {
    printNote(
      "If the scope is unplugged, --reconnect goes on recording, but the generator stays off.",
    );
  }
  let done: RecordProgress | undefined;
  let awaited = describeTrigger(flags);
  const onProgress = (latest: RecordProgress) => {
    done = latest;
    showProgress(() =>
      `Recording: ${describeProgress(latest)}${awaited ? ", no trigger yet" : ""}`
    );
  };
  async function* announceEvents(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
    let isFirst = true;
    for await (const chunk of chunks) {
      if (awaited && isFirst) printNote(`Recording, and waiting for the trigger ${awaited}.`);
      isFirst = false;
      if (chunk.gap?.reason === "reconnect") {
        const generator = flags.generate ? " Its generator is off from here on." : "";
        printNote(`The scope was unplugged, and records again after a gap.${generator}`);
      }
      if (awaited && (chunk.triggerIndex !== undefined || chunk.gap?.triggered)) {
        printNote("The trigger came.");
        awaited = undefined;
      }
      yield chunk;
    }
  }
  const recordFrom = (scope: Scope, signal: AbortSignal) =>
    withGenerator(scope, flags.generate, async () => {
      const stream = announceEvents(scope.stream({ ...settings, signal }));
      const chunks = limitDuration(stream, flags.duration ?? Infinity);
      await record(out, chunks, { overwrite: flags.force, onProgress });
    });
  try {
    await withScope(
      flags,
      (scope) => interruptible((signal) => recordFrom(scope, signal)),
      createSimulatorDefaults(flags),
    );
  } catch (error) {
    if (done && error !== INTERRUPTED) {
      printNote(`${out} holds what was recorded until then: ${describeProgress(done)}`);
    }
    if (!done || error !== INTERRUPTED) throw error;
  }
  if (flags.json) await printJson({ file: out, ...done });
  else await print(`Wrote ${out}: ${describeProgress(done!)}`);
}

/** Adds the `record` command to the program. */
export function addRecord(program: Command): void {
  addAcquisitionFlags(
    addDeviceFlags(
      program.command("record").description("stream to a SigMF recording, until Ctrl-C or a limit"),
    ),
  )
    .requiredOption("--out <file>", "the recording, such as run.sigmf-meta")
    .addOption(
      new Option("--duration <time>", "stop after this long, such as 60s, 10min or 2h").argParser(
        parseDuration,
      ).conflicts("samples"),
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
