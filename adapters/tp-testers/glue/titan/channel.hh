// The line protocol between tpv and one process of a Titan test system.
//
// A line is a word and its fields, separated by tabs. Only one process runs at a time: it writes
// `idle` where it would block, with the descriptor that it waits for, and goes on when it is answered.
// A component also waits for an answer after each of its sends, and keeps its turn when it asks.
#ifndef TPV_CHANNEL_HH
#define TPV_CHANNEL_HH

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <string>
#include <vector>

namespace tpv {

static int channel = -1;

// The channel comes as standard input, which the test system must not read.
static void open_channel() {
  channel = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3);
  int nothing = open("/dev/null", O_RDONLY);
  dup2(nothing, STDIN_FILENO);
  close(nothing);
}

// The run is over. Children are reaped here, since a container may have no init to do that.
[[noreturn]] static void leave() {
  while (wait(nullptr) > 0) {
  }
  _exit(0);
}

static void say(const std::vector<std::string>& fields, int descriptor = -1) {
  std::string line;
  for (const std::string& field : fields) {
    for (char byte : field) line += byte == '\t' || byte == '\n' ? ' ' : byte;
    line += '\t';
  }
  line.back() = '\n';

  alignas(cmsghdr) char control[CMSG_SPACE(sizeof descriptor)] = {};
  for (size_t sent = 0; sent < line.size();) {
    iovec rest = {&line[sent], line.size() - sent};
    msghdr message = {};
    message.msg_iov = &rest;
    message.msg_iovlen = 1;
    if (sent == 0 && descriptor >= 0) {
      message.msg_control = control;
      message.msg_controllen = sizeof control;
      cmsghdr* header = CMSG_FIRSTHDR(&message);
      header->cmsg_level = SOL_SOCKET;
      header->cmsg_type = SCM_RIGHTS;
      header->cmsg_len = CMSG_LEN(sizeof descriptor);
      memcpy(CMSG_DATA(header), &descriptor, sizeof descriptor);
    }
    ssize_t length = sendmsg(channel, &message, MSG_NOSIGNAL);
    if (length < 0 && errno != EINTR) leave();
    if (length > 0) sent += length;
  }
}

// Reads one answer. No second one comes before this process has spoken again.
static std::vector<std::string> hear() {
  std::vector<std::string> fields(1);
  for (char buffer[4096];;) {
    ssize_t length = read(channel, buffer, sizeof buffer);
    if (length == 0 || (length < 0 && errno != EINTR)) leave();
    for (ssize_t at = 0; at < length; at++) {
      if (buffer[at] == '\n') return fields;
      if (buffer[at] == '\t') {
        fields.emplace_back();
      } else {
        fields.back() += buffer[at];
      }
    }
  }
}

static std::vector<std::string> ask(const std::vector<std::string>& question) {
  say(question);
  return hear();
}

static bool is_readable(int descriptor) {
  pollfd watched = {descriptor, POLLIN, 0};
  return descriptor >= 0 && poll(&watched, 1, 0) > 0;
}

}  // namespace tpv

#endif
