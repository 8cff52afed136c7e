/** The ps2000 library's enums and constants, under the vendor's names. */

/** Inputs, and the trigger source that switches the simple trigger off. */
export const PS2000_CHANNEL = {
  PS2000_CHANNEL_A: 0,
  PS2000_CHANNEL_B: 1,
  PS2000_CHANNEL_C: 2,
  PS2000_CHANNEL_D: 3,
  PS2000_EXTERNAL: 4,
  PS2000_MAX_CHANNELS: 4,
  PS2000_NONE: 5,
} as const;

/** Input ranges, numbered as in the ps2000a library. */
export const PS2000_RANGE = {
  PS2000_10MV: 0,
  PS2000_20MV: 1,
  PS2000_50MV: 2,
  PS2000_100MV: 3,
  PS2000_200MV: 4,
  PS2000_500MV: 5,
  PS2000_1V: 6,
  PS2000_2V: 7,
  PS2000_5V: 8,
  PS2000_10V: 9,
  PS2000_20V: 10,
  PS2000_50V: 11,
  PS2000_MAX_RANGES: 12,
} as const;

/** Units of time. */
export const PS2000_TIME_UNITS = {
  PS2000_FS: 0,
  PS2000_PS: 1,
  PS2000_NS: 2,
  PS2000_US: 3,
  PS2000_MS: 4,
  PS2000_S: 5,
  PS2000_MAX_TIME_UNITS: 6,
} as const;

/** Why a unit did not open, as info line 6 gives it in decimal. */
export const PS2000_ERROR = {
  PS2000_OK: 0,
  PS2000_MAX_UNITS_OPENED: 1,
  PS2000_MEM_FAIL: 2,
  PS2000_NOT_FOUND: 3,
  PS2000_FW_FAIL: 4,
  PS2000_NOT_RESPONDING: 5,
  PS2000_CONFIG_FAIL: 6,
  PS2000_OS_NOT_SUPPORTED: 7,
  PS2000_PICOPP_TOO_OLD: 8,
} as const;

/** The lines of `ps2000_get_unit_info`. */
export const PS2000_INFO = {
  PS2000_DRIVER_VERSION: 0,
  PS2000_USB_VERSION: 1,
  PS2000_HARDWARE_VERSION: 2,
  PS2000_VARIANT_INFO: 3,
  PS2000_BATCH_AND_SERIAL: 4,
  PS2000_CAL_DATE: 5,
  PS2000_ERROR_CODE: 6,
  PS2000_KERNEL_DRIVER_VERSION: 7,
  PS2000_DRIVER_PATH: 8,
} as const;

/** The simple trigger's directions, which differ from the advanced ones. */
export const PS2000_TDIR = {
  PS2000_RISING: 0,
  PS2000_FALLING: 1,
  PS2000_MAX_DIRS: 2,
} as const;

/** The results of `ps2000_open_unit_progress`. */
export const PS2000_OPEN_PROGRESS = {
  PS2000_OPEN_PROGRESS_FAIL: -1,
  PS2000_OPEN_PROGRESS_PENDING: 0,
  PS2000_OPEN_PROGRESS_COMPLETE: 1,
} as const;

/** Equivalent-time sampling modes. */
export const PS2000_ETS_MODE = {
  PS2000_ETS_OFF: 0,
  PS2000_ETS_FAST: 1,
  PS2000_ETS_SLOW: 2,
  PS2000_ETS_MODES_MAX: 3,
} as const;

/** The button of the handheld models. */
export const PS2000_BUTTON_STATE = {
  PS2000_NO_PRESS: 0,
  PS2000_SHORT_PRESS: 1,
  PS2000_LONG_PRESS: 2,
} as const;

/** Directions of a frequency sweep. */
export const PS2000_SWEEP_TYPE = {
  PS2000_UP: 0,
  PS2000_DOWN: 1,
  PS2000_UPDOWN: 2,
  PS2000_DOWNUP: 3,
  MAX_SWEEP_TYPES: 4,
} as const;

/** The generator's shapes. The last four are numbered differently in the ps2000a library. */
export const PS2000_WAVE_TYPE = {
  PS2000_SINE: 0,
  PS2000_SQUARE: 1,
  PS2000_TRIANGLE: 2,
  PS2000_RAMPUP: 3,
  PS2000_RAMPDOWN: 4,
  PS2000_DC_VOLTAGE: 5,
  PS2000_GAUSSIAN: 6,
  PS2000_SINC: 7,
  PS2000_HALF_SINE: 8,
} as const;

/** The advanced trigger's directions. The window names are aliases of level names. */
export const PS2000_THRESHOLD_DIRECTION = {
  PS2000_ABOVE: 0,
  PS2000_BELOW: 1,
  PS2000_ADV_RISING: 2,
  PS2000_ADV_FALLING: 3,
  PS2000_RISING_OR_FALLING: 4,
  PS2000_INSIDE: 0,
  PS2000_OUTSIDE: 1,
  PS2000_ENTER: 2,
  PS2000_EXIT: 3,
  PS2000_ENTER_OR_EXIT: 4,
  PS2000_ADV_NONE: 2,
} as const;

/** Whether a trigger input has a level or a window. */
export const PS2000_THRESHOLD_MODE = {
  PS2000_LEVEL: 0,
  PS2000_WINDOW: 1,
} as const;

/** An input's part in a trigger condition. */
export const PS2000_TRIGGER_STATE = {
  PS2000_CONDITION_DONT_CARE: 0,
  PS2000_CONDITION_TRUE: 1,
  PS2000_CONDITION_FALSE: 2,
  PS2000_CONDITION_MAX: 3,
} as const;

/** Comparisons of the pulse-width qualifier. */
export const PS2000_PULSE_WIDTH_TYPE = {
  PS2000_PW_TYPE_NONE: 0,
  PS2000_PW_TYPE_LESS_THAN: 1,
  PS2000_PW_TYPE_GREATER_THAN: 2,
  PS2000_PW_TYPE_IN_RANGE: 3,
  PS2000_PW_TYPE_OUT_OF_RANGE: 4,
} as const;

/** The header's limits. */
export const PS2000_CONSTANTS = {
  PS2000_FIRST_USB: 1,
  PS2000_LAST_USB: 127,
  PS2000_MAX_UNITS: 127,
  PS2000_MAX_TIMEBASE: 19,
  PS2105_MAX_TIMEBASE: 20,
  PS2104_MAX_TIMEBASE: 19,
  PS2200_MAX_TIMEBASE: 23,
  PS2000_MAX_OVERSAMPLE: 256,
  PS2105_MAX_ETS_CYCLES: 250,
  PS2105_MAX_ETS_INTERLEAVE: 50,
  PS2104_MAX_ETS_CYCLES: 125,
  PS2104_MAX_ETS_INTERLEAVE: 25,
  PS2203_MAX_ETS_CYCLES: 250,
  PS2203_MAX_ETS_INTERLEAVE: 50,
  PS2204_MAX_ETS_CYCLES: 250,
  PS2204_MAX_ETS_INTERLEAVE: 40,
  PS2205_MAX_ETS_CYCLES: 250,
  PS2205_MAX_ETS_INTERLEAVE: 40,
  PS2000_MIN_ETS_CYCLES_INTERLEAVE_RATIO: 1,
  PS2000_MAX_ETS_CYCLES_INTERLEAVE_RATIO: 10,
  PS2000_MIN_SIGGEN_FREQ: 0,
  PS2000_MAX_SIGGEN_FREQ: 100000,
  PS2000_MAX_VALUE: 32767,
  PS2000_MIN_VALUE: -32767,
  PS2000_LOST_DATA: -32768,
} as const;
