#include "lm/table_builder.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/hash.h"

namespace weft {

size_t TableBuilder::Entries::Home(uint32_t context, WordId word) const {
  // The top bits, so that growing the table walks both tables in order.
  return Mix64(uint64_t{context} << 32 | word) >> (__builtin_clzll(slots_.size()) + 1);
}

size_t TableBuilder::Entries::SlotOf(uint32_t context, WordId word) const {
  for (size_t at = Home(context, word);; at = (at + 1) & (slots_.size() - 1)) {
    const Slot& slot = slots_[at];
    if (slot.position == kAbsent || (slot.context == context && slot.word == word)) return at;
  }
}

uint32_t TableBuilder::Entries::Find(uint32_t context, WordId word) const {
  return slots_[SlotOf(context, word)].position;
}

void TableBuilder::Entries::Prefetch(uint32_t context, WordId word) const {
  __builtin_prefetch(&slots_[Home(context, word)]);
}

uint32_t TableBuilder::Entries::Insert(const Entry& entry) {
  if (list.size() >= slots_.size() / 4 * 3) {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.position != kAbsent) slots_[SlotOf(slot.context, slot.word)] = slot;
    }
  }
  const uint32_t position = list.size();
  slots_[SlotOf(entry.context, entry.word)] = {entry.context, entry.word, position};
  list.push_back(entry);
  return position;
}

TableBuilder::TableBuilder(int order, absl::Span<const Scores> unigrams) : layers_(order) {
  for (WordId word = 0; word < unigrams.size(); ++word) {
    layers_[0].list.push_back({0, word, 0, unigrams[word]});
  }
}

uint32_t TableBuilder::FindOrFill(int layer, uint32_t context, WordId word) {
  if (layer == 0) return word;
  const uint32_t found = layers_[layer].Find(context, word);
  if (found != Entries::kAbsent) return found;
  const Entry before = layers_[layer - 1].list[context];
  const uint32_t suffix = FindOrFill(layer - 1, before.suffix, word);
  const float log10 = before.scores.backoff + layers_[layer - 1].list[suffix].scores.log10;
  return layers_[layer].Insert({context, word, suffix, {log10, 0}});
}

// Goes through the n-grams once for each step, so that the waits for memory overlap.
std::optional<size_t> TableBuilder::Add(int length, WordSpan words,
                                        absl::Span<const Scores> scores) {
  const size_t count = scores.size();
  const int top = length - 1;
  const auto step = [&](int layer, int column, std::vector<uint32_t>& nodes) {
    const auto word = [&](size_t i) { return words[i * length + column]; };
    for (size_t i = 0; i < count; ++i) layers_[layer].Prefetch(nodes[i], word(i));
    for (size_t i = 0; i < count; ++i) nodes[i] = FindOrFill(layer, nodes[i], word(i));
  };
  std::vector<uint32_t> contexts(count);
  for (int layer = 0; layer < top; ++layer) step(layer, layer, contexts);
  std::vector<uint32_t> suffixes(count);
  for (size_t i = 0; i < count; ++i) suffixes[i] = layers_[top - 1].list[contexts[i]].suffix;
  step(top - 1, top, suffixes);

  Entries& entries = layers_[top];
  for (size_t i = 0; i < count; ++i) entries.Prefetch(contexts[i], words[i * length + top]);
  for (size_t i = 0; i < count; ++i) {
    const WordId word = words[i * length + top];
    const uint32_t found = entries.Find(contexts[i], word);
    if (found == Entries::kAbsent) {
      entries.Insert({contexts[i], word, suffixes[i], scores[i]});
    } else if (const Scores old = entries.list[found].scores;
               old.log10 != scores[i].log10 || old.backoff != scores[i].backoff) {
      return i;
    }
  }
  return std::nullopt;
}

void TableBuilder::SortLayer(const std::vector<Entry>& entries, int threads,
                             std::vector<uint32_t>& ranks, NgramLayer& to) {
  to.begin = Buffer<uint32_t>(ranks.size() + 1);
  to.word = Buffer<WordId>(entries.size());
  to.suffix = Buffer<uint32_t>(entries.size());
  to.log10 = Buffer<float>(entries.size());
  const Buffer<uint64_t> sorted(entries.size());
  std::vector<uint32_t> own(entries.size());  // First the context's rank, and then its own.
  for (size_t i = 0; i < entries.size(); ++i) own[i] = ranks[entries[i].context];
  for (const uint32_t context : own) ++to.begin[context];
  std::partial_sum(to.begin.begin(), to.begin.end(), to.begin.begin());
  for (size_t i = 0; i < entries.size(); ++i) {
    sorted[--to.begin[own[i]]] = uint64_t{entries[i].word} << 32 | i;
  }
  ParallelRanges(ranks.size(), threads, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      std::sort(sorted.begin() + to.begin[i], sorted.begin() + to.begin[i + 1]);
    }
    for (size_t i = to.begin[begin]; i < to.begin[end]; ++i) {
      const auto position = static_cast<uint32_t>(sorted[i]);
      own[position] = i;
      to.word[i] = entries[position].word;
      to.suffix[i] = ranks[entries[position].suffix];
      to.log10[i] = entries[position].scores.log10;
    }
  });
  ranks = std::move(own);
}

NgramTable TableBuilder::Build(int threads) && {
  for (Entries& entries : layers_) entries.DropIndex();
  NgramTable table(layers_.size());
  table[0].backoff = Buffer<float>(1);
  std::vector<uint32_t> ranks = {0};
  for (size_t i = 0; i < table.size(); ++i) {
    const std::vector<Entry> entries = std::move(layers_[i].list);
    SortLayer(entries, threads, ranks, table[i]);
    if (i + 1 == table.size()) break;
    table[i + 1].backoff = Buffer<float>(entries.size());
    for (size_t j = 0; j < entries.size(); ++j) {
      table[i + 1].backoff[ranks[j]] = entries[j].scores.backoff;
    }
  }
  return table;
}

}  // namespace weft
