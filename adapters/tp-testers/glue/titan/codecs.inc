// Part of runtime.cc: passes values through the suite's RAW codec, which computes their lengths.
//
// A sample may make a decoder crash, so this is done in a process that runs no test case.

static std::map<std::string, std::pair<Recoder*, const TTCN_Typedescriptor_t*>>& codecs() {
  static auto& table = *new std::map<std::string, std::pair<Recoder*, const TTCN_Typedescriptor_t*>>;
  return table;
}

Codec::Codec(const char* type, Recoder* recoder, const TTCN_Typedescriptor_t* descriptor) {
  codecs()[type] = {recoder, descriptor};
}

WRAP(_ZN11Module_List16pre_init_modulesEv, void, pre_init_modules) {
  real_pre_init_modules();
  if (!getenv("TPV_CODECS")) return;
  for (;;) {
    std::vector<std::string> request = hear();
    auto codec = codecs().at(request[0]);
    try {
      TTCN_TryBlock errors_are_thrown;
      say({"recoded", static_cast<const char*>(codec.first(request[1].c_str(), *codec.second))});
    } catch (const TTCN_Error& error) {
      say({"refused", error.get_message()});
    }
  }
}
