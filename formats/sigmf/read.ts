/**
 * Opens a SigMF recording, from its JSON metadata or from an archive. The samples stay on disk.
 * own.ts interprets the metadata that we wrote, and foreign.ts that of other programs.
 */

import { basename, dirname, join } from "node:path";
import { mustBe, requireInteger } from "../../internal/check.ts";
import { msg } from "../../internal/message.ts";
import type { Capture } from "../../signal/capture.ts";
import {
  type Json,
  parseDescription,
  requireObject,
  requireObjectList,
  requireString,
} from "../description.ts";
import type { FileHead } from "../format.ts";
import { decodeLatin1 } from "../io/bytes.ts";
import { badFile } from "../io/errors.ts";
import { type FileRange, InputFile } from "../io/input_file.ts";
import { checkChannels } from "../limits.ts";
import type { ReadOptions } from "../options.ts";
import { findRecordingInArchive, isTar } from "./archive.ts";
import { parseDatatype, type Recording } from "./dataset.ts";
import { readForeignRecording } from "./foreign.ts";
import { readOwnRecording } from "./own.ts";
import { splitSigmfPath } from "./paths.ts";

const MAX_METADATA_BYTES = 2 ** 28;
const TAR_HEADER_BYTES = 512;

/** An opening brace after any byte order mark and white space, in UTF-8 or UTF-16. */
const JSON_START = /^[\xef\xbb\xbf\xff\xfe\s\0]*\{/;

/** JSON should be UTF-8, but Windows programs also save UTF-16. Its first character is ASCII. */
function detectEncoding(bytes: Uint8Array): string {
  if (bytes[0] === 0xfe || bytes[0] === 0) return "utf-16be";
  if (bytes[0] === 0xff || bytes[1] === 0) return "utf-16le";
  return "utf-8";
}

function readText(file: InputFile, position = 0, length = file.size): string {
  if (length > MAX_METADATA_BYTES) {
    throw badFile(file.path, "It is too long for the description of a recording.");
  }
  const bytes = file.read(position, length);
  return new TextDecoder(detectEncoding(bytes)).decode(bytes);
}

/** Checks the keys that do not depend on who wrote the recording. */
function parseCore(path: string, metadata: Json): Omit<Recording, "data"> {
  if (metadata.global === undefined) {
    const problem = "This is JSON, but describes no SigMF recording.";
    throw badFile(path, problem, "Save the samples as CSV.");
  }
  const global = requireObject("global", metadata.global);
  const datatype = parseDatatype(path, requireString("core:datatype", global["core:datatype"]));
  if (global["core:metadata_only"] === true) {
    throw badFile(path, "This SigMF description says that it comes without samples.");
  }
  const channelCount = requireInteger("core:num_channels", global["core:num_channels"] ?? 1, 1);
  // Our digital word does not count towards the limit.
  checkChannels(path, global["scopekit:lines"] ? channelCount - 1 : channelCount);
  const segments = requireObjectList("captures", metadata.captures ?? []);
  return { path, global, segments, datatype, channelCount };
}

function openRecording(
  path: string,
  metadata: Json,
  data: FileRange,
  options: ReadOptions,
): Capture {
  const recording = { ...parseCore(path, metadata), data };
  if (recording.global["scopekit:version"] === undefined) {
    return readForeignRecording(recording, options);
  }
  return readOwnRecording(recording, requireObjectList("annotations", metadata.annotations ?? []));
}

function findDatasetPath(metaPath: string, global: Json): string {
  if (global["core:dataset"] === undefined) {
    return splitSigmfPath(metaPath)?.data ?? `${metaPath.replace(/\.[^./\\]*$/, "")}.sigmf-data`;
  }
  const name = requireString("core:dataset", global["core:dataset"]);
  // A file from elsewhere must not be able to make us read any file on this computer.
  if (name === basename(name) && !/[\\:\0]/.test(name)) return join(dirname(metaPath), name);
  throw mustBe(msg`core:dataset`, "the name of a file in the same folder", name);
}

function retainDataset(file: InputFile): FileRange {
  return { file: file.forLaterReads({ mayGrow: true }), position: 0, length: file.size };
}

function readFilePair(meta: InputFile, options: ReadOptions): Capture {
  const { path, location } = meta;
  const json = readText(meta);
  return parseDescription(path, json, (metadata) => {
    const { global } = parseCore(path, metadata);
    if (location === undefined) {
      const problem = "This describes a SigMF recording, whose samples are in another file.";
      throw badFile(path, problem, "Name the file.");
    }
    const data = InputFile.use(
      findDatasetPath(location, global),
      retainDataset,
      findDatasetPath(path, global),
    );
    // A recorder writes metadata before the samples that it describes. So only metadata that is
    // read after the dataset's size is sure to have all its gaps, and to belong to this dataset.
    const open = (latest: Json) => openRecording(path, latest, data, options);
    const latestJson = InputFile.use(location, (file) => readText(file), path);
    return latestJson === json ? open(metadata) : parseDescription(path, latestJson, open);
  });
}

function readArchive(archive: InputFile, options: ReadOptions): Capture {
  const { meta, data } = findRecordingInArchive(archive);
  const file = archive.forLaterReads({ mayGrow: false });
  return parseDescription(
    archive.path,
    readText(archive, meta.position, meta.length),
    (metadata) => {
      return openRecording(archive.path, metadata, { ...data, file }, options);
    },
  );
}

/** Recognises a tar file or JSON. Any other file of SigMF's name gets an error about its JSON. */
export function recognize(head: FileHead, file: InputFile): boolean {
  if (isTar(head.text) || JSON_START.test(head.text)) return true;
  return file.size > 0 && splitSigmfPath(file.path) !== undefined;
}

/** Opens a recording. */
export function read(file: InputFile, options: ReadOptions): Capture[] {
  const head = decodeLatin1(file.read(0, Math.min(file.size, TAR_HEADER_BYTES)));
  return [isTar(head) ? readArchive(file, options) : readFilePair(file, options)];
}
