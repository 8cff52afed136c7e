/** `ps2000a spectrum`: plots and saves the spectrum of a file's channel. */

import type { Command } from "commander";
import { basename } from "node:path";
import { describeValue, requireNonNegative } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { writeSpectrum } from "../formats/curves/mod.ts";
import { type Band, layOutSpectrum, selectBand } from "../formats/curves/spectrum.ts";
import type { Capture } from "../signal/capture.ts";
import { formatQuantity } from "../signal/measure/format.ts";
import { type Spectrum, spectrum, type SpectrumOptions } from "../signal/spectrum/spectrum.ts";
import type { Waveform } from "../signal/waveform.ts";
import { drawChart } from "./chart.ts";
import { addCurveFlags, checkCurveFiles, type CurveFlags, saveCurveFiles } from "./curve_files.ts";
import { addPartFlags, type PartFlags, readPart } from "./input.ts";
import { parseFrequency } from "./quantities.ts";
import { formatTable, print, printNote, write } from "./terminal.ts";

interface SpectrumFlags extends PartFlags, CurveFlags, SpectrumOptions {
  readonly channel?: string;
  readonly from?: number;
  readonly to?: number;
  readonly linear?: true;
}

const WINDOWS = ["hann", "rectangular", "blackmanHarris", "flatTop"] as const;
const WINDOW_WORDS = "hann, rectangular, blackman-harris or flat-top";
/** JSON is printed in pieces, because all the bins might exceed the maximum string length. */
const BINS_PER_PIECE = 2 ** 16;

function parseWindow(text: string): SpectrumOptions["window"] {
  const typed = text.toLowerCase().replace(/[-_]/g, "");
  const window = WINDOWS.find((name) => name.toLowerCase() === typed);
  if (window) return window;
  throw invalidArgument(`It must be ${WINDOW_WORDS}.`);
}

/** Returns the channel or digital line that --channel names, or else the first. */
function selectWaveform({ waveforms, channels, digital }: Capture, wanted?: string): Waveform {
  const lines = digital?.lines.map(({ name }) => name) ?? [];
  const names = [...waveforms.map(({ name }) => name), ...lines];
  const nameList = names.map(describeValue).join(", ");
  const name = wanted ?? names[0];
  if (wanted === undefined && waveforms.length > 1) {
    printNote(`This is ${describeValue(name)}. --channel takes another of ${nameList}.`);
  }
  const findAnalog = (key: string) => waveforms.find((waveform) => waveform === channels[key]);
  const analog = findAnalog(name) ?? findAnalog(name.toUpperCase());
  if (analog) return analog;
  if (digital && lines.includes(name)) return digital.waveform(name);
  throw invalidArgument(
    `--channel is ${describeValue(name)}, but the channels are ${nameList}.`,
    { path: ["--channel"], value: name },
  );
}

function formatDistortion({ thd, snr, sinad, sfdr, reason }: Spectrum): string {
  const rows = Object.entries({ THD: thd, SNR: snr, SINAD: sinad, SFDR: sfdr })
    .flatMap(([label, value]) => value === null ? [] : [[label, formatQuantity(value, "dB")]]);
  return [rows.length > 0 && formatTable(rows), reason].filter(Boolean).join("\n");
}

/** Writes a JSON array in pieces. */
async function writeJsonArray(values: Float32Array | Float64Array): Promise<void> {
  await write("[");
  for (let start = 0; start < values.length; start += BINS_PER_PIECE) {
    const piece = Array.from(values.subarray(start, start + BINS_PER_PIECE));
    if (start > 0) await write(",");
    await write(JSON.stringify(piece).slice(1, -1));
  }
  await write("]");
}

/** Prints the summary and the band's bins as one JSON object. */
async function printBins(name: string, { spectrum, first, last }: Band): Promise<void> {
  const { unit, binWidth, overRange, peak, thd, snr, sinad, sfdr, reason, reasonCode } = spectrum;
  const summary = {
    name,
    unit,
    binWidth,
    overRange,
    peak,
    thd,
    snr,
    sinad,
    sfdr,
    reason,
    reasonCode,
  };
  const arrays = {
    frequencies: spectrum.frequencies(),
    amplitudes: spectrum.amplitudes,
    dBV: spectrum.dBV(),
  };
  // The object is left open, so that the arrays can follow.
  await write(JSON.stringify(summary, null, 2).replace(/\n}$/, ""));
  for (const [key, values] of Object.entries(arrays)) {
    await write(`,\n  "${key}": `);
    await writeJsonArray(values.subarray(first, last + 1));
  }
  await write("\n}\n");
}

async function run(file: string, flags: SpectrumFlags): Promise<void> {
  const { from, to, window } = flags;
  requireNonNegative("--from", from ?? 0);
  requireNonNegative("--to", to ?? 0);
  await checkCurveFiles(flags);
  const waveform = selectWaveform(await readPart(file, flags), flags.channel);
  const result = spectrum(waveform, { window });
  const options = { from, to, axis: flags.linear ? "linear" : "log" } as const;
  const band = selectBand(result, options);
  const title = `Spectrum of ${waveform.name} in ${basename(file)}`;
  await saveCurveFiles(
    flags,
    (path, overwrite) => writeSpectrum(path, result, { ...options, title, overwrite }),
  );
  if (flags.json) return await printBins(waveform.name, band);
  const chart = drawChart((resolution) => layOutSpectrum(band, resolution));
  await print(`${chart}\n\n${formatDistortion(result)}`);
}

/** Adds the `spectrum` command to the program. */
export function addSpectrum(program: Command): void {
  const command = program.command("spectrum")
    .description("plot a file's spectrum, and save it if asked")
    .argument("<file>", "any file that `measure` reads")
    .option("--channel <name>", "the channel or digital line (default: the first)")
    .option("--window <name>", `${WINDOW_WORDS} (default: hann)`, parseWindow)
    .option("--from <frequency>", "leave out the bins below this", parseFrequency)
    .option("--to <frequency>", "leave out the bins above this", parseFrequency)
    .option("--linear", "plot on a linear frequency axis, and not a logarithmic one");
  addCurveFlags(addPartFlags(command)).action(run);
}
