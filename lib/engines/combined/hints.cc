#include "engines/combined/hints.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/hash.h"
#include "base/work_scope.h"
#include "learn/softmax.h"

namespace weft {
namespace {

// In source words. A longer phrase is taken only if no shorter one starts there, or if it is whole.
constexpr int kLongestHintPhrase = 6;
constexpr float kRarestWord = 1e-6F;  // The probability of an unknown one.

// A softmax of the standardised scores, as each system has a scale of its own.
void WeighHints(absl::Span<const double> scores, std::vector<AlignedHint>& hints) {
  const auto count = static_cast<double>(scores.size());
  const double mean = std::accumulate(scores.begin(), scores.end(), 0.0) / count;
  double variance = 0;
  for (const double score : scores) variance += (score - mean) * (score - mean) / count;
  const bool differ = variance > 0 && std::isfinite(variance);
  std::vector<float> shares(scores.size());
  for (size_t i = 0; differ && i < shares.size(); ++i)
    shares[i] = static_cast<float>((scores[i] - mean) / (2 * std::sqrt(variance)));
  const float total = ExpBelowBest(absl::MakeSpan(shares));
  for (size_t i = 0; i < hints.size(); ++i) hints[i].weight = shares[i] / total;
}

void AddPhrase(const AlignedHint& hint, const Segment& span, std::vector<HintPhrase>& phrases) {
  const HintPhrase phrase = {&hint, span, hint.weight};
  for (HintPhrase& known : phrases) {
    if (known.span.source_end != span.source_end || known.Target() != phrase.Target() ||
        known.Spellings() != phrase.Spellings())
      continue;
    known.weight += hint.weight;
    return;
  }
  phrases.push_back(phrase);
}

}  // namespace

HintSymbol SymbolOf(WordId id, absl::string_view spelling) {
  return id != kUnknownWord ? id : HashBytes(spelling);
}

std::vector<AlignedHint> AlignHints(const WordAligner& aligner, const Bilanguage& bilanguage,
                                    const Sentence& source, absl::Span<const Hint> hints) {
  const bool scored = std::all_of(hints.begin(), hints.end(),
                                  [](const Hint& hint) { return hint.score.has_value(); });
  std::vector<AlignedHint> aligned;
  std::vector<double> scores;
  for (const Hint& hint : hints) {
    const Sentence& target = hint.target;
    if (target.size() == 0) continue;
    InterruptIfStopped();
    const Links links = aligner.Align(source.ids, target.ids, source.tokens, target.tokens);
    scores.push_back(scored ? *hint.score : -static_cast<double>(scores.size()));
    AlignedHint& added = aligned.emplace_back();
    added.target = &target;
    added.is_whole = hint.is_whole;
    for (const WordId word : target.ids) {
      added.rarities.push_back(
          -std::log(std::max(kRarestWord, word == kUnknownWord ? 0 : aligner.TargetUnigram(word))));
    }
    added.owners = bilanguage.Owners(source.ids, target.ids, links);
    added.order = TargetOrder(source.size(), added.owners);
    added.word_pairs = bilanguage.Pairs(source.ids, target.ids, links, PairOrder::kTarget);
  }
  if (!aligned.empty()) WeighHints(scores, aligned);
  return aligned;
}

std::vector<std::vector<HintPhrase>> ExtractHintPhrases(absl::Span<const AlignedHint> hints,
                                                        int source_size) {
  struct Owned {
    int32_t begin = INT32_MAX;
    int32_t end = 0;
    int32_t count = 0;

    void Add(const Owned& other) {
      *this = {std::min(begin, other.begin), std::max(end, other.end), count + other.count};
    }
  };
  std::vector<std::vector<HintPhrase>> phrases(source_size);
  for (const AlignedHint& hint : hints) {
    std::vector<Owned> owned(source_size);
    for (int32_t t = 0; t < static_cast<int32_t>(hint.owners.size()); ++t)
      owned[hint.owners[t]].Add({t, t + 1, 1});
    for (int32_t begin = 0; begin < source_size; ++begin) {
      Owned all;
      bool found = false;
      int unowned = 0;  // In a row.
      for (int32_t end = begin + 1; end <= source_size; ++end) {
        all.Add(owned[end - 1]);
        const bool is_wanted = !found || end - begin <= kLongestHintPhrase ||
                               (hint.is_whole && end - begin == source_size);
        // A word without a link may well be translated beside the phrase, and would be lost.
        const bool is_tight = ((hint.is_whole && begin == 0) || owned[begin].count > 0) &&
                              ((hint.is_whole && end == source_size) || owned[end - 1].count > 0);
        unowned = owned[end - 1].count > 0 ? 0 : unowned + 1;
        if (!hint.is_whole && unowned > 1) break;
        if (!is_wanted || !is_tight || all.count == 0 || all.end - all.begin != all.count) continue;
        AddPhrase(hint, {begin, end, all.begin, all.end}, phrases[begin]);
        found = true;
      }
    }
  }
  for (std::vector<HintPhrase>& some : phrases) {
    std::stable_sort(some.begin(), some.end(), [](const HintPhrase& a, const HintPhrase& b) {
      return a.span.source_end < b.span.source_end;
    });
  }
  return phrases;
}

HintNgrams::HintNgrams(absl::Span<const AlignedHint> hints, const FeatureVector& weights)
    : nodes_(1) {
  for (const AlignedHint& hint : hints) Add(hint);
  // A suffix is older than its n-gram.
  for (Node& node : absl::MakeSpan(nodes_).subspan(1)) {
    node.score = nodes_[node.suffix].score +
                 node.count * static_cast<float>(weights[kHintNgramFeatures + node.length - 1] +
                                                 node.rarity * weights[kHintRarityFeature]);
  }
}

void HintNgrams::Add(const AlignedHint& hint) {
  const Sentence& target = *hint.target;
  std::array<State, kHintOrder + 1> before =
      {};  // By length: the n-grams that end at the last word.
  for (size_t i = 0; i < target.size() + (hint.is_whole ? 2 : 1); ++i) {
    const HintSymbol word = i == 0              ? kBeginSentence
                            : i > target.size() ? kEndSentence
                                                : SymbolOf(target.ids[i - 1], target.tokens[i - 1]);
    const int longest = std::min<size_t>(i + 1, kHintOrder);
    std::vector<State>& known = states_before_[word];
    if (std::count(known.begin(), known.end(), before[longest - 1]) == 0)
      known.push_back(before[longest - 1]);
    std::array<State, kHintOrder + 1> now = {};
    for (int length = 1; length <= longest; ++length) {
      const auto [arc, added] =
          arcs_.try_emplace(std::pair(before[length - 1], word), nodes_.size());
      if (added) nodes_.push_back({now[length - 1], length});
      Node& node = nodes_[now[length] = arc->second];
      if (length == 1 && i > 0 && i <= target.size()) node.rarity = hint.rarities[i - 1];
      if (std::exchange(node.last_seen, &hint) != &hint) node.count += hint.weight;
    }
    before = now;
  }
}

void HintNgrams::Count(absl::Span<const HintSymbol> words, State& state, Counts& counts) const {
  for (const HintSymbol word : words) {
    for (State at = state = Next(state, word); at != 0; at = nodes_[at].suffix) {
      counts[nodes_[at].length - 1] += nodes_[at].count;
      counts[kHintOrder] += nodes_[at].count * nodes_[at].rarity;
    }
  }
}

float HintNgrams::BestScore(absl::Span<const HintSymbol> words) const {
  State empty = 0;
  float best = Score(words, empty);
  const auto known = words.empty() ? states_before_.end() : states_before_.find(words[0]);
  if (known == states_before_.end()) return best;
  for (State state : known->second) best = std::max(best, Score(words, state));
  return best;
}

}  // namespace weft
