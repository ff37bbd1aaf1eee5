#include <algorithm>

#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/stop_token.h"
#include "base/utf8.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TEST(Parallel, VisitsEachItemOnce) {
  std::vector<int> visits(1000);
  ParallelFor(visits.size(), 4, [&](size_t item, int) { ++visits[item]; });
  EXPECT_EQ(std::count(visits.begin(), visits.end(), 1), 1000);
}

TEST(Parallel, ReturnsTheFirstItemsError) {
  const absl::Status status = ParallelTry(1000, 4, [](size_t item, int) {
    return item % 100 == 37 ? absl::InternalError(std::to_string(item)) : absl::OkStatus();
  });
  EXPECT_EQ(status.message(), "37");
}

TEST(StopToken, TellsCancellationFromDeadline) {
  std::atomic<bool> cancelled = false;
  const StopToken token(&cancelled, StopToken::Clock::time_point::max());
  EXPECT_OK(token.Check());
  cancelled = true;
  EXPECT_TRUE(absl::IsCancelled(token.Check()));
  EXPECT_TRUE(absl::IsDeadlineExceeded(StopToken(nullptr, {}).Check()));
}

TEST(Utf8, RefusesOverlongFormsSurrogatesAndCutCharacters) {
  EXPECT_TRUE(IsValidUtf8("a\u00e9\u65e5\U0001F600"));
  for (const char* bad :
       {"\xC0\x80", "\xE0\x80\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE6\x97"}) {
    EXPECT_FALSE(IsValidUtf8(bad)) << EscapeControls(bad);
  }
}

TEST(Quote, KeepsUsersTextOnOneHarmlessLine) {
  EXPECT_EQ(Quote("a\n\x1b[2J\xff\u00e9\u2028"), "\"a\\x0a\\x1b[2J\\xff\u00e9\\xe2\\x80\\xa8\"");
  EXPECT_EQ(Quote(std::string(79, 'x') + "\u00e9yz"), "\"" + std::string(79, 'x') + "\u00e9...\"");
}

TEST(FormatSeconds, PicksItsUnits) {
  EXPECT_EQ(FormatSeconds(8.24), "8.2 s");
  EXPECT_EQ(FormatSeconds(185), "3 min 5 s");
  EXPECT_EQ(FormatSeconds(7800), "2 h 10 min");
}

}  // namespace
}  // namespace weft
