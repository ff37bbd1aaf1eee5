#include "server/core/web_access.h"

#include "tests/support/support.h"

namespace weft {
namespace {

TEST(WebAccess, OnlyListedHostsAndOriginsPass) {
  const WebAccess access = {{"localhost", "::1", "mt.example:8080", "https://cat.example"},
                            {"https://app.example"}};
  ASSERT_OK(access.Validate());
  for (const char* host :
       {"localhost", "LOCALHOST.:80", "[::1]:8080", "mt.example:8080", "cat.example"}) {
    EXPECT_TRUE(access.Check(host, "").ok()) << host;
  }
  for (const char* host :
       {"", "mt.example", "localhost.example", "localhost:x@y", "[", "app.example"}) {
    EXPECT_TRUE(absl::IsPermissionDenied(access.Check(host, ""))) << host;
  }
  for (const char* origin :
       {"http://localhost:3000", "https://cat.example:443", "https://app.example"}) {
    EXPECT_TRUE(access.Check("localhost", origin).ok()) << origin;
  }
  for (const char* origin :
       {"null", "http://cat.example", "https://app.example:1", "http://x.localhost"}) {
    EXPECT_TRUE(absl::IsPermissionDenied(access.Check("localhost", origin))) << origin;
  }
  EXPECT_TRUE(access.SharesWith("https://app.example"));
  EXPECT_FALSE(access.SharesWith("http://localhost"));
}

TEST(WebAccess, AnEntryThatCannotMatchIsRefused) {
  EXPECT_TRUE(FailsWith(WebAccess{{""}, {}}.Validate(), {"--allow-host"}));
  EXPECT_TRUE(FailsWith(WebAccess{{"*.example"}, {}}.Validate(), {"*.example"}));
  EXPECT_TRUE(FailsWith(WebAccess{{}, {"app.example"}}.Validate(), {"SCHEME://"}));
}

}  // namespace

}  // namespace weft
