/** Writes a curve in the format that a file's extension selects. */

import {
  checkObject,
  checkOptionalSignal,
  describeValue,
  mustBe,
  OPTIONS,
  requireBoolean,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Spectrum } from "../../signal/spectrum/spectrum.ts";
import { encodeUtf8 } from "../io/bytes.ts";
import { checkWritable, writeAtomically } from "../io/draft.ts";
import { toFilePath } from "../io/path.ts";
import type { Chart } from "./chart.ts";
import { checkPoints, encodeResponseCsv, layOutResponse } from "./response.ts";
import { encodeSpectrumCsv, layOutSpectrum, selectBand } from "./spectrum.ts";
import { drawChart, SVG_RESOLUTION } from "./svg.ts";
import type { ResponsePoint, WriteResponseOptions, WriteSpectrumOptions } from "./types.ts";

/** A curve that can be written in either format. */
interface Curve {
  readonly defaultTitle: string;
  encodeCsv(): Iterable<Uint8Array>;
  layOut(): Chart;
}

const COMMON_OPTIONS = ["overwrite", "signal", "title"];

/** Throws if a curve cannot be written to `path`. Call it before a long sweep. */
export function checkCurveTarget(path: string, overwrite: boolean): void {
  if (!/\.(csv|svg)$/i.test(path)) {
    throw invalidArgument(
      `The format follows from the extension, and ${
        describeValue(path)
      } has neither .csv nor .svg.`,
      { path: "path", value: path },
    );
  }
  checkWritable(path, overwrite);
}

async function writeCurve(target: string | URL, curve: Curve, options: WriteResponseOptions) {
  const path = toFilePath(target);
  const overwrite = requireBoolean("overwrite", options.overwrite);
  const { title = curve.defaultTitle, signal } = options;
  if (typeof title !== "string") throw mustBe("title", "a text", title);
  checkOptionalSignal(signal);
  checkCurveTarget(path, overwrite);
  const isCsv = /\.csv$/i.test(path);
  const pieces = isCsv ? curve.encodeCsv() : [encodeUtf8(drawChart(curve.layOut(), title))];
  await writeAtomically(path, pieces, { overwrite, signal });
}

/** Implements `writeSpectrum` of mod.ts. */
export async function writeSpectrum(
  path: string | URL,
  spectrum: Spectrum,
  options: WriteSpectrumOptions,
): Promise<void> {
  checkObject(OPTIONS, options, [...COMMON_OPTIONS, "from", "to", "axis"]);
  const band = selectBand(spectrum, options);
  await writeCurve(path, {
    defaultTitle: "Spectrum",
    encodeCsv: () => encodeSpectrumCsv(band),
    layOut: () => layOutSpectrum(band, SVG_RESOLUTION),
  }, options);
}

/** Implements `writeResponse` of mod.ts. */
export async function writeResponse(
  path: string | URL,
  points: readonly ResponsePoint[],
  options: WriteResponseOptions,
): Promise<void> {
  checkObject(OPTIONS, options, COMMON_OPTIONS);
  checkPoints(points);
  await writeCurve(path, {
    defaultTitle: "Frequency response",
    encodeCsv: () => encodeResponseCsv(points),
    layOut: () => layOutResponse(points, SVG_RESOLUTION),
  }, options);
}
