// Part of runtime.cc: the clocks and the sleeps of external functions, in virtual time.

static long long nanoseconds_since_1970() { return FIRST_SECOND * 1000000000LL + nanoseconds; }

WRAP(gettimeofday, int, gettimeofday, timeval* time, void*) {
  time->tv_sec = FIRST_SECOND + nanoseconds / 1000000000;
  time->tv_usec = nanoseconds % 1000000000 / 1000;
  return 0;
}

WRAP(time, time_t, time, time_t* copy) {
  time_t now = FIRST_SECOND + nanoseconds / 1000000000;
  return copy ? *copy = now : now;
}

WRAP(clock_gettime, int, clock_gettime, clockid_t clock, timespec* time) {
  if (clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID) {
    return real_clock_gettime(clock, time);
  }
  time->tv_sec = FIRST_SECOND + nanoseconds / 1000000000;
  time->tv_nsec = nanoseconds % 1000000000;
  return 0;
}

typedef std::chrono::system_clock SystemClock;
typedef std::chrono::steady_clock SteadyClock;

WRAP(_ZNSt6chrono3_V212system_clock3nowEv, SystemClock::time_point, system_now) {
  return SystemClock::time_point(std::chrono::nanoseconds(nanoseconds_since_1970()));
}

WRAP(_ZNSt6chrono3_V212steady_clock3nowEv, SteadyClock::time_point, steady_now) {
  return SteadyClock::time_point(std::chrono::nanoseconds(nanoseconds_since_1970()));
}

// As in a real sleep, messages gather in the queues and nothing else reaches the component.
static int sleep_for(double seconds) {
  static int never_readable = eventfd(0, EFD_CLOEXEC);
  double deadline = nanoseconds / 1e9 + seconds;
  while (deadline >= end_of_the_present()) rest("idle", deadline, never_readable);
  return 0;
}

WRAP(sleep, unsigned, sleep, unsigned seconds) { return sleep_for(seconds); }

WRAP(usleep, int, usleep, useconds_t microseconds) { return sleep_for(microseconds / 1e6); }

WRAP(nanosleep, int, nanosleep, const timespec* time, timespec*) {
  return sleep_for(time->tv_sec + time->tv_nsec / 1e9);
}
