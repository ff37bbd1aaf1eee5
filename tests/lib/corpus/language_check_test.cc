#include "corpus/language_check.h"

#include "corpus/corpus_builder.h"
#include "tests/support/read_corpus.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TEST(CheckLanguage, TellsLanguagesOfOneAlphabetApartAndPassesAnotherDomain) {
  WEFT_REQUIRE_SHARED_DATA();
  const auto read = [](const std::string& stem, const std::string& language, size_t pairs) {
    ParallelText text =
        Must(ReadLinePairs(SharedData(stem + ".en.gz"), SharedData(stem + "." + language + ".gz")));
    text.pairs.resize(pairs);
    return text;
  };
  const ParallelText training = read("software-en-fr/train", "fr", 10000);
  const TextProcessor processor = Must(TextProcessor::Train({"en", "fr"}, training.pairs, {}, 1));
  CorpusBuilder french;
  for (const TextPair& pair : training.pairs)
    french.Add(processor.Tokenize(Side::kTarget, pair.target));
  const Vocabulary words = std::move(french).Build().words;
  const auto check = [&](const ParallelText& text, Side side) {
    return CheckLanguage(text, side, processor, words);
  };
  EXPECT_OK(check(read("software-en-fr/dev", "fr", 20), Side::kTarget));
  EXPECT_OK(check(read("ted-raw-en-fr/dev", "fr", 200), Side::kTarget));
  EXPECT_TRUE(FailsWith(check(read("software-en-de/dev", "de", 20), Side::kTarget), {"targets"}));
  EXPECT_TRUE(FailsWith(check(read("tatoeba-en-es/dev", "es", 50), Side::kTarget), {"targets"}));
  EXPECT_TRUE(FailsWith(check(read("ted-raw-en-fr/dev", "fr", 50), Side::kSource), {"sources"}));
}

}  // namespace
}  // namespace weft
