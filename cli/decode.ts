/** `ps2000a decode`: decodes a bus from a file or from a live stream. */

import type { Command } from "commander";
import { hasCode, invalidArgument } from "../internal/errors.ts";
import type { Scope } from "../scope/scope.ts";
import { type Capture, listChannelAndLineNames } from "../signal/capture.ts";
import { BUS_NAMES, loadBus } from "../decode/buses.ts";
import { decodeInBatches } from "../decode/core/decoder.ts";
import { type AnyFrame, type BusDefinition, createBus } from "../decode/core/definition.ts";
import type { DetectionObserver } from "../decode/core/detection.ts";
import type { LineNames } from "../decode/core/names.ts";
import { decodeStream } from "../decode/core/stream.ts";
import { describeFrame } from "../decode/core/text.ts";
import { formatSi } from "../internal/units.ts";
import { type AcquisitionFlags, addInputFlags, buildSettings } from "./acquisition.ts";
import { chooseLines, createBusFlags, joinWords, toFlag } from "./decode_flags.ts";
import { addDeviceFlags, type DeviceFlags, withScope } from "./device.ts";
import { addReadingFlags, type ReadingFlags, readSequentially } from "./input.ts";
import { parseDuration } from "./quantities.ts";
import { print, printNote } from "./terminal.ts";
import { INTERRUPTED, interruptible } from "./shutdown/shutdown.ts";

interface DecodeFlags
  extends DeviceFlags, ReadingFlags, Pick<AcquisitionFlags, "channel" | "digital" | "interval"> {
  readonly duration?: number;
  readonly [option: string]: unknown;
}

/** A wrong option is suspected when at least this fraction and number of frames have errors. */
const MIN_SUSPECT_FRACTION = 0.25;
const MIN_SUSPECT_FRAMES = 2;

/** Prints the detected settings, so that the user can check them and reuse them. */
const DETECTION_PRINTER: DetectionObserver = {
  onDetected({ thresholds, baud }) {
    const found = [...thresholds].map(([name, { level, unit }]) =>
      `a threshold of ${formatSi(level, unit, 3)} on ${name}`
    );
    if (baud !== undefined) found.push(`${baud} baud`);
    if (found.length > 0) printNote(`Found ${found.join(", ")}.`);
  },
  onWaiting({ option }) {
    const what = option === "baud" ? "baud rate" : option;
    printNote(`The signal has shown no ${what} yet. Still waiting; --${option} gives one.`);
  },
};

/** Formats JSON lines. One `stringify` is twice as fast as many, and no frame nests an object. */
function formatJsonLines(frames: readonly AnyFrame[]): string {
  return JSON.stringify(frames).slice(1, -1).replaceAll("},{", "}\n{");
}

function formatFrames(bus: BusDefinition, frames: readonly AnyFrame[]): string {
  return frames.map((frame) =>
    `${formatSi(frame.start, "s", 7).padStart(12)}  ${describeFrame(bus, frame)}`
  ).join("\n");
}

/** Prints frames, and finally a hint if there were none or many had errors. */
class FramePrinter {
  readonly #bus: BusDefinition;
  readonly #isJson: boolean;
  #frameCount = 0;
  #damagedCount = 0;

  constructor(bus: BusDefinition, isJson: boolean) {
    this.#bus = bus;
    this.#isJson = isJson;
  }

  async add(frames: readonly AnyFrame[]): Promise<void> {
    if (frames.length === 0) return;
    this.#frameCount += frames.length;
    for (const { error } of frames) {
      if (error && this.#bus.wrongOptionHint?.errors.includes(error)) this.#damagedCount++;
    }
    await print(this.#isJson ? formatJsonLines(frames) : formatFrames(this.#bus, frames));
  }

  end(): void {
    if (this.#frameCount === 0) {
      printNote("No frames were found. Check the lines, their polarity and the threshold.");
    }
    const { wrongOptionHint: hint } = this.#bus;
    const minDamaged = Math.max(MIN_SUSPECT_FRAMES, MIN_SUSPECT_FRACTION * this.#frameCount);
    if (!hint || this.#damagedCount < minDamaged) return;
    const flags = joinWords(hint.options.map(toFlag), "or");
    const advice = hint.lacksChecksum
      ? `If ${flags} is wrong, the others are wrong too.`
      : `See whether ${flags} is wrong.`;
    printNote(`${this.#damagedCount} of ${this.#frameCount} ${hint.frames} are damaged. ${advice}`);
  }
}

/** One run of the command. */
interface DecodeJob {
  readonly bus: BusDefinition;
  /** The values of the bus's own flags. */
  readonly options: object;
  /** The lines that those flags name. */
  readonly lines: LineNames;
  readonly flags: DecodeFlags;
  readonly printer: FramePrinter;
}

function includesIgnoringCase(names: readonly string[], wanted: string): boolean {
  return names.some((name) => name.toLowerCase() === wanted.toLowerCase());
}

/**
 * Reads a file. If it has over 16 lines, a reader keeps only those that change, or refuses it when
 * too many do. In either case the file is read again with the decoder's lines named.
 */
async function readDecoderInput({ lines, flags }: DecodeJob, file: string): Promise<Capture> {
  const wanted = [...new Set(Object.values(lines).flatMap((names) => names ?? []))];
  if (flags.lines || wanted.length === 0) return await readSequentially(file, flags);
  const tryReadingLines = (names: string[]) =>
    readSequentially(file, { ...flags, lines: names }).catch(() => undefined);

  let capture: Capture | undefined;
  try {
    capture = await readSequentially(file, flags);
  } catch (error) {
    if (hasCode(error, "UNSUPPORTED")) capture = await tryReadingLines(wanted);
    if (!capture) throw error;
  }
  if (!capture.digital) return capture;

  const analogNames = Object.keys(capture.channels);
  const allNames = listChannelAndLineNames(capture);
  const wantedDigital = wanted.filter((name) => !includesIgnoringCase(analogNames, name));
  if (wantedDigital.every((name) => includesIgnoringCase(allNames, name))) return capture;
  // If this fails too, the decoder says which line is missing.
  return await tryReadingLines(wantedDigital) ?? capture;
}

async function decodeFile(job: DecodeJob, file: string): Promise<void> {
  const { bus, options, lines, printer } = job;
  const capture = await readDecoderInput(job, file);
  const chosen = chooseLines(bus, lines, "The file", listChannelAndLineNames(capture));
  const decoder = createBus(bus, { ...options, ...chosen });
  for (const frames of decodeInBatches(decoder, capture, options, DETECTION_PRINTER)) {
    await printer.add(frames);
  }
}

const DIGITAL_LINES = Array.from({ length: 16 }, (_, bit) => `D${bit}`);

/** The reading flags that have no meaning for a stream. */
const FILE_ONLY_FLAGS = ["timeUnit", "lines", "capture"] as const;

function refuseFileFlags(flags: DecodeFlags): void {
  const key = FILE_ONLY_FLAGS.find((key) => flags[key] !== undefined);
  if (!key) return;
  throw invalidArgument(`${toFlag(key)} is for files.`, {
    path: [toFlag(key)],
    remedy: "Leave it out to decode live.",
  });
}

/** Decodes a scope's stream until --duration or Ctrl-C. */
async function decodeLive({ bus, options, lines, flags, printer }: DecodeJob): Promise<void> {
  refuseFileFlags(flags);
  const { channel, digital, interval, duration = Infinity } = flags;
  const settings = buildSettings({ channel, digital, interval, waitForEdge: true });
  const samples = Math.ceil(duration / settings.sampleInterval);
  const names = Object.keys(settings.channels ?? {});
  if (settings.digital) names.push(...DIGITAL_LINES);
  const decoder = createBus(bus, { ...options, ...chooseLines(bus, lines, "The stream", names) });
  const decodeFrom = async (scope: Scope, signal: AbortSignal) => {
    const chunks = announceGaps(scope.stream({ ...settings, samples, signal }));
    for await (const frame of decodeStream(decoder, chunks, options, DETECTION_PRINTER)) {
      await printer.add([frame]);
    }
  };
  try {
    await withScope(flags, (scope) => interruptible((signal) => decodeFrom(scope, signal)));
  } catch (error) {
    if (error !== INTERRUPTED) throw error;
  }
}

async function run(job: DecodeJob, file: string | undefined): Promise<void> {
  const { channel, digital, sim, serial, library } = job.flags;
  const hasScopeFlags = (channel ?? digital ?? sim ?? serial ?? library) !== undefined;
  if (file !== undefined) {
    if (hasScopeFlags) throw invalidArgument("Give a file or a scope, not both.");
    await decodeFile(job, file);
  } else if (hasScopeFlags) {
    await decodeLive(job);
  } else {
    throw invalidArgument("Give a file, or decode live from a scope with --channel or --digital.");
  }
  job.printer.end();
}

/** Passes the chunks through, and prints a note for each gap. */
async function* announceGaps<T extends { gap: unknown; startTime: number }>(
  chunks: AsyncIterable<T>,
): AsyncGenerator<T> {
  for await (const chunk of chunks) {
    if (chunk.gap) {
      printNote(
        `Samples, and any frames in them, were lost before ${formatSi(chunk.startTime, "s")}.`,
      );
    }
    yield chunk;
  }
}

/** Adds the flags and the action of one bus's subcommand. */
function defineBusCommand(command: Command, bus: BusDefinition): void {
  const busFlags = createBusFlags(bus);
  // "I²C" becomes "I2C", which any terminal shows.
  command.description(`decode ${bus.label.normalize("NFKC")}`)
    .addHelpText("after", "\nLines that have their usual names need no flags.");
  for (const option of busFlags) command.addOption(option);
  command.option("--json", "print one JSON object a line");
  addDeviceFlags(command);
  addInputFlags(command);
  command.option("--duration <time>", "stop a live decode after this long", parseDuration);
  addReadingFlags(command.optionsGroup("Files:")).action(
    (file: string | undefined, flags: DecodeFlags) => {
      const getValues = (keys: string[]) =>
        Object.fromEntries(keys.map((key) => [key, command.getOptionValue(key)]));
      const options = getValues(busFlags.map((option) => option.attributeName()));
      const lines = getValues(Object.keys(bus.lines));
      const printer = new FramePrinter(bus, flags.json === true);
      return run({ bus, options, lines, flags, printer }, file);
    },
  );
}

/** Adds the `decode` command to the program. */
export function addDecode(program: Command): void {
  const decode = program.command("decode").description("decode a bus from a file or live");
  const commands = BUS_NAMES.map((name) =>
    decode.command(name).description(`decode ${name}`).argument(
      "[file]",
      "any file that `measure` reads, or -; without one, a scope's stream is decoded",
    )
  );
  // Loading every bus takes longer than decoding a small file, so only the help loads them all.
  program.hook("preSubcommand", async ({ args: [, busName] }, chosen) => {
    if (chosen !== decode) return;
    const named = commands.filter((command) => command.name() === busName);
    for (const command of named.length > 0 ? named : commands) {
      defineBusCommand(command, await loadBus(command.name()));
    }
  });
}
