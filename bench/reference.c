// The kernels as a C programmer would write them, leaving vectorization to `gcc -O3 -march=native`.

#include <stddef.h>
#include <stdint.h>

// The most 16-bit samples whose sum fits in 32 bits.
#define MAX_32_BIT_RATIO 65536

#define INLINE static inline __attribute__((always_inline))

INLINE void block_extremes(const int16_t *restrict x, size_t blocks, size_t ratio, int16_t *restrict min, int16_t *restrict max) {
  for (size_t block = 0; block < blocks; block++, x += ratio) {
    int16_t low = INT16_MAX, high = INT16_MIN;
    for (size_t i = 0; i < ratio; i++) {
      low = x[i] < low ? x[i] : low;
      high = x[i] > high ? x[i] : high;
    }
    min[block] = low;
    max[block] = high;
  }
}

// A bias of 32768 a sample makes the sum positive, so that the division rounds halves upwards.
INLINE void block_means(const int16_t *restrict x, size_t blocks, size_t ratio, int16_t *restrict out) {
  for (size_t block = 0; block < blocks; block++, x += ratio) {
    int32_t sum = 0;
    for (size_t i = 0; i < ratio; i++) sum += x[i];
    out[block] = (int16_t) (((uint32_t) sum + 32768u * (uint32_t) ratio + (uint32_t) ratio / 2) / (uint32_t) ratio - 32768u);
  }
}

void aggregate(const int16_t *x, size_t n, size_t ratio, int16_t *min, int16_t *max) {
  block_extremes(x, n / ratio, ratio, min, max);
  if (n % ratio) block_extremes(x + n - n % ratio, 1, n % ratio, min + n / ratio, max + n / ratio);
}

// For blocks whose sum needs more than 32 bits.
static void long_block_means(const int16_t *x, size_t n, size_t ratio, int16_t *out) {
  for (size_t start = 0; start < n; start += ratio) {
    size_t count = n - start < ratio ? n - start : ratio;
    int64_t sum = 0;
    for (size_t i = 0; i < count; i++) sum += x[start + i];
    *out++ = (int16_t) ((sum + 32768 * (int64_t) count + (int64_t) count / 2) / (int64_t) count - 32768);
  }
}

void average(const int16_t *x, size_t n, size_t ratio, int16_t *out) {
  if (ratio > MAX_32_BIT_RATIO) return long_block_means(x, n, ratio, out);
  block_means(x, n / ratio, ratio, out);
  if (n % ratio) block_means(x + n - n % ratio, 1, n % ratio, out + n / ratio);
}

void volts(const int16_t *restrict x, size_t n, float scale, float offset, float *restrict out) {
  for (size_t i = 0; i < n; i++) out[i] = x[i] * scale - offset;
}

// Writes the minimum, maximum, sum and sum of squares.
void statistics(const int16_t *x, size_t n, double *out) {
  int16_t low = INT16_MAX, high = INT16_MIN;
  int64_t sum = 0, squares = 0;
  for (size_t i = 0; i < n; i++) {
    low = x[i] < low ? x[i] : low;
    high = x[i] > high ? x[i] : high;
    sum += x[i];
    squares += x[i] * x[i];
  }
  out[0] = low;
  out[1] = high;
  out[2] = sum;
  out[3] = squares;
}
