// The fixture's options, its record of calls, and the checks that every call passes.

#include "fixture.h"

#define INITIAL(name, initial) initial,
static const Options defaults = { OPTIONS(INITIAL) };
Options options = { OPTIONS(INITIAL) };
Unit units[UNITS];
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static char record[1 << 20], failing[64];
static int recorded, recording, busyCalls;
static uint32_t dice = 1;

double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

void pause_us(int64_t microseconds) {
  struct timespec time = { microseconds / 1000000, microseconds % 1000000 * 1000 };
  pthread_mutex_unlock(&lock);
  while (microseconds > 0 && nanosleep(&time, &time)) {}
  pthread_mutex_lock(&lock);
}

static int64_t *option(const char *name) {
#define FIND(field, initial) if (!strcmp(name, #field)) return &options.field;
  OPTIONS(FIND)
  return NULL;
}

// A name that begins with "ps2000" makes the next call of that function fail.
EXPORT uint32_t fixture_set(const char *name, double value) {
  pthread_mutex_lock(&lock);
  int64_t *field = option(name);
  int isFunction = !strncmp(name, "ps2000", 6);
  if (field) *field = (int64_t) value;
  if (isFunction) snprintf(failing, sizeof failing, "%s", name);
  for (int i = 0; i < UNITS; i++) units[i].dead |= options.unplugged && units[i].handle;
  pthread_mutex_unlock(&lock);
  return field || isFunction;
}

EXPORT uint32_t fixture_get(const char *name) {
  pthread_mutex_lock(&lock);
  uint32_t value = (uint32_t) *option(name);
  pthread_mutex_unlock(&lock);
  return value;
}

// Restores the defaults. The counts of what is still open or running stay.
EXPORT uint32_t fixture_reset(void) {
  pthread_mutex_lock(&lock);
  Options before = options;
  options = defaults;
  options.opened = before.opened;
  options.running = before.running;
  recorded = failing[0] = 0;
  pthread_mutex_unlock(&lock);
  return 0;
}

// Returns the calls since the previous request, one per line.
EXPORT uint32_t fixture_record(char *text) {
  pthread_mutex_lock(&lock);
  uint32_t length = recorded;
  memcpy(text, record, length);
  recorded = 0;
  pthread_mutex_unlock(&lock);
  return length;
}

__attribute__((constructor)) static void read_environment(void) {
  char name[64];
  double value;
  int used;
  const char *text = getenv("PS2000_FIXTURE_OPTIONS");
  for (; text && sscanf(text, " %63[^=]=%lf%n", name, &value, &used) == 2; text += used) {
    if (!fixture_set(name, value)) abort();
  }
}

#define ADD(...) do { if (recording) recorded += sprintf(record + recorded, __VA_ARGS__); } while (0)

#define SCALAR(type, name) \
  void note_##name(type value) { ADD(" " #type ":%.17g", (double) value); }
SCALAR(int16_t, i16)
SCALAR(int32_t, i32)
SCALAR(uint32_t, u32)
SCALAR(float, f32)

#define POINTER(type, name) \
  void note_##name(type *value) { \
    if (!value) ADD(" " #type "*:NULL"); \
    else ADD(" " #type "*:%.17g", (double) (options.echo ? (*value)++ : *value)); \
  }
POINTER(int8_t, chars)
POINTER(uint8_t, u8s)
POINTER(int16_t, i16s)
POINTER(int32_t, i32s)
POINTER(uint32_t, u32s)
POINTER(double, f64s)

#define STRUCT(type, name, format, ...) \
  void note_##name(type *v) { \
    if (v) ADD(" struct*:" format, __VA_ARGS__); \
    else ADD(" struct*:NULL"); \
  }
STRUCT(Conditions, conditions, "%d,%d,%d,%d,%d,%d", v->a, v->b, v->c, v->d, v->external, v->qualifier)
STRUCT(PwqConditions, pwq, "%d,%d,%d,%d,%d", v->a, v->b, v->c, v->d, v->external)
STRUCT(Properties, properties, "%d,%d,%d,%d,%d", v->major, v->minor, v->hysteresis, v->channel, v->mode)

void note_callback(Overview value) { ADD(" pointer:%d", !!value); }
void note_nothing(void *value) {}

void begin(const char *name) {
  pthread_mutex_lock(&lock);
  options.overlaps += busyCalls++ > 0;
  recording = recorded + 2048 < sizeof record;
  ADD("%s", name);
}

// Ends the call's record, finds its unit, and returns whether the call may proceed.
int admit(const char *name, int16_t handle, Unit **unit) {
  ADD("\n");
  pause_us(options.callUs);
  for (int i = 0; i < UNITS; i++) {
    if (handle > 0 && units[i].handle == handle) *unit = &units[i];
  }
  if (!strcmp(name, failing)) return failing[0] = 0;
  // A failure of these cannot be distinguished from "off" or from "closed".
  int spared = !strcmp(name, "ps2000_close_unit") || !strcmp(name, "ps2000_set_ets");
  dice = dice * 1664525 + 1013904223;
  if (options.failEvery && !spared && (dice >> 8) % options.failEvery == 0) return 0;
  return !options.echo;
}

int64_t leave(int64_t result) {
  busyCalls--;
  pthread_mutex_unlock(&lock);
  return result;
}
