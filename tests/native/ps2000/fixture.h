// A stand-in for the vendor's ps2000 library, to test the real FFI. It is a fixture, not a
// simulator: it records its arguments, and returns the same known sequence as the other fixture.

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

enum { UNITS = 4, PERIOD = 65003, LOST = -32768, ECHOED = -12345 };

typedef void (*Overview)(int16_t **, int16_t, uint32_t, int16_t, int16_t, uint32_t);

#pragma pack(push, 1)
typedef struct { int16_t major, minor; uint16_t hysteresis; int16_t channel; int32_t mode; } Properties;
typedef struct { int32_t a, b, c, d, external, qualifier; } Conditions;
typedef struct { int32_t a, b, c, d, external; } PwqConditions;
#pragma pack(pop)

// What a test can set with fixture_set or PS2000_FIXTURE_OPTIONS, and read with fixture_get.
#define OPTIONS(X) \
  X(echo, 0)            /* record the arguments, add 1 through each pointer, and return ECHOED */ \
  X(units, 1) \
  X(older, 0)           /* this many of the first units are a 2204, and the others a 2204A */ \
  X(openError, 0)       /* opening returns -1, with this error code on info line 6 */ \
  X(openMs, 0) \
  X(callUs, 0)          /* the time that each call takes */ \
  X(hold, 0)            /* no block ends */ \
  X(triggerUs, 0) \
  X(shift, 0)           /* a triggered block begins this many samples later than asked */ \
  X(overflow, 0) \
  X(loseAt, -1)         /* the first sample, of a block or a stream, that is marked as lost */ \
  X(loseCount, 0) \
  X(loseEvery, 0)       /* if set, the loss repeats after this many samples */ \
  X(drop, 0)            /* loses this many streaming samples, once and without a mark */ \
  X(ratePercent, 100)   /* a stream runs at this percentage of the requested rate */ \
  X(maxChunk, 0)        /* if set, the maximum number of samples in one callback */ \
  X(oneChunk, 0)        /* a poll ends after its first callback */ \
  X(callbackThread, 0)  /* the callback comes on a thread that the poll joins */ \
  X(pingAcquiring, 1)   /* the result of a ping during a run */ \
  X(pingUnplugged, 0)   /* the result of a ping without a cable */ \
  X(unplugged, 0) \
  X(failEvery, 0)       /* about one call in this many fails */ \
  X(overlaps, 0)        /* counted: calls that began while another was under way */ \
  X(opened, 0)          /* counted: open units */ \
  X(running, 0)         /* counted: units that have been started and not stopped */

#define FIELD(name, initial) int64_t name;
typedef struct { OPTIONS(FIELD) } Options;

typedef struct {
  int16_t handle;
  int dead, running, streaming, ets, simple, advanced, enabled[2];
  float percent;
  uint32_t delay;
  // A block has `samples` from `first` on. A stream has delivered those before `next`.
  int64_t first, samples, next, overview;
  double started, nanoseconds;
} Unit;

extern Options options;
extern Unit units[UNITS];
extern pthread_mutex_t lock;

double now(void);
void pause_us(int64_t microseconds);

// Each call is recorded as "name type:value ...", with the types that this C compiler sees.
#define NOTES(X) \
  X(int16_t, i16) X(int32_t, i32) X(uint32_t, u32) X(float, f32) X(int8_t *, chars) \
  X(uint8_t *, u8s) X(int16_t *, i16s) X(int32_t *, i32s) X(uint32_t *, u32s) X(double *, f64s) \
  X(Conditions *, conditions) X(PwqConditions *, pwq) X(Properties *, properties) \
  X(Overview, callback) X(void *, nothing)
#define DECLARE_NOTE(type, name) void note_##name(type);
NOTES(DECLARE_NOTE)
#define PICK_NOTE(type, name) , type: note_##name
#define NOTE(x) _Generic((x) NOTES(PICK_NOTE))(x);
#define N ((void *) 0)
#define EACH(...) EACH_(__VA_ARGS__, N, N, N, N, N, N, N, N, N, N, N, N, N, N, N)
#define EACH_(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, ...) \
  NOTE(a) NOTE(b) NOTE(c) NOTE(d) NOTE(e) NOTE(f) NOTE(g) NOTE(h) NOTE(i) NOTE(j) NOTE(k) NOTE(l) \
  NOTE(m) NOTE(n) NOTE(o)

void begin(const char *name);
int admit(const char *name, int16_t handle, Unit **unit);
int64_t leave(int64_t result);

// Records the call and takes the lock. `unit` is NULL for a bad handle. Return through DONE.
#define BEGIN(handle, ...) \
  Unit *unit = NULL; \
  begin(__func__); \
  EACH(__VA_ARGS__) \
  if (!admit(__func__, handle, &unit)) DONE(options.echo ? ECHOED : 0)
// The same, for a call that fails unless its unit responds.
#define ENTER(...) BEGIN(handle, __VA_ARGS__); if (!unit || unit->dead) DONE(0)
#define DONE(result) return leave(result)
#define PUT(pointer, value) do { if (pointer) *(pointer) = (value); } while (0)
