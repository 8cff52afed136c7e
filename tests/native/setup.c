// Opening, queries and settings. Most setters only record their arguments.

#include "fixture.h"

static const char *const MODELS[] = { "2208BMSO", "2408B", "2299X" };

static void serial_of(int index, char *text) { sprintf(text, "TEST1/%04d", index + 1); }

static int is_free(int index) {
  return index < options.units && !options.unplugged && !units[index].handle;
}

static void *wander(void *argument) {
  for (pthread_mutex_lock(&lock);;) pause_us(10);
  return argument;
}

// Crashes as the vendor's library does without picoipp. Standard output is left in its buffer.
static void end_process(void) {
  printf("fixture: opening\n");
  fprintf(stderr, "fixture: giving up\n");
  if (options.openEnds == 1) *(volatile int *) (intptr_t) options.hold = 0;
  if (options.openEnds == 2) abort();
  exit(0);
}

static uint32_t open_unit(int16_t *handle, const char *serial) {
  static int16_t last;
  // Not on the heap, where 12 MB for each opening would distort the soak's memory measurement.
  static Buffer tables[UNITS][SEGMENTS][LANES][MODES];
  char own[32];
  pause_us(options.openMs * 1000);
  if (options.openEnds) end_process();
  *handle = -1;
  for (int i = 0; i < UNITS && !options.heldElsewhere; i++) {
    serial_of(i, own);
    if (!is_free(i) || (serial && strcmp(serial, own))) continue;
    // Threads from before the unit was last closed may still be exiting.
    Unit *unit = &units[i];
    *unit = (Unit) { .threads = unit->threads, .generation = unit->generation, .segments = 1, .captures = 1, .analog = -1 };
    unit->buffers = tables[i];
    unit->enabled[0] = unit->enabled[1] = (int) options.channelsOn;
    last = last % 8000 + 1;
    *handle = unit->handle = (int16_t) (last * UNITS + i);
    options.opened++;
    pthread_t thread;
    if (options.restless) pthread_create(&thread, NULL, wander, NULL);
    return OK;
  }
  return NOT_FOUND;
}

API ps2000aOpenUnit(int16_t *handle, int8_t *serial) {
  BEGIN(0, 0, handle, serial);
  DONE(open_unit(handle, (char *) serial));
}

API ps2000aOpenUnitAsync(int16_t *status, int8_t *serial) {
  BEGIN(0, 0, status, serial);
  PUT(status, 1);
  DONE(OK);
}

API ps2000aOpenUnitProgress(int16_t *handle, int16_t *percent, int16_t *complete) {
  BEGIN(0, 0, handle, percent, complete);
  *percent = 100, *complete = 1;
  DONE(open_unit(handle, NULL));
}

API ps2000aEnumerateUnits(int16_t *count, int8_t *serials, int16_t *length) {
  BEGIN(0, 0, count, serials, length);
  char *text = (char *) serials;
  *count = 0;
  for (int i = 0; i < UNITS; i++) {
    if (!is_free(i) || options.heldElsewhere == 1) continue;
    if ((*count)++) *text++ = ',';
    serial_of(i, text);
    text += strlen(text);
  }
  *length = (int16_t) (text - (char *) serials);
  DONE(*count ? OK : NOT_FOUND);
}

API ps2000aCloseUnit(int16_t handle) {
  ENTER(handle);
  stop(unit);
  for (uint32_t segment = 0; segment < SEGMENTS && options.registered; segment++) {
    Buffer *all = unit->buffers[segment][0];
    for (int i = 0; i < LANES * MODES; i++) {
      if (all[i].max) options.registered--, all[i] = (Buffer) { 0 };
    }
  }
  unit->buffers = NULL;
  unit->handle = 0;
  options.opened--;
  DONE(OK);
}

API ps2000aGetUnitInfo(int16_t handle, int8_t *string, int16_t length, int16_t *required, uint32_t info) {
  // The driver's version needs no unit.
  BEGIN(handle || info, handle, handle, string, length, required, info);
  char serial[32];
  serial_of(unit ? (int) (unit - units) : 0, serial);
  const char *texts[] = { "PS2000A Linux Driver, 2.1.0.7", "2.0", "1", MODELS[options.model], serial, "30Sep09" };
  if (info > 5) DONE(INFO_UNAVAILABLE);
  *required = (int16_t) (snprintf((char *) string, length, "%s", texts[info]) + 1);
  DONE(OK);
}

API ps2000aGetChannelInformation(int16_t handle, int32_t info, int32_t probe, int32_t *ranges,
                                 int32_t *length, int32_t channel) {
  ENTER(handle, info, probe, ranges, length, channel);
  if (channel > (options.model ? 3 : 1)) DONE(INVALID_CHANNEL);
  for (int i = 0; ranges && i < 10; i++) ranges[i] = i + 1;
  *length = 10;
  DONE(OK);
}

API ps2000aSetChannel(int16_t handle, int32_t channel, int16_t enabled, int32_t type, int32_t range,
                      float offset) {
  ENTER(handle, channel, enabled, type, range, offset);
  unit->enabled[channel & 3] = !!enabled;
  DONE(OK);
}

API ps2000aSetDigitalPort(int16_t handle, int32_t port, int16_t enabled, int16_t level) {
  ENTER(handle, port, enabled, level);
  unit->enabled[4 + (port & 1)] = !!enabled;
  DONE(OK);
}

API ps2000aMemorySegments(int16_t handle, uint32_t segments, int32_t *samples) {
  ENTER(handle, segments, samples);
  unit->segments = segments;
  PUT(samples, (1 << 27) / segments);
  DONE(OK);
}

API ps2000aSetNoOfCaptures(int16_t handle, uint32_t captures) {
  ENTER(handle, captures);
  unit->captures = captures;
  DONE(OK);
}

API ps2000aSetEts(int16_t handle, int32_t mode, int16_t cycles, int16_t interleave, int32_t *picoseconds) {
  ENTER(handle, mode, cycles, interleave, picoseconds);
  unit->ets = mode;
  PUT(picoseconds, 100);
  DONE(OK);
}

API ps2000aGetTimebase2(int16_t handle, uint32_t timebase, int32_t samples, float *nanoseconds,
                        int16_t oversample, int32_t *most, uint32_t segment) {
  ENTER(handle, timebase, samples, nanoseconds, oversample, most, segment);
  if (unit->ets) DONE(ETS_MODE_SET);
  int lanes = 0;
  for (int i = 0; i < LANES; i++) lanes += unit->enabled[i];
  if (timebase == 0 && lanes > 1) DONE(INVALID_TIMEBASE);
  PUT(nanoseconds, timebase < 3 ? 1 << timebase : 8.0 * (timebase - 2));
  PUT(most, (1 << 27) / unit->segments / (lanes > 2 ? 4 : lanes > 1 ? 2 : 1));
  DONE(OK);
}

API ps2000aSigGenFrequencyToPhase(int16_t handle, double frequency, int32_t mode, uint32_t length,
                                  uint32_t *phase) {
  ENTER(handle, frequency, mode, length, phase);
  *phase = (uint32_t) (frequency * (length << mode) / 32768 / 20e6 * 4294967296.0 + 0.5);
  DONE(OK);
}

API ps2000aSigGenArbitraryMinMaxValues(int16_t handle, int16_t *min, int16_t *max, uint32_t *minSize,
                                       uint32_t *maxSize) {
  ENTER(handle, min, max, minSize, maxSize);
  *min = -32768, *max = 32767, *minSize = 1, *maxSize = 32768;
  DONE(OK);
}

API ps2000aGetAnalogueOffset(int16_t handle, int32_t range, int32_t coupling, float *max, float *min) {
  ENTER(handle, range, coupling, max, min);
  *max = 2.5f, *min = -2.5f;
  DONE(OK);
}

API ps2000aGetMaxSegments(int16_t handle, uint32_t *most) { ENTER(handle, most); *most = SEGMENTS; DONE(OK); }
API ps2000aMaximumValue(int16_t handle, int16_t *value) { ENTER(handle, value); *value = 32512; DONE(OK); }
API ps2000aMinimumValue(int16_t handle, int16_t *value) { ENTER(handle, value); *value = -32512; DONE(OK); }

#define RECORDS(...) { ENTER(__VA_ARGS__); DONE(OK); }

// Without a trigger source the counts are ignored, and the output has no end.
static uint32_t generate(Unit *unit, uint32_t count, int32_t source) {
  unit->burst = count;
  options.cycles = source ? 0 : -1;
  return OK;
}
#define GENERATES(count, source, ...) { ENTER(__VA_ARGS__); DONE(generate(unit, count, source)); }

API ps2000aPingUnit(int16_t handle) RECORDS(handle)
API ps2000aFlashLed(int16_t handle, int16_t start) RECORDS(handle, start)
API ps2000aHoldOff(int16_t handle, uint64_t holdoff, int32_t type) RECORDS(handle, holdoff, type)
API ps2000aGetTimebase(int16_t handle, uint32_t a, int32_t b, int32_t *c, int16_t d, int32_t *e, uint32_t f)
  RECORDS(handle, a, b, c, d, e, f)
API ps2000aSetSigGenArbitrary(int16_t handle, int32_t a, uint32_t b, uint32_t c, uint32_t d, uint32_t e,
                              uint32_t f, int16_t *g, int32_t h, int32_t i, int32_t j, int32_t k,
                              uint32_t l, uint32_t m, int32_t n, int32_t o, int16_t p)
  GENERATES(l + m, o, handle, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
API ps2000aSetSigGenBuiltIn(int16_t handle, int32_t a, uint32_t b, int16_t c, float d, float e, float f,
                            float g, int32_t h, int32_t i, uint32_t j, uint32_t k, int32_t l, int32_t m,
                            int16_t n)
  RECORDS(handle, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
API ps2000aSetSigGenBuiltInV2(int16_t handle, int32_t a, uint32_t b, int16_t c, double d, double e,
                              double f, double g, int32_t h, int32_t i, uint32_t j, uint32_t k,
                              int32_t l, int32_t m, int16_t n)
  GENERATES(j + k, m, handle, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
API ps2000aSetSigGenPropertiesArbitrary(int16_t handle, uint32_t a, uint32_t b, uint32_t c, uint32_t d,
                                        int32_t e, uint32_t f, uint32_t g, int32_t h, int32_t i, int16_t j)
  GENERATES(f + g, i, handle, a, b, c, d, e, f, g, h, i, j)
API ps2000aSetSigGenPropertiesBuiltIn(int16_t handle, double a, double b, double c, double d, int32_t e,
                                      uint32_t f, uint32_t g, int32_t h, int32_t i, int16_t j)
  GENERATES(f + g, i, handle, a, b, c, d, e, f, g, h, i, j)
API ps2000aSigGenSoftwareControl(int16_t handle, int16_t state) {
  ENTER(handle, state);
  options.cycles += unit->burst;
  DONE(OK);
}
API ps2000aSetSimpleTrigger(int16_t handle, int16_t a, int32_t b, int16_t c, int32_t d, uint32_t e, int16_t f)
  RECORDS(handle, a, b, c, d, e, f)
API ps2000aSetTriggerDigitalPortProperties(int16_t handle, Directions *a, int16_t b) RECORDS(handle, a, b)
API ps2000aSetDigitalAnalogTriggerOperand(int16_t handle, int32_t a) RECORDS(handle, a)
API ps2000aSetTriggerChannelProperties(int16_t handle, Properties *a, int16_t b, int16_t c, int32_t d) {
  ENTER(handle, a, b, c, d);
  unit->analog = b ? a->channel : -1;
  unit->autoMs = b ? d : 0;
  DONE(OK);
}
API ps2000aSetTriggerChannelConditions(int16_t handle, Conditions *a, int16_t b) {
  ENTER(handle, a, b);
  unit->triggers = b > 0;
  DONE(OK);
}
API ps2000aSetTriggerChannelDirections(int16_t handle, int32_t a, int32_t b, int32_t c, int32_t d,
                                       int32_t e, int32_t f)
  RECORDS(handle, a, b, c, d, e, f)
API ps2000aSetTriggerDelay(int16_t handle, uint32_t delay) RECORDS(handle, delay)
API ps2000aSetPulseWidthQualifier(int16_t handle, PwqConditions *a, int16_t b, int32_t c, uint32_t d,
                                  uint32_t e, int32_t f) {
  ENTER(handle, a, b, c, d, e, f);
  unit->timed = b > 0;
  DONE(f >= 3 && d >= e ? PULSE_WIDTH_QUALIFIER : OK);
}
API ps2000aIsTriggerOrPulseWidthQualifierEnabled(int16_t handle, int16_t *a, int16_t *b) RECORDS(handle, a, b)
API ps2000aGetTriggerTimeOffset(int16_t handle, uint32_t *a, uint32_t *b, int32_t *c, uint32_t d)
  RECORDS(handle, a, b, c, d)
API ps2000aGetValuesTriggerTimeOffsetBulk(int16_t handle, uint32_t *a, uint32_t *b, int32_t *c,
                                          uint32_t d, uint32_t e)
  RECORDS(handle, a, b, c, d, e)
API ps2000aSetEtsTimeBuffers(int16_t handle, uint32_t *a, uint32_t *b, int32_t c) RECORDS(handle, a, b, c)

#ifndef OLD_DRIVER
API ps2000aSetPulseWidthDigitalPortProperties(int16_t handle, Directions *a, int16_t b) RECORDS(handle, a, b)
API ps2000aQueryOutputEdgeDetect(int16_t handle, int16_t *state) RECORDS(handle, state)
API ps2000aSetOutputEdgeDetect(int16_t handle, int16_t state) RECORDS(handle, state)
API ps2000aGetScalingValues(int16_t handle, Scaling *a, int16_t b) RECORDS(handle, a, b)
API ps2000aGetCaptureState(int16_t handle, int32_t *state) RECORDS(handle, state)
API ps2000aSetUnscaledDataBuffers(int16_t handle, int32_t a, int8_t *b, int8_t *c, int32_t d, uint32_t e,
                                  int32_t f)
  RECORDS(handle, a, b, c, d, e, f)
#endif
