// Part of runtime.cc: what passes through the ports that face the SUT.

// These are filled by static constructors, in any order.
static std::map<std::type_index, std::string>& names() {
  static auto& table = *new std::map<std::type_index, std::string>;
  return table;
}
static std::map<std::pair<std::type_index, std::string>, Injector*>& inlets() {
  static auto& table = *new std::map<std::pair<std::type_index, std::string>, Injector*>;
  return table;
}

Name::Name(const std::type_info& type, const char* name) { names()[type] = name; }

Inlet::Inlet(const std::type_info& port, const char* way_in, Injector* injector) {
  inlets()[{port, way_in}] = injector;
}

// Behind a translation port stands a port of the system's own, whose name may be that of another.
static const std::string OF_SYSTEM = "system:";

static bool is_of_system(PORT& port) { return PORT::lookup_by_name(port.get_name(), true) == &port; }

static std::string unique_name(PORT& port) {
  return (is_of_system(port) ? OF_SYSTEM : "") + port.get_name();
}

static bool is_injecting;

// `deliver`, the time, the port, the way in, the value, the address and the sender.
static void inject(const std::vector<std::string>& command) {
  bool of_system = command[2].compare(0, OF_SYSTEM.size(), OF_SYSTEM) == 0;
  PORT* port = PORT::lookup_by_name(&command[2][of_system ? OF_SYSTEM.size() : 0], of_system);
  if (!port) return say({"refused", "its component has ended"});
  is_injecting = true;
  try {
    inlets().at({typeid(*port), command[3]})(*port, command[4].c_str(), command[5].c_str(),
                                             std::stoi(command[6]));
  } catch (const TTCN_Error& error) {
    if (!is_injecting) throw;
    is_injecting = false;
    say({"refused", error.get_message()});
  }
}

void accepted() {
  is_injecting = false;
  say({"accepted"});
}

bool takes_messages(PORT& port) {
  if (!port.is_started && !port.is_halted) {
    TTCN_error("Port %s is not started but a message has arrived on it.", port.get_name());
  }
  return port.is_started;
}

// A port of the system's own is told the name of the translation port in front of it.
void note_mapping(const char* operation, PORT& port, const char* other, Map_Params& parameters) {
  const char *own = port.get_name(), *system = other;
  if (is_of_system(port)) std::swap(own, system);
  say({operation, unique_name(port), own, system, names()[typeid(port)]});
  if (parameters.get_nof_params() == 0) return;
  std::vector<std::string> values = ask({"mapping-parameters", operation, names()[typeid(port)]});
  for (size_t at = 0; at < values.size() && at < parameters.get_nof_params(); at++) {
    if (!values[at].empty()) parameters.set_param(at, values[at].c_str());
  }
}

bool is_watched(PORT& port, const COMPONENT& receiver) {
  static bool may_be = getenv("TPV_WATCHES");
  return may_be && receiver.is_bound() &&
         ask({"watched", port.get_name(), std::to_string(component(receiver))})[0] == "yes";
}

bool writes_exactly;

WRAP(_ZNK5FLOAT3logEv, void, log_float, const FLOAT* number) {
  if (writes_exactly && number->is_bound() && std::isfinite(double(*number))) {
    TTCN_Logger::log_event("%.16e", double(*number));
  } else {
    real_log_float(number);
  }
}

void sent(PORT& port, const std::type_info& type, const char* value, const char* address) {
  say({"send", unique_name(port), names()[type], value, address, file(), line()});
  rest_after_send();
}

void refuse_unbound(PORT& port, const std::type_info& type, const char* what, const char* value) {
  std::string fields = ask({"unbound", names()[type], value})[0];
  TTCN_error("Sending %s with unbound parts%s, shown as -, on port %s: %s", what, fields.c_str(),
             port.get_name(), value);
}

void refuse_procedure(PORT& port) {
  say({"procedure", port.get_name(), file(), line()});
  leave();
}
