/**
 * The encoding of the server's replies: JSON, followed by the raw bytes of its typed arrays. The
 * layout is an 8-byte header with the JSON's length, the JSON with a placeholder for each array, and
 * the arrays. Each part is padded so that the page can view an array without copying it.
 */

const ARRAY_TYPES = { Uint8Array, Uint16Array, Float32Array, Float64Array };
const ALIGNMENT_BYTES = 8;
const HEADER_BYTES = 8;

interface ArrayPlaceholder {
  readonly $array: keyof typeof ARRAY_TYPES;
  /** Bytes from the start of the first array. */
  readonly offset: number;
  readonly length: number;
}

function align(byteCount: number): number {
  return Math.ceil(byteCount / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
}

/** Encodes JSON data that may contain typed arrays. */
export function pack(value: unknown): Uint8Array {
  const arrays: { offset: number; bytes: Uint8Array }[] = [];
  let arrayBytes = 0;
  const json = JSON.stringify(value, (_key, part) => {
    if (!ArrayBuffer.isView(part) || part instanceof DataView) return part;
    const offset = arrayBytes;
    arrays.push({ offset, bytes: new Uint8Array(part.buffer, part.byteOffset, part.byteLength) });
    arrayBytes += align(part.byteLength);
    return { $array: part.constructor.name, offset, length: Reflect.get(part, "length") };
  });
  const jsonBytes = new TextEncoder().encode(json);
  const arraysStart = HEADER_BYTES + align(jsonBytes.length);
  const packed = new Uint8Array(arraysStart + arrayBytes);
  new DataView(packed.buffer).setUint32(0, jsonBytes.length);
  packed.set(jsonBytes, HEADER_BYTES);
  for (const { offset, bytes } of arrays) packed.set(bytes, arraysStart + offset);
  return packed;
}

function isPlaceholder(part: unknown): part is ArrayPlaceholder {
  const type = (part as ArrayPlaceholder | null)?.$array;
  return typeof type === "string" && Object.hasOwn(ARRAY_TYPES, type);
}

/** Decodes the result of {@linkcode pack}. Its typed arrays are views of `buffer`. */
export function unpack<T>(buffer: ArrayBuffer): T {
  const jsonLength = new DataView(buffer).getUint32(0);
  const json = new TextDecoder().decode(new Uint8Array(buffer, HEADER_BYTES, jsonLength));
  const arraysStart = HEADER_BYTES + align(jsonLength);
  return JSON.parse(json, (_key, part) => {
    if (!isPlaceholder(part)) return part;
    return new ARRAY_TYPES[part.$array](buffer, arraysStart + part.offset, part.length);
  });
}
