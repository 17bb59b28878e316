/* Preloaded into the stock `sipp`, this keeps it in lockstep with tpv, in virtual time.
 *
 * SIPp exports its symbols for plugins. So whenever its main loop is about to sleep, we can ask
 * its scheduler whether the call has anything to do, and when it next will.
 *
 * Standard input is a socket to tpv. A report is a word and a number, and the last four kinds
 * wait for a command.
 *
 *   loaded 0        this file is at work
 *   client PORT     the scenario is loaded, and SIPp listens there
 *   server PORT     the same, and it waits to be called
 *   failed ERRNO    a message cannot be sent
 *   command 0       a confined SIPp was about to start a program, and ends
 *   file 0          the same for reading a file outside its working directory
 *   sent 0          a message of the scenario is on its way to tpv's UDP socket
 *   answered 0      the same for SIPp's own answer to a request that the scenario does not expect
 *   added 0         the same for a message that aborts a call, or is repeated because the SUT's was
 *   idle MS         the call does nothing for so long, or for ever if MS is 0
 *
 *   g COUNT         go on; so many more messages are on their way to SIPp
 *   t MS            so much time passes
 *   w               log where the call is, and exit
 *
 * The environment says the rest:
 *
 *   TPV_SIP_PORT    tpv's UDP port on loopback
 *   TPV_CONFINED    1 if SIPp is confined
 *   TPV_HELD_STEPS  the steps that no message may overtake, as in ",3,,4,"
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netdb.h>
#include <signal.h>
#include <spawn.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>
#include <unwind.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

/* A node of a C++ std::list<task *>. The list itself is a node without a task. */
struct node {
    struct node *next, *previous;
    void *task;
};

/* Members of SIPp's class `call` that stand in a row. Times are in ticks, and 0 for none. */
struct timers {
    unsigned next_retransmission;
    int retransmissions;
    unsigned last_delay, end_of_pause;
};

static struct {
    struct node *all_tasks, *running_tasks;
    void *call_type;
    unsigned long *clock_tick;
    int *local_port, *is_server, *is_quitting;
    int *max_retrans, *max_invite_retrans, *max_non_invite_retrans;
    unsigned *t2;
    unsigned (*wake)(void *call);
    void (*dump)(void *call);
    void (*set_running)(void *task);
    void *run, *execute_step, *receive, *answer, *abort, *abort_all;
    char *last_error;
    /* Null until all scenarios are loaded. */
    void **default_messages;
    /* Where in a call these are, in words. */
    size_t receive_timeout, timers;
} sipp;

/* Negative in any other program, such as a script that starts SIPp. */
static int channel = -1;
static int lacks_symbol, is_confined;
/* Whether SIPp has reached its main loop. What it does from then on is the scenario's doing. */
static _Atomic int has_started;
static char *held_steps;
static struct sockaddr_in peer;
static time_t epoch;
static _Atomic unsigned long long now_ms;
/* What is left of SIPp's `-timeout`, or 0. */
static unsigned long long alarm_ms;
/* What tpv has commanded and SIPp has yet to see. */
static unsigned long long ms_to_pass, unread_messages;
/* Whether a retransmission is due in this turn of the main loop. */
static int is_retransmitting;
/* Whether the scenario's last message was an INVITE, for which SIPp has other timers. */
static int has_invited;

static void *symbol(const char *name, const char *older_name) {
    void *found = dlsym(RTLD_DEFAULT, name);
    if (!found && older_name) found = dlsym(RTLD_DEFAULT, older_name);
    lacks_symbol |= !found;
    return found;
}

static void report(const char *word, unsigned long number) {
    char line[48];
    int length = snprintf(line, sizeof line, "%s %lu\n", word, number);
    while (write(channel, line, length) != length)
        if (errno != EINTR) _exit(2);
}

/* The layout of a call depends on SIPp's version and build. But `wake` only returns the earliest
 * of its three timers, so a blank call with one word set shows where they are. */
static int find_timers(void) {
    static _Alignas(max_align_t) unsigned blank[1 << 14];
    size_t found[3], count = 0;
    for (size_t word = 0; word < sizeof blank / sizeof *blank && count < 3; word++) {
        blank[word] = 1;
        if (sipp.wake(blank)) found[count++] = word;
        blank[word] = 0;
    }
    if (count < 3) return 0;
    sipp.receive_timeout = found[0];
    sipp.timers = found[1];
    return (found[2] - found[1]) * sizeof *blank == offsetof(struct timers, end_of_pause);
}

__attribute__((constructor)) static void attach(void) {
    const char *port = getenv("TPV_SIP_PORT");
    sipp.all_tasks = symbol("_Z9all_tasksB5cxx11", "all_tasks");
    sipp.running_tasks = symbol("_Z13running_tasksB5cxx11", "running_tasks");
    sipp.call_type = symbol("_ZTI4call", NULL);
    sipp.clock_tick = symbol("clock_tick", NULL);
    sipp.local_port = symbol("local_port", NULL);
    sipp.is_server = symbol("creationMode", NULL);
    sipp.is_quitting = symbol("quitting", NULL);
    sipp.max_retrans = symbol("max_udp_retrans", NULL);
    sipp.max_invite_retrans = symbol("max_invite_retrans", NULL);
    sipp.max_non_invite_retrans = symbol("max_non_invite_retrans", NULL);
    sipp.t2 = symbol("global_t2", NULL);
    sipp.wake = symbol("_ZN4call4wakeEv", NULL);
    sipp.dump = symbol("_ZN4call4dumpEv", NULL);
    sipp.set_running = symbol("_ZN4task10setRunningEv", NULL);
    sipp.run = symbol("_ZN4call3runEv", NULL);
    sipp.execute_step = symbol("_ZN4call14executeMessageEP7message", NULL);
    sipp.receive = symbol("_ZN4call16process_incomingEPKcPK16sockaddr_storage", NULL);
    sipp.answer = symbol("_ZN4call21automaticResponseModeENS_10T_AutoModeEPKc", NULL);
    sipp.abort = symbol("_ZN4call9abortCallEb", NULL);
    sipp.abort_all = symbol("_Z15abort_all_tasksv", NULL);
    sipp.last_error = symbol("screen_last_error", NULL);
    sipp.default_messages = symbol("default_messages", NULL);
    if (!port || lacks_symbol || !find_timers()) return;

    peer.sin_family = AF_INET;
    peer.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    peer.sin_port = htons(atoi(port));
    epoch = time(NULL);
    const char *confined = getenv("TPV_CONFINED"), *held = getenv("TPV_HELD_STEPS");
    is_confined = confined && *confined == '1';
    held_steps = held && *held ? strdup(held) : NULL;
    unsetenv("TPV_CONFINED");
    unsetenv("TPV_HELD_STEPS");
    unsetenv("TPV_SIP_PORT");
    unsetenv("LD_PRELOAD");
    channel = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3);
    close(STDIN_FILENO);
    open("/dev/null", O_RDONLY);
    report("loaded", 0);
}

/* The C++ ABI keeps an object's type, and the way to its start, just before its virtual table. */
static void *call_of(void *task) {
    void **table = *(void ***)task;
    return table[-1] == sipp.call_type ? (char *)task + (ptrdiff_t)table[-2] : NULL;
}

/* The oldest call is the scenario's. Others are those of `-aa` and `-oocsf`. */
static void *first_call(struct node *list) {
    for (struct node *node = list->next; node != list; node = node->next)
        if (call_of(node->task)) return call_of(node->task);
    return NULL;
}

static struct timers *timers_of(void *call) {
    return (struct timers *)((unsigned *)call + sipp.timers);
}

static unsigned long long earlier(unsigned long long one, unsigned long long other) {
    return one && (!other || one < other) ? one : other;
}

static int retransmits_invite(void *call) {
    return has_invited && call == first_call(sipp.all_tasks);
}

static int retransmissions_left(void *call) {
    int most = retransmits_invite(call) ? *sipp.max_invite_retrans : *sipp.max_non_invite_retrans;
    if (*sipp.max_retrans < most) most = *sipp.max_retrans;
    return most - timers_of(call)->retransmissions;
}

/* When the call stops waiting for an answer to the message that it retransmits, or 0. */
static unsigned long long time_to_give_up(void *call) {
    unsigned long long time = timers_of(call)->next_retransmission;
    unsigned long long delay = timers_of(call)->last_delay;
    int is_invite = retransmits_invite(call);
    for (int left = retransmissions_left(call); time && left > 0; left--) {
        delay = is_invite || 2 * delay < *sipp.t2 ? 2 * delay : *sipp.t2;
        time += delay;
        if (time > UINT_MAX) return 0;
    }
    return time;
}

/* The ticks until a call does more than to retransmit, or 0. */
static unsigned long long ticks_of_rest(void) {
    unsigned long long first = 0;
    for (struct node *node = sipp.all_tasks->next; node != sipp.all_tasks; node = node->next) {
        void *call = call_of(node->task);
        if (!call) continue;
        first = earlier(first, ((unsigned *)call)[sipp.receive_timeout]);
        first = earlier(first, earlier(timers_of(call)->end_of_pause, time_to_give_up(call)));
    }
    return first ? first - *sipp.clock_tick : 0;
}

/* Wakes each call whose time has come, since SIPp's own timer wheel would be a millisecond or two
 * late. Returns the ticks until the next one's comes, or 0. */
static unsigned long long wake_calls(void) {
    unsigned long long first = 0, tick = *sipp.clock_tick;
    for (struct node *node = sipp.all_tasks->next; node != sipp.all_tasks; node = node->next) {
        void *call = call_of(node->task);
        unsigned wake = call ? sipp.wake(call) : 0;
        if (wake > tick) first = earlier(first, wake - tick);
        if (!wake || wake > tick) continue;
        sipp.set_running(node->task);
        unsigned *retransmission = &timers_of(call)->next_retransmission;
        if (!*retransmission || *retransmission > tick) continue;
        /* SIPp does not log at which step it gives up. */
        if (retransmissions_left(call) <= 0) sipp.dump(call);
        /* Unlike its other timers, this one has to lie in the past. */
        *retransmission = tick - 1;
        is_retransmitting = 1;
    }
    return first;
}

static void elapse(unsigned long long ms) {
    ms_to_pass -= ms;
    now_ms += ms;
    if (!alarm_ms) return;
    alarm_ms -= ms < alarm_ms ? ms : alarm_ms;
    if (!alarm_ms) raise(SIGALRM);
}

static void obey(void) {
    char line[48] = "";
    for (size_t length = 0; !strchr(line, '\n');) {
        ssize_t got = read(channel, line + length, sizeof line - 1 - length);
        if (got > 0) length += got;
        else if (got == 0 || errno != EINTR) _exit(2);
    }
    if (line[0] == 'g') unread_messages += strtoull(line + 1, NULL, 10);
    if (line[0] == 't') ms_to_pass += strtoull(line + 1, NULL, 10);
    if (line[0] == 'w') {
        void *call = first_call(sipp.all_tasks);
        if (call) sipp.dump(call);
        _exit(2);
    }
}

/* The index of the step at which a call is, or -1. Only its log tells, as "CALL-ID: State 3". */
static int step_of(void *call) {
    sipp.dump(call);
    /* This keeps tpv from taking the line for the place of a later failure. */
    dprintf(STDERR_FILENO, " (passing)");
    char *state = strstr(sipp.last_error, ": State ");
    int step = -1;
    if (state) {
        /* If a timer runs, the Call-ID may come again right behind the number. */
        char *id = state, *number = state + strlen(": State ");
        while (id > sipp.last_error && id[-1] != ' ') id--;
        char *again = memmem(number + 1, strlen(number + 1), id, state + 1 - id);
        if (again) *again = 0;
        step = atoi(number);
    }
    /* SIPp would repeat it when it exits. */
    *sipp.last_error = 0;
    return step;
}

/* Whether the scenario's call is about to take one of the held steps. */
static int is_at_held_step(void) {
    void *call = held_steps ? first_call(sipp.all_tasks) : NULL;
    if (!call) return 0;
    struct node *node = sipp.running_tasks->next;
    while (node != sipp.running_tasks && call_of(node->task) != call) node = node->next;
    if (node == sipp.running_tasks) return 0;
    char step[24];
    snprintf(step, sizeof step, ",%d,", step_of(call));
    return strstr(held_steps, step) != NULL;
}

/* In each turn of its main loop SIPp takes one step of the scenario, comes here, and then reads
 * one message. So a quick SUT's message finds the call at the very next step, as in a plain run. */
int epoll_wait(int poller, struct epoll_event *events, int capacity, int timeout) {
    static __typeof__(&epoll_wait) real;
    static int was_quiet;
    if (!real) real = REAL(epoll_wait);
    if (channel < 0) return real(poller, events, capacity, timeout);

    is_retransmitting = 0;
    if (!has_started) report(*sipp.is_server ? "server" : "client", *sipp.local_port);
    /* SIPp takes the time 0 for none. A client places its call by the clock, and then quits. */
    if (!has_started || (!*sipp.is_server && !*sipp.is_quitting && !first_call(sipp.all_tasks))) {
        has_started = 1;
        now_ms += 2;
        return 0;
    }
    if (!unread_messages) {
        unsigned long long ticks = wake_calls();
        if (first_call(sipp.running_tasks)) return was_quiet = 0;
        /* It takes SIPp another turn to notice that its call has ended. */
        if (!was_quiet++) return 0;
        if (!ms_to_pass) {
            report("idle", earlier(alarm_ms, ticks_of_rest()));
            obey();
        }
        if (ms_to_pass) elapse(earlier(ticks, ms_to_pass));
    }
    was_quiet = 0;
    if (!unread_messages || is_at_held_step()) return 0;
    unread_messages--;
    int count;
    do count = real(poller, events, capacity, -1);
    while (count < 0 && errno == EINTR);
    return count;
}

/* The text of a message does not tell why SIPp sends it, but the function that does so does. */
static _Unwind_Reason_Code find_sender(struct _Unwind_Context *frame, void *sender) {
    void *function = (void *)_Unwind_GetRegionStart(frame);
    if (function != sipp.run && function != sipp.execute_step && function != sipp.receive &&
        function != sipp.answer && function != sipp.abort)
        return _URC_NO_REASON;
    *(void **)sender = function;
    return _URC_END_OF_STACK;
}

static _Unwind_Reason_Code find_exit(struct _Unwind_Context *frame, void *is_found) {
    *(int *)is_found |= (void *)_Unwind_GetRegionStart(frame) == sipp.abort_all;
    return _URC_NO_REASON;
}

/* Whether the scenario's call is over, and SIPp aborts the others before it exits. From 11 on, it has
 * been told to abort that call too. */
static int is_clearing_up(void) {
    int is_found = 0;
    _Unwind_Backtrace(find_exit, &is_found);
    return is_found && *sipp.is_quitting < 11;
}

/* SIP goes to tpv, whatever its address. Media, which other threads send, goes nowhere. Nor does a
 * retransmission, which the SUT would only drop, or what SIPp sends once the call is over. */
ssize_t sendto(int fd, const void *data, size_t length, int flags, __CONST_SOCKADDR_ARG to,
               socklen_t to_length) {
    if (channel < 0) return REAL(sendto)(fd, data, length, flags, to, to_length);
    if (syscall(SYS_gettid) != getpid()) return length;
    void *sender = NULL;
    _Unwind_Backtrace(find_sender, &sender);
    if (sender == sipp.run && is_retransmitting) return length;
    if (sender == sipp.abort && is_clearing_up()) return length;

    ssize_t sent = REAL(sendto)(fd, data, length, flags, (struct sockaddr *)&peer, sizeof peer);
    if (sent < 0) {
        /* SIPp would fail the call, though the scenario is not to blame. */
        if (errno != EMSGSIZE) report("failed", errno);
        return sent;
    }
    if (sender == sipp.answer) {
        report("answered", 0);
    } else if (sender == sipp.abort || sender == sipp.receive) {
        report("added", 0);
    } else {
        /* While a call retransmits it sends nothing new, so this is then another call's. */
        void *call = first_call(sipp.all_tasks);
        if (call && !timers_of(call)->next_retransmission)
            has_invited = length >= 6 && !memcmp(data, "INVITE", 6);
        report("sent", 0);
    }
    obey();
    return sent;
}

/* Each socket gets a free port on loopback, so that runs cannot collide. */
int bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t length) {
    if (channel < 0) return REAL(bind)(fd, address, length);
    struct sockaddr_in free_port = {.sin_family = AF_INET, .sin_addr = peer.sin_addr};
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){0}, sizeof(int));
    return REAL(bind)(fd, (struct sockaddr *)&free_port, sizeof free_port);
}

/* To play a capture SIPp wants a raw socket, which only root may have. */
int socket(int domain, int type, int protocol) {
    if (channel >= 0 && domain == AF_INET && type == SOCK_RAW)
        return REAL(socket)(domain, SOCK_DGRAM, 0);
    return REAL(socket)(domain, type, protocol);
}

/* No name that a scenario gives is looked up. Nothing is sent to the address anyway. */
int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints,
                struct addrinfo **found) {
    if (!has_started) return REAL(getaddrinfo)(host, service, hints, found);
    struct addrinfo numeric = hints ? *hints : (struct addrinfo){0};
    numeric.ai_flags |= AI_NUMERICHOST;
    if (!REAL(getaddrinfo)(host, service, &numeric, found)) return 0;
    const char *loopback = numeric.ai_family == AF_INET6 ? "::1" : "127.0.0.1";
    return REAL(getaddrinfo)(loopback, service, &numeric, found);
}

/* SIP is over UDP, so only a socket for media could be connected. */
int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t length) {
    return has_started ? 0 : REAL(connect)(fd, address, length);
}

/* tpv takes these out of a confined scenario. So here SIPp has read it otherwise than tpv. */
static void refuse(const char *what) {
    report(what, 0);
    _exit(2);
}

#define UNLESS_CONFINED(type, name, parameters, arguments) \
    type name parameters {                                 \
        if (is_confined) refuse("command");                \
        return REAL(name) arguments;                       \
    }
#define SPAWN_PARAMETERS                                                            \
    (pid_t *child, const char *file, const posix_spawn_file_actions_t *actions,     \
     const posix_spawnattr_t *attributes, char *const words[], char *const variables[])

UNLESS_CONFINED(pid_t, fork, (void), ())
UNLESS_CONFINED(int, system, (const char *line), (line))
UNLESS_CONFINED(FILE *, popen, (const char *line, const char *mode), (line, mode))
UNLESS_CONFINED(int, execv, (const char *file, char *const words[]), (file, words))
UNLESS_CONFINED(int, execvp, (const char *file, char *const words[]), (file, words))
UNLESS_CONFINED(int, execve, (const char *file, char *const words[], char *const variables[]),
                (file, words, variables))
UNLESS_CONFINED(int, posix_spawn, SPAWN_PARAMETERS,
                (child, file, actions, attributes, words, variables))
UNLESS_CONFINED(int, posix_spawnp, SPAWN_PARAMETERS,
                (child, file, actions, attributes, words, variables))

static int is_outside(const char *path) {
    char here[PATH_MAX], real[PATH_MAX];
    if (!realpath(path, real)) return 0;
    if (!getcwd(here, sizeof here)) return 1;
    size_t length = strcmp(here, "/") ? strlen(here) : 0;
    return strncmp(real, here, length) || real[length] != '/';
}

/* Once the scenario is loaded, SIPp reads a file only for `[file]`, which `<init>` may have too.
 * Its libraries may still read their own. */
static void check_file(const char *path, const char *mode, void *caller) {
    Dl_info own, callers;
    if (!is_confined || !*sipp.default_messages || *mode != 'r') return;
    int is_library = dladdr(sipp.run, &own) && dladdr(caller, &callers) &&
                     own.dli_fbase != callers.dli_fbase;
    if (!is_library && is_outside(path)) refuse("file");
}

FILE *fopen(const char *restrict path, const char *restrict mode) {
    check_file(path, mode, __builtin_return_address(0));
    return REAL(fopen)(path, mode);
}

#if defined __GLIBC__ && !defined __USE_FILE_OFFSET64
FILE *fopen64(const char *restrict path, const char *restrict mode) {
    check_file(path, mode, __builtin_return_address(0));
    return REAL(fopen64)(path, mode);
}
#endif

unsigned alarm(unsigned seconds) {
    if (channel < 0) return REAL(alarm)(seconds);
    alarm_ms = seconds * 1000ULL;
    return 0;
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    if (channel < 0) return REAL(clock_gettime)(clock, time);
    unsigned long long now = now_ms;
    time->tv_sec = epoch + now / 1000;
    time->tv_nsec = now % 1000 * 1000000;
    return 0;
}

int gettimeofday(struct timeval *restrict time, void *restrict zone) {
    (void)zone;
    struct timespec now;
    int result = clock_gettime(CLOCK_REALTIME, &now);
    time->tv_sec = now.tv_sec;
    time->tv_usec = now.tv_nsec / 1000;
    return result;
}
