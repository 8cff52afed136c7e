/** The kinds of sample in a WAV file. */

/** The tags of the format chunk. */
export const PCM = 1, FLOAT = 3, A_LAW = 6, MU_LAW = 7, EXTENSIBLE = 0xfffe;

/** Gives a sample as a float, or as a part of full scale. */
export type Sample = (view: DataView, at: number, isLittle: boolean) => number;

const FULL_16 = 2 ** 15;

/** G.711: a sign, three bits of exponent and four of mantissa, with every other bit inverted. */
function aLaw(byte: number): number {
  const code = byte ^ 0x55;
  const exponent = code >> 4 & 7;
  const mantissa = 16 * (code & 15) + 8;
  const size = exponent === 0 ? mantissa : mantissa + 256 << exponent - 1;
  return (code & 0x80 ? size : -size) / FULL_16;
}

/** The same with every bit inverted, and a bias that makes the steps join at zero. */
function muLaw(byte: number): number {
  const bias = 132;
  const code = ~byte;
  const size = (8 * (code & 15) + bias << (code >> 4 & 7)) - bias;
  return (code & 0x80 ? -size : size) / FULL_16;
}

function threeBytes(view: DataView, at: number, isLittle: boolean): number {
  const high = view.getInt16(isLittle ? at + 1 : at, isLittle);
  return (high + view.getUint8(isLittle ? at : at + 2) / 256) / FULL_16;
}

/** By the format's tag and a sample's bytes. Fewer bits than those hold are the upper ones. */
export const SAMPLES: Readonly<Record<string, Sample | undefined>> = {
  [`${FLOAT}/4`]: (view, at, isLittle) => view.getFloat32(at, isLittle),
  [`${FLOAT}/8`]: (view, at, isLittle) => view.getFloat64(at, isLittle),
  [`${PCM}/1`]: (view, at) => view.getUint8(at) / 128 - 1,
  [`${PCM}/2`]: (view, at, isLittle) => view.getInt16(at, isLittle) / FULL_16,
  [`${PCM}/3`]: threeBytes,
  [`${PCM}/4`]: (view, at, isLittle) => view.getInt32(at, isLittle) / 2 ** 31,
  [`${A_LAW}/1`]: (view, at) => aLaw(view.getUint8(at)),
  [`${MU_LAW}/1`]: (view, at) => muLaw(view.getUint8(at)),
};
