// The fixture's options, its record of calls, and the checks that every call passes.

#include <stdarg.h>
#include "fixture.h"

#define INITIAL(name, initial) initial,
static const Options defaults = { OPTIONS(INITIAL) };
Options options = { OPTIONS(INITIAL) };
Unit units[UNITS];
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
char no_argument;

static char record[1 << 20], failing[64];
static size_t recorded;
static uint32_t failure, dice = 1;
static int busyCalls;

double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

void pause_us(int64_t microseconds) {
  if (microseconds <= 0) return;
  struct timespec time = { microseconds / 1000000, microseconds % 1000000 * 1000 };
  pthread_mutex_unlock(&lock);
  while (nanosleep(&time, &time)) {}
  pthread_mutex_lock(&lock);
}

void spawn(Unit *unit, void *(*work)(void *), void *argument) {
  pthread_t thread;
  unit->threads++;
  if (pthread_create(&thread, NULL, work, argument)) abort();
  pthread_detach(thread);
}

void end_thread(Unit *unit) {
  unit->threads--;
  pthread_cond_broadcast(&changed);
  pthread_mutex_unlock(&lock);
}

static int64_t *option(const char *name) {
#define FIND(field, initial) if (!strcmp(name, #field)) return &options.field;
  OPTIONS(FIND)
  return NULL;
}

// A name that begins with "ps2000a" makes the next call of that function return `value`.
API fixture_set(const char *name, double value) {
  pthread_mutex_lock(&lock);
  int64_t *field = option(name);
  int isFunction = !strncmp(name, "ps2000a", 7);
  if (field) *field = (int64_t) value;
  if (isFunction) snprintf(failing, sizeof failing, "%s", name), failure = (uint32_t) value;
  for (int i = 0; i < UNITS; i++) units[i].dead |= options.unplugged && units[i].handle;
  pthread_cond_broadcast(&changed);
  pthread_mutex_unlock(&lock);
  return field || isFunction;
}

API fixture_get(const char *name) {
  pthread_mutex_lock(&lock);
  uint32_t value = (uint32_t) *option(name);
  pthread_mutex_unlock(&lock);
  return value;
}

// Restores the defaults. The counts of what is still open or registered stay.
API fixture_reset(void) {
  pthread_mutex_lock(&lock);
  Options before = options;
  options = defaults;
  options.registered = before.registered;
  options.opened = before.opened;
  options.running = before.running;
  recorded = failing[0] = 0;
  pthread_mutex_unlock(&lock);
  return OK;
}

// Returns the calls since the previous request, one per line.
API fixture_record(char *text) {
  pthread_mutex_lock(&lock);
  uint32_t length = (uint32_t) recorded;
  memcpy(text, record, recorded);
  recorded = 0;
  pthread_mutex_unlock(&lock);
  return length;
}

__attribute__((constructor)) static void read_environment(void) {
  char name[64];
  double value;
  int used;
  const char *text = getenv("FIXTURE_OPTIONS");
  for (; text && sscanf(text, " %63[^=]=%lf%n", name, &value, &used) == 2; text += used) {
    if (!fixture_set(name, value)) abort();
  }
}

static void add(Line *line, const char *format, ...) {
  va_list values;
  va_start(values, format);
  line->length += vsnprintf(line->text + line->length, sizeof line->text - line->length, format, values);
  va_end(values);
}

#define SCALAR(type, name, format, cast) \
  void note_##name(Line *line, type value) { add(line, " " #type ":" format, (cast) value); }
SCALAR(int16_t, i16, "%d", int)
SCALAR(int32_t, i32, "%d", int)
SCALAR(uint32_t, u32, "%u", unsigned)
SCALAR(uint64_t, u64, "%llu", unsigned long long)
SCALAR(float, f32, "%.17g", double)
SCALAR(double, f64, "%.17g", double)

#define POINTER(type, name, format, cast) \
  void note_##name(Line *line, type *value) { \
    if (!value) add(line, " " #type "*:NULL"); \
    else add(line, " " #type "*:" format, (cast) (options.echo ? (*value)++ : *value)); \
  }
POINTER(int8_t, chars, "%d", int)
POINTER(int16_t, i16s, "%d", int)
POINTER(int32_t, i32s, "%d", int)
POINTER(uint32_t, u32s, "%u", unsigned)
POINTER(int64_t, i64s, "%lld", long long)
POINTER(float, f32s, "%.17g", double)

#define STRUCT(type, name, format, ...) \
  void note_##name(Line *line, type *v) { \
    if (v) add(line, " struct*:" format, __VA_ARGS__); \
    else add(line, " struct*:NULL"); \
  }
STRUCT(Conditions, conditions, "%d,%d,%d,%d,%d,%d,%d,%d", v->a, v->b, v->c, v->d, v->external,
       v->aux, v->qualifier, v->digital)
STRUCT(PwqConditions, pwq, "%d,%d,%d,%d,%d,%d,%d", v->a, v->b, v->c, v->d, v->external, v->aux,
       v->digital)
STRUCT(Directions, directions, "%d,%d", v->channel, v->direction)
STRUCT(Properties, properties, "%d,%d,%d,%d,%d,%d", v->upper, v->upperHysteresis, v->lower,
       v->lowerHysteresis, v->channel, v->mode)
STRUCT(Scaling, scaling, "%d,%d,%d,%g", v->channel, v->range, v->offset, v->factor)

void note_block(Line *line, BlockReady value) { add(line, " pointer:%d", !!value); }
void note_streaming(Line *line, StreamingReady value) { add(line, " pointer:%d", !!value); }
void note_pointer(Line *line, void *value) {
  if (value != N) add(line, " pointer:%d", !!value);
}

static uint32_t refusal(const char *name, int needsUnit, Unit *unit) {
  int closing = !strcmp(name, "ps2000aCloseUnit");
  if (options.echo) return ECHOED;
  if (needsUnit && !unit) return INVALID_HANDLE;
  if ((unit && unit->busy) || (options.processLock && busyCalls)) {
    options.overlaps++;
    return DRIVER_FUNCTION;
  }
  int sampling = unit && unit->running && !unit->ready;
  if (sampling && options.busyPing && !strcmp(name, "ps2000aPingUnit")) return BUSY;
  if (sampling && unit->dead && !strcmp(name, "ps2000aStop")) unit->ready = 1;
  if (unit && unit->dead && !closing) return (uint32_t) options.unplugStatus;
  if (!strcmp(name, failing)) return failing[0] = 0, failure;
  dice = dice * 1664525 + 1013904223;
  if (options.failEvery && !closing && (dice >> 8) % options.failEvery == 0) {
    return (uint32_t) options.failStatus;
  }
  int control = !strcmp(name, "ps2000aStop") || !strcmp(name, "ps2000aRunBlock");
  return options.guardCallbacks && control && unit->inCallback ? USER_CALLBACK : OK;
}

uint32_t enter(const char *name, Line *line, int needsUnit, int16_t handle, Unit **unit) {
  pthread_mutex_lock(&lock);
  if (recorded + sizeof line->text + 128 < sizeof record) {
    recorded += sprintf(record + recorded, "%s%s\n", name, line->text);
  }
  for (int i = 0; needsUnit && i < UNITS; i++) {
    if (handle > 0 && units[i].handle == handle) *unit = &units[i];
  }
  uint32_t status = refusal(name, needsUnit, *unit);
  if (status) return pthread_mutex_unlock(&lock), status;
  busyCalls++;
  if (*unit) (*unit)->busy = 1;
  pause_us(options.callUs);
  return OK;
}

uint32_t leave(Unit *unit, uint32_t status) {
  busyCalls--;
  if (unit) unit->busy = 0;
  pthread_mutex_unlock(&lock);
  return status;
}
