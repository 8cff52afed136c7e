/** JSON with typed arrays, which follow it as their own bytes. A picture is too large for base64. */

const KINDS = { Uint8Array, Uint16Array, Float32Array, Float64Array };
/** The text's length comes first, and every array starts on a multiple of this. */
const ALIGNMENT = 8;

interface Placeholder {
  readonly $array: keyof typeof KINDS;
  readonly at: number;
  readonly length: number;
}

const aligned = (bytes: number) => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

/** The bytes of a value. */
export function pack(value: unknown): Uint8Array {
  const arrays = new Map<number, Uint8Array>();
  let size = 0;
  const json = JSON.stringify(value, (_, part) => {
    if (!ArrayBuffer.isView(part) || part instanceof DataView) return part;
    const at = size;
    arrays.set(at, new Uint8Array(part.buffer, part.byteOffset, part.byteLength));
    size += aligned(Math.max(1, part.byteLength));
    return { $array: part.constructor.name, at, length: Reflect.get(part, "length") };
  });
  const text = new TextEncoder().encode(json);
  const start = ALIGNMENT + aligned(text.length);
  const bytes = new Uint8Array(start + size);
  new DataView(bytes.buffer).setUint32(0, text.length);
  bytes.set(text, ALIGNMENT);
  for (const [at, array] of arrays) bytes.set(array, start + at);
  return bytes;
}

function isPlaceholder(part: unknown): part is Placeholder {
  return typeof (part as Placeholder | null)?.$array === "string" &&
    Object.hasOwn(KINDS, (part as Placeholder).$array);
}

/** The value of those bytes. Its arrays are views of them. */
export function unpack<T>(buffer: ArrayBuffer): T {
  const length = new DataView(buffer).getUint32(0);
  const start = ALIGNMENT + aligned(length);
  return JSON.parse(
    new TextDecoder().decode(new Uint8Array(buffer, ALIGNMENT, length)),
    (_, part) =>
      isPlaceholder(part) ? new KINDS[part.$array](buffer, start + part.at, part.length) : part,
  );
}
