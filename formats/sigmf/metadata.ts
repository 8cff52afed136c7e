/**
 * Builds the JSON metadata of our SigMF recordings. docs/scopekit.sigmf-ext.md defines the keys.
 */

import type { Capture } from "../../signal/capture.ts";
import type { TimeGap } from "../../signal/gap.ts";
import { hasCounts } from "../../signal/source.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { type Json, toCountsChannel } from "../description.ts";
import { encodeUtf8 } from "../io/bytes.ts";
import { cannotHoldTimes } from "../sample_rate.ts";
import { VERSIONS } from "../versions.ts";

const SIGMF_VERSION = "1.2.0";
/** The rates that SigMF's schema allows. Any other is stated only by our own interval. */
const MIN_RATE_HZ = 1;
const MAX_RATE_HZ = 1e12;
/** Rounding to this many digits removes the error of taking a reciprocal. */
const RATE_DIGITS = 15;

/** What can change about a channel in the course of a recording. */
export interface ChannelStatus {
  readonly overRange: boolean;
  /** Its unknown samples, as validity.ts encodes them. */
  readonly unknown?: string | undefined;
}

/** Everything that the metadata describes. */
export interface RecordingSummary {
  /** The whole capture or its first chunk, which has the channels and the start time. */
  readonly first: Capture<unknown>;
  /** The clock at time 0, in ISO 8601. */
  readonly acquiredAt: string | undefined;
  /** The status of each of `first.waveforms`. */
  readonly channels: readonly ChannelStatus[];
  readonly gaps: readonly TimeGap[];
  /** The sample index of each trigger. */
  readonly triggers: readonly number[];
}

/** The three sections of a .sigmf-meta file. */
export interface Metadata {
  readonly global: Json;
  readonly captures: readonly Json[];
  readonly annotations: readonly Json[];
}

/** Throws unless the samples have one interval, apart from gaps. */
export function checkEvenlySpaced({ even, gaps, sampleInterval }: Capture<unknown>): void {
  if ((even || gaps.length > 0) && sampleInterval > 0) return;
  throw cannotHoldTimes("SigMF");
}

/** Describes what cannot change about a channel in the course of a recording. */
export function describeChannel(waveform: Waveform): Json {
  if (hasCounts(waveform)) return { ...toCountsChannel(waveform), overRange: undefined };
  return { name: waveform.name, unit: waveform.unit };
}

/** Builds the `global` section. */
export function describeGlobal({ first, acquiredAt, channels }: RecordingSummary): Json {
  const { sampleInterval, waveforms, digital, metadata } = first;
  const version = VERSIONS.sigmf;
  const rate = Number((1 / sampleInterval).toPrecision(RATE_DIGITS));
  return {
    "core:datatype": waveforms.every(hasCounts) ? "ri16_le" : "rf32_le",
    "core:version": SIGMF_VERSION,
    "core:sample_rate": rate >= MIN_RATE_HZ && rate <= MAX_RATE_HZ ? rate : undefined,
    "core:num_channels": waveforms.length + (digital ? 1 : 0),
    "core:recorder": "@scopekit/ps2000a",
    "core:hw": metadata.device && `PicoScope ${metadata.device.model} ${metadata.device.serial}`,
    "core:extensions": [{ name: "scopekit", version: `${version}.0.0`, optional: true }],
    "scopekit:version": version,
    "scopekit:sample_interval": sampleInterval,
    "scopekit:channels": waveforms.map((waveform, index) => {
      return { ...describeChannel(waveform), ...channels[index] };
    }),
    "scopekit:lines": digital?.lines,
    "scopekit:metadata": { ...metadata, acquiredAt },
  };
}

/** Builds the entry of `captures` for the samples from the start or from a gap on. */
export function describeSegment(summary: RecordingSummary, { index, time }: TimeGap): Json {
  const { startTime, sampleInterval } = summary.first;
  const clock = new Date(Math.round(Date.parse(summary.acquiredAt ?? "") + 1000 * time));
  return {
    "core:sample_start": index,
    "core:global_index": Math.round((time - startTime) / sampleInterval),
    "core:datetime": Number.isNaN(clock.getTime()) ? undefined : clock.toISOString(),
    "scopekit:time": time,
  };
}

/** Builds the entry of `annotations` for a trigger. */
export function createTriggerAnnotation(index: number): Json {
  return { "core:sample_start": index, "core:sample_count": 1, "core:label": "trigger" };
}

/** Builds the whole metadata. */
export function describeRecording(summary: RecordingSummary): Metadata {
  const segmentStarts = [{ index: 0, time: summary.first.startTime }, ...summary.gaps];
  return {
    global: describeGlobal(summary),
    captures: segmentStarts.map((start) => describeSegment(summary, start)),
    annotations: summary.triggers.map(createTriggerAnnotation),
  };
}

/** Encodes the .sigmf-meta file of a finished recording. */
export function encodeMetadata(summary: RecordingSummary): Uint8Array {
  return encodeUtf8(`${JSON.stringify(describeRecording(summary), null, 2)}\n`);
}
