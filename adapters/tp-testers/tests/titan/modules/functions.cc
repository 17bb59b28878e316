#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "Cases.hh"

namespace Cases {

INTEGER twice(const INTEGER& n) { return n * 2; }

void crash() { *static_cast<volatile int*>(0) = 0; }

void be__killed(const BOOLEAN& is_parent) { kill(is_parent ? getppid() : getpid(), SIGKILL); }

void use__up__files() {
  rlimit few = {64, 64};
  setrlimit(RLIMIT_NOFILE, &few);
  while (dup(STDIN_FILENO) >= 0) {
  }
}

}
