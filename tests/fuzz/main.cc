// libFuzzer's entry points. The build names the target as WEFT_FUZZ_FUNCTION.

#include "base/log.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  weft::SetLogSink([](weft::Severity, absl::string_view) {});
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  weft::WEFT_FUZZ_FUNCTION({reinterpret_cast<const char*>(data), size});
  return 0;
}
