#include "engines/combined/lessons/ngrams.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/status.h"

namespace weft {
namespace {

// The corpus counts as this many words beside those of the corrections, and as many again. So a few
// corrections change little, and many have half of the say.
constexpr float kCorpusWords = 3000;
// After a history, the shorter history counts as this many words for each that followed it.
constexpr float kBackoffWords = 3;

struct CountedNgram {
  uint32_t history = 0;
  WordId word = kUnknownWord;
  float count = 0;
  float followers = 0;  // The words after it,
  float distinct = 0;   // and how many of them differ.
};

}  // namespace

TaughtNgrams TaughtNgrams::Learn(const Sentences& text, float bulk,
                                 absl::FunctionRef<float(WordSpan)> probability) {
  std::vector<Node> nodes(1);
  std::vector<CountedNgram> counted(1);
  std::vector<uint64_t> keys;
  absl::flat_hash_map<uint64_t, State> arcs;
  for (size_t n = 0; n < text.size(); ++n) {
    const WordSpan words = text[n];
    std::array<State, kTaughtOrder + 1> before = {};  // By length: those that end at the last word.
    for (size_t i = 0; i < words.size() + 2; ++i) {
      const WordId word = i == 0 ? kBeginSentence : i > words.size() ? kEndSentence : words[i - 1];
      std::array<State, kTaughtOrder + 1> now = {};
      for (uint32_t length = 1; length <= std::min<size_t>(i + 1, kTaughtOrder); ++length) {
        const State history = before[length - 1];
        const auto [arc, added] = arcs.try_emplace(ArcKey(history, word), nodes.size());
        if (added) {
          keys.push_back(arc->first);
          nodes.push_back({now[length - 1], length});
          counted.push_back({history, word});
          ++counted[history].distinct;
        }
        ++counted[now[length] = arc->second].count;
        ++counted[history].followers;
      }
      before = now;
    }
  }
  std::vector<WordId> words;
  for (State state = 1; state < nodes.size(); ++state) {
    if (counted[state].word == kBeginSentence) continue;
    words.clear();
    for (State at = state; at != 0; at = counted[at].history)
      words.insert(words.begin(), counted[at].word);
    Node& node = nodes[state];
    const CountedNgram& history = counted[counted[state].history];
    const float prior = node.length == 1 ? kCorpusWords + history.followers
                                         : kBackoffWords * history.distinct / bulk;
    node.gains = nodes[node.suffix].gains;
    const float gained = std::accumulate(node.gains.begin(), node.gains.end(), 0.0F);
    const float expected = std::min(1.0F, probability(words) * std::exp(gained));
    node.gains[node.length - 1] = std::log1p(counted[state].count / (prior * expected));
  }
  TaughtNgrams ngrams;
  ngrams.nodes_ = Array<Node>(std::move(nodes));
  ngrams.arcs_ = KeyIndex(keys);
  ngrams.loss_ = -std::log1p(counted[0].followers / (kCorpusWords + counted[0].followers));
  return ngrams;
}

absl::StatusOr<TaughtNgrams> TaughtNgrams::Load(const PartReader& part) {
  TaughtNgrams ngrams;
  WEFT_ASSIGN_OR_RETURN(ngrams.nodes_, part.Get<Node>("nodes"));
  WEFT_ASSIGN_OR_RETURN(ngrams.arcs_, KeyIndex::Load(part.Scope("arcs")));
  WEFT_ASSIGN_OR_RETURN(ngrams.loss_, part.GetValue<float>("loss"));
  bool sound = ngrams.nodes_.size() == ngrams.arcs_.size() + 1;
  for (State state = 0; state < ngrams.nodes_.size(); ++state)
    sound &= ngrams.nodes_[state].suffix < std::max<State>(state, 1);
  if (!sound) return part.Damaged("nodes");
  return ngrams;
}

void TaughtNgrams::Save(const PartWriter& part) const {
  part.Put("nodes", nodes_);
  arcs_.Save(part.Scope("arcs"));
  part.PutValue("loss", loss_);
}

TaughtNgrams::Values TaughtNgrams::Count(WordSpan words, State& state) const {
  Values values = {};
  for (const WordId word : words) {
    State next = Arc(state, word);
    while (next == 0 && state != 0) next = Arc(state = nodes_[state].suffix, word);
    const Node& node = nodes_[next];
    for (int i = 0; i < kTaughtOrder; ++i) values[i] += node.gains[i];
    const bool is_full = node.length == kTaughtOrder;
    if (is_full) ++values[kTaughtOrder];
    state = is_full ? node.suffix : next;
  }
  values.back() = loss_ * static_cast<float>(words.size());
  return values;
}

}  // namespace weft
