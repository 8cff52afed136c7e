/** The layout of a WAV file's format chunk, and the sample encodings that it can name. */

/** The format tags. With `extensible`, the actual tag is at the start of `subFormat`. */
export const FORMAT_TAGS = { pcm: 1, float: 3, aLaw: 6, muLaw: 7, extensible: 0xfffe } as const;

/** The offsets of the fields of the format chunk. */
export const FORMAT_FIELDS = {
  tag: 0,
  channels: 2,
  sampleRate: 4,
  byteRate: 8,
  frameBytes: 12,
  sampleBits: 14,
  subFormat: 24,
} as const;

/** The length of the format chunk: for PCM, with an empty extension, and for `extensible`. */
export const FORMAT_BYTES = { basic: 16, extended: 18, extensible: 40 } as const;

/** Decodes the sample at `offset`: a float as it is, and any other as a fraction of full scale. */
export type SampleDecoder = (view: DataView, offset: number, isLittleEndian: boolean) => number;

const FULL_SCALE_8 = 2 ** 7;
const FULL_SCALE_16 = 2 ** 15;
const FULL_SCALE_32 = 2 ** 31;

/** ITU-T G.711 codes have a sign bit, a 3-bit exponent and a 4-bit mantissa. */
const G711_SIGN_BIT = 0x80;
const A_LAW_INVERTED_BITS = 0x55;
/** The bias that makes the segments of µ-law join at zero, scaled to 16 bits. */
const MU_LAW_BIAS = 132;

function decodeALaw(view: DataView, offset: number): number {
  const code = view.getUint8(offset) ^ A_LAW_INVERTED_BITS;
  const exponent = (code >> 4) & 7;
  // The middle of the mantissa's step, scaled to 16 bits. Above exponent 0 it has a leading one.
  const mantissa = 16 * (code & 15) + 8;
  const magnitude = exponent === 0 ? mantissa : (mantissa + 256) << (exponent - 1);
  return (code & G711_SIGN_BIT ? magnitude : -magnitude) / FULL_SCALE_16;
}

function decodeMuLaw(view: DataView, offset: number): number {
  const code = ~view.getUint8(offset);
  const exponent = (code >> 4) & 7;
  const magnitude = ((8 * (code & 15) + MU_LAW_BIAS) << exponent) - MU_LAW_BIAS;
  return (code & G711_SIGN_BIT ? -magnitude : magnitude) / FULL_SCALE_16;
}

function decodePcm24(view: DataView, offset: number, isLittleEndian: boolean): number {
  const high = view.getInt16(isLittleEndian ? offset + 1 : offset, isLittleEndian);
  const low = view.getUint8(isLittleEndian ? offset : offset + 2);
  return (high + low / 256) / FULL_SCALE_16;
}

/**
 * The decoders by format tag, and then by the bytes of a sample. Narrower PCM is left-justified.
 */
const DECODERS: Readonly<Record<number, Readonly<Record<number, SampleDecoder>>>> = {
  [FORMAT_TAGS.float]: {
    4: (view, offset, isLittleEndian) => view.getFloat32(offset, isLittleEndian),
    8: (view, offset, isLittleEndian) => view.getFloat64(offset, isLittleEndian),
  },
  [FORMAT_TAGS.pcm]: {
    // Only 8-bit PCM is unsigned.
    1: (view, offset) => view.getUint8(offset) / FULL_SCALE_8 - 1,
    2: (view, offset, isLittleEndian) => view.getInt16(offset, isLittleEndian) / FULL_SCALE_16,
    3: decodePcm24,
    4: (view, offset, isLittleEndian) => view.getInt32(offset, isLittleEndian) / FULL_SCALE_32,
  },
  [FORMAT_TAGS.aLaw]: { 1: decodeALaw },
  [FORMAT_TAGS.muLaw]: { 1: decodeMuLaw },
};

/** Returns the decoder for a format tag and a sample size, if there is one. */
export function findSampleDecoder(tag: number, sampleBytes: number): SampleDecoder | undefined {
  return DECODERS[tag]?.[sampleBytes];
}
