/**
 * The sample format of the 2000 Series: an 8-bit ADC, whose codes the driver left-justifies in
 * 16-bit counts. Code that analyses a waveform takes these values from its sample source instead.
 */

/** The resolution of the ADC. */
export const ADC_BITS = 8;

/** The counts in one LSB of the ADC: 2^(16 - bits) = 256. */
export const LSB_COUNTS: number = 2 ** (16 - ADC_BITS);

/** The count at the positive end of the input range: 127 LSB = 32512. */
export const FULL_SCALE_COUNTS: number = (2 ** (ADC_BITS - 1) - 1) * LSB_COUNTS;
