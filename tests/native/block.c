// Buffers, the known sequence, and block runs.
//
// Raw sample i of input L (A to D, then the ports) in segment s is
// (i + 1000 L + 17 s) % 65003 - 32501. A downsampled value is its block's first sample, plus 1 for
// an average, plus 2 for a maximum and minus 2 for a minimum. ETS sample i is at i * 100 ps + 7 fs.

#include "fixture.h"

static int16_t sequence[PERIOD];

__attribute__((constructor)) static void make_sequence(void) {
  for (int i = 0; i < PERIOD; i++) sequence[i] = (int16_t) (i - 32501);
}

static void write_run(int16_t *out, int64_t first, uint32_t count, uint32_t ratio, int add) {
  if (ratio > 1 || add) {
    for (uint32_t i = 0; i < count; i++) out[i] = sequence[(first + (int64_t) i * ratio) % PERIOD] + add;
    return;
  }
  for (uint32_t at = first % PERIOD, part; count > 0; count -= part, out += part, at = 0) {
    part = count < PERIOD - at ? count : PERIOD - at;
    memcpy(out, sequence + at, 2 * part);
  }
}

static int uses(int32_t modes, int mode) { return mode ? mode != 3 && modes & mode : !modes; }

// Writes to every registered buffer, enabled or not, so that a stale address is detected.
int16_t fill(Unit *unit, uint32_t segment, int32_t modes, uint32_t ratio, int64_t first, uint32_t at,
             uint32_t count) {
  for (int lane = 0; lane < LANES; lane++) {
    for (int mode = 0; mode < MODES; mode++) {
      Buffer buffer = unit->buffers[segment][lane][mode];
      if (!buffer.max || !uses(modes, mode)) continue;
      int64_t from = first + 1000 * lane + 17 * segment;
      write_run(buffer.max + at, from, count, ratio, mode == 1 ? 2 : mode == 4);
      if (buffer.min) write_run(buffer.min + at, from, count, ratio, -2);
    }
  }
  return (int16_t) options.overflow;
}

uint32_t room(Unit *unit, uint32_t segment, int32_t modes) {
  uint32_t least = 0;
  for (int lane = 0; lane < LANES; lane++) {
    for (int mode = 0; mode < MODES; mode++) {
      Buffer buffer = unit->buffers[segment][lane][mode];
      if (buffer.max && uses(modes, mode) && (!least || (uint32_t) buffer.length < least)) least = buffer.length;
    }
  }
  return least;
}

static uint32_t transfer(Unit *unit, Request request) {
  uint32_t ratio = request.mode ? request.ratio : 1, left = unit->samples - request.start;
  // The product wraps, as in the vendor's library.
  uint32_t wanted = request.wanted * (options.countsValues > request.deferred ? ratio : 1);
  uint32_t count = ((wanted < left ? wanted : left) + ratio - 1) / ratio;
  if (request.to >= unit->finished) return NO_SAMPLES;
  for (uint32_t segment = request.from; segment <= request.to; segment++) {
    if (room(unit, segment, request.mode) < count) return BUFFERS_NOT_SET;
    int16_t flags = fill(unit, segment, request.mode, ratio, request.start, 0, count);
    // Only odd segments of a rapid block are flagged, so that swapped segments are detected.
    request.overflow[segment - request.from] = request.to == request.from || segment % 2 ? flags : 0;
  }
  for (uint32_t i = 0; unit->ets && i < count && i < (uint32_t) unit->timesLength; i++) {
    unit->times[i] = (options.etsSorted ? i : count - 1 - i) * 100000LL + 7;
  }
  *request.count = count;
  return OK;
}

typedef struct { Unit *unit; int16_t handle; uint32_t generation; void *callback, *context; Request request; } Job;

static Job *job_of(Unit *unit, void *callback, void *context) {
  Job *job = malloc(sizeof *job);
  *job = (Job) { unit, unit->handle, unit->generation, callback, context, unit->deferred };
  return job;
}

static void call_back(Job *job, uint32_t status) {
  if (!job->callback) return;
  job->unit->inCallback = 1;
  pthread_mutex_unlock(&lock);
  ((BlockReady) job->callback)(job->handle, status, job->context);
  pthread_mutex_lock(&lock);
  if (options.guardCallbacks) pause_us(2000);
  job->unit->inCallback = 0;
}

static int held(Unit *unit) {
  int automatic = unit->autoMs && !unit->timed;
  return options.hold == 1 || (options.hold && unit->triggers && !automatic);
}

static void *run_block(void *argument) {
  Job *job = argument;
  Unit *unit = job->unit;
  pthread_mutex_lock(&lock);
  pause_us(options.triggerUs);
  for (int first = 1;; first = 0) {
    while (unit->generation == job->generation &&
           (held(unit) || unit->dead || (!first && !unit->collected))) {
      pthread_cond_wait(&changed, &lock);
    }
    if (unit->generation != job->generation) {
      int64_t status = options.stopStatus;
      pause_us(options.lateMs * 1000);
      if (status >= 0) call_back(job, (uint32_t) status);
      break;
    }
    unit->finished = unit->captures;
    unit->ready = 1, unit->collected = 0;
    uint32_t status = job->request.count ? transfer(unit, job->request) : OK;
    int again = unit->ets;
    call_back(job, status ? status : (uint32_t) options.blockStatus);
    if (!again) break;
  }
  free(job);
  end_thread(unit);
  return NULL;
}

void stop(Unit *unit) {
  if (unit->running && !unit->ready && !unit->streaming) unit->finished = (uint32_t) options.finished;
  options.running -= unit->running;
  unit->running = 0;
  unit->generation++;
  pthread_cond_broadcast(&changed);
  while (options.stopJoins && unit->threads) pthread_cond_wait(&changed, &lock);
}

API ps2000aStop(int16_t handle) {
  ENTER(handle);
  stop(unit);
  DONE(OK);
}

API ps2000aRunBlock(int16_t handle, int32_t pre, int32_t post, uint32_t timebase, int16_t oversample,
                    int32_t *indisposed, uint32_t segment, BlockReady ready, void *context) {
  ENTER(handle, pre, post, timebase, oversample, indisposed, segment, ready, context);
  if (unit->ets && unit->analog > 0) DONE(TRIGGER_ERROR);
  stop(unit);
  unit->samples = pre + post;
  unit->ready = unit->streaming = unit->finished = 0;
  options.running += unit->running = 1;
  spawn(unit, run_block, job_of(unit, (void *) ready, context));
  if (options.clearsDeferred) unit->deferred.count = NULL;
  DONE(OK);
}

API ps2000aIsReady(int16_t handle, int16_t *ready) { ENTER(handle, ready); *ready = (int16_t) unit->ready; DONE(OK); }

static uint32_t finished(Unit *unit) { return unit->running && !unit->ready ? options.finished : unit->finished; }
API ps2000aGetNoOfCaptures(int16_t handle, uint32_t *count) { ENTER(handle, count); *count = finished(unit); DONE(OK); }
API ps2000aGetNoOfProcessedCaptures(int16_t handle, uint32_t *count) { ENTER(handle, count); *count = finished(unit); DONE(OK); }

static uint32_t hold(Unit *unit, int32_t channel, Buffer buffer, uint32_t segment, int32_t mode) {
  if (segment >= unit->segments) return SEGMENT_OUT_OF_RANGE;
  Buffer *slot = &unit->buffers[segment][channel & 0x80 ? 4 + (channel & 1) : channel][mode];
  options.registered += !!buffer.max - !!slot->max;
  *slot = buffer;
  return OK;
}

API ps2000aSetDataBuffer(int16_t handle, int32_t channel, int16_t *buffer, int32_t length, uint32_t segment,
                         int32_t mode) {
  ENTER(handle, channel, buffer, length, segment, mode);
  DONE(hold(unit, channel, (Buffer) { buffer, NULL, length }, segment, mode));
}

API ps2000aSetDataBuffers(int16_t handle, int32_t channel, int16_t *max, int16_t *min, int32_t length,
                          uint32_t segment, int32_t mode) {
  ENTER(handle, channel, max, min, length, segment, mode);
  DONE(hold(unit, channel, (Buffer) { max, min, length }, segment, mode));
}

API ps2000aSetEtsTimeBuffer(int16_t handle, int64_t *buffer, int32_t length) {
  ENTER(handle, buffer, length);
  if (!buffer) DONE(NULL_PARAMETER);
  unit->times = buffer, unit->timesLength = length;
  DONE(OK);
}

API ps2000aGetValues(int16_t handle, uint32_t start, uint32_t *count, uint32_t ratio, int32_t mode,
                     uint32_t segment, int16_t *overflow) {
  ENTER(handle, start, count, ratio, mode, segment, overflow);
  unit->collected = 1;
  if (unit->ets) pthread_cond_broadcast(&changed);
  DONE(transfer(unit, (Request) { start, *count, count, ratio, mode, segment, segment, overflow }));
}

API ps2000aGetValuesBulk(int16_t handle, uint32_t *count, uint32_t from, uint32_t to, uint32_t ratio,
                         int32_t mode, int16_t *overflow) {
  ENTER(handle, count, from, to, ratio, mode, overflow);
  DONE(transfer(unit, (Request) { 0, *count, count, ratio, mode, from, to, overflow }));
}

// By default an overlapped request stays for every later run: the stricter of the two possibilities.
API ps2000aGetValuesOverlapped(int16_t handle, uint32_t start, uint32_t *count, uint32_t ratio, int32_t mode,
                               uint32_t segment, int16_t *overflow) {
  ENTER(handle, start, count, ratio, mode, segment, overflow);
  unit->deferred = (Request) { start, *count, *count ? count : NULL, ratio, mode, segment, segment, overflow, 1 };
  DONE(OK);
}

API ps2000aGetValuesOverlappedBulk(int16_t handle, uint32_t start, uint32_t *count, uint32_t ratio,
                                   int32_t mode, uint32_t from, uint32_t to, int16_t *overflow) {
  ENTER(handle, start, count, ratio, mode, from, to, overflow);
  unit->deferred = (Request) { start, *count, *count ? count : NULL, ratio, mode, from, to, overflow, 1 };
  DONE(OK);
}

static void *read_later(void *argument) {
  Job *job = argument;
  Unit *unit = job->unit;
  uint32_t count = 0, status = CANCELLED;
  int16_t overflow = 0;
  job->request.count = &count, job->request.overflow = &overflow;
  pthread_mutex_lock(&lock);
  int streamed = unit->streaming;
  if (unit->generation == job->generation) status = transfer(unit, job->request);
  pthread_mutex_unlock(&lock);
  if (streamed) ((StreamingReady) job->callback)(job->handle, count, 0, overflow, 0, 0, 1, job->context);
  else ((DataReady) job->callback)(job->handle, status, count, overflow, job->context);
  free(job);
  pthread_mutex_lock(&lock);
  end_thread(unit);
  return NULL;
}

API ps2000aGetValuesAsync(int16_t handle, uint32_t start, uint32_t count, uint32_t ratio, int32_t mode,
                          uint32_t segment, void *ready, void *context) {
  ENTER(handle, start, count, ratio, mode, segment, ready, context);
  Job *job = job_of(unit, ready, context);
  job->request = (Request) { start, count, NULL, ratio, mode, segment, segment, NULL };
  spawn(unit, read_later, job);
  DONE(OK);
}

API ps2000aGetMaxDownSampleRatio(int16_t handle, uint32_t samples, uint32_t *ratio, int32_t mode, uint32_t segment) {
  ENTER(handle, samples, ratio, mode, segment);
  *ratio = samples;
  DONE(OK);
}

// Segment s is late by s + 1 picoseconds, given in femtoseconds where s is odd.
static uint32_t offsets(int64_t *times, int32_t *timeUnits, uint32_t from, uint32_t to) {
  for (uint32_t s = from; s <= to; s++) {
    if (options.noOffsets == 1 || (options.noOffsets && s % 2)) return NOT_USED_IN_THIS_MODE;
    times[s - from] = (s + 1LL) * (s % 2 ? 1000 : 1);
    timeUnits[s - from] = s % 2 ? 0 : 1;
  }
  return OK;
}

API ps2000aGetTriggerTimeOffset64(int16_t handle, int64_t *time, int32_t *timeUnits, uint32_t segment) {
  ENTER(handle, time, timeUnits, segment);
  DONE(offsets(time, timeUnits, segment, segment));
}

API ps2000aGetValuesTriggerTimeOffsetBulk64(int16_t handle, int64_t *times, int32_t *timeUnits, uint32_t from,
                                            uint32_t to) {
  ENTER(handle, times, timeUnits, from, to);
  DONE(offsets(times, timeUnits, from, to));
}
