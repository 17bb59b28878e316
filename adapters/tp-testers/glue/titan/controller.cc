// Preloaded into Titan's main controller, so that it takes turns with the test components.
#include <dlfcn.h>
#include <netinet/in.h>
#include <sys/epoll.h>
#include <sys/un.h>

#include "channel.hh"

#define REAL(name) reinterpret_cast<decltype(&name)>(dlsym(RTLD_NEXT, #name))

__attribute__((constructor)) static void set_up() { tpv::open_channel(); }

extern "C" int listen(int socket, int backlog) noexcept {
  int result = REAL(listen)(socket, backlog);
  sockaddr_storage address = {};
  socklen_t length = sizeof address;
  if (result == 0 && getsockname(socket, reinterpret_cast<sockaddr*>(&address), &length) == 0) {
    if (address.ss_family == AF_UNIX) {
      tpv::say({"socket", reinterpret_cast<sockaddr_un&>(address).sun_path});
    } else {
      tpv::say({"listen", std::to_string(ntohs(reinterpret_cast<sockaddr_in&>(address).sin_port))});
    }
  }
  return result;
}

// The timeout is dropped: the controller's only timers kill components that seem slow in real time.
extern "C" int epoll_wait(int descriptor, epoll_event* events, int capacity, int) {
  static auto real = REAL(epoll_wait);
  do {
    tpv::say({"idle", "", "", ""}, descriptor);
    tpv::hear();
  } while (!tpv::is_readable(descriptor));
  return real(descriptor, events, capacity, 0);
}
