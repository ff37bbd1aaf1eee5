// The phrase table (Koehn, Och and Marcu 2003). A phrase pair is a span of each side that no link
// leaves. Every pair of the corpus is counted and scored, and each source phrase keeps its best.

#include "engines/combined/phrase/estimation.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/parallel/map_in_order.h"
#include "base/progress.h"
#include "base/status.h"
#include "engines/combined/phrase/pair_scores.h"
#include "engines/combined/phrase/phrase_counts.h"

namespace weft {
namespace {

constexpr size_t kPhrasesPerTask = 2048;

// A rough total for a pair out of context. The bonus for each word offsets what the LM charges.
float EstimateTotal(const PhrasePair& pair) {
  const auto score = [&](PhraseScore which) { return pair.scores[which].value(); };
  return score(kTargetGivenSource) + 0.5F * score(kSourceGivenTarget) +
         0.3F * (score(kLexicalTargetGivenSource) + score(kLexicalSourceGivenTarget)) +
         0.4F * pair.lm_estimates[kWordLm].value() + 1.5F * static_cast<float>(pair.target_length);
}

// Whether a pair starts and ends with a linked word, on both sides.
bool IsTight(const CountedPair& pair) {
  unsigned targets = 0;
  for (int s = 0; s < pair.source_length; ++s) targets |= pair.links.Row(s);
  return pair.links.Row(0) != 0 && pair.links.Row(pair.source_length - 1) != 0 &&
         targets % 2 != 0 && targets >> (pair.target_length - 1) != 0;
}

// Most pairs are long and seen once. Shorter pairs can nearly always make the same translation.
bool IsWorthKeeping(const CountedPair& pair, uint32_t count, const CombinedOptions& options) {
  if (!options.rare_phrase_length || count > 1 || pair.source_length == 1) return true;
  const int longest = *options.rare_phrase_length;
  return pair.target_length <= longest + 1 &&
         pair.source_length + (IsTight(pair) ? 0 : 1) <= longest;
}

// Where each source phrase's pairs begin, and then the end.
std::vector<uint32_t> PhraseStarts(absl::Span<const CountedPair> counted) {
  std::vector<uint32_t> starts;
  for (size_t i = 0; i <= counted.size(); ++i) {
    if (i == counted.size() || counted[i].first_of_source) starts.push_back(i);
  }
  return starts;
}

absl::Status AddPhrases(const ParallelCorpus& corpus, const CorpusLinks& links,
                        const PhraseEvidence& evidence, const CombinedOptions& options, int threads,
                        PhraseTable::Builder& table) {
  const CountedPairs all =
      CountPhrasePairs(corpus, links, options.max_phrase_length,
                       std::min(options.max_phrase_length + 2, kMaxPhraseLength), threads);
  const std::vector<CountedPair>& counted = all.pairs;
  if (counted.size() >= UINT32_MAX) {
    return absl::ResourceExhaustedError(absl::StrCat(
        counted.size(), " phrase pairs are too many for one model; lower --max-phrase-length"));
  }
  std::vector<bool> wanted(counted.size());
  for (size_t i = 0; i < counted.size(); ++i)
    wanted[i] = IsWorthKeeping(counted[i], all.CountsOf(i).Count(), options);
  const PhrasePairScorer scorer(corpus, links, all, wanted, evidence, threads);
  const std::vector<uint32_t> starts = PhraseStarts(counted);
  std::atomic<size_t> kept = 0;

  // A pair that is dropped still counts in the probabilities of the others.
  const auto encode = [&](size_t phrase, int /*worker*/) {
    const PhrasePairScorer::PhraseSum source = scorer.Sum(starts[phrase], starts[phrase + 1]);
    std::vector<std::pair<float, PhrasePair>> ranked;
    for (size_t i = starts[phrase]; i < starts[phrase + 1]; ++i) {
      if (!wanted[i]) continue;
      PhrasePair pair = scorer.Score(i, source);
      evidence.annotate(counted[i].Source(corpus), pair);
      ranked.emplace_back(EstimateTotal(pair), pair);
    }
    if (ranked.empty()) return std::string();
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    ranked.resize(std::min<size_t>(ranked.size(), options.table_limit));
    std::string bytes;
    absl::InlinedVector<PairId, kMaxPhraseLength> first_pairs;
    for (const WordId word : counted[starts[phrase]].Source(corpus))
      first_pairs.push_back(evidence.bilanguage.PairsOf(word).begin);
    for (const auto& entry : ranked) table.Encode(entry.second, first_pairs, bytes);
    kept += ranked.size();
    return bytes;
  };
  Progress progress("scoring phrase pairs", starts.size() - 1);
  MapInOrder(starts.size() - 1, kPhrasesPerTask, threads, encode,
             [&](size_t phrase, const std::string& bytes) {
               if (!bytes.empty())
                 table.Add(PhraseKey(counted[starts[phrase]].Source(corpus)), bytes);
               progress.Advance();
             });
  if (options.logs_counts)
    LogInfo(absl::StrCat("  ", kept.load(), " of ", counted.size(), " phrase pairs are kept"));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<PhraseTable> EstimatePhrases(const ParallelCorpus& corpus, const CorpusLinks& links,
                                            const PhraseEvidence& evidence,
                                            const CombinedOptions& options, int threads) {
  PhraseTable::Builder table(options.max_phrase_length, options.quantize);
  WEFT_RETURN_IF_ERROR(AddPhrases(corpus, links, evidence, options, threads, table));
  return std::move(table).Build(corpus.target.words.size());
}

}  // namespace weft
