/** `ps2000a decode`. */

import { type Command, Option } from "commander";
import { invalid } from "../errors.ts";
import { type AnyFrame, busOf, describeFrame } from "../signal/decode/buses.ts";
import { batchesOf } from "../signal/decode/decoder.ts";
import type { Observer } from "../signal/decode/learning.ts";
import { streamFrames } from "../signal/decode/stream.ts";
import { si } from "../units.ts";
import { type AcquisitionFlags, inputOptions, settingsOf } from "./acquisition.ts";
import { type DeviceFlags, deviceOptions, withScope } from "./device.ts";
import { count, plain, seconds, volts } from "./quantities.ts";
import { INTERRUPTED, interruptible, note, print } from "./terminal.ts";

interface Flags extends DeviceFlags, Pick<AcquisitionFlags, "channel" | "digital" | "interval"> {
  readonly duration?: number;
  readonly [option: string]: unknown;
}

const line = (role: string, what: string, required = true) =>
  new Option(`--${role} <name>`, `the channel or line of ${what}`).makeOptionMandatory(required);
const choice = (flag: string, ...choices: string[]) =>
  new Option(flag, `(default: ${choices[0]})`).choices(choices);
const baud = () =>
  new Option("--baud <rate>", "bits per second (default: found from the signal)").argParser(plain);

/** Each protocol's options, which carry the names of the SDK's. */
const PROTOCOLS: Record<string, () => Option[]> = {
  uart: () => [
    line("rx", "the data"),
    baud(),
    new Option("--bits <count>", "data bits, 5 to 9 (default: 8)").argParser(count),
    choice("--parity <kind>", "none", "even", "odd"),
    new Option("--stop-bits <count>", "1, 1.5 or 2 (default: 1)").argParser(plain),
    new Option("--inverted", "the line idles low, as RS-232 does"),
  ],
  i2c: () => [line("scl", "the clock"), line("sda", "the data")],
  spi: () => [
    line("clk", "the clock"),
    line("mosi", "the controller's data", false),
    line("miso", "the peripheral's data", false),
    line("cs", "the chip select", false),
    new Option("--mode <mode>", "0 to 3 (default: 0)").argParser(count),
    choice("--cs-active <level>", "low", "high"),
    choice("--bit-order <order>", "msb", "lsb"),
    new Option("--bits <count>", "bits in a word (default: 8)").argParser(count),
  ],
  can: () => [
    line("rx", "RX or CAN_L"),
    baud(),
    new Option("--inverted", "dominant is high, as on CAN_H"),
  ],
};

/** With this share of characters damaged, and this many, the options are likelier wrong than the bus. */
const SUSPECT_SHARE = 0.25, SUSPECT_FRAMES = 2;

/** Says what was found from the signal, so that it can be checked, and given next time. */
const OBSERVER: Observer = {
  learnt({ thresholds, baud }) {
    const found = [...thresholds].map(([name, at]) =>
      `a threshold of ${si(at, "V", 3)} on ${name}`
    );
    if (baud !== undefined) found.push(`${baud} baud`);
    if (found.length > 0) note(`Found ${found.join(", ")}.`);
  },
  waiting({ option }) {
    const what = option === "baud" ? "baud rate" : option;
    note(`The signal has shown no ${what} yet. Still waiting; --${option} gives one.`);
  },
};

/** One call for all is twice as fast as one for each. No frame has an object within it. */
function jsonOf(frames: readonly AnyFrame[]): string {
  return JSON.stringify(frames).slice(1, -1).replaceAll("},{", "}\n{");
}

function textOf(frames: readonly AnyFrame[]): string {
  return frames.map((frame) => `${si(frame.start, "s", 7).padStart(12)}  ${describeFrame(frame)}`)
    .join("\n");
}

async function run(
  protocol: string,
  options: object,
  file: string | undefined,
  flags: Flags,
): Promise<void> {
  const bus = busOf(protocol, options);
  const format = flags.json ? jsonOf : textOf;
  const live =
    (flags.channel ?? flags.digital ?? flags.sim ?? flags.serial ?? flags.library) !== undefined;
  if (live === (file !== undefined)) {
    throw invalid(
      live
        ? "Give a file or a scope, not both."
        : "Give a file, or decode live from a scope with --channel or --digital.",
    );
  }
  let found = 0, damaged = 0;
  const tally = ({ error }: AnyFrame) => {
    found++;
    if (error === "framing" || error === "parity") damaged++;
  };
  if (file !== undefined) {
    const { readForScan } = await import("../formats/read.ts");
    for (const frames of batchesOf(bus, readForScan(file), options, OBSERVER)) {
      frames.forEach(tally);
      if (frames.length > 0) await print(format(frames));
    }
  } else {
    const { channel, digital, interval, duration = Infinity } = flags;
    const settings = settingsOf({ channel, digital, interval, waitForEdge: true });
    await withScope(flags, (scope) =>
      interruptible(async (signal) => {
        const stream = scope.stream({
          ...settings,
          samples: Math.ceil(duration / settings.sampleInterval),
          signal,
        });
        for await (const frame of streamFrames(bus, noting(stream), options, OBSERVER)) {
          tally(frame);
          await print(format([frame]));
        }
      })).catch((error) => error === INTERRUPTED || Promise.reject(error));
  }
  if (found === 0) note("No frames were found. Check the lines, their polarity and the threshold.");
  if (protocol === "uart" && damaged >= Math.max(SUSPECT_FRAMES, SUSPECT_SHARE * found)) {
    note(
      `${damaged} of ${found} characters are damaged. If --baud, --bits, --parity or --inverted ` +
        "is wrong, the others are wrong too.",
    );
  }
}

async function* noting<T extends { gap: unknown; startTime: number }>(
  chunks: AsyncIterable<T>,
): AsyncGenerator<T> {
  for await (const chunk of chunks) {
    if (chunk.gap) {
      note(`Samples, and any frames in them, were lost before ${si(chunk.startTime, "s")}.`);
    }
    yield chunk;
  }
}

/** Adds the command. */
export function addDecode(program: Command): void {
  const decode = program.command("decode").description(
    "decode UART, I2C, SPI or CAN from a file or live",
  );
  for (const [protocol, own] of Object.entries(PROTOCOLS)) {
    const options = [
      ...own(),
      new Option("--threshold <volts>", "of analog channels (default: found from the signal)")
        .argParser(volts),
      new Option("--hysteresis <volts>", "around the threshold").argParser(volts),
    ];
    const command = decode.command(protocol).description(`decode ${protocol.toUpperCase()}`)
      .argument(
        "[file]",
        "any file that `measure` reads; without one, a scope's stream is decoded",
      );
    for (const option of options) command.addOption(option);
    inputOptions(deviceOptions(command.option("--json", "print one JSON object a line")))
      .option("--duration <time>", "stop a live decode after this long", seconds)
      .action((file: string | undefined, flags: Flags) => {
        const given = options.map((
          option,
        ) => [option.attributeName(), flags[option.attributeName()]]);
        return run(protocol, Object.fromEntries(given), file, flags);
      });
  }
}
