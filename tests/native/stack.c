// A function that needs a given amount of stack. The vendor's driver is written for a
// thread's usual stack, and an FFI that provides less crashes the process.

#include <stdint.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

// Takes one KiB a level, so that no guard page is stepped over. Returns the number of levels.
__attribute__((noinline)) EXPORT uint32_t fixture_use_stack(uint32_t kibibytes) {
  volatile uint8_t frame[1024];
  if (kibibytes == 0) return 0;
  for (unsigned i = 0; i < sizeof frame; i++) frame[i] = 1;
  uint32_t below = fixture_use_stack(kibibytes - 1);
  return below + frame[kibibytes % sizeof frame];
}
