/** Detects the thresholds and the bit rate that the options leave out, and starts the decoding. */

import { invalidArgument, type PicoError } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import type { Capture } from "../../signal/capture.ts";
import {
  type Bus,
  createEdgeListener,
  type EdgeSink,
  type LineOptions,
  toBatchSink,
} from "./bus.ts";
import { EdgeReader } from "./edge_reader.ts";
import { type LineInputs, resolveInputs } from "./inputs.ts";

/** A threshold, in the unit of its channel. */
export interface DetectedThreshold {
  readonly level: number;
  readonly unit: string;
}

/** The settings that were found from the signal. */
export interface DetectedSettings {
  /** By the name of the line. */
  readonly thresholds: ReadonlyMap<string, DetectedThreshold>;
  readonly baud: number | undefined;
}

/** A setting that cannot be found from the samples. */
export interface UndetectedSetting {
  readonly option: "threshold" | "baud";
  /** The number of edges in those samples. */
  readonly edges: number;
}

/** Receives the progress of the detection. */
export interface DetectionObserver {
  /** Is called once, when the decoding starts. */
  onDetected?(settings: DetectedSettings): void;
  /** Is called when a stream has run for some time without revealing a setting. */
  onWaiting?(setting: UndetectedSetting): void;
}

/** Everything that one run of a decoder needs, except the samples. */
export interface DecodeJob<Result> {
  readonly bus: Bus<Result>;
  readonly options: LineOptions;
  readonly observer: DetectionObserver;
  /** The bus appends its frames here. */
  readonly frames: Result[];
}

/** Creates the error for a setting that was neither given nor found. */
export function createUndetectedError({ option, edges }: UndetectedSetting): PicoError {
  if (option === "threshold") {
    return invalidArgument("No line has two steady logic levels, so no threshold can be found.", {
      path: option,
      remedy: msg`Check the probes, or set ${setting(option)}.`,
    });
  }
  return invalidArgument(`Cannot determine the baud rate from ${edges} edges.`, {
    path: option,
    remedy: msg`Capture more traffic, or set ${setting(option)}.`,
  });
}

function listThresholds(
  bus: Bus<unknown>,
  inputs: LineInputs,
  { waveforms }: Capture<unknown>,
): Map<string, DetectedThreshold> {
  const thresholds = new Map<string, DetectedThreshold>();
  for (const [line, { name }] of bus.lines.entries()) {
    const input = inputs[line];
    if (name === undefined || input?.kind !== "analog") continue;
    thresholds.set(name, { level: input.threshold, unit: waveforms[input.channel].unit });
  }
  return thresholds;
}

/**
 * Returns a reader that decodes the samples it is given, or else the setting that `capture` does
 * not reveal. Unless `isFinal`, more samples can be waited for, so stronger evidence is required.
 */
export function tryStartDecoding<Result>(
  { bus, options, observer, frames }: DecodeJob<Result>,
  capture: Capture<unknown>,
  isFinal: boolean,
): EdgeReader | UndetectedSetting {
  const inputs = resolveInputs(capture, bus, options, isFinal);
  if (!inputs) return { option: "threshold", edges: 0 };
  const replay = (sink: EdgeSink) => {
    const reader = new EdgeReader(inputs, bus.startLine, toBatchSink(sink));
    for (const _piece of reader.read(capture)) continue;
    reader.finish();
  };
  const receiver = bus.createReceiver(frames, { replay, isFinal });
  if (!receiver) {
    let edges = 0;
    replay(createEdgeListener(() => edges++));
    return { option: "baud", edges };
  }
  const isThresholdGiven = options.threshold !== undefined;
  observer.onDetected?.({
    thresholds: isThresholdGiven ? new Map() : listThresholds(bus, inputs, capture),
    baud: receiver.baud,
  });
  return new EdgeReader(inputs, bus.startLine, receiver.sink);
}
