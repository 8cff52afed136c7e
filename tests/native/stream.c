// Streams the known sequence in real time, through the registered buffers as a ring.

#include "fixture.h"

API ps2000aRunStreaming(int16_t handle, uint32_t *interval, int32_t timeUnits, uint32_t pre, uint32_t post,
                        int16_t autoStop, uint32_t ratio, int32_t mode, uint32_t overview) {
  ENTER(handle, interval, timeUnits, pre, post, autoStop, ratio, mode, overview);
  double perUnit = 1e-15;
  for (int i = 0; i < timeUnits; i++) perUnit *= 1000;
  if (*interval * perUnit * options.maxRate < 0.999999) DONE(INVALID_SAMPLE_INTERVAL);
  if (mode && ratio == 1) DONE(INVALID_SAMPLERATIO);
  double step = options.streamStep * 1e-9 / perUnit;
  *interval = (uint32_t) ((int64_t) (*interval / step + 0.5) * step + 0.5);
  stop(unit);
  unit->ratio = mode ? ratio : 1;
  unit->mode = mode;
  unit->overview = overview;
  unit->rate = 1 / (*interval * perUnit * unit->ratio);
  unit->started = now();
  unit->samples = pre + post;
  unit->next = unit->holeAt = unit->holeEnd = unit->dropped = unit->ring = unit->lost = unit->ready = 0;
  unit->streaming = unit->finished = 1;
  options.running += unit->running = 1;
  DONE(OK);
}

typedef struct {
  Unit *unit;
  StreamingReady ready;
  void *context;
  uint32_t count, start;
  int64_t triggerAt;
  int16_t handle, overflow;
} Delivery;

static void deliver(Delivery *d) {
  int triggered = d->triggerAt >= 0 && d->triggerAt < d->count;
  pthread_mutex_unlock(&lock);
  d->ready(d->handle, d->count, d->start, d->overflow, triggered ? d->triggerAt : 12345, triggered, 0, d->context);
  pthread_mutex_lock(&lock);
  d->unit->polling = 0;
  free(d);
}

static void *deliver_from_thread(void *argument) {
  Unit *unit = ((Delivery *) argument)->unit;
  pthread_mutex_lock(&lock);
  pause_us(options.lateMs * 1000);
  deliver(argument);
  end_thread(unit);
  return NULL;
}

// Returns how many contiguous values can be delivered, after those that did not fit are dropped.
static int64_t waiting(Unit *unit) {
  int64_t sampled = (int64_t) ((now() - unit->started) * unit->rate);
  if (options.usbRate && unit->rate > options.usbRate) {
    int64_t dropped = (int64_t) (sampled * (1 - options.usbRate / unit->rate));
    unit->next += dropped - unit->dropped;
    unit->dropped = dropped;
  }
  if (options.drop) unit->next += options.drop, options.drop = 0;
  if (unit->next == unit->holeAt && unit->holeEnd) unit->next = unit->holeEnd, unit->holeEnd = 0;
  if (unit->holeEnd) return unit->holeAt - unit->next;
  if (sampled - unit->next <= unit->overview) return sampled - unit->next;
  unit->lost = 1;
  if (options.overrun == 3) unit->holeAt = unit->next + unit->overview, unit->holeEnd = sampled;
  else unit->next = sampled - unit->overview;
  return unit->overview;
}

API ps2000aGetStreamingLatestValues(int16_t handle, StreamingReady ready, void *context) {
  ENTER(handle, ready, context);
  if (!unit->streaming || !unit->running) DONE(INVALID_CALL);
  if (unit->polling) DONE((uint32_t) options.emptyStatus);
  int64_t count = waiting(unit), length = room(unit, 0, unit->mode);
  if (!length) DONE(BUFFERS_NOT_SET);
  if (unit->lost && options.overrun == 2) {
    unit->lost = 0;
    // The poll that follows at once must not find the buffer overrun again.
    unit->next += unit->overview / 8;
    DONE(BUFFER_STALL);
  }
  if (count <= 0) DONE((uint32_t) options.emptyStatus);
  unit->ring %= length;
  if (count > length - unit->ring) count = length - unit->ring;
  if (options.maxChunk && count > options.maxChunk) count = options.maxChunk;

  int16_t overflow = fill(unit, 0, unit->mode, unit->ratio, unit->next * unit->ratio, unit->ring, count);
  Delivery *delivery = malloc(sizeof *delivery);
  *delivery = (Delivery) {
    unit, ready, context, count, unit->ring, options.triggerAt - unit->next, handle,
    unit->lost && options.overrun == 1 ? -1 : overflow
  };
  unit->next += count, unit->ring += count;
  unit->lost = 0, unit->polling = 1;
  if (options.streamThread) spawn(unit, deliver_from_thread, delivery);
  else deliver(delivery);
  while (options.streamThread == 1 && unit->polling) pthread_cond_wait(&changed, &lock);
  DONE(OK);
}

API ps2000aNoOfStreamingValues(int16_t handle, uint32_t *count) {
  ENTER(handle, count);
  *count = unit->samples;
  DONE(OK);
}
