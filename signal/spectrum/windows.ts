/** The window functions, all of which are sums of cosines. */

/** The name of a window. */
export type WindowName = "rectangular" | "hann" | "blackmanHarris" | "flatTop";

/** The coefficients a[k] of each window: w(x) = sum of a[k] cos(2 pi k x), for x from 0 to 1. */
export const WINDOW_COEFFICIENTS: Readonly<Record<WindowName, number[]>> = {
  rectangular: [1],
  hann: [0.5, -0.5],
  blackmanHarris: [0.35875, -0.48829, 0.14128, -0.01168],
  flatTop: [0.21557895, -0.41663158, 0.277263158, -0.083578947, 0.006947368],
};

/** The names of all windows. */
export const WINDOW_NAMES = Object.keys(WINDOW_COEFFICIENTS) as WindowName[];

/** Evaluates a window at `position`, which runs from 0 to 1 over the record. */
export function evaluateWindow(window: WindowName, position: number): number {
  // The Chebyshev recurrence needs one cosine: cos((k + 1)x) = 2 cos(x) cos(kx) - cos((k - 1)x).
  const firstCosine = Math.cos(2 * Math.PI * position);
  let weight = 0;
  let cosine = 1;
  let previousCosine = firstCosine;
  for (const coefficient of WINDOW_COEFFICIENTS[window]) {
    weight += coefficient * cosine;
    const nextCosine = 2 * firstCosine * cosine - previousCosine;
    previousCosine = cosine;
    cosine = nextCosine;
  }
  return weight;
}
