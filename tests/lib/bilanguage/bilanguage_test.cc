#include "bilanguage/bilanguage.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "base/random.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

// A bilanguage of (source, target, links) lines.
struct Labelled {
  explicit Labelled(const std::vector<std::vector<std::string>>& lines)
      : text(Parse(lines)),
        corpus(text.ToCorpus()),
        bilanguage(Bilanguage::Train(corpus, text.links)),
        names(bilanguage.PairNames(corpus.source.words, corpus.target.words)) {}

  static ToyText Parse(const std::vector<std::vector<std::string>>& lines) {
    ToyText text;
    for (const std::vector<std::string>& line : lines) {
      text.source.push_back(line[0]);
      text.target.push_back(line[1]);
      text.links.push_back(Must(ParseLinks(line[2])));
    }
    return text;
  }

  std::string Spell(const std::string& source, const std::string& target, const std::string& links,
                    PairOrder order = PairOrder::kSource) const {
    std::vector<absl::string_view> words;
    for (const PairId pair : bilanguage.Pairs(corpus.source.words.FindAll(SplitTokens(source)),
                                              corpus.target.words.FindAll(SplitTokens(target)),
                                              Must(ParseLinks(links)), order)) {
      words.push_back(names.Word(pair));
    }
    return absl::StrJoin(words, " ");
  }

  std::string Spell(size_t n, PairOrder order = PairOrder::kSource) const {
    return Spell(text.source[n], text.target[n], FormatLinks(text.links[n]), order);
  }

  ToyText text;
  ParallelCorpus corpus;
  Bilanguage bilanguage;
  Vocabulary names;
};

TEST(Bilanguage, HasEmptyAndLongLabelsInBothOrders) {
  const Labelled text({{"so I need to call", "I1 I2 C N", "1-0 1-1 2-3 4-2"}});
  EXPECT_EQ(text.Spell(0), "so: I:I1_I2 need:N to: call:C");
  EXPECT_EQ(text.Spell(0, PairOrder::kTarget), "so: I:I1_I2 call:C need:N to:");
  EXPECT_EQ(text.Spell("need to", "N", "0-0"), "need:N to:");
  EXPECT_EQ(text.Spell("need new", "C N", "0-0 1-1"), "<unk> <unk>");
}

TEST(Bilanguage, AttachesAnUnlinkedWordToTheSideThatPredictsIt) {
  // P always follows the translation of "a", and Q always comes before that of "b".
  std::vector<std::vector<std::string>> lines = {{"a b", "A P Q B", "0-0 1-3"}};
  for (const std::string other : {"c", "d", "e", "f"}) {
    lines.push_back({"a " + other, "A P " + other, "0-0 1-2"});
    lines.push_back({other + " b", other + " Q B", "0-0 1-2"});
  }
  const Labelled text(lines);
  EXPECT_EQ(text.Spell(0), "a:A_P b:Q_B");
  EXPECT_EQ(text.Spell(1), "a:A_P c:c");
  EXPECT_EQ(text.Spell(2), "c:c b:Q_B");
}

TEST(Bilanguage, GivesAWordWithTwoLinksToTheBetterPredictor) {
  const Labelled text({{"i have", "tengo", "0-0 1-0"},
                       {"i have", "tengo", "0-0 1-0"},
                       {"have", "tengo", "0-0"},
                       {"i see", "veo", "0-0 1-0"},
                       {"i go", "voy", "0-0 1-0"}});
  EXPECT_EQ(text.Spell(0), "i: have:tengo");
  EXPECT_EQ(text.Spell(3), "i: see:veo");
}

TEST(Bilanguage, KeepsALabelInOnePiece) {
  const Labelled text({{"who came ?", "¿ quién vino ?", "0-1 1-2 2-0 2-3"}});
  EXPECT_EQ(text.Spell(0), "who:¿_quién came:vino ?:?");
}

TEST(Bilanguage, SpellsNoTwoPairsAlike) {
  const Labelled text({{"a", "b c", "0-0 0-1"},
                       {"a", "b_c", "0-0"},
                       {"a:", "b", "0-0"},
                       {"a", ":b", "0-0"},
                       {"a", "b\\ c", "0-0 0-1"}});
  EXPECT_EQ(text.names.size(), kFirstWord + 5);
  EXPECT_EQ(text.Spell(1), "a:b\\_c");
}

// Whatever the links, the pairs in target order spell the target.
TEST(Bilanguage, LosesNoWordUnderRandomLinks) {
  ToyText text = MakeToyText(300, 1);
  const ParallelCorpus corpus = text.ToCorpus();
  Random random(5);
  for (size_t n = 0; n < corpus.size(); ++n) {
    text.links[n].resize(random.Below(12));
    for (Link& link : text.links[n]) {
      link = {static_cast<int32_t>(random.Below(corpus.source.sentences[n].size())),
              static_cast<int32_t>(random.Below(corpus.target.sentences[n].size()))};
    }
  }
  const Bilanguage bilanguage =
      Must(Bilanguage::Load(SaveAndOpen(Bilanguage::Train(corpus, text.links)),
                            corpus.source.words.size(), corpus.target.words.size()));
  const Sentences by_source = bilanguage.PairSentences(corpus, text.links, PairOrder::kSource);
  const Sentences by_target = bilanguage.PairSentences(corpus, text.links, PairOrder::kTarget);
  Bilanguage::PairCache cache;
  for (size_t n = 0; n < corpus.size(); ++n) {
    const WordSpan source = corpus.source.sentences[n];
    const WordSpan target = corpus.target.sentences[n];
    std::reverse(text.links[n].begin(), text.links[n].end());
    ASSERT_EQ(WordSpan(bilanguage.Label(source, target, text.links[n]).pairs), by_source[n]);
    ASSERT_EQ(WordSpan(bilanguage.Label(source, target, text.links[n], &cache).pairs),
              by_source[n]);
    for (size_t i = 0; i < source.size(); ++i) {
      ASSERT_EQ(bilanguage.SourceOf(by_source[n][i]), source[i]);
      const LabelId label = bilanguage.LabelOf(by_source[n][i]);
      ASSERT_EQ(bilanguage.FindLabel(bilanguage.Words(label)), label);
    }
    ASSERT_EQ(by_target[n].size(), source.size());
    std::vector<WordId> spelt;
    for (const PairId pair : by_target[n]) {
      for (const WordId word : bilanguage.Words(bilanguage.LabelOf(pair))) spelt.push_back(word);
    }
    ASSERT_EQ(WordSpan(spelt), target) << n;
  }

  const std::vector<uint64_t> counts = by_source.Counts(bilanguage.pair_count());
  for (WordId word = 0; word <= corpus.source.words.size(); ++word) {
    const PairRange pairs = bilanguage.PairsOf(word);
    EXPECT_EQ(pairs.empty(), word < kFirstWord || word == corpus.source.words.size());
    for (PairId pair = pairs.begin; pair < pairs.end; ++pair) {
      EXPECT_EQ(bilanguage.CountOf(pair), counts[pair]);
      EXPECT_TRUE(pair == pairs.begin || counts[pair - 1] >= counts[pair]);
    }
  }
}

}  // namespace
}  // namespace weft
