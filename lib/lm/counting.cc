#include "lm/counting.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

namespace weft {
namespace {

// Turns counts into the start of each one's range, and adds the end.
void ToStarts(std::vector<uint32_t>& counts) {
  counts.push_back(0);
  std::exclusive_scan(counts.begin(), counts.end(), counts.begin(), 0U);
}

// A radix sort of the text's positions that keeps each pass's result. The occurrences of n-grams
// are held in the n-grams' order, so one stable pass on the symbol before each sorts the next
// longer ones, and tells each one's suffix.
class OccurrenceSorter {
 public:
  OccurrenceSorter(size_t symbol_count, int threads)
      : symbol_count_(symbol_count), threads_(threads) {}

  // Counts the first layer, in which a word is at `ranks[word]`.
  absl::Status Start(const Sentences& sentences, WordSpan symbols, WordSpan ranks,
                     CountedLayer& layer) {
    const size_t size = sentences.words().size() + 2 * sentences.size();
    if (size >= UINT32_MAX) {
      return absl::ResourceExhaustedError(
          absl::StrCat("an LM is estimated from at most ", UINT32_MAX, " tokens, not ", size));
    }
    text_ = Buffer<uint32_t>(size);
    sorted_ = Buffer<Occurrence>(size);
    spare_ = Buffer<Occurrence>(size);
    before_ = Buffer<uint32_t>(size);
    for (const WordId word : sentences.words()) ++layer.count[ranks[word]];
    layer.count[ranks[kEndSentence]] = sentences.size();
    std::vector<uint32_t> next(layer.count.begin(), layer.count.end());
    ToStarts(next);
    size_ = next.back();
    uint32_t position = 0;
    const auto add = [&](WordId word) {
      sorted_[next[ranks[word]]++] = {position, ranks[word]};
      text_[position++] = symbols[word];
    };
    for (size_t i = 0; i < sentences.size(); ++i) {
      text_[position++] = kBeginSentence;
      for (const WordId word : sentences[i]) add(word);
      add(kEndSentence);
    }
    return absl::OkStatus();
  }

  // Counts the layer above the last one, all but its `begin`.
  void Extend(const CountedLayer& below, CountedLayer& layer) {
    // What starts with <s> cannot grow.
    if (!runs_.empty() && runs_[kBeginSentence] < runs_[kBeginSentence + 1]) {
      std::move_backward(sorted_.begin(), sorted_.begin() + runs_[kBeginSentence],
                         sorted_.begin() + runs_[kBeginSentence + 1]);
      first_ = runs_[kBeginSentence + 1] - runs_[kBeginSentence];
    }
    SortBySymbolBefore();
    Merge(below, layer);
  }

 private:
  struct Occurrence {
    uint32_t position;  // Of the first symbol.
    uint32_t ngram;
  };
  static constexpr size_t kAhead = 16;

  void SortBySymbolBefore() {
    // Each worker has a count for every symbol, so a small text gets few workers.
    const size_t count = size_ - first_;
    const int workers = std::clamp<size_t>(count / (symbol_count_ + 4096), 1, threads_);
    const auto share = [&](int worker) { return first_ + count * worker / workers; };
    std::vector<std::vector<uint32_t>> next(workers, std::vector<uint32_t>(symbol_count_));
    RunWorkers(workers, [&](int worker) {
      for (size_t i = share(worker), end = share(worker + 1); i < end; ++i) {
        if (i + kAhead < end) __builtin_prefetch(&text_[sorted_[i + kAhead].position - 1]);
        before_[i] = text_[sorted_[i].position - 1];
        ++next[worker][before_[i]];
      }
    });
    runs_.assign(symbol_count_ + 1, count);
    uint32_t start = 0;
    for (size_t symbol = 0; symbol < symbol_count_; ++symbol) {
      runs_[symbol] = start;
      for (std::vector<uint32_t>& counts : next) start += std::exchange(counts[symbol], start);
    }
    RunWorkers(workers, [&](int worker) {
      uint32_t* const slots = next[worker].data();
      for (size_t i = share(worker), end = share(worker + 1); i < end; ++i) {
        if (i + kAhead < end) __builtin_prefetch(spare_.data() + slots[before_[i + kAhead]], 1);
        spare_[slots[before_[i]]++] = {sorted_[i].position - 1, sorted_[i].ngram};
      }
    });
    std::swap(sorted_, spare_);
    first_ = 0;
    size_ = count;
  }

  // Makes an n-gram of each stretch with one first symbol and one suffix.
  void Merge(const CountedLayer& below, CountedLayer& layer) {
    layer.starts.assign(symbol_count_, 0);
    ForEachRun([&](size_t symbol, size_t begin, size_t end) {
      uint32_t distinct = 1;
      for (size_t i = begin + 1; i < end; ++i) distinct += sorted_[i].ngram != sorted_[i - 1].ngram;
      layer.starts[symbol] = distinct;
    });
    ToStarts(layer.starts);
    layer.suffix = Buffer<uint32_t>(layer.starts.back());
    layer.count = Buffer<uint32_t>(layer.starts.back());
    layer.word = Buffer<WordId>(layer.starts.back());
    ForEachRun([&](size_t symbol, size_t begin, size_t end) {
      uint32_t ngram = layer.starts[symbol];
      uint32_t suffix = sorted_[begin].ngram;
      for (size_t i = begin; i < end; ++i) {
        ngram += sorted_[i].ngram != suffix;
        layer.suffix[ngram] = suffix = std::exchange(sorted_[i].ngram, ngram);
        ++layer.count[ngram];
      }
    });
    ParallelRanges(layer.size(), threads_, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) layer.word[i] = below.word[layer.suffix[i]];
    });
  }

  // Calls body(symbol, begin, end) for each symbol that starts an occurrence.
  template <typename Body>
  void ForEachRun(Body body) const {
    ParallelRanges(size_, threads_, [&](size_t begin, size_t end) {
      size_t symbol = std::lower_bound(runs_.begin(), runs_.end(), begin) - runs_.begin();
      for (; runs_[symbol] < end; ++symbol) {
        if (runs_[symbol] < runs_[symbol + 1]) body(symbol, runs_[symbol], runs_[symbol + 1]);
      }
    });
  }

  const size_t symbol_count_;
  const int threads_;
  Buffer<uint32_t> text_;
  Buffer<Occurrence> sorted_;  // In use from first_ to size_.
  Buffer<Occurrence> spare_;
  Buffer<uint32_t> before_;
  size_t first_ = 0;
  size_t size_ = 0;
  std::vector<uint32_t> runs_;  // Where each first symbol starts in sorted_.
};

// Finds where each context's n-grams begin. Among those with one first symbol, the contexts and
// the n-grams are both in order of their suffixes, which `below` has already matched.
void LinkToContexts(const CountedLayer& contexts, const CountedLayer& below, int threads,
                    CountedLayer& layer) {
  layer.begin = Buffer<uint32_t>(contexts.size() + 1);
  ParallelRanges(contexts.size(), threads, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) layer.begin[i] = below.begin[contexts.suffix[i]];
    const std::vector<uint32_t>& starts = contexts.starts;
    size_t symbol = std::upper_bound(starts.begin(), starts.end(), begin) - starts.begin() - 1;
    const uint32_t* const suffix = layer.suffix.data();
    uint32_t ngram = std::lower_bound(suffix + layer.starts[symbol],
                                      suffix + layer.starts[symbol + 1], layer.begin[begin]) -
                     suffix;
    for (size_t i = begin; i < end; ++i) {
      while (i >= starts[symbol + 1]) ngram = layer.starts[++symbol];
      while (ngram < layer.starts[symbol + 1] && suffix[ngram] < layer.begin[i]) ++ngram;
      layer.begin[i] = ngram;
    }
  });
  layer.begin[contexts.size()] = layer.size();
}

// A first layer of `words`, with contexts that begin at `begin`.
CountedLayer FirstLayer(WordSpan words, absl::Span<const uint32_t> begin) {
  CountedLayer layer;
  layer.begin = Buffer<uint32_t>(begin.size());
  layer.word = Buffer<WordId>(words.size());
  layer.suffix = Buffer<uint32_t>(words.size());
  layer.count = Buffer<uint32_t>(words.size());
  std::copy(begin.begin(), begin.end(), layer.begin.begin());
  std::copy(words.begin(), words.end(), layer.word.begin());
  return layer;
}

}  // namespace

absl::StatusOr<CountedTable> CountNgrams(const Sentences& sentences, WordSpan symbols,
                                         size_t symbol_count, int order, int threads,
                                         Progress& progress) {
  std::vector<uint32_t> all(symbol_count + 1);
  std::iota(all.begin(), all.end(), 0);
  CountedTable table(order);
  table[0] = FirstLayer({all.data(), symbol_count}, {0, all.back()});
  table[0].starts = std::move(all);
  OccurrenceSorter sorter(symbol_count, threads);
  WEFT_RETURN_IF_ERROR(sorter.Start(sentences, symbols, symbols, table[0]));
  progress.Advance();
  for (int i = 1; i < order; ++i) {
    sorter.Extend(table[i - 1], table[i]);
    LinkToContexts(table[i - 1], table[i - 1], threads, table[i]);
    progress.Advance();
  }
  return table;
}

absl::StatusOr<CountedTable> CountEmissions(const Sentences& sentences, WordSpan symbols,
                                            const CountedTable& classes, int threads,
                                            Progress& progress) {
  std::vector<uint32_t> begin(classes[0].size());
  for (const uint32_t symbol : symbols) ++begin[symbol];
  ToStarts(begin);
  std::vector<uint32_t> next = begin;
  std::vector<uint32_t> ranks(symbols.size());
  std::vector<WordId> words(symbols.size());
  for (WordId word = 0; word < symbols.size(); ++word) {
    ranks[word] = next[symbols[word]]++;
    words[ranks[word]] = word;
  }
  CountedTable table(classes.size());
  table[0] = FirstLayer(words, begin);
  table[0].starts = begin;
  OccurrenceSorter sorter(classes[0].size(), threads);
  WEFT_RETURN_IF_ERROR(sorter.Start(sentences, symbols, ranks, table[0]));
  progress.Advance();
  for (size_t i = 1; i < table.size(); ++i) {
    sorter.Extend(table[i - 1], table[i]);
    LinkToContexts(classes[i], table[i - 1], threads, table[i]);
    progress.Advance();
  }
  return table;
}

}  // namespace weft
