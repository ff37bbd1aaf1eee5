#ifndef WEFT_TESTS_BENCH_TRANSLATION_SUPPORT_H_
#define WEFT_TESTS_BENCH_TRANSLATION_SUPPORT_H_

#include <ctime>
#include <string>
#include <vector>

#include "base/parallel/threads.h"
#include "base/progress.h"
#include "engines/common/loaded_parts.h"
#include "io/line_reader.h"
#include "metrics/bleu.h"
#include "tests/support/read_corpus.h"

namespace weft {

struct TestSet {
  std::vector<Sentence> sources;
  std::vector<Sentence> references;
};

inline absl::StatusOr<TestSet> ReadTestSet(const LoadedParts& model, const std::string& source,
                                           const std::string& reference) {
  WEFT_ASSIGN_OR_RETURN(const ParallelText text, ReadLinePairs(source, reference));
  TestSet set;
  for (const TextPair& pair : text.pairs) {
    Sentence sentence(model.text.Tokenize(Side::kSource, pair.source), model.source_words);
    if (sentence.size() == 0) continue;
    set.sources.push_back(std::move(sentence));
    set.references.emplace_back(model.text.Tokenize(Side::kTarget, pair.target),
                                model.target_words);
  }
  return set;
}

struct Decoded {
  BleuStats stats;
  double total = 0;  // Of the model's scores.
  double words = 0;  // Source words.
  double seconds = 0;
  double cpu_seconds = 0;
};

inline absl::StatusOr<Decoded> DecodeTestSet(const Engine& engine, const TestSet& set,
                                             const SearchOptions& options, int threads) {
  std::vector<Hypothesis> best(set.sources.size());
  const Stopwatch stopwatch;
  const std::clock_t start = std::clock();
  WEFT_RETURN_IF_ERROR(ParallelTry(best.size(), threads, [&](size_t i, int) -> absl::Status {
    WEFT_ASSIGN_OR_RETURN(auto list, engine.Translate(set.sources[i], options));
    best[i] = std::move(list[0]);
    return absl::OkStatus();
  }));
  Decoded decoded;
  decoded.seconds = stopwatch.Seconds();
  decoded.cpu_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  for (size_t i = 0; i < best.size(); ++i) {
    BleuReferences references;
    references.Add(WordSymbols(set.references[i].tokens));
    decoded.stats.Add(references.Compare(WordSymbols(best[i].target.tokens)));
    decoded.total += best[i].total;
    decoded.words += static_cast<double>(set.sources[i].size());
  }
  return decoded;
}

}  // namespace weft

#endif  // WEFT_TESTS_BENCH_TRANSLATION_SUPPORT_H_
