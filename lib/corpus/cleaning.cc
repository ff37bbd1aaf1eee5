#include "corpus/cleaning.h"

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "corpus/corpus_builder.h"
#include "corpus/step_check.h"

namespace weft {
namespace {

std::string PlaceOfPair(const PairSpool& text, size_t index) {
  std::string place;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t first) {
    if (index - first < pairs.size()) place = text.Place(pairs[index - first], index);
  });
  return place;
}

// Counts pairs, and remembers where the first few are.
class PairTally {
 public:
  void Add(const PairSpool& text, const TextPair& pair, size_t index) {
    constexpr size_t kExamples = 3;
    if (++count_ <= kExamples) places_.push_back(text.Place(pair, index));
  }
  size_t count() const { return count_; }
  std::string Examples() const {
    return absl::StrCat(absl::StrJoin(places_, ", "), count_ > places_.size() ? ", ..." : "");
  }

 private:
  size_t count_ = 0;
  std::vector<std::string> places_;
};

struct TokenizedPair {
  std::vector<std::string> source;
  std::vector<std::string> target;
};

class PairFilter {
 public:
  PairFilter(const PairSpool& text, const CleaningOptions& options)
      : text_(text), options_(options) {}

  bool Keep(const TextPair& raw, size_t index, const TokenizedPair& pair) {
    const size_t shorter = std::min(pair.source.size(), pair.target.size());
    const size_t longer = std::max(pair.source.size(), pair.target.size());
    if (shorter == 0) {
      empty_.Add(text_, raw, index);
    } else if (longer > static_cast<size_t>(options_.max_tokens)) {
      too_long_.Add(text_, raw, index);
    } else if (static_cast<double>(longer) > options_.max_length_ratio * shorter) {
      mismatched_.Add(text_, raw, index);
    } else {
      return true;
    }
    return false;
  }

  void Report() const {
    Report(empty_, "with an empty side");
    Report(too_long_, absl::StrCat("too long (over ", options_.max_tokens, " tokens)"));
    Report(mismatched_, absl::StrCat("mismatched in length (one side over ",
                                     options_.max_length_ratio, " times the other)"));
  }

 private:
  void Report(const PairTally& tally, absl::string_view reason) const {
    if (tally.count() == 0) return;
    const bool many = 10 * tally.count() > text_.size();
    Log(many ? Severity::kWarning : Severity::kInfo,
        absl::StrCat("skipped ", tally.count(), " of ", text_.size(), " pairs ", reason, ": ",
                     tally.Examples()));
  }

  const PairSpool& text_;
  const CleaningOptions& options_;
  PairTally empty_;
  PairTally too_long_;
  PairTally mismatched_;
};

void WarnIfOutOfStep(const PairSpool& text) {
  const std::optional<StepFault> fault = FindStepFault(text);
  if (!fault) return;
  const int lines = std::abs(fault->shift);
  const std::string detail = lines == 0 ? "the lengths of sources and targets are unrelated"
                                        : absl::StrCat("each source fits the target ", lines,
                                                       lines == 1 ? " line " : " lines ",
                                                       fault->shift > 0 ? "below" : "above");
  LogWarning(absl::StrCat("the two sides seem to be out of step from about ",
                          PlaceOfPair(text, fault->first_pair), ": ", detail));
}

}  // namespace

CleanCorpus TokenizeAndClean(const PairSpool& text, const TextProcessor& processor,
                             const CleaningOptions& options, int threads) {
  Progress progress("tokenising", text.size());
  PairFilter filter(text, options);
  CorpusBuilder source;
  CorpusBuilder target;
  std::vector<size_t> origins;
  std::vector<TokenizedPair> tokens;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t first) {
    tokens.resize(pairs.size());
    ParallelFor(pairs.size(), threads, [&](size_t i, int) {
      tokens[i] = {processor.Tokenize(Side::kSource, pairs[i].source),
                   processor.Tokenize(Side::kTarget, pairs[i].target)};
    });
    for (size_t i = 0; i < pairs.size(); ++i) {
      if (!filter.Keep(pairs[i], first + i, tokens[i])) continue;
      source.Add(tokens[i].source);
      target.Add(tokens[i].target);
      origins.push_back(first + i);
    }
    progress.Advance(pairs.size());
  });
  filter.Report();
  WarnIfOutOfStep(text);
  return {{std::move(source).Build(), std::move(target).Build()}, std::move(origins)};
}

void WarnOfDevOverlap(const PairSpool& training, const PairSpool& dev) {
  const auto for_each_source = [](const PairSpool& text, auto visit) {
    text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t index) {
      for (const TextPair& pair : pairs)
        visit(absl::StripAsciiWhitespace(pair.source), pair, index++);
    });
  };
  absl::flat_hash_set<std::string> unseen;
  for_each_source(
      dev, [&](absl::string_view source, const TextPair&, size_t) { unseen.emplace(source); });
  for_each_source(training,
                  [&](absl::string_view source, const TextPair&, size_t) { unseen.erase(source); });
  PairTally seen;
  for_each_source(dev, [&](absl::string_view source, const TextPair& pair, size_t index) {
    if (!source.empty() && !unseen.contains(source)) seen.Add(dev, pair, index);
  });
  if (seen.count() == 0) return;
  LogWarning(
      absl::StrCat(seen.count(), " of ", dev.size(),
                   " dev sentences are also in the training text, which flatters dev scores: ",
                   seen.Examples()));
}

}  // namespace weft
