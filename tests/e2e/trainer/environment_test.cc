#include "absl/base/config.h"
#include "tests/support/process.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

TEST(Environment, AGermanLocaleGivesTheSameNumbers) {
  const TempDir folder;
  ASSERT_EQ(
      Process({"localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder.Path("de_DE")}).Wait().status,
      0);
  const auto run = [&](const std::string& locale, std::vector<std::string> call) {
    call.insert(call.begin(), {"env", "LOCPATH=" + folder.Path(), "LC_ALL=" + locale});
    return Process(call, "le chat voit\n").Wait().out;
  };
  ASSERT_EQ(run("de_DE", {"locale", "decimal_point"}), ",\n");
  const std::string text = folder.Write("text", JoinLines(MakeToyText(50, 1).target));
  const auto numbers = [&](const std::string& locale) {
    const std::string arpa = folder.Path(locale + ".arpa");
    run(locale, {ProgramPath("weft-train"), "lm", "--text", text, "--tokenized", "--arpa", arpa});
    const std::string total = run(locale, {ProgramPath("weft"), "lm", "--load", arpa});
    EXPECT_TRUE(Contains(total, "."));
    return ReadBytes(arpa) + total;
  };
  EXPECT_EQ(numbers("de_DE"), numbers("C"));
}

TEST(Environment, ASmallCorpusTakesLittleMemory) {
  const TempDir folder;
  const ToyText text = MakeToyText(1000, 1);
  const Outcome outcome =
      Process({"time", "-f", "%M", "-o", folder.Path("peak"), ProgramPath("weft-train"), "build",
               "--source", folder.Write("en", JoinLines(text.source)), "--target",
               folder.Write("fr", JoinLines(text.target)), "--source-lang", "en", "--target-lang",
               "fr", "--threads", "2", "--out", folder.Path("model")})
          .Wait();
  ASSERT_EQ(outcome.status, 0) << outcome.err;
#if defined(ABSL_HAVE_ADDRESS_SANITIZER) || defined(ABSL_HAVE_THREAD_SANITIZER)
  GTEST_SKIP() << "skipped: a sanitizer's own memory hides the program's";
#endif
  EXPECT_LT(std::stol(ReadBytes(folder.Path("peak"))), 150 * 1024) << "KiB";
}

}  // namespace
}  // namespace weft
