// A stand-in for the vendor's library, to test the real FFI. It is a fixture, not a simulator: it
// records its arguments, calls back from its own threads, and returns a known sequence of samples.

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
#define API EXPORT uint32_t

enum {
  OK = 0, NOT_FOUND = 3, NOT_RESPONDING = 7, INVALID_HANDLE = 12, INVALID_TIMEBASE = 14,
  INVALID_CHANNEL = 16, NULL_PARAMETER = 22, BUFFER_STALL = 28, TOO_MANY_SAMPLES = 29,
  USER_CALLBACK = 35, NO_SAMPLES = 37, SEGMENT_OUT_OF_RANGE = 38, INFO_UNAVAILABLE = 42,
  BUSY = 39, INVALID_SAMPLERATIO = 64, TRIGGER_ERROR = 44, PULSE_WIDTH_QUALIFIER = 31,
  ETS_MODE_SET = 23, NOT_USED_IN_THIS_MODE = 94, INVALID_SAMPLE_INTERVAL = 43, CANCELLED = 58, INVALID_CALL = 60, DRIVER_FUNCTION = 67,
  BUFFERS_NOT_SET = 70, ECHOED = 0x7ec40
};
enum { UNITS = 4, LANES = 6, MODES = 5, SEGMENTS = 16384, PERIOD = 65003 };

typedef void (*BlockReady)(int16_t, uint32_t, void *);
typedef void (*DataReady)(int16_t, uint32_t, uint32_t, int16_t, void *);
typedef void (*StreamingReady)(int16_t, int32_t, uint32_t, int16_t, uint32_t, int16_t, int16_t,
                               void *);

#pragma pack(push, 1)
typedef struct { int32_t a, b, c, d, external, aux, qualifier, digital; } Conditions;
typedef struct { int32_t a, b, c, d, external, aux, digital; } PwqConditions;
typedef struct { int32_t channel, direction; } Directions;
typedef struct {
  int16_t upper; uint16_t upperHysteresis; int16_t lower; uint16_t lowerHysteresis;
  int32_t channel, mode;
} Properties;
typedef struct { int32_t channel, range; int16_t offset; double factor; } Scaling;
#pragma pack(pop)

// What a test can set with fixture_set or FIXTURE_OPTIONS, and read with fixture_get.
#define OPTIONS(X) \
  X(echo, 0)            /* record the arguments, add 1 through each pointer, and do nothing else */ \
  X(units, 1) \
  X(model, 0)           /* 2208BMSO, 2408B, or one that is not in the table */ \
  X(heldElsewhere, 0)   /* another program has the units; 2: they are still listed */ \
  X(openEnds, 0)        /* opening prints, then 1: faults, 2: aborts, 3: exits with 0 */ \
  X(openMs, 0) \
  X(restless, 0)        /* opening starts a thread that never ends */ \
  X(callUs, 0)          /* the time that each call takes */ \
  X(channelsOn, 1)      /* the state after opening */ \
  X(processLock, 0)     /* calls exclude each other across units */ \
  X(hold, 0)            /* 1: no run ends, 2: no trigger comes, but an auto-trigger can */ \
  X(busyPing, 1)        /* a ping during a run says BUSY, even if the unit is gone */ \
  X(countsValues, 1)    /* a downsampled read counts 0: raw samples, 1: values, 2: and so does a deferred one */ \
  X(noOffsets, 0)       /* trigger offsets are refused for 1: every segment, 2: odd ones */ \
  X(clearsDeferred, 0)  /* a run consumes an overlapped request */ \
  X(streamStep, 8)      /* a stream's interval is rounded to this many nanoseconds */ \
  X(usbRate, 0)         /* if set, a stream silently loses what is above this rate */ \
  X(finished, 0)        /* the rapid captures that are complete while the run is held */ \
  X(triggerUs, 0) \
  X(blockStatus, 0) \
  X(stopStatus, 58)     /* the status with which Stop fires a pending callback; -1 for none */ \
  X(stopJoins, 1) \
  X(lateMs, 0)          /* the delay of that callback, and of a streaming one from a thread */ \
  X(guardCallbacks, 0)  /* Stop and RunBlock are refused while a callback runs */ \
  X(etsSorted, 0) \
  X(overflow, 0) \
  X(streamThread, 0)    /* the callback comes 0: in the poll, 1: on a joined thread, 2: after it */ \
  X(emptyStatus, 0) \
  X(overrun, 0)         /* 0: silent, 1: overflow -1, 2: a status, 3: silent, losing the newest */ \
  X(maxRate, 31250000) \
  X(maxChunk, 0) \
  X(drop, 0)            /* loses this many streaming samples, once and silently */ \
  X(triggerAt, -1)      /* the streaming sample that triggers */ \
  X(unplugged, 0) \
  X(unplugStatus, 7) \
  X(failEvery, 0)       /* about one call in this many fails */ \
  X(failStatus, 6) \
  X(overlaps, 0)        /* counted: calls that were refused because another was under way */ \
  X(registered, 0)      /* counted: buffers whose address is held */ \
  X(cycles, 0)          /* counted: the cycles or sweeps generated since set-up; -1 for no end */ \
  X(opened, 0)          /* counted: open units */ \
  X(running, 0)         /* counted: units that have been started and not stopped */

#define FIELD(name, initial) int64_t name;
typedef struct { OPTIONS(FIELD) } Options;

typedef struct { int16_t *max, *min; int32_t length; } Buffer;
typedef struct { uint32_t start, wanted, *count, ratio; int32_t mode; uint32_t from, to; int16_t *overflow; int deferred; } Request;

typedef struct {
  int16_t handle;
  int busy, dead, inCallback, threads, ready, collected, ets, running, streaming, polling;
  int enabled[LANES];
  // The trigger: whether there is one, its first analog input or -1, and whether it is timed.
  int triggers, analog, timed, autoMs;
  // The cycles or sweeps that each software trigger starts.
  uint32_t burst;
  uint32_t generation, segments, captures, finished, samples;
  Buffer (*buffers)[LANES][MODES];
  int64_t *times;
  int32_t timesLength;
  Request deferred;
  // Streaming, in values after downsampling. Those from holeAt up to holeEnd were lost.
  double started, rate;
  int64_t next, holeAt, holeEnd, dropped;
  uint32_t ratio, overview, ring;
  int32_t mode;
  int lost;
} Unit;

extern Options options;
extern Unit units[UNITS];
extern pthread_mutex_t lock;
extern pthread_cond_t changed;

double now(void);
void pause_us(int64_t microseconds);
void spawn(Unit *unit, void *(*work)(void *), void *argument);
void end_thread(Unit *unit);
void stop(Unit *unit);
int16_t fill(Unit *unit, uint32_t segment, int32_t mode, uint32_t ratio, int64_t first, uint32_t at,
             uint32_t count);
uint32_t room(Unit *unit, uint32_t segment, int32_t mode);

// Each call is recorded as "name type:value ...", with the types that this C compiler sees.
typedef struct { char text[1024]; int length; } Line;
#define NOTES(X) \
  X(int16_t, i16) X(int32_t, i32) X(uint32_t, u32) X(uint64_t, u64) X(float, f32) X(double, f64) \
  X(int8_t *, chars) X(int16_t *, i16s) X(int32_t *, i32s) X(uint32_t *, u32s) X(int64_t *, i64s) \
  X(float *, f32s) X(Conditions *, conditions) X(PwqConditions *, pwq) X(Directions *, directions) \
  X(Properties *, properties) X(Scaling *, scaling) X(BlockReady, block) \
  X(StreamingReady, streaming) X(void *, pointer)
#define DECLARE_NOTE(type, name) void note_##name(Line *, type);
NOTES(DECLARE_NOTE)
#define PICK_NOTE(type, name) , type: note_##name
#define NOTE(x) _Generic((x) NOTES(PICK_NOTE))(&line, x);
#define EACH(...) EACH_(__VA_ARGS__, N, N, N, N, N, N, N, N, N, N, N, N, N, N, N, N, N)
#define EACH_(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, ...) \
  NOTE(a) NOTE(b) NOTE(c) NOTE(d) NOTE(e) NOTE(f) NOTE(g) NOTE(h) NOTE(i) NOTE(j) NOTE(k) NOTE(l) \
  NOTE(m) NOTE(n) NOTE(o) NOTE(p) NOTE(q)
extern char no_argument;
#define N ((void *) &no_argument)

uint32_t enter(const char *name, Line *line, int needsUnit, int16_t handle, Unit **unit);
uint32_t leave(Unit *unit, uint32_t status);

// Records the call and takes the lock, or returns why not. Return through DONE after it.
#define BEGIN(needsUnit, handle, ...) \
  Line line; line.length = 0; line.text[0] = 0; \
  Unit *unit = NULL; \
  EACH(__VA_ARGS__) \
  { uint32_t refused = enter(__func__, &line, needsUnit, handle, &unit); if (refused) return refused; }
#define ENTER(...) BEGIN(1, handle, __VA_ARGS__)
#define DONE(status) return leave(unit, status)
#define PUT(pointer, value) do { if (pointer) *(pointer) = (value); } while (0)
