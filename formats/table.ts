/**
 * The table of capture formats. To add a format, write a folder whose read.ts is a `FormatReader`
 * and whose write.ts is a `FormatWriter` (see format.ts), and add its row here. If it stores our
 * own metadata, add its version to versions.ts. Detection, help texts and the viewer's menu
 * follow from the table. Importing it loads no reader or writer.
 */

import type { Format } from "./format.ts";
import { splitSigmfPath } from "./sigmf/paths.ts";

/** Readers are tried in this order, so the text reader, which has no signature, must be last. */
export const FORMATS: readonly Format[] = [
  {
    extension: ".npz",
    holdsMany: true,
    loadReader: () => import("./npz/read.ts"),
    loadWriter: () => import("./npz/write.ts"),
  },
  {
    extension: ".sr",
    loadReader: () => import("./sigrok/read.ts"),
    loadWriter: () => import("./sigrok/write.ts"),
  },
  {
    extension: ".wav",
    loadReader: () => import("./wav/read.ts"),
    loadWriter: () => import("./wav/write.ts"),
  },
  {
    extension: ".mat",
    loadReader: () => import("./mat/read.ts"),
    loadWriter: () => import("./mat/write.ts"),
  },
  {
    extension: ".sigmf-meta",
    otherExtensions: [".sigmf"],
    splitPath: splitSigmfPath,
    loadReader: () => import("./sigmf/read.ts"),
    loadWriter: () => import("./sigmf/write.ts"),
  },
  {
    extension: ".vcd",
    appliesReadOptions: true,
    loadReader: () => import("./vcd/read.ts"),
    loadWriter: () => import("./vcd/write.ts"),
  },
  {
    extension: ".csv",
    otherExtensions: [".txt"],
    appliesReadOptions: true,
    loadReader: () => import("./text/read.ts"),
    loadWriter: () => import("./text/write.ts"),
  },
  {
    extension: ".svg",
    loadWriter: () => import("./svg.ts"),
  },
];

/** The extensions that `writeCapture` takes. */
export const WRITABLE_EXTENSIONS: readonly string[] = FORMATS.map(({ extension }) => extension);

/** The extensions of the formats that are written as one file, and so can be downloaded. */
export const SINGLE_FILE_EXTENSIONS: readonly string[] = FORMATS
  .filter(({ splitPath }) => !splitPath)
  .map(({ extension }) => extension);

/** The usual extensions of the files that `readCapture` takes. It goes by their content. */
export const READABLE_EXTENSIONS: readonly string[] = FORMATS
  .filter(({ loadReader }) => loadReader)
  .flatMap(({ extension, otherExtensions = [] }) => [extension, ...otherExtensions]);

/** Lists extensions for a message or a help text: ".npz, .sr or .wav". */
export function listExtensions(extensions: readonly string[]): string {
  if (extensions.length === 1) return extensions[0];
  return `${extensions.slice(0, -1).join(", ")} or ${extensions.at(-1)}`;
}

/** Finds the format that a path's extension selects for writing. A bare extension works too. */
export function findFormat(path: string): Format | undefined {
  const lowerCase = path.toLowerCase();
  return FORMATS.find(({ extension, splitPath }) => {
    return lowerCase.endsWith(extension) || splitPath?.(path) !== undefined;
  });
}

/** Returns whether a file of this name can hold a list of captures. */
export function holdsMany(path: string): boolean {
  return findFormat(path)?.holdsMany === true;
}
