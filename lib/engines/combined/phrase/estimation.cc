// The phrase table (Koehn, Och and Marcu 2003). A phrase pair is a span of each side that no link
// leaves. Every pair of the corpus is counted and scored, and each source phrase keeps its best.

#include "engines/combined/phrase/estimation.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/parallel/map_in_order.h"
#include "base/progress.h"
#include "engines/combined/phrase/pair_scores.h"
#include "engines/combined/phrase/phrase_counts.h"

namespace weft {
namespace {

constexpr size_t kPhrasesPerTask = 2048;

struct RankedPair {
  float estimate = 0;
  uint32_t counted = 0;
  PhrasePair pair;
};

// A rough total for a pair out of context. The bonus for each word offsets what the LM charges.
float EstimateTotal(const PhrasePair& pair, float fluency) {
  const auto score = [&](PhraseScore which) { return pair.scores[which].value(); };
  return score(kTargetGivenSource) + 0.5F * score(kSourceGivenTarget) +
         0.3F * (score(kLexicalTargetGivenSource) + score(kLexicalSourceGivenTarget)) +
         0.4F * fluency + 1.5F * static_cast<float>(pair.target_length);
}

// The source phrases of a list of counted pairs.
struct SourcePhrases {
  SourcePhrases(absl::Span<const CountedPair> counted, size_t table_limit) {
    for (size_t i = 0; i < counted.size(); ++i) {
      if (i > 0 && counted[i].source_key == keys.back()) continue;
      keys.push_back(counted[i].source_key);
      counted_starts.push_back(i);
    }
    counted_starts.push_back(counted.size());
    kept_starts.reserve(counted_starts.size());
    for (size_t i = 0; i < keys.size(); ++i) {
      const size_t found = counted_starts[i + 1] - counted_starts[i];
      kept_starts.push_back(kept_starts.back() + std::min(found, table_limit));
    }
  }

  std::vector<uint64_t> keys;
  std::vector<uint32_t> counted_starts;
  std::vector<uint32_t> kept_starts = {0};
};

absl::Status TooManyPhrasePairs(size_t count) {
  return absl::ResourceExhaustedError(
      absl::StrCat(count, " phrase pairs are too many for one model; lower the length of phrases"));
}

}  // namespace

absl::StatusOr<EstimatedPhrases> EstimatePhrases(const ParallelCorpus& corpus,
                                                 const CorpusLinks& links,
                                                 const PhraseEvidence& evidence,
                                                 const CombinedOptions& options, int threads) {
  const std::vector<CountedPair> counted =
      CountPhrasePairs(corpus, links, options.max_phrase_length,
                       std::min(options.max_phrase_length + 2, kMaxPhraseLength), threads);
  // The table finds the words of both sides by 32-bit offsets.
  uint64_t words = 0;
  for (const CountedPair& pair : counted) words += std::max(pair.source_length, pair.target_length);
  if (words >= UINT32_MAX) return TooManyPhrasePairs(counted.size());

  const PhrasePairScorer scorer(corpus, links, counted, evidence, threads);
  SourcePhrases phrases(counted, options.table_limit);
  Progress progress("scoring phrase pairs", phrases.kept_starts.back());
  const auto rank = [&](size_t phrase, int /*worker*/) {
    const uint32_t begin = phrases.counted_starts[phrase];
    const uint32_t end = phrases.counted_starts[phrase + 1];
    const PhrasePairScorer::PhraseSum source = scorer.Sum(begin, end);
    std::vector<RankedPair> kept;
    for (uint32_t i = begin; i < end; ++i) {
      const PhrasePair pair = scorer.Score(i, source);
      const float fluency = end - begin > 1 ? evidence.fluency(counted[i].Target(corpus)) : 0;
      kept.push_back({EstimateTotal(pair, fluency), i, pair});
    }
    std::sort(kept.begin(), kept.end(), [](const RankedPair& a, const RankedPair& b) {
      return std::pair(a.estimate, a.counted) > std::pair(b.estimate, b.counted);
    });
    kept.resize(phrases.kept_starts[phrase + 1] - phrases.kept_starts[phrase]);
    return kept;
  };

  EstimatedPhrases result;
  std::vector<PhrasePair> pairs;
  std::vector<WordId> target_words;
  pairs.reserve(phrases.kept_starts.back());
  result.sources.reserve(phrases.kept_starts.back());
  target_words.reserve(words);
  MapInOrder(phrases.keys.size(), kPhrasesPerTask, threads, rank,
             [&](size_t /*phrase*/, const std::vector<RankedPair>& kept) {
               for (const RankedPair& ranked : kept) {
                 const WordSpan target = counted[ranked.counted].Target(corpus);
                 pairs.emplace_back(ranked.pair).target_offset = target_words.size();
                 target_words.insert(target_words.end(), target.begin(), target.end());
                 result.sources.push_back(counted[ranked.counted].Source(corpus));
               }
               progress.Advance(kept.size());
             });
  result.table = PhraseTable(phrases.keys, std::move(phrases.kept_starts), std::move(pairs),
                             std::move(target_words), options.max_phrase_length);
  return result;
}

}  // namespace weft
