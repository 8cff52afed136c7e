/** Validates formulas and limits on a dummy capture, since the real event may not repeat. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { formatSi } from "../../internal/units.ts";
import { buildSettings } from "../acquisition.ts";
import type { Criteria } from "../limits/criteria.ts";
import type { ChannelMask } from "../limits/masks.ts";
import { addMathChannels } from "../math.ts";
import { findReference } from "../report.ts";
import type { CaptureFlags } from "./flags.ts";
import { buildRequest } from "./request.ts";

const LINES_PER_PORT = 8;
/** Faster than any scope, so a filter that is refused at this rate is invalid for all. */
const DUMMY_AXIS = { length: 16, startTime: 0, sampleInterval: 1e-11 };

function listPortLines(port: number): { name: string; bit: number }[] {
  return Array.from({ length: LINES_PER_PORT }, (_, line) => {
    const bit = port * LINES_PER_PORT + line;
    return { name: `D${bit}`, bit };
  });
}

/** Creates a capture of zeros that has the channels and digital lines of the flags. */
function createDummyCapture(flags: CaptureFlags): Capture {
  const { channels = {}, digital = {} } = buildSettings({ ...flags, preTrigger: undefined });
  const axis = DUMMY_AXIS;
  const waveforms = Object.entries(channels).sort().map(([name, { unit = "V" }]) =>
    new ValuesWaveform(axis, name, unit, new Float32Array(axis.length))
  );
  const lines = [digital.port0, digital.port1].flatMap((port, index) =>
    port ? listPortLines(index) : []
  );
  const words = new Uint16Array(axis.length);
  return new CaptureData(
    axis,
    waveforms,
    lines.length > 0 ? new PackedLines(axis, words, lines) : undefined,
  );
}

/** Refuses a mask that the capture cannot span. The actual interval is at most that requested. */
function checkMaskSpan({ text, mask }: ChannelMask, flags: CaptureFlags): void {
  if (flags.duration !== undefined || flags.ets || flags.delay) return;
  const { samples = 0, sampleInterval = 0, preTrigger = 0 } = buildRequest(flags);
  const from = -preTrigger * sampleInterval;
  const to = (samples - preTrigger) * sampleInterval;
  // A capture may fall short of each end by the mask's time tolerance.
  const tolerance = sampleInterval + mask.seconds;
  if (mask.startTime >= from - tolerance && mask.endTime <= to + tolerance) return;
  const formatSpan = (start: number, end: number) =>
    `from ${formatSi(start, "s")} to ${formatSi(end, "s")}`;
  throw invalidArgument(
    `--mask ${describeValue(text)} runs ${formatSpan(mask.startTime, mask.endTime)}, but ` +
      `the capture only ${formatSpan(from, to)}.`,
    {
      path: ["--mask"],
      value: text,
      remedy: "Give the --samples, --interval and --pre-trigger of the good capture.",
    },
  );
}

/** Throws the mistakes that can be known without a capture. */
export async function validateBeforeCapture(
  flags: CaptureFlags,
  criteria: Criteria | undefined,
): Promise<void> {
  const capture = await addMathChannels(createDummyCapture(flags), flags);
  findReference(capture, flags.reference);
  criteria?.validate(capture);
  for (const mask of criteria?.masks ?? []) checkMaskSpan(mask, flags);
}
