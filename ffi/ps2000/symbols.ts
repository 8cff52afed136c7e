/**
 * The symbol table of the ps2000 library. Both back ends, the simulator and the TypeScript
 * signatures are derived from it.
 */

/** Each function's parameters as `"type name"`, under the vendor's names. Enums are `i32`. */
export const FUNCTIONS = {
  ps2000_open_unit: [],
  ps2000_get_unit_info: ["i16 handle", "char* string", "i16 string_length", "i16 line"],
  ps2000_flash_led: ["i16 handle"],
  ps2000_close_unit: ["i16 handle"],
  ps2000_set_channel: ["i16 handle", "i16 channel", "i16 enabled", "i16 dc", "i16 range"],
  ps2000_get_timebase: [
    "i16 handle",
    "i16 timebase",
    "i32 no_of_samples",
    "i32* time_interval",
    "i16* time_units",
    "i16 oversample",
    "i32* max_samples",
  ],
  ps2000_set_trigger: [
    "i16 handle",
    "i16 source",
    "i16 threshold",
    "i16 direction",
    "i16 delay",
    "i16 auto_trigger_ms",
  ],
  ps2000_set_trigger2: [
    "i16 handle",
    "i16 source",
    "i16 threshold",
    "i16 direction",
    "f32 delay",
    "i16 auto_trigger_ms",
  ],
  ps2000_run_block: [
    "i16 handle",
    "i32 no_of_values",
    "i16 timebase",
    "i16 oversample",
    "i32* time_indisposed_ms",
  ],
  ps2000_run_streaming: ["i16 handle", "i16 sample_interval_ms", "i32 max_samples", "i16 windowed"],
  ps2000_run_streaming_ns: [
    "i16 handle",
    "u32 sample_interval",
    "i32 time_units",
    "u32 max_samples",
    "i16 auto_stop",
    "u32 noOfSamplesPerAggregate",
    "u32 overview_buffer_size",
  ],
  ps2000_ready: ["i16 handle"],
  ps2000_stop: ["i16 handle"],
  ps2000_get_values: [
    "i16 handle",
    "i16* buffer_a",
    "i16* buffer_b",
    "i16* buffer_c",
    "i16* buffer_d",
    "i16* overflow",
    "i32 no_of_values",
  ],
  ps2000_get_times_and_values: [
    "i16 handle",
    "i32* times",
    "i16* buffer_a",
    "i16* buffer_b",
    "i16* buffer_c",
    "i16* buffer_d",
    "i16* overflow",
    "i16 time_units",
    "i32 no_of_values",
  ],
  ps2000_last_button_press: ["i16 handle"],
  ps2000_set_ets: ["i16 handle", "i16 mode", "i16 ets_cycles", "i16 ets_interleave"],
  ps2000_set_led: ["i16 handle", "i16 state"],
  ps2000_open_unit_async: [],
  ps2000_open_unit_progress: ["i16* handle", "i16* progress_percent"],
  ps2000_get_streaming_last_values: ["i16 handle", "callback lpGetOverviewBuffersMaxMin"],
  ps2000_overview_buffer_status: ["i16 handle", "i16* previous_buffer_overrun"],
  ps2000_get_streaming_values: [
    "i16 handle",
    "f64* start_time",
    "i16* pbuffer_a_max",
    "i16* pbuffer_a_min",
    "i16* pbuffer_b_max",
    "i16* pbuffer_b_min",
    "i16* pbuffer_c_max",
    "i16* pbuffer_c_min",
    "i16* pbuffer_d_max",
    "i16* pbuffer_d_min",
    "i16* overflow",
    "u32* triggerAt",
    "i16* triggered",
    "u32 no_of_values",
    "u32 noOfSamplesPerAggregate",
  ],
  ps2000_get_streaming_values_no_aggregation: [
    "i16 handle",
    "f64* start_time",
    "i16* pbuffer_a",
    "i16* pbuffer_b",
    "i16* pbuffer_c",
    "i16* pbuffer_d",
    "i16* overflow",
    "u32* triggerAt",
    "i16* trigger",
    "u32 no_of_values",
  ],
  ps2000_set_light: ["i16 handle", "i16 state"],
  ps2000_set_sig_gen_arbitrary: [
    "i16 handle",
    "i32 offsetVoltage",
    "u32 pkToPk",
    "u32 startDeltaPhase",
    "u32 stopDeltaPhase",
    "u32 deltaPhaseIncrement",
    "u32 dwellCount",
    "u8* arbitraryWaveform",
    "i32 arbitraryWaveformSize",
    "i32 sweepType",
    "u32 sweeps",
  ],
  ps2000_set_sig_gen_built_in: [
    "i16 handle",
    "i32 offsetVoltage",
    "u32 pkToPk",
    "i32 waveType",
    "f32 startFrequency",
    "f32 stopFrequency",
    "f32 increment",
    "f32 dwellTime",
    "i32 sweepType",
    "u32 sweeps",
  ],
  ps2000SetAdvTriggerChannelProperties: [
    "i16 handle",
    "struct* channelProperties",
    "i16 nChannelProperties",
    "i32 autoTriggerMilliseconds",
  ],
  ps2000SetAdvTriggerChannelConditions: ["i16 handle", "struct* conditions", "i16 nConditions"],
  ps2000SetAdvTriggerChannelDirections: [
    "i16 handle",
    "i32 channelA",
    "i32 channelB",
    "i32 channelC",
    "i32 channelD",
    "i32 ext",
  ],
  ps2000SetPulseWidthQualifier: [
    "i16 handle",
    "struct* conditions",
    "i16 nConditions",
    "i32 direction",
    "u32 lower",
    "u32 upper",
    "i32 type",
  ],
  ps2000SetAdvTriggerDelay: ["i16 handle", "u32 delay", "f32 preTriggerDelay"],
  ps2000PingUnit: ["i16 handle"],
} as const;

/** The name of a function of the ps2000 library. */
export type Ps2000FunctionName = keyof typeof FUNCTIONS;

/** The parameters of the streaming callback, which returns nothing and is given no handle. */
export const CALLBACK = [
  "address overviewBuffers",
  "i16 overflow",
  "u32 triggeredAt",
  "i16 triggered",
  "i16 auto_stop",
  "u32 nValues",
] as const;

/** The functions whose result is not an `int16_t`. */
const WIDE_RESULTS: { readonly [N in Ps2000FunctionName]?: "i32" | "u32" } = {
  ps2000_get_values: "i32",
  ps2000_get_times_and_values: "i32",
  ps2000_set_ets: "i32",
  ps2000_get_streaming_values: "u32",
  ps2000_get_streaming_values_no_aggregation: "u32",
};

/** Returns the type of a function's result. Most functions return 0 for any failure. */
export function getResultType(name: Ps2000FunctionName): "i16" | "i32" | "u32" {
  return WIDE_RESULTS[name] ?? "i16";
}
