#include "lm/packed_trie.h"

#include <algorithm>
#include <array>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

namespace weft {
namespace {

constexpr size_t kWordsAtOnce = 128;
constexpr uint32_t kSearchWays = 8;

// With room to read eight bytes at the last value.
size_t ColumnBytes(size_t size, uint32_t bits) { return size * bits / 8 + sizeof(uint64_t); }

}  // namespace

PackedTrie::Column PackedTrie::Column::Build(size_t size,
                                             absl::FunctionRef<uint32_t(size_t)> value) {
  uint64_t largest = 0;
  for (size_t i = 0; i < size; ++i) largest |= value(i);
  Column column;
  while (largest >> column.bits_ != 0) ++column.bits_;
  const Buffer<char> bytes(ColumnBytes(size, column.bits_));
  uint64_t pending = 0;
  for (size_t i = 0, bit = 0; i < size; ++i, bit += column.bits_) {
    pending |= uint64_t{value(i)} << (bit % 8);
    std::memcpy(&bytes[bit / 8], &pending, sizeof pending);
    pending >>= (bit % 8 + column.bits_) / 8 * 8;
  }
  column.bytes_ = bytes.Freeze();
  return column;
}

absl::StatusOr<PackedTrie::Column> PackedTrie::Column::Load(const PartReader& part, size_t size,
                                                            uint64_t limit) {
  Column column;
  column.largest_ = limit - 1;
  WEFT_ASSIGN_OR_RETURN(column.bits_, part.GetValue<uint32_t>("bits"));
  WEFT_ASSIGN_OR_RETURN(column.bytes_, part.Get<char>("bytes"));
  if (column.bits_ > 32 || column.bytes_.size() != ColumnBytes(size, column.bits_) ||
      (size > 0 && limit == 0)) {
    return part.Damaged("bytes");
  }
  return column;
}

void PackedTrie::Column::Save(const PartWriter& part) const {
  part.PutValue("bits", bits_);
  part.Put("bytes", bytes_);
}

// A lone query waits for memory at every step of a binary search. This one cuts the range into
// kSearchWays parts instead, and the reads at their borders wait together.
inline uint32_t PackedTrie::Column::Search(uint32_t first, uint32_t count, uint32_t value) const {
  while (count > kSearchWays) {
    const size_t part = count / kSearchWays;
    uint32_t passed = 0;
#pragma GCC unroll 8
    for (uint32_t i = 1; i < kSearchWays; ++i)
      passed += AtBit(size_t{first} * bits_ + i * (part * bits_)) <= value ? 1 : 0;
    first += passed * part;
    count -= (kSearchWays - 1) * part;  // The last part's size, which is the largest.
  }
  uint32_t passed = 0;
#pragma GCC unroll 8
  for (uint32_t i = 1; i < kSearchWays; ++i)
    passed += AtBit(size_t{first + std::min(i, count - 1)} * bits_) <= value ? 1 : 0;
  return first + std::min(passed, count - 1);
}

inline void PackedTrie::Column::PrefetchSearch(uint32_t first, uint32_t count) const {
#pragma GCC unroll 8
  for (uint32_t i = 0; i < kSearchWays; ++i) Prefetch(first + i * (count / kSearchWays));
}

absl::StatusOr<PackedTrie> PackedTrie::Build(const NgramTable& table) {
  PackedTrie trie;
  for (const NgramLayer& from : table) {
    Layer& layer = trie.layers_.emplace_back();
    const auto encode = [](const Buffer<float>& all, size_t most, Column& codes,
                           Array<float>& list) {
      std::vector<float> values;
      absl::flat_hash_map<float, uint32_t> positions;
      for (const float value : all) {
        if (positions.try_emplace(value, values.size()).second) values.push_back(value);
        if (values.size() > most) return false;
      }
      codes = Column::Build(all.size(), [&](size_t i) { return positions[all[i]]; });
      list = Array<float>(std::move(values));
      return true;
    };
    encode(from.backoff, SIZE_MAX, layer.backoff, layer.backoff_values);
    layer.size = from.size();
    layer.coded = encode(from.log10, std::min<size_t>(1 << 16, from.size() / 2), layer.log10_code,
                         layer.log10);
    if (!layer.coded) layer.log10 = from.log10.Freeze();
    layer.begin = Column::Build(from.begin.size(), [&](size_t i) { return from.begin[i]; });
    layer.suffix = Column::Build(from.size(), [&](size_t i) { return from.suffix[i]; });
  }
  WEFT_RETURN_IF_ERROR(trie.NumberStates());
  return trie;
}

absl::Status PackedTrie::NumberStates() {
  for (size_t i = 1; i < layers_.size(); ++i) {
    layers_[i].first_state = i == 1 ? 1 : layers_[i - 1].first_state + layers_[i - 2].size;
    if (layers_[i].first_state + layers_[i - 1].size > UINT32_MAX) {
      return absl::ResourceExhaustedError("too many n-grams for one model; prune it");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<PackedTrie> PackedTrie::Load(const PartReader& part,
                                            absl::Span<const uint64_t> counts) {
  PackedTrie trie;
  for (size_t i = 0; i < counts.size(); ++i) {
    const PartReader scope = part.Scope(absl::StrCat(i + 1));
    const size_t contexts = i == 0 ? 1 : counts[i - 1];
    Layer& layer = trie.layers_.emplace_back();
    WEFT_ASSIGN_OR_RETURN(layer.log10, scope.Get<float>("log10"));
    layer.size = counts[i];
    layer.coded = scope.Has("log10-code");
    if (layer.size > UINT32_MAX || (!layer.coded && layer.log10.size() != layer.size))
      return scope.Damaged("log10");
    if (layer.coded) {
      WEFT_ASSIGN_OR_RETURN(layer.log10_code, Column::Load(scope.Scope("log10-code"), layer.size,
                                                           layer.log10.size()));
    }
    WEFT_ASSIGN_OR_RETURN(layer.begin,
                          Column::Load(scope.Scope("begin"), contexts + 1, counts[i] + 1));
    if (layer.begin[contexts] != counts[i]) return scope.Damaged("begin");
    WEFT_ASSIGN_OR_RETURN(layer.backoff_values, scope.Get<float>("backoff-values"));
    WEFT_ASSIGN_OR_RETURN(
        layer.backoff, Column::Load(scope.Scope("backoff"), contexts, layer.backoff_values.size()));
    WEFT_ASSIGN_OR_RETURN(layer.suffix, Column::Load(scope.Scope("suffix"), counts[i], contexts));
  }
  if (!trie.NumberStates().ok()) return part.Damaged("counts");
  return trie;
}

void PackedTrie::Save(const PartWriter& part) const {
  for (size_t i = 0; i < layers_.size(); ++i) {
    const PartWriter scope = part.Scope(absl::StrCat(i + 1));
    layers_[i].begin.Save(scope.Scope("begin"));
    layers_[i].backoff.Save(scope.Scope("backoff"));
    scope.Put("backoff-values", layers_[i].backoff_values);
    layers_[i].suffix.Save(scope.Scope("suffix"));
    scope.Put("log10", layers_[i].log10);
    if (layers_[i].coded) layers_[i].log10_code.Save(scope.Scope("log10-code"));
  }
}

int PackedTrie::Length(NgramState state) const {
  int length = static_cast<int>(layers_.size()) - 1;
  while (state < layers_[length].first_state) --length;
  return length;
}

float PackedTrie::BackoffOf(int length, uint32_t context) const {
  return layers_[length].backoff_values[layers_[length].backoff[context]];
}

NgramState PackedTrie::StateFor(int length, uint32_t context) const {
  for (; length > 0; context = layers_[--length].suffix[context]) {
    const Layer& layer = layers_[length];
    if (layer.begin[context] != layer.begin[context + 1] || BackoffOf(length, context) != 0) {
      return layer.first_state + context;
    }
  }
  return kEmptyState;
}

NgramState PackedTrie::StateAfter(int layer, uint32_t ngram) const {
  return layer + 1 < static_cast<int>(layers_.size())
             ? StateFor(layer + 1, ngram)
             : StateFor(layer, layers_[layer].suffix[ngram]);
}

PackedTrie::Match PackedTrie::MatchOf(NgramState state) const {
  Match match;
  match.length = Length(state);
  uint32_t ngram = state - layers_[match.length].first_state;
  for (int i = match.length - 1; i >= 0; --i) ngram = layers_[i].suffix[match.ngrams[i] = ngram];
  return match;
}

NgramScore PackedTrie::ScoreOf(const Match& before, const Match& match) const {
  float log10 = 0;
  for (int i = std::min<int>(before.length, layers_.size() - 1); i >= match.length; --i)
    log10 += BackoffOf(i, before.ngrams[i - 1]);
  const int top = match.length - 1;
  return {log10 + layers_[top].Log10(match.ngrams[top]), StateAfter(top, match.ngrams[top]),
          match.length, match.ngrams[top]};
}

[[gnu::flatten]] NgramScore PackedTrie::Score(NgramState state, WordId word) const {
  const Match before = MatchOf(state);
  Match match;
  match.ngrams[0] = word < layers_[0].size ? word : kUnknownWord;
  PrefetchNgram(0, match.ngrams[0]);
  // Where each layer's search begins depends on the history alone, so all are fetched at once.
  std::array<uint32_t, kMaxNgramOrder> firsts;
  std::array<uint32_t, kMaxNgramOrder> counts;
  for (int i = 1; i <= before.length; ++i) {
    firsts[i] = layers_[i].begin[before.ngrams[i - 1]];
    counts[i] = std::max(layers_[i].begin[before.ngrams[i - 1] + 1], firsts[i]) - firsts[i];
    layers_[i].suffix.PrefetchSearch(firsts[i], counts[i]);
  }
  for (match.length = 1; match.length <= before.length; ++match.length) {
    const int i = match.length;
    if (counts[i] == 0) break;
    const uint32_t found = layers_[i].suffix.Search(firsts[i], counts[i], match.ngrams[i - 1]);
    if (layers_[i].suffix[found] != match.ngrams[i - 1]) break;
    match.ngrams[i] = found;
    PrefetchNgram(i, found);
  }
  return ScoreOf(before, match);
}

// The binary searches take their steps together, and each fetches its next while the others step.
void PackedTrie::ExtendMatches(int layer, absl::Span<const Match* const> histories,
                               absl::Span<Match> matches) const {
  struct Search {
    Match* match;
    uint32_t first;
    uint32_t count;
  };
  const Layer& own = layers_[layer];
  std::array<Search, kWordsAtOnce> searches;
  size_t active = 0;
  for (size_t i = 0; i < matches.size(); ++i) {
    if (matches[i].length != layer || histories[i]->length < layer) continue;
    const uint32_t first = own.begin[histories[i]->ngrams[layer - 1]];
    const uint32_t end = own.begin[histories[i]->ngrams[layer - 1] + 1];
    if (end <= first) continue;
    searches[active++] = {&matches[i], first, end - first};
    own.suffix.Prefetch(first + (end - first) / 2);
  }
  while (active > 0) {
    size_t kept = 0;
    for (Search search : absl::MakeSpan(searches.data(), active)) {
      const uint32_t suffix = search.match->ngrams[layer - 1];
      const uint32_t half = search.count / 2;
      if (half > 0) {
        search.first += own.suffix[search.first + half] <= suffix ? half : 0;
        search.count -= half;
        own.suffix.Prefetch(search.first + search.count / 2);
        searches[kept++] = search;
      } else if (own.suffix[search.first] == suffix) {
        search.match->ngrams[search.match->length++] = search.first;
        PrefetchNgram(layer, search.first);
      }
    }
    active = kept;
  }
}

void PackedTrie::PrefetchNgram(size_t layer, uint32_t ngram) const {
  const Layer& own = layers_[layer];
  own.coded ? own.log10_code.Prefetch(ngram) : __builtin_prefetch(&own.log10[ngram]);
  if (layer + 1 == layers_.size()) return;
  layers_[layer + 1].begin.Prefetch(ngram);
  layers_[layer + 1].backoff.Prefetch(ngram);
}

// An n-gram is found from the two shorter ones that it begins and ends with. So all the words of a
// layer can be looked up together, without waiting for the state that each leaves to the next.
void PackedTrie::ScoreBatch(NgramState start, WordSpan words, absl::Span<const uint32_t> ends,
                            absl::Span<NgramScore> scores) const {
  const Match opening = MatchOf(start);
  Match last = opening;
  std::array<Match, kWordsAtOnce> matches;
  std::array<const Match*, kWordsAtOnce> histories;
  for (size_t first = 0; first < words.size(); first += kWordsAtOnce) {
    const size_t count = std::min(kWordsAtOnce, words.size() - first);
    for (size_t i = 0; i < count; ++i) {
      histories[i] = i == 0 ? &last : &matches[i - 1];
      for (; !ends.empty() && ends[0] == first + i; ends.remove_prefix(1)) histories[i] = &opening;
      matches[i].ngrams[0] = words[first + i] < layers_[0].size ? words[first + i] : kUnknownWord;
      matches[i].length = 1;
      PrefetchNgram(0, matches[i].ngrams[0]);
    }
    for (size_t layer = 1; layer < layers_.size(); ++layer)
      ExtendMatches(layer, histories, {matches.data(), count});
    for (size_t i = 0; i < count; ++i) scores[first + i] = ScoreOf(*histories[i], matches[i]);
    last = matches[count - 1];
  }
}

std::vector<NgramArc> PackedTrie::Arcs(NgramState state) const {
  const int length = Length(state);
  const Layer& layer = layers_[length];
  const uint32_t context = state - layer.first_state;
  std::vector<NgramArc> arcs;
  for (uint32_t ngram = layer.begin[context]; ngram < layer.begin[context + 1]; ++ngram) {
    WordId word = ngram;
    for (int i = length; i > 0; --i) word = layers_[i].suffix[word];
    arcs.push_back({word, layer.Log10(ngram), StateAfter(length, ngram)});
  }
  return arcs;
}

NgramBackoff PackedTrie::Backoff(NgramState state) const {
  const int length = Length(state);
  const uint32_t context = state - layers_[length].first_state;
  return {BackoffOf(length, context), StateFor(length - 1, layers_[length - 1].suffix[context])};
}

}  // namespace weft
