// Keeps a Titan executable in lockstep with tpv, in virtual time.
//
// The linker's --wrap puts each WRAP below between Titan's runtime and its callers. The list of
// symbols is read from this file and the parts that it includes. It is compiled with
// -fno-access-control.
#include <math.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/time.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <typeindex>

#include "channel.hh"
#include "tpv_port.hh"

#define WRAP(symbol, result, name, ...)                   \
  result real_##name(__VA_ARGS__) asm("__real_" #symbol); \
  result wrap_##name(__VA_ARGS__) asm("__wrap_" #symbol); \
  result wrap_##name(__VA_ARGS__)

namespace tpv {

// A loop that asks this often whether something has happened, and neither sends nor blocks, waits.
static const int POLL_LIMIT = 10000;
// Asking about another component takes a round trip to the main controller.
static const int REMOTE_POLL_COST = 200;
// A loop that reads a clock is woken again and again, so it rests sooner from the second time on.
static const int POLLS_AFTER_READING = 100;
// Later deadlines, after 285 years, do not fit the clock. The validator's does not reach them.
static const double LAST_SECOND = 9e9;
// The time of day at which each run starts.
static const time_t FIRST_SECOND = 1000000000;

static unsigned long long nanoseconds;
static int epoll_descriptor = -1, closing_socket = -1;
static int polls;
// When a reading that a polling loop has taken of a clock will have changed.
static double next_reading = INFINITY;
// Of the components in the order of their creation. The host controller has 0.
static int process_number;
static bool is_skipping, is_seeding, is_woken_by_timer;
static bool reads_timer_state, asks_controller;

__attribute__((constructor(101))) static void set_up() {
  open_channel();
  atexit([] { say({"exit"}); });
}

static std::string file() {
  const TTCN_Location* location = TTCN_Location::innermost_location;
  return location ? location->file_name : "";
}

static std::string line() {
  const TTCN_Location* location = TTCN_Location::innermost_location;
  return location ? std::to_string(location->line_number) : "";
}

// Deadlines are sums of doubles, and tpv's clock is whole nanoseconds. All that rounds to the
// present nanosecond lies before this.
static double end_of_the_present() { return (nanoseconds + 0.51) * 1e-9 * (1 + 1e-15); }

static double next_timer() {
  double deadline;
  return TIMER::get_min_expiration(deadline) ? deadline : INFINITY;
}

static void inject(const std::vector<std::string>& command);

// Carries out commands until this process has the turn again.
static void await_turn() {
  for (;;) {
    std::vector<std::string> command = hear();
    unsigned long long now = std::stoull(command[1]);
    if (now != nanoseconds) is_woken_by_timer = false;
    nanoseconds = now;
    if (command[0] == "deliver") {
      is_woken_by_timer = false;
      inject(command);
      say({"delivered"});
    } else if (command[0] == "reap") {
      int status = 0;
      waitpid(std::stoi(command[2]), &status, 0);
      say({"status", std::to_string(status)});
    } else {
      return;
    }
  }
}

// Gives up the turn where TTCN-3 code waits.
static void rest(const char* manner, double deadline, int descriptor = epoll_descriptor) {
  if (!asks_controller) polls = 0, next_reading = INFINITY;
  std::string moment = deadline > LAST_SECOND ? "" : std::to_string(llround(deadline * 1e9));
  say({manner, moment, file(), line()}, descriptor);
  await_turn();
  is_woken_by_timer |= deadline < end_of_the_present();
}

// Gives up the turn where the runtime waits for another process.
static void rest_until_readable(int descriptor) {
  while (!is_readable(descriptor)) {
    say({"blocked", "", "", ""}, descriptor);
    await_turn();
  }
}

// Gives up the turn after a send. An answer may come before this returns, as with a test port that
// reads in its `outgoing_send`.
static void rest_after_send() {
  polls = 0, next_reading = INFINITY;
  await_turn();
}

#include "ports.inc"
#include "stand_ins.inc"
#include "codecs.inc"
#include "wall_clock.inc"

// Time.

WRAP(_ZN13TTCN_Snapshot8time_nowEv, double, time_now) {
  // The snapshot's own calls are not wrapped. They count from the first one, which is this.
  real_time_now();
  // No two real components ask at the same microsecond, so each draws numbers of its own.
  if (is_seeding) return nanoseconds / 1e9 + (process_number + 1) * M_PI / 1000;
  return reads_timer_state ? end_of_the_present() : nanoseconds / 1e9;
}

// The first call in a process takes its seed from the clock.
WRAP(_Z3rndv, double, rnd) {
  is_seeding = true;
  double number = real_rnd();
  is_seeding = false;
  static bool repeats_log = getenv("TPV_DRAWS");
  std::string logged = repeats_log ? ask({"draw"})[0] : "";
  return logged.empty() ? number : atof(logged.c_str());
}

// Waiting.

static void take_snapshot(bool has_rested);

WRAP(_ZN13TTCN_Snapshot8take_newEb, void, take_new, bool nothing_matched) {
  if (nothing_matched) rest("idle", next_timer());
  take_snapshot(nothing_matched);
}

static void take_snapshot(bool has_rested) {
  real_take_new(has_rested && is_readable(epoll_descriptor));
  TTCN_Snapshot::alt_begin = end_of_the_present();
  if (testcase_timer.is_started && testcase_timer.t_expires < TTCN_Snapshot::alt_begin) {
    testcase_timer.stop();
    TTCN_error("Guard timer has expired. Execution of current test case will be interrupted.");
  }
}

static void count_poll(int cost) {
  polls += cost;
  if (polls >= POLL_LIMIT) {
    bool has_read = next_reading != INFINITY;
    rest("polling", std::min(next_timer(), next_reading));
    if (has_read) polls = POLL_LIMIT - POLLS_AFTER_READING;
    take_snapshot(true);
  }
}

// The seconds since `start`. Nothing tells which reading a loop waits for, so it gets to see each
// one that has three digits, in milliseconds at the finest.
static double read_clock(double start) {
  long long elapsed = nanoseconds - llround(start * 1e9), step = 1000000;
  while (elapsed / step >= 1000) step *= 10;
  next_reading = std::min(next_reading, (nanoseconds + (step - elapsed % step)) / 1e9);
  // A real clock has moved since it was started, and a real timer expires a little late.
  return elapsed / 1e9 + (elapsed == 0 || is_woken_by_timer ? 1e-10 : 0);
}

WRAP(_ZNK5TIMER4readEv, double, read_timer, const TIMER* timer) {
  count_poll(1);
  bool runs = timer->is_started && end_of_the_present() < timer->t_expires;
  return runs ? read_clock(timer->t_started) : 0;
}

WRAP(_ZN12TTCN_Runtime3nowEv, FLOAT, now) {
  count_poll(1);
  // This is an error outside a test case.
  real_now();
  const timeval& start = TTCN_Runtime::start_time;
  return read_clock(start.tv_sec - FIRST_SECOND + start.tv_usec / 1e6);
}

template <class Question>
static bool ask_timer(Question question) {
  count_poll(1);
  reads_timer_state = true;
  bool answer = question();
  reads_timer_state = false;
  return answer;
}

WRAP(_ZN13TTCN_Snapshot19else_branch_reachedEv, void, else_branch_reached) {
  real_else_branch_reached();
  count_poll(1);
}

WRAP(_ZNK5TIMER7runningEP14Index_Redirect, bool, running, const TIMER* timer, void* redirect) {
  return ask_timer([=] { return real_running(timer, redirect); });
}

WRAP(_ZN5TIMER11any_runningEv, bool, any_running) { return ask_timer(real_any_running); }

// Components.

static bool ask_controller(bool (*question)(int), int component) {
  count_poll(REMOTE_POLL_COST);
  asks_controller = true;
  struct Answered {
    ~Answered() { asks_controller = false; }
  } also_if_this_component_is_stopped;
  return question(component);
}

WRAP(_ZN12TTCN_Runtime17component_runningEi, bool, component_running, int component) {
  return ask_controller(real_component_running, component);
}

WRAP(_ZN12TTCN_Runtime15component_aliveEi, bool, component_alive, int component) {
  return ask_controller(real_component_alive, component);
}

// The receiver may run before the sender goes on.
WRAP(_ZN4PORT9send_dataER8Text_BufRK9COMPONENT, void, send_data, PORT* port, Text_Buf& data,
     const COMPONENT& receiver) {
  real_send_data(port, data, receiver);
  if (receiver != self) {
    say({"passed", std::to_string(component(self)), std::to_string(component(receiver))});
    await_turn();
  }
}

WRAP(epoll_create, int, epoll_create, int size) {
  return epoll_descriptor = real_epoll_create(size);
}

// This blocks when a connection to another component is full.
WRAP(epoll_wait, int, epoll_wait, int descriptor, epoll_event* events, int capacity, int timeout) {
  if (timeout != 0) rest_until_readable(descriptor);
  return real_epoll_wait(descriptor, events, capacity, 0);
}

// A component that takes its leave of the main controller reads until that closes the connection.
WRAP(shutdown, int, shutdown, int socket, int how) {
  closing_socket = socket;
  return real_shutdown(socket, how);
}

WRAP(recv, ssize_t, recv, int socket, void* buffer, size_t length, int flags) {
  if (socket == closing_socket) rest_until_readable(socket);
  return real_recv(socket, buffer, length, flags);
}

WRAP(fork, pid_t, fork) {
  if (!TTCN_Runtime::is_hc()) return real_fork();
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) return -1;
  static int children;
  children++;
  pid_t child = real_fork();
  if (child == 0) {
    process_number = children;
    close(channel);
    close(ends[0]);
    channel = ends[1];
    await_turn();
  } else {
    if (child > 0) say({"fork", std::to_string(child)}, ends[0]);
    close(ends[0]);
    close(ends[1]);
  }
  return child;
}

// The test case. A control part runs up to the wanted execution, as if all before it had passed.

WRAP(_ZN12TTCN_Runtime14begin_testcaseEPKcS1_S1_S1_S1_S1_bd, void, begin_testcase,
     const char* module, const char* name, const char* mtc_module, const char* mtc_type,
     const char* system_module, const char* system_type, bool has_guard, double guard) {
  static int executions_to_skip = atoi(getenv("TPV_EXECUTION"));
  is_skipping =
      std::string(module) + "." + name != getenv("TPV_TEST_CASE") || executions_to_skip-- > 0;
  if (is_skipping) throw TC_End();
  say({"begin"});
  real_begin_testcase(module, name, mtc_module, mtc_type, system_module, system_type, has_guard,
                      guard);
}

WRAP(_ZN12TTCN_Runtime12end_testcaseEv, verdicttype, end_testcase) {
  if (is_skipping) return PASS;
  say({"verdict", verdict_name[real_end_testcase()]});
  hear();
  leave();
}

WRAP(_ZN12TTCN_Runtime10setverdictE11verdicttypePKc, void, setverdict, verdicttype verdict,
     const char* reason) {
  real_setverdict(verdict, reason);
  say({"setverdict", verdict_name[verdict], file(), line()});
}

WRAP(_ZN12TTCN_Runtime10setverdictERK11VERDICTTYPEPKc, void, setverdict_to_value,
     const VERDICTTYPE& verdict, const char* reason) {
  real_setverdict_to_value(verdict, reason);
  say({"setverdict", verdict_name[static_cast<verdicttype>(verdict)], file(), line()});
}

// A suite's configuration file also sets parameters of modules that this test case does not import.
WRAP(_ZN11Module_List9set_paramER12Module_Param, void, set_parameter, Module_Param& parameter) {
  if (ask({"parameter", parameter.get_id()->get_current_name(),
           std::to_string(parameter.get_id()->get_nof_names())})[0] == "yes") {
    real_set_parameter(parameter);
  }
}

// Each event for the console is first offered to the main controller, in single mode too.
WRAP(_ZN18TTCN_Communication8send_logElljmPKc, bool, send_log, long, long, unsigned severity,
     size_t length, const char* text) {
  bool is_error = severity == TTCN_Logger::ERROR_UNQUALIFIED;
  say({is_error ? "error" : "log", std::string(text, length), file(), line()});
  return true;
}

}  // namespace tpv
