/* Preloaded into the stock `sipp`, this keeps it in lockstep with tpv, in virtual time.
 *
 * SIPp exports its symbols for plugins. So whenever its main loop is about to sleep, we can ask
 * its scheduler whether the call has anything to do, and when it next will.
 *
 * Standard input is a socket to tpv. A report is a word and a number, and the last two kinds
 * wait for a command.
 *
 *   loaded 0        this file is at work
 *   started PORT    the scenario is loaded, and SIPp listens there
 *   sent 0          a SIP message is on its way to tpv's UDP socket
 *   idle MS         the call does nothing for so long, or for ever if MS is 0
 *
 *   g               go on
 *   m               a SIP message is on its way to SIPp
 *   t MS            so much time passes
 *   w               log where the call is, and exit
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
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

/* SIPp places its call by the clock, which takes a few milliseconds. */
#define WARM_UP_MS 10

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

/* A node of a C++ std::list<task *>. The list itself is a node without a task. */
struct node {
    struct node *next, *previous;
    void *task;
};

static struct {
    struct node *all_tasks, *running_tasks;
    void *call_type;
    unsigned long *clock_tick;
    int *local_port;
    unsigned (*wake)(void *call);
    void (*dump)(void *call);
    void (*set_running)(void *task);
} sipp;

/* Negative in any other program, such as a script that starts SIPp. */
static int channel = -1;
static struct sockaddr_in peer;
static time_t epoch;
static _Atomic unsigned long long now_ms;
/* What is left of SIPp's `-timeout`, or 0. */
static unsigned long long alarm_ms;

static void *symbol(const char *name, const char *older_name) {
    void *found = dlsym(RTLD_DEFAULT, name);
    return found || !older_name ? found : dlsym(RTLD_DEFAULT, older_name);
}

static void report(const char *word, unsigned long number) {
    char line[48];
    int length = snprintf(line, sizeof line, "%s %lu\n", word, number);
    while (write(channel, line, length) != length)
        if (errno != EINTR) _exit(2);
}

__attribute__((constructor)) static void attach(void) {
    const char *port = getenv("TPV_SIP_PORT");
    sipp.all_tasks = symbol("_Z9all_tasksB5cxx11", "all_tasks");
    sipp.running_tasks = symbol("_Z13running_tasksB5cxx11", "running_tasks");
    sipp.call_type = symbol("_ZTI4call", NULL);
    sipp.clock_tick = symbol("clock_tick", NULL);
    sipp.local_port = symbol("local_port", NULL);
    sipp.wake = symbol("_ZN4call4wakeEv", NULL);
    sipp.dump = symbol("_ZN4call4dumpEv", NULL);
    sipp.set_running = symbol("_ZN4task10setRunningEv", NULL);
    if (!port || !sipp.all_tasks || !sipp.running_tasks || !sipp.call_type || !sipp.clock_tick ||
        !sipp.local_port || !sipp.wake || !sipp.dump || !sipp.set_running)
        return;

    peer.sin_family = AF_INET;
    peer.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    peer.sin_port = htons(atoi(port));
    epoch = time(NULL);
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

static void *find_call_task(struct node *list) {
    for (struct node *node = list->next; node != list; node = node->next)
        if (call_of(node->task)) return node->task;
    return NULL;
}

static void elapse(unsigned long long ms) {
    now_ms += ms;
    if (!alarm_ms) return;
    alarm_ms -= ms < alarm_ms ? ms : alarm_ms;
    if (!alarm_ms) raise(SIGALRM);
}

/* Reads a command, lets the time in it pass, and returns its letter. */
static char obey(void) {
    char line[48] = "";
    for (size_t length = 0; !strchr(line, '\n');) {
        ssize_t got = read(channel, line + length, sizeof line - 1 - length);
        if (got > 0) length += got;
        else if (got == 0 || errno != EINTR) _exit(2);
    }
    if (line[0] == 't') elapse(strtoull(line + 1, NULL, 10));
    if (line[0] == 'w') {
        void *task = find_call_task(sipp.all_tasks);
        if (task) sipp.dump(call_of(task));
        _exit(2);
    }
    return line[0];
}

int epoll_wait(int poller, struct epoll_event *events, int capacity, int timeout) {
    static __typeof__(&epoll_wait) real;
    static int started, was_quiet;
    if (!real) real = REAL(epoll_wait);
    if (channel < 0) return real(poller, events, capacity, timeout);

    if (!started) report("started", *sipp.local_port);
    started = 1;
    void *task = find_call_task(sipp.all_tasks);
    unsigned long wake = task ? sipp.wake(call_of(task)) : 0;
    if (!task && now_ms < WARM_UP_MS) {
        now_ms++;
        return 0;
    }
    /* SIPp's own timer wheel would be a millisecond or two late. */
    if (wake && wake <= *sipp.clock_tick) sipp.set_running(task);
    if (find_call_task(sipp.running_tasks)) return was_quiet = 0;
    /* It takes SIPp another turn to notice that its call has ended. */
    if (!was_quiet++) return 0;

    was_quiet = 0;
    unsigned long left = wake ? wake - *sipp.clock_tick : 0;
    report("idle", alarm_ms && (!left || alarm_ms < left) ? alarm_ms : left);
    if (obey() != 'm') return 0;
    int count;
    do count = real(poller, events, capacity, -1);
    while (count < 0 && errno == EINTR);
    return count;
}

/* SIP goes to tpv, whatever its address. Media, which other threads send, goes nowhere. */
ssize_t sendto(int fd, const void *data, size_t length, int flags, __CONST_SOCKADDR_ARG to,
               socklen_t to_length) {
    if (channel < 0) return REAL(sendto)(fd, data, length, flags, to, to_length);
    if (syscall(SYS_gettid) != getpid()) return length;
    ssize_t sent = REAL(sendto)(fd, data, length, flags, (struct sockaddr *)&peer, sizeof peer);
    if (sent >= 0) {
        report("sent", 0);
        obey();
    }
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
