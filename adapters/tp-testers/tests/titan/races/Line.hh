// A test port for plain Titan, on a datagram socket that bears the name of its system port.
//
// A send returns when the peer has confirmed it, and the peer answers before it confirms. So each
// run shows a quick peer, whatever the load. Titan's snapshots read the socket. With
// READS_IN_SEND set, a send reads it too, as a port on top of a blocking library does.
#ifndef LINE_HH
#define LINE_HH

#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <string>

#include "Races.hh"

namespace Races {

class Line : public Line_BASE {
 public:
  Line(const char* name = NULL) : Line_BASE(name) {}

 protected:
  void user_map(const char* system_port, Map_Params&) {
    messages = bound(system_port);
    confirmations = bound(std::string(system_port) + ".confirmations");
    Handler_Add_Fd_Read(messages);
  }

  void user_unmap(const char*, Map_Params&) {
    Handler_Remove_Fd_Read(messages);
    close(messages);
    close(confirmations);
  }

  void outgoing_send(const CHARSTRING& word) {
    sockaddr_un peer = address("peer");
    sendto(confirmations, static_cast<const char*>(word), word.lengthof(), 0,
           reinterpret_cast<sockaddr*>(&peer), sizeof peer);
    char confirmation;
    recv(confirmations, &confirmation, 1, 0);
    if (getenv("READS_IN_SEND")) Handle_Fd_Event_Readable(messages);
  }

  void Handle_Fd_Event_Readable(int) {
    char word[100];
    for (ssize_t length; (length = recv(messages, word, sizeof word, MSG_DONTWAIT)) > 0;) {
      incoming_message(CHARSTRING(length, word));
    }
  }

 private:
  static sockaddr_un address(const std::string& name) {
    sockaddr_un address = {AF_UNIX};
    (getenv("SOCKETS") + ("/" + name)).copy(address.sun_path, sizeof address.sun_path - 1);
    return address;
  }

  static int bound(const std::string& name) {
    int descriptor = socket(AF_UNIX, SOCK_DGRAM, 0);
    sockaddr_un own = address(name);
    if (bind(descriptor, reinterpret_cast<sockaddr*>(&own), sizeof own) != 0) {
      TTCN_error("Cannot bind %s.", own.sun_path);
    }
    return descriptor;
  }

  int messages, confirmations;
};

}  // namespace Races

#endif
