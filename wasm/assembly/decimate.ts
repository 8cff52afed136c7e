// Decimation: keeps the first sample of each block.

import { evenLanes16 } from "./lanes";

/** Keeps every `ratio`-th int16 sample. */
export function decimateI16(src: usize, blocks: i32, ratio: i32, dst: usize): void {
  const end = dst + (<usize> blocks << 1);
  const blockBytes = <usize> ratio << 1;
  if (ratio == 2) {
    for (; dst < end; dst += 16, src += 32) {
      v128.store(dst, evenLanes16(v128.load(src), v128.load(src, 16)));
    }
    return;
  }
  for (; dst + 8 <= end; dst += 8, src += blockBytes << 2) {
    let v = v128.load16_splat(src);
    v = v128.load16_lane(src + blockBytes, v, 1);
    v = v128.load16_lane(src + 2 * blockBytes, v, 2);
    v128.store64_lane(dst, v128.load16_lane(src + 3 * blockBytes, v, 3), 0);
  }
  for (; dst < end; dst += 2, src += blockBytes) store<i16>(dst, load<i16>(src));
}

/** Keeps every `ratio`-th double. */
export function decimateF64(src: usize, blocks: i32, ratio: i32, dst: usize): void {
  for (let block = 0; block < blocks; block++, src += <usize> ratio << 3, dst += 8) {
    store<f64>(dst, load<f64>(src));
  }
}

/** Keeps every `ratio`-th float. */
export function decimateF32(src: usize, blocks: i32, ratio: i32, dst: usize): void {
  for (let block = 0; block < blocks; block++, src += <usize> ratio << 2, dst += 4) {
    store<f32>(dst, load<f32>(src));
  }
}
