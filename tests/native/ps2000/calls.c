// The library's 33 functions.

#include "fixture.h"

// Success is any result but 0.
enum { OK = 64, PS = 1, NS = 2 };

static void stop(Unit *unit) {
  options.running -= unit->running;
  unit->running = unit->streaming = 0;
}

static void start(Unit *unit, double nanoseconds) {
  stop(unit);
  options.running += unit->running = 1;
  unit->started = now();
  unit->nanoseconds = nanoseconds;
}

static int16_t sample(int64_t index, int lane) {
  int64_t since = options.loseEvery ? index % options.loseEvery - options.loseAt : index - options.loseAt;
  if (options.loseAt >= 0 && since >= 0 && since < options.loseCount) return LOST;
  return (index + 1000 * lane) % PERIOD - PERIOD / 2;
}

EXPORT int16_t ps2000_open_unit(void) {
  static int16_t last;
  BEGIN(0, N);
  pause_us(options.openMs * 1000);
  if (options.openError) DONE(-1);
  for (int i = 0; i < options.units && !options.unplugged; i++) {
    if (units[i].handle) continue;
    // Open handles are distinct, because each is derived from its unit's number.
    last = last % 8000 + 1;
    units[i] = (Unit) { .handle = UNITS * last + i, .enabled = { 1, 1 } };
    options.opened++;
    DONE(units[i].handle);
  }
  DONE(0);
}

EXPORT int16_t ps2000_close_unit(int16_t handle) {
  BEGIN(handle, handle);
  if (!unit) DONE(0);
  stop(unit);
  unit->handle = 0;
  options.opened--;
  DONE(OK);
}

EXPORT int16_t ps2000_get_unit_info(int16_t handle, int8_t *string, int16_t length, int16_t line) {
  BEGIN(handle, handle, string, length, line);
  if (line < 0 || line > 8 || (!unit && line != 0 && line != 6)) DONE(0);
  int number = unit ? (int) (unit - units) : 0;
  char serial[32], error[32];
  sprintf(serial, "OLD01/%04d", number + 1);
  sprintf(error, "%d", (int) options.openError);
  const char *texts[] = {
    "PS2000 Linux Driver, 2.1.6.5", "2.0", "17", number < options.older ? "2204" : "2204A", serial,
    "30Sep09", error, "1.1", "/fixture"
  };
  DONE(snprintf((char *) string, length, "%s", texts[line]));
}

EXPORT int16_t ps2000PingUnit(int16_t handle) {
  BEGIN(handle, handle);
  DONE(!unit ? 0 : unit->dead ? options.pingUnplugged : unit->running ? options.pingAcquiring : OK);
}

EXPORT int16_t ps2000_set_channel(int16_t handle, int16_t channel, int16_t enabled, int16_t dc, int16_t range) {
  ENTER(handle, channel, enabled, dc, range);
  if (channel < 0 || channel > 1 || range < 2 || range > 10) DONE(0);
  unit->enabled[channel] = !!enabled;
  DONE(OK);
}

static int fits(Unit *unit, int timebase, int32_t samples, int oversample, int32_t *most) {
  int both = unit->enabled[0] && unit->enabled[1];
  PUT(most, both ? 3968 : 8064);
  return timebase >= both && timebase <= 23 && oversample == 1 && samples <= (both ? 3968 : 8064);
}

EXPORT int16_t ps2000_get_timebase(int16_t handle, int16_t timebase, int32_t samples, int32_t *interval,
                                   int16_t *timeUnits, int16_t oversample, int32_t *most) {
  ENTER(handle, timebase, samples, interval, timeUnits, oversample, most);
  if (!fits(unit, timebase, samples, oversample, most)) DONE(0);
  PUT(interval, 10 << timebase);
  PUT(timeUnits, NS);
  DONE(OK);
}

EXPORT int32_t ps2000_set_ets(int16_t handle, int16_t mode, int16_t cycles, int16_t interleave) {
  ENTER(handle, mode, cycles, interleave);
  unit->ets = mode && interleave ? 20000 / interleave : 0;
  DONE(unit->ets);
}

EXPORT int16_t ps2000_set_trigger2(int16_t handle, int16_t source, int16_t threshold, int16_t direction,
                                   float percent, int16_t autoMs) {
  ENTER(handle, source, threshold, direction, percent, autoMs);
  if (direction < 0 || direction > 1) DONE(0);
  unit->simple = source != 5;
  if (unit->simple) unit->percent = percent, unit->delay = 0;
  DONE(OK);
}

EXPORT int16_t ps2000SetAdvTriggerChannelConditions(int16_t handle, Conditions *conditions, int16_t count) {
  ENTER(handle, conditions, count);
  unit->advanced = count > 0;
  DONE(OK);
}

EXPORT int16_t ps2000SetAdvTriggerDelay(int16_t handle, uint32_t delay, float percent) {
  ENTER(handle, delay, percent);
  unit->delay = delay;
  unit->percent = percent;
  DONE(OK);
}

EXPORT int16_t ps2000_run_block(int16_t handle, int32_t samples, int16_t timebase, int16_t oversample,
                                int32_t *indisposed) {
  ENTER(handle, samples, timebase, oversample, indisposed);
  if (!fits(unit, timebase, samples, oversample, NULL)) DONE(0);
  start(unit, unit->ets ? unit->ets / 1000.0 : 10 << timebase);
  int64_t before = (int64_t) (0.5 - unit->percent * (double) samples / 100);
  unit->first = unit->simple || unit->advanced ? unit->delay - before + options.shift : 0;
  unit->samples = samples;
  DONE(OK);
}

EXPORT int16_t ps2000_ready(int16_t handle) {
  BEGIN(handle, handle);
  if (!unit || unit->streaming) DONE(0);
  if (unit->dead) DONE(-1);
  DONE(unit->running && !options.hold && now() >= unit->started + options.triggerUs / 1e6 ? OK : 0);
}

EXPORT int16_t ps2000_stop(int16_t handle) {
  ENTER(handle);
  stop(unit);
  DONE(OK);
}

EXPORT int32_t ps2000_get_times_and_values(int16_t handle, int32_t *times, int16_t *a, int16_t *b, int16_t *c,
                                           int16_t *d, int16_t *overflow, int16_t timeUnits, int32_t count) {
  ENTER(handle, times, a, b, c, d, overflow, timeUnits, count);
  double step = unit->nanoseconds * 1000;
  for (int i = PS; i < timeUnits; i++) step /= 1000;
  if (count > unit->samples) count = unit->samples;
  for (int i = 0; i < count; i++) {
    double time = (unit->first + i) * step;
    if (time > INT32_MAX || time < INT32_MIN) DONE(0);
    times[i] = (int32_t) time;
    if (a) a[i] = sample(i, 0);
    if (b) b[i] = sample(i, 1);
  }
  PUT(overflow, options.overflow);
  DONE(count);
}

EXPORT int16_t ps2000_run_streaming_ns(int16_t handle, uint32_t interval, int32_t timeUnits, uint32_t samples,
                                       int16_t autoStop, uint32_t aggregate, uint32_t overview) {
  ENTER(handle, interval, timeUnits, samples, autoStop, aggregate, overview);
  if (timeUnits != NS || aggregate != 1 || overview > 1000000 || unit->ets) DONE(0);
  start(unit, interval * 100.0 / options.ratePercent);
  unit->streaming = 1;
  unit->overview = overview;
  unit->next = 0;
  DONE(OK);
}

typedef struct { Overview ready; int16_t *buffers[4], overflow; uint32_t count; } Delivery;

static void *deliver(void *argument) {
  Delivery *delivery = argument;
  delivery->ready(delivery->buffers, delivery->overflow, 0, 0, 0, delivery->count);
  return NULL;
}

// The buffers are overwritten and freed after the callback, so that a late copy is detected.
static void call_back(Unit *unit, Overview ready, int64_t count, int64_t keptFrom) {
  Delivery delivery = { ready, { NULL }, options.overflow, count };
  for (int lane = 0; lane < 2; lane++) {
    if (!unit->enabled[lane]) continue;
    int16_t *values = delivery.buffers[2 * lane] = malloc(count * sizeof *values);
    for (int64_t i = 0, at = unit->next; i < count; i++, at++) values[i] = at < keptFrom ? LOST : sample(at, lane);
  }
  unit->next += count;
  int onThread = options.callbackThread;
  pthread_t thread;
  pthread_mutex_unlock(&lock);
  if (!onThread) deliver(&delivery);
  else if (pthread_create(&thread, NULL, deliver, &delivery) || pthread_join(thread, NULL)) abort();
  pthread_mutex_lock(&lock);
  for (int i = 0; i < 4; i++) {
    for (volatile int16_t *value = delivery.buffers[i]; value && value < delivery.buffers[i] + count;) *value++ = 7;
    free(delivery.buffers[i]);
  }
}

EXPORT int16_t ps2000_get_streaming_last_values(int16_t handle, Overview ready) {
  ENTER(handle, ready);
  if (!unit->streaming) DONE(0);
  unit->next += options.drop, options.drop = 0;
  int64_t sampled = (int64_t) ((now() - unit->started) * 1e9 / unit->nanoseconds), first = unit->next;
  while (unit->next < sampled) {
    int64_t count = sampled - unit->next;
    if (options.maxChunk && count > options.maxChunk) count = options.maxChunk;
    call_back(unit, ready, count, sampled - unit->overview);
    if (options.oneChunk) break;
  }
  DONE(unit->next > first);
}

EXPORT int16_t ps2000_set_sig_gen_built_in(int16_t handle, int32_t offset, uint32_t peakToPeak, int32_t type,
                                           float start, float stop, float increment, float dwell,
                                           int32_t sweepType, uint32_t sweeps) {
  ENTER(handle, offset, peakToPeak, type, start, stop, increment, dwell, sweepType, sweeps);
  DONE(unit->running ? 0 : OK);
}

EXPORT int16_t ps2000_set_sig_gen_arbitrary(int16_t handle, int32_t offset, uint32_t peakToPeak, uint32_t start,
                                            uint32_t stop, uint32_t increment, uint32_t dwell, uint8_t *values,
                                            int32_t size, int32_t sweepType, uint32_t sweeps) {
  ENTER(handle, offset, peakToPeak, start, stop, increment, dwell, values, size, sweepType, sweeps);
  DONE(unit->running ? 0 : OK);
}

// These only record their arguments.
#define PLAIN(type, name, parameters, ...) \
  EXPORT type name parameters { ENTER(__VA_ARGS__); DONE(OK); }
PLAIN(int16_t, ps2000_flash_led, (int16_t handle), handle)
PLAIN(int16_t, ps2000_last_button_press, (int16_t handle), handle)
PLAIN(int16_t, ps2000_set_led, (int16_t handle, int16_t state), handle, state)
PLAIN(int16_t, ps2000_set_light, (int16_t handle, int16_t state), handle, state)
PLAIN(int16_t, ps2000_overview_buffer_status, (int16_t handle, int16_t *overrun), handle, overrun)
PLAIN(int16_t, ps2000_set_trigger,
      (int16_t handle, int16_t source, int16_t threshold, int16_t direction, int16_t delay, int16_t autoMs),
      handle, source, threshold, direction, delay, autoMs)
PLAIN(int16_t, ps2000_run_streaming, (int16_t handle, int16_t interval, int32_t samples, int16_t windowed),
      handle, interval, samples, windowed)
PLAIN(int32_t, ps2000_get_values,
      (int16_t handle, int16_t *a, int16_t *b, int16_t *c, int16_t *d, int16_t *overflow, int32_t count),
      handle, a, b, c, d, overflow, count)
PLAIN(uint32_t, ps2000_get_streaming_values,
      (int16_t handle, double *time, int16_t *aMax, int16_t *aMin, int16_t *bMax, int16_t *bMin, int16_t *cMax,
       int16_t *cMin, int16_t *dMax, int16_t *dMin, int16_t *overflow, uint32_t *at, int16_t *triggered,
       uint32_t count, uint32_t aggregate),
      handle, time, aMax, aMin, bMax, bMin, cMax, cMin, dMax, dMin, overflow, at, triggered, count, aggregate)
PLAIN(uint32_t, ps2000_get_streaming_values_no_aggregation,
      (int16_t handle, double *time, int16_t *a, int16_t *b, int16_t *c, int16_t *d, int16_t *overflow,
       uint32_t *at, int16_t *triggered, uint32_t count),
      handle, time, a, b, c, d, overflow, at, triggered, count)
PLAIN(int16_t, ps2000SetAdvTriggerChannelProperties,
      (int16_t handle, Properties *properties, int16_t count, int32_t autoMs), handle, properties, count, autoMs)
PLAIN(int16_t, ps2000SetAdvTriggerChannelDirections,
      (int16_t handle, int32_t a, int32_t b, int32_t c, int32_t d, int32_t ext), handle, a, b, c, d, ext)
PLAIN(int16_t, ps2000SetPulseWidthQualifier,
      (int16_t handle, PwqConditions *conditions, int16_t count, int32_t direction, uint32_t lower,
       uint32_t upper, int32_t type),
      handle, conditions, count, direction, lower, upper, type)

EXPORT int16_t ps2000_open_unit_async(void) {
  BEGIN(0, N);
  DONE(0);
}

EXPORT int16_t ps2000_open_unit_progress(int16_t *handle, int16_t *percent) {
  BEGIN(0, handle, percent);
  DONE(-1);
}
