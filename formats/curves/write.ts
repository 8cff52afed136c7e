/** Writes a curve in the format that a file's extension names. */

import { checkObject, describeValue, OPTIONS, requireBoolean } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Spectrum } from "../../signal/spectrum/spectrum.ts";
import { checkWritable, draft, pathOf, utf8 } from "../files.ts";
import type { Chart } from "./chart.ts";
import { checkPoints, responseChart, responseCsv } from "./response.ts";
import { bandOf, spectrumChart, spectrumCsv } from "./spectrum.ts";
import { SVG_ROOM, svgOf } from "./svg.ts";
import type { ResponsePoint, WriteResponseOptions, WriteSpectrumOptions } from "./types.ts";

/** A curve in both forms. */
interface Curve {
  readonly title: string;
  table(): Iterable<Uint8Array>;
  chart(): Chart;
}

/** Throws what writing a curve to this path would throw, so that it can be known before a sweep. */
export async function checkCurveTarget(path: string, overwrite: boolean): Promise<void> {
  if (!/\.(csv|svg)$/i.test(path)) {
    throw invalidArgument(
      `The format follows from the extension, and ${
        describeValue(path)
      } has neither .csv nor .svg.`,
    );
  }
  await checkWritable(path, overwrite);
}

async function write(target: string | URL, curve: Curve, options: WriteResponseOptions) {
  const path = pathOf(target);
  const overwrite = requireBoolean("overwrite", options.overwrite);
  const { title = curve.title } = options;
  if (typeof title !== "string") {
    throw invalidArgument(`title must be a text, but is ${describeValue(title)}.`);
  }
  await checkCurveTarget(path, overwrite);
  const pieces = /\.csv$/i.test(path) ? curve.table() : [utf8(svgOf(curve.chart(), title))];
  await (await draft(path, pieces)).publish(overwrite);
}

/** See `writeSpectrum` in mod.ts. */
export async function writeSpectrum(
  path: string | URL,
  spectrum: Spectrum,
  options: WriteSpectrumOptions,
): Promise<void> {
  checkObject(OPTIONS, options, ["overwrite", "title", "from", "to", "axis"]);
  const band = bandOf(spectrum, options);
  await write(path, {
    title: "Spectrum",
    table: () => spectrumCsv(band),
    chart: () => spectrumChart(band, SVG_ROOM),
  }, options);
}

/** See `writeResponse` in mod.ts. */
export async function writeResponse(
  path: string | URL,
  points: readonly ResponsePoint[],
  options: WriteResponseOptions,
): Promise<void> {
  checkObject(OPTIONS, options, ["overwrite", "title"]);
  checkPoints(points);
  await write(path, {
    title: "Frequency response",
    table: () => responseCsv(points),
    chart: () => responseChart(points, SVG_ROOM),
  }, options);
}
