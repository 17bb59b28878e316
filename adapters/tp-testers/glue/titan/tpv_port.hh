// What the generated test ports and stand-ins are made of.
#ifndef TPV_PORT_HH
#define TPV_PORT_HH

#include <TTCN3.hh>
#include <initializer_list>
#include <typeinfo>

namespace tpv {

typedef void Injector(PORT& port, const char* value, const char* address, component sender);
typedef CHARSTRING Recoder(const char* value, const TTCN_Typedescriptor_t& descriptor);

// Tells tpv's name for a message type or a port class.
struct Name {
  Name(const std::type_info& type, const char* name);
};

// Tells one way in which messages get into a port of one class.
struct Inlet {
  Inlet(const std::type_info& port, const char* way_in, Injector* injector);
};

// Tells of a type that has a RAW encoding.
struct Codec {
  Codec(const char* type, Recoder* recoder, const TTCN_Typedescriptor_t* descriptor);
};

void note_mapping(const char* operation, PORT& port, const char* other, Map_Params& parameters);
// Whether the chart sees what goes to `receiver` just as the test case hands it to the port.
bool is_watched(PORT& port, const COMPONENT& receiver);
void sent(PORT& port, const std::type_info& type, const char* value, const char* address);
// Whether floats are written with all their digits. Titan's own 15 lose the last bits of a quotient.
extern bool writes_exactly;
void accepted();
bool takes_messages(PORT& port);
void refuse_unbound(PORT& port, const std::type_info& type, const char* what, const char* value);
[[noreturn]] void refuse_procedure(PORT& port);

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

template <class T>
CHARSTRING recode(const char* text, const TTCN_Typedescriptor_t& descriptor) {
  T decoded;
  TTCN_Buffer encoded;
  value<T>(text).encode(descriptor, encoded, TTCN_EncDec::CT_RAW);
  decoded.decode(descriptor, encoded, TTCN_EncDec::CT_RAW);
  return exactly(decoded);
}

// TTCN-3 forbids this, and a real test port ends with an error when it comes to such a part.
template <class T>
void check_bound(PORT& port, const T& value, const char* what) {
  if (!value.is_value()) refuse_unbound(port, typeid(T), what, ttcn_to_string(value));
}

// A real-time port passes one more argument, for a timestamp.
template <class T>
void report(PORT& port, const T& message, FLOAT* = NULL) {
  check_bound(port, message, "a value");
  sent(port, typeid(T), exactly(message), "");
}

template <class T, class Address>
void report(PORT& port, const T& message, const Address* address, FLOAT* = NULL) {
  check_bound(port, message, "a value");
  if (address) check_bound(port, *address, "to an address");
  sent(port, typeid(T), exactly(message), address ? ttcn_to_string(*address) : CHARSTRING(""));
}

// One call of a function or signature whose place tpv takes.
class Call {
 public:
  Call(const char* function, PORT* port, std::initializer_list<CHARSTRING> arguments);
  Call(const Call&) = delete;
  ~Call();

  // The result has the number 0, and the parameters that can be written follow.
  template <class T>
  void take(int number, T& target) const {
    if (texts[number].lengthof() == 0) return;
    try {
      target = value<T>(texts[number]);
    } catch (const TTCN_Error& error) {
      refuse(texts[number], error);
    }
  }

 private:
  [[noreturn]] void refuse(const char* text, const TTCN_Error& error) const;

  const char* name;
  CHARSTRING* texts;
};

template <class Base>
class TestPort : public Base {
 public:
  explicit TestPort(const char* name) : Base(name) {}

 protected:
  void user_map(const char* other, Map_Params& given) { note_mapping("map", *this, other, given); }
  void user_unmap(const char* other, Map_Params& given) {
    note_mapping("unmap", *this, other, given);
  }
};

// The base of a port with the extension "provider". It is defined before the message types are.
class Provider : public TestPort<PORT> {
 public:
  explicit Provider(const char* name) : TestPort<PORT>(name) {}

 protected:
  template <class... Arguments>
  void outgoing_send(const Arguments&... arguments) {
    report(*this, arguments...);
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
