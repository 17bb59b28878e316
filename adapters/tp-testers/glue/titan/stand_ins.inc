// Part of runtime.cc: the functions and components whose place tpv takes.

Call::Call(const char* function, PORT* port, std::initializer_list<CHARSTRING> arguments) {
  std::vector<std::string> question = {"call", function, port ? port->get_name() : "", file(), line()};
  for (const CHARSTRING& argument : arguments) question.emplace_back(argument);
  std::vector<std::string> answer = ask(question);
  texts = new CHARSTRING[answer.size()];
  for (size_t at = 1; at < answer.size(); at++) texts[at - 1] = answer[at].c_str();
  name = function;
  if (answer[0] == "shown") {
    say({"called"});
    rest_after_send();
  }
}

Call::~Call() { delete[] texts; }

void Call::refuse(const char* text, const TTCN_Error& error) const {
  say({"wrong-result", name, text, error.get_message()});
  leave();
}

static bool is_emulation;

// Generated code calls this too, for the types that a component type extends.
WRAP(_ZN11Module_List20initialize_componentEPKcS1_b, void, initialize_component, const char* module,
     const char* type, bool is_whole_type) {
  real_initialize_component(module, type, is_whole_type);
  if (!is_whole_type) return;
  const char* name = TTCN_Runtime::is_ptc() ? TTCN_Runtime::get_component_name() : "mtc";
  std::vector<std::string> question = {"component", std::to_string(component(self)), type,
                                       name ? name : ""};
  for (PORT* port = PORT::list_head; port; port = port->list_next) {
    question.insert(question.end(), {port->get_name(), names()[typeid(*port)]});
  }
  is_emulation = ask(question)[0] == "yes";
}

// An emulation can be connected, started and stopped as ever, but all that it does is to wait.
WRAP(_ZN11Module_List14start_functionEPKcS1_R8Text_Buf, void, start_function, const char* module,
     const char* function, Text_Buf& arguments) {
  if (!is_emulation) return real_start_function(module, function, arguments);
  TTCN_Runtime::function_started(arguments);
  // Titan stops a component with an exception.
  struct Running {
    Running() { say({"emulating", "begun"}); }
    ~Running() { say({"emulating", "ended"}); }
  } running;
  for (;;) TTCN_Snapshot::take_new(true);
}

static void note_connection(const char* operation, const COMPONENT& first, const char* first_port,
                            const COMPONENT& second, const char* second_port) {
  if (!first.is_bound() || !second.is_bound()) return;
  say({operation, std::to_string(component(first)), first_port, std::to_string(component(second)),
       second_port});
}

WRAP(_ZN12TTCN_Runtime12connect_portERK9COMPONENTPKcS2_S4_, void, connect, const COMPONENT& first,
     const char* first_port, const COMPONENT& second, const char* second_port) {
  note_connection("connect", first, first_port, second, second_port);
  real_connect(first, first_port, second, second_port);
}

WRAP(_ZN12TTCN_Runtime15disconnect_portERK9COMPONENTPKcS2_S4_, void, disconnect,
     const COMPONENT& first, const char* first_port, const COMPONENT& second,
     const char* second_port) {
  real_disconnect(first, first_port, second, second_port);
  note_connection("disconnect", first, first_port, second, second_port);
}
