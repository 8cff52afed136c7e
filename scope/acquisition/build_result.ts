/** Wraps the arrays that the driver filled in a capture, or in downsampled captures. */

import { CaptureData, type CaptureMetadata } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import type { Gap } from "../../signal/gap.ts";
import { type Axis, BaseTiming } from "../../signal/timing.ts";
import { CountsWaveform } from "../../signal/waveform.ts";
import { combinePorts } from "../../wasm/digital.ts";
import type { DownsamplingPlan } from "./downsampling.ts";
import { type ChannelPlan, type InputPlan, LINES_PER_PORT } from "./inputs.ts";

/** What the arrays of a read contain. */
export interface ResultLayout {
  readonly inputs: InputPlan;
  readonly downsampling: DownsamplingPlan;
  readonly metadata: CaptureMetadata;
}

/** Indexed by the output of the downsampling plan, then by the position in `inputs.sources`. */
export type SampleArrays = readonly (readonly Int16Array[])[];

/** What the driver reported about a read. */
export interface ReadInfo {
  /** The position of the first sample relative to time 0, in raw samples. */
  readonly startSample: number;
  /** The interval between raw samples. */
  readonly intervalNs: number;
  /** Bit n is set if channel n went over range. */
  readonly overflow: number;
  /** In a stream, the samples that were lost before these. */
  readonly gapBefore?: Gap;
}

/** Returns whether the driver's `overflow` bits include a channel. */
export function isOverRange(overflow: number, channel: ChannelPlan): boolean {
  return (overflow & (1 << channel.index)) !== 0;
}

function buildDigital({ ports }: InputPlan, axis: Axis, arrays: readonly Int16Array[]) {
  if (ports.length === 0) return undefined;
  const arrayOfPort = new Map(ports.map(({ index }, position) => [index, arrays[position]]));
  const lines = ports.flatMap(({ index }) =>
    Array.from({ length: LINES_PER_PORT }, (_, line) => {
      const bit = LINES_PER_PORT * index + line;
      return { name: `D${bit}`, bit };
    })
  );
  return new PackedLines(axis, combinePorts(arrayOfPort.get(0), arrayOfPort.get(1)), lines);
}

function buildCapture(
  { inputs, metadata }: ResultLayout,
  axis: Axis,
  arrays: readonly Int16Array[],
  overflow: number,
): CaptureData {
  const waveforms = inputs.channels.map((channel, position) => {
    const overRange = isOverRange(overflow, channel);
    return new CountsWaveform(axis, channel.name, channel, arrays[position], overRange);
  });
  const digital = buildDigital(inputs, axis, arrays.slice(inputs.channels.length));
  return new CaptureData(axis, waveforms, digital, metadata);
}

/** Builds the result of one read. The driver must not write to `arrays` again. */
export function buildResult(
  layout: ResultLayout,
  arrays: SampleArrays,
  { startSample, intervalNs, overflow, gapBefore }: ReadInfo,
): BaseTiming {
  const { ratio, resultNames } = layout.downsampling;
  const createAxis = (position: number): Axis => {
    const startTime = position * intervalNs / 1e9;
    return {
      length: arrays[0][0].length,
      sampleInterval: intervalNs * ratio / 1e9,
      startTime,
      gapBefore: gapBefore && { ...gapBefore, index: 0, time: startTime },
    };
  };
  if (!resultNames) return buildCapture(layout, createAxis(startSample), arrays[0], overflow);
  const captures = resultNames.map((name, output) => {
    // An average belongs at the centre of its block.
    const shift = name === "average" ? (ratio - 1) / 2 : 0;
    // At ratio 1 there is only the raw output, of which each further result gets a copy.
    const outputArrays = arrays[output] ?? arrays[0].map((raw) => raw.slice());
    return [name, buildCapture(layout, createAxis(startSample + shift), outputArrays, overflow)];
  });
  return Object.assign(
    new BaseTiming(createAxis(startSample)),
    { ratio },
    Object.fromEntries(captures),
  );
}
