// What the generated test ports are made of.
#ifndef TPV_PORT_HH
#define TPV_PORT_HH

#include <TTCN3.hh>
#include <typeinfo>

namespace tpv {

typedef void Injector(PORT& port, const char* value, const char* address);

// Tells tpv's name for a message type or a port class.
struct Name {
  Name(const std::type_info& type, const char* name);
};

// Tells how a message of one type gets into a port of one class.
struct Inlet {
  Inlet(const std::type_info& port, const char* message_type, Injector* injector);
};

void mapped(PORT& port, const char* system_port);
void unmapped(PORT& port, const char* system_port);
void sent(PORT& port, const std::type_info& type, const char* value, const char* address);
// Whether floats are written with all their digits. Titan's own 15 lose the last bits of a quotient.
extern bool writes_exactly;
void accepted();
[[noreturn]] void refuse_procedure(PORT& port);
[[noreturn]] void refuse_function(const char* name);

template <class T>
T value(const char* text) {
  T parsed;
  TTCN_TryBlock errors_leave_the_verdict_alone;
  string_to_ttcn(CHARSTRING(text), parsed);
  return parsed;
}

template <class T>
CHARSTRING exactly(const T& message) {
  writes_exactly = true;
  CHARSTRING text = ttcn_to_string(message);
  writes_exactly = false;
  return text;
}

template <class Base>
class TestPort : public Base {
 public:
  explicit TestPort(const char* name) : Base(name) {}

 protected:
  void user_map(const char* system_port, Map_Params&) { mapped(*this, system_port); }
  void user_unmap(const char* system_port, Map_Params&) { unmapped(*this, system_port); }

  // A real-time port passes one more argument, for a timestamp.
  template <class T>
  void report(const T& message, FLOAT* = NULL) {
    check(message, "a value");
    sent(*this, typeid(T), exactly(message), "");
  }

  template <class T, class Address>
  void report(const T& message, const Address* address, FLOAT* = NULL) {
    check(message, "a value");
    if (address) check(*address, "to an address");
    sent(*this, typeid(T), exactly(message), address ? ttcn_to_string(*address) : CHARSTRING(""));
  }

 private:
  // TTCN-3 forbids this, and a real test port ends with an error when it comes to such a part.
  template <class T>
  void check(const T& value, const char* what) {
    if (!value.is_value()) {
      TTCN_error("Sending %s with unbound parts, shown as -, on port %s: %s", what,
                 this->get_name(), static_cast<const char*>(ttcn_to_string(value)));
    }
  }
};

// The base of a port with the extension "provider". It is defined before the message types are.
class Provider : public TestPort<PORT> {
 public:
  explicit Provider(const char* name) : TestPort<PORT>(name) {}

 protected:
  template <class... Arguments>
  void outgoing_send(const Arguments&... arguments) {
    report(arguments...);
  }
  template <class... Arguments>
  void outgoing_call(const Arguments&...) {
    refuse_procedure(*this);
  }
  template <class... Arguments>
  void outgoing_reply(const Arguments&...) {
    refuse_procedure(*this);
  }
  template <class... Arguments>
  void outgoing_raise(const Arguments&...) {
    refuse_procedure(*this);
  }
};

}  // namespace tpv

#endif
