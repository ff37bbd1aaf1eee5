#include "engines/combined/phrase/phrase_table.h"

#include "base/random.h"
#include "tests/support/support.h"

namespace weft {
namespace {

constexpr size_t kManyWords = 3'000'000;

const std::vector<PairId> kFirstPairs = {900, 3, 70'000, 3, 5'000'000, 12, 40, 41};

PhrasePair RandomPair(int source_length, Random& random) {
  PhrasePair pair;
  pair.target_length = 1 + random.Below(kMaxPhraseLength);
  pair.count = random.Below(PhrasePair::kMostCounted + 1);
  for (int t = 0; t < pair.target_length; ++t) {
    pair.target[t] =
        kFirstWord + random.Below(kManyWords >> random.Below(20)) % (kManyWords - kFirstWord);
    if (random.Below(3) != 0) pair.links.Add(random.Below(source_length), t);
  }
  for (int s = 0; s < source_length; ++s) {
    pair.order[s] = random.Below(source_length);
    const PairId known = kFirstPairs[pair.order[s]] + random.Below(1 << random.Below(30));
    pair.word_pairs[s] = random.Below(5) == 0 ? kUnknownWord : known;
  }
  for (PackedLog& log : pair.scores) log = PackedLog(2 - 40 * random.Uniform());
  pair.before_next[kSwap] = PackedLog(-random.Uniform());
  pair.lm_estimates[kPairLm] = PackedLog(-20 * random.Uniform());
  return pair;
}

void ExpectAlike(const PhrasePair& found, const PhrasePair& stored, int length, bool quantized) {
  const auto expect_near = [&](PackedLog a, PackedLog b) {
    EXPECT_NEAR(a.value(), b.value(),
                quantized ? 0.005 + 0.041 * std::sqrt(std::abs(b.value())) : 0);
  };
  for (int i = 0; i < kPhraseScores; ++i) expect_near(found.scores[i], stored.scores[i]);
  expect_near(found.before_next[kSwap], stored.before_next[kSwap]);
  expect_near(found.lm_estimates[kPairLm], stored.lm_estimates[kPairLm]);
  EXPECT_TRUE(found.Target() == stored.Target());
  EXPECT_EQ(found.links.bits(), stored.links.bits());
  EXPECT_EQ(found.count, stored.count);
  int unlinked = 0;
  for (int s = 0; s < length; ++s) {
    EXPECT_EQ(found.order[s], stored.order[s]);
    EXPECT_EQ(found.word_pairs[s], stored.word_pairs[s]);
    unlinked += stored.links.Row(s) == 0 ? 1 : 0;
  }
  EXPECT_EQ(found.unlinked_source, unlinked);
}

TEST(PhraseTable, GivesBackRandomPairs) {
  for (const bool quantize : {false, true}) {
    Random random(1);
    PhraseTable::Builder builder(kMaxPhraseLength, quantize);
    std::vector<std::vector<PhrasePair>> stored(200);
    const auto length = [](size_t phrase) {
      return static_cast<int>(1 + phrase % kMaxPhraseLength);
    };
    for (size_t phrase = 0; phrase < stored.size(); ++phrase) {
      std::string bytes;
      for (size_t i = random.Below(4); i > 0; --i) {
        builder.Encode(stored[phrase].emplace_back(RandomPair(length(phrase), random)),
                       absl::MakeSpan(kFirstPairs).first(length(phrase)), bytes);
      }
      builder.Add(Mix64(phrase), bytes);
    }
    const PhraseTable table =
        Must(PhraseTable::Load(SaveAndOpen(std::move(builder).Build(kManyWords)), kManyWords));
    for (size_t phrase = 0; phrase < stored.size(); ++phrase) {
      size_t count = 0;
      table.Find(Mix64(phrase), absl::MakeSpan(kFirstPairs).first(length(phrase)),
                 [&](const PhrasePair& pair) {
                   ExpectAlike(pair, stored[phrase].at(count++), length(phrase), quantize);
                   return true;
                 });
      EXPECT_EQ(count, stored[phrase].size());
    }
  }
}

}  // namespace

}  // namespace weft
