#include "corpus/cleaning.h"

#include <algorithm>
#include <cstdlib>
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
#include "text/plural/counts.h"

namespace weft {
namespace {

// Counts pairs, and remembers where the first few are.
class PairTally {
 public:
  explicit PairTally(size_t examples = 3) : examples_(examples) {}

  void Add(const PairSpool& text, const TextPair& pair, size_t index) {
    if (++count_ <= examples_) places_.push_back(text.Place(pair, index));
  }
  size_t count() const { return count_; }
  std::string Examples() const {
    return absl::StrCat(absl::StrJoin(places_, ", "), count_ > places_.size() ? ", ..." : "");
  }

 private:
  size_t examples_;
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

std::string DescribeShift(int shift) {
  if (shift == 0) return "the lengths of sources and targets are unrelated";
  return absl::StrCat("each source fits the target ", std::abs(shift),
                      std::abs(shift) == 1 ? " line " : " lines ", shift > 0 ? "below" : "above");
}

}  // namespace

CleanCorpus TokenizeAndClean(const PairSpool& text, const TextProcessor& processor,
                             const CleaningOptions& options, int threads) {
  Progress progress("tokenising", text.size());
  const std::vector<bool> out_of_step =
      options.check_step ? FindPairsOutOfStep(text) : std::vector<bool>(text.size());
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
      if (out_of_step[first + i] || !filter.Keep(pairs[i], first + i, tokens[i])) continue;
      source.Add(tokens[i].source);
      target.Add(tokens[i].target);
      origins.push_back(first + i);
    }
    progress.Advance(pairs.size());
  });
  filter.Report();
  return {{std::move(source).Build(), std::move(target).Build()}, std::move(origins)};
}

std::vector<bool> FindPairsOutOfStep(const PairSpool& text) {
  std::vector<bool> found(text.size());
  const std::vector<StepFault> faults = FindStepFaults(text);
  if (faults.empty()) return found;
  constexpr int kMostWarnings = 5;
  auto fault = faults.begin();
  std::string start;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t first) {
    for (size_t i = first; i < first + pairs.size() && fault != faults.end(); ++i) {
      found[i] = i >= fault->begin;
      if (i == fault->likely_begin) start = text.Place(pairs[i - first], i);
      if (i + 1 < fault->end) continue;
      if (fault - faults.begin() < kMostWarnings) {
        LogWarning(absl::StrCat("the two sides are out of step from about ", start, " to ",
                                text.Place(pairs[i - first], i), ": ",
                                DescribeShift(fault->shift)));
      }
      ++fault;
    }
  });
  LogWarning(absl::StrCat("skipped ", std::count(found.begin(), found.end(), true), " of ",
                          text.size(), " pairs that are out of step"));
  return found;
}

std::vector<bool> FindBrokenPlaceholders(const PairSpool& text, const TextProcessor& processor,
                                         int threads) {
  std::vector<bool> found;
  PairTally tally(/*examples=*/20);
  std::vector<uint8_t> broken;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t first) {
    broken.resize(pairs.size());
    ParallelFor(pairs.size(), threads, [&](size_t i, int) {
      AnalyzedText source;
      AnalyzedText target;
      processor.analyzer(Side::kSource).Analyze(pairs[i].source, source);
      processor.analyzer(Side::kTarget).Analyze(pairs[i].target, target);
      broken[i] = !source.tokens.empty() && !target.tokens.empty() &&
                  BreaksPluralForm(processor, source, target, pairs[i].use.count);
    });
    for (size_t i = 0; i < pairs.size(); ++i) {
      found.push_back(broken[i] != 0);
      if (found.back()) tally.Add(text, pairs[i], first + i);
    }
  });
  if (tally.count() > 0) {
    LogWarning(absl::StrCat(
        tally.count(), " of ", text.size(),
        " pairs will not be recalled, as their placeholders differ: ", tally.Examples()));
  }
  return found;
}

std::vector<bool> FindDevOverlap(const PairSpool& training, const PairSpool& dev) {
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
  std::vector<bool> found;
  for_each_source(dev, [&](absl::string_view source, const TextPair& pair, size_t index) {
    found.push_back(!source.empty() && !unseen.contains(source));
    if (found.back()) seen.Add(dev, pair, index);
  });
  if (seen.count() > 0) {
    LogWarning(absl::StrCat(seen.count(), " of ", dev.size(),
                            " dev sentences are left out of tuning, as they are also in the "
                            "training text: ",
                            seen.Examples()));
  }
  return found;
}

}  // namespace weft
