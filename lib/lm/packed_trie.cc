#include "lm/packed_trie.h"

#include <algorithm>
#include <array>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

namespace weft {
namespace {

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

absl::StatusOr<PackedTrie> PackedTrie::Build(const NgramTable& table) {
  PackedTrie trie;
  for (const NgramLayer& from : table) {
    Layer& layer = trie.layers_.emplace_back();
    std::vector<float> values;
    absl::flat_hash_map<float, uint32_t> positions;
    const auto backoff = [&](size_t i) {
      const auto [entry, added] = positions.try_emplace(from.backoff[i], values.size());
      if (added) values.push_back(from.backoff[i]);
      return entry->second;
    };
    layer.backoff = Column::Build(from.contexts(), backoff);
    layer.backoff_values = Array<float>(std::move(values));
    layer.begin = Column::Build(from.begin.size(), [&](size_t i) { return from.begin[i]; });
    layer.suffix = Column::Build(from.size(), [&](size_t i) { return from.suffix[i]; });
    layer.log10 = from.log10.Freeze();
  }
  WEFT_RETURN_IF_ERROR(trie.NumberStates());
  return trie;
}

absl::Status PackedTrie::NumberStates() {
  for (size_t i = 1; i < layers_.size(); ++i) {
    layers_[i].first_state = i == 1 ? 1 : layers_[i - 1].first_state + layers_[i - 2].log10.size();
    if (layers_[i].first_state + layers_[i - 1].log10.size() > UINT32_MAX) {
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
    if (layer.log10.size() != counts[i]) return scope.Damaged("log10");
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

NgramScore PackedTrie::Score(NgramState state, WordId word) const {
  const int length = Length(state);
  std::array<uint32_t, kMaxNgramOrder> contexts;
  contexts[length] = state - layers_[length].first_state;
  for (int i = length - 1; i > 0; --i) contexts[i] = layers_[i].suffix[contexts[i + 1]];

  uint32_t ngram = word < layers_[0].log10.size() ? word : kUnknownWord;
  int matched = 1;
  for (; matched <= length; ++matched) {
    const Layer& layer = layers_[matched];
    uint32_t first = layer.begin[contexts[matched]];
    uint32_t count = std::max(layer.begin[contexts[matched] + 1], first) - first;
    for (; count > 1; count -= count / 2) {
      first += layer.suffix[first + count / 2] <= ngram ? count / 2 : 0;
    }
    if (count == 0 || layer.suffix[first] != ngram) break;
    ngram = first;
  }
  float log10 = 0;
  for (int i = length; i >= matched; --i) log10 += BackoffOf(i, contexts[i]);
  return {log10 + layers_[matched - 1].log10[ngram], StateAfter(matched - 1, ngram), matched,
          ngram};
}

std::vector<NgramArc> PackedTrie::Arcs(NgramState state) const {
  const int length = Length(state);
  const Layer& layer = layers_[length];
  const uint32_t context = state - layer.first_state;
  std::vector<NgramArc> arcs;
  for (uint32_t ngram = layer.begin[context]; ngram < layer.begin[context + 1]; ++ngram) {
    WordId word = ngram;
    for (int i = length; i > 0; --i) word = layers_[i].suffix[word];
    arcs.push_back({word, layer.log10[ngram], StateAfter(length, ngram)});
  }
  return arcs;
}

NgramBackoff PackedTrie::Backoff(NgramState state) const {
  const int length = Length(state);
  const uint32_t context = state - layers_[length].first_state;
  return {BackoffOf(length, context), StateFor(length - 1, layers_[length - 1].suffix[context])};
}

}  // namespace weft
