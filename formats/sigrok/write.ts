/** Writes sigrok's .sr session files. A section of our own keeps what sigrok has no key for. */

import { PicoError } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { spansOf } from "../../signal/timing.ts";
import { valueReader } from "../../signal/waveform.ts";
import { bytesOf, utf8 } from "../files.ts";
import { printable, wholeRate } from "../names.ts";
import { VERSIONS } from "../versions.ts";
import { writeZip } from "../zip/write.ts";

/** sigrok itself writes chunks of up to 4 MiB. */
const CHUNK = 2 ** 20;

/** The bytes of a .sr file. */
export function write(capture: Capture<unknown>): Generator<Uint8Array> {
  const { waveforms, digital } = capture;
  const rate = wholeRate(capture, "sigrok", 2 ** 53);
  const lines = digital?.lines ?? [];
  const probes = Math.max(0, ...lines.map(({ bit }) => bit + 1));
  const escaped = (name: string) => printable(name).trim().replaceAll("\\", "\\\\");
  const units = waveforms.flatMap(({ unit }, i) =>
    unit === "V" ? [] : [`unit${probes + 1 + i}=${escaped(unit)}`]
  );
  const { acquiredAt } = capture.metadata;
  const metadata = [
    ...["[global]", "sigrok version=0.5.2", "", "[device 1]", `samplerate=${rate} Hz`],
    ...probes ? ["capturefile=logic-1", `total probes=${probes}`] : [],
    `total analog=${waveforms.length}`,
    ...lines.map(({ name, bit }) => `probe${bit + 1}=${escaped(name) || "?"}`),
    ...waveforms.map(({ name }, i) => `analog${probes + 1 + i}=${escaped(name) || "?"}`),
    ...probes ? [`unitsize=${probes > 8 ? 2 : 1}`] : [],
    ...[
      "",
      "[scopekit]",
      `version=${VERSIONS.sigrok}`,
      `start=${capture.startTime}`,
      `interval=${capture.sampleInterval}`,
      ...acquiredAt ? [`acquired=${escaped(acquiredAt)}`] : [],
      ...units,
      "",
    ],
  ];
  function* members(): Generator<[string, Uint8Array[]]> {
    yield ["version", [utf8("2")]];
    yield ["metadata", [utf8(metadata.join("\n"))]];
    let chunk = 0;
    for (const span of spansOf(capture, CHUNK)) {
      if (++chunk * (waveforms.length + 1) > 65000) {
        throw new PicoError(
          "TOO_LARGE",
          "This is too long for one .sr file. Write a slice, or .sigmf-meta.",
        );
      }
      const words = digital && wordReader(digital)(...span);
      if (words) yield [`logic-1-${chunk}`, [probes > 8 ? bytesOf(words) : new Uint8Array(words)]];
      for (const [i, waveform] of waveforms.entries()) {
        yield [`analog-1-${probes + 1 + i}-${chunk}`, [
          bytesOf(new Float32Array(valueReader(waveform)(...span))),
        ]];
      }
    }
  }
  return writeZip(members(), true);
}
