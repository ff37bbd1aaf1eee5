// The tests of real processes mean nothing under a sanitizer unless its reports reach them.

#include <gtest/gtest-spi.h>

#include <csignal>

#include "absl/base/config.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

void CrashAServerUnnoticed() {
  const TempDir folder;
  Process server({ProgramPath("weft-server"), "--listen=127.0.0.1:0",
                  "--model=lm=" + folder.Write("lm.arpa", TinyArpa())});
  ASSERT_TRUE(server.AwaitError("ready, with"));
  server.Signal(SIGSEGV);
  server.Wait();
}

TEST(Sanitizers, AReportInAChildProcessFailsTheTest) {
#ifndef ABSL_HAVE_ADDRESS_SANITIZER
  GTEST_SKIP() << "skipped: this build has no AddressSanitizer";
#endif
  EXPECT_NONFATAL_FAILURE(CrashAServerUnnoticed(), "AddressSanitizer: SEGV");
}

}  // namespace
}  // namespace weft
