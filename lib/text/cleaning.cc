#include "text/cleaning.h"

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/parallel.h"
#include "base/progress.h"
#include "text/step_check.h"

namespace weft {
namespace {

std::string PlaceOfPair(const ParallelText& text, size_t index) {
  const TextPair& pair = text.pairs[index];
  if (pair.file >= text.files.size()) return absl::StrCat("pair ", index + 1);
  return absl::StrCat(text.files[pair.file], ":", pair.line);
}

// Counts pairs, and remembers where the first few are.
class PairTally {
 public:
  void Add(const ParallelText& text, size_t index) {
    constexpr size_t kExamples = 3;
    if (++count_ <= kExamples) places_.push_back(PlaceOfPair(text, index));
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

class CorpusSideBuilder {
 public:
  void Add(const std::vector<std::string>& tokens) {
    ids_.clear();
    for (const std::string& token : tokens) ids_.push_back(words_.Add(token));
    sentences_.Add(ids_);
  }
  Corpus Build() { return {words_.Build(), std::move(sentences_)}; }

 private:
  VocabularyBuilder words_;
  Sentences sentences_;
  std::vector<WordId> ids_;
};

class PairFilter {
 public:
  PairFilter(const ParallelText& text, const CleaningOptions& options)
      : text_(text), options_(options) {}

  bool Keep(size_t index, const TokenizedPair& pair) {
    const size_t shorter = std::min(pair.source.size(), pair.target.size());
    const size_t longer = std::max(pair.source.size(), pair.target.size());
    if (shorter == 0) {
      empty_.Add(text_, index);
    } else if (longer > static_cast<size_t>(options_.max_tokens)) {
      too_long_.Add(text_, index);
    } else if (static_cast<double>(longer) > options_.max_length_ratio * shorter) {
      mismatched_.Add(text_, index);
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
    const bool many = 10 * tally.count() > text_.pairs.size();
    Log(many ? Severity::kWarning : Severity::kInfo,
        absl::StrCat("skipped ", tally.count(), " of ", text_.pairs.size(), " pairs ", reason, ": ",
                     tally.Examples()));
  }

  const ParallelText& text_;
  const CleaningOptions& options_;
  PairTally empty_;
  PairTally too_long_;
  PairTally mismatched_;
};

void WarnIfOutOfStep(const ParallelText& text) {
  const std::optional<StepFault> fault = FindStepFault(text.pairs);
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

CleanCorpus TokenizeAndClean(const ParallelText& text, const TextProcessor& processor,
                             const CleaningOptions& options, int threads) {
  constexpr size_t kBatch = 4096;
  Progress progress("tokenising", text.pairs.size());
  PairFilter filter(text, options);
  CorpusSideBuilder source;
  CorpusSideBuilder target;
  std::vector<size_t> origins;
  std::vector<TokenizedPair> batch;
  for (size_t begin = 0; begin < text.pairs.size(); begin += kBatch) {
    batch.resize(std::min(kBatch, text.pairs.size() - begin));
    ParallelFor(batch.size(), threads, [&](size_t i, int) {
      const TextPair& pair = text.pairs[begin + i];
      batch[i] = {processor.Tokenize(Side::kSource, pair.source),
                  processor.Tokenize(Side::kTarget, pair.target)};
    });
    for (size_t i = 0; i < batch.size(); ++i) {
      if (!filter.Keep(begin + i, batch[i])) continue;
      source.Add(batch[i].source);
      target.Add(batch[i].target);
      origins.push_back(begin + i);
    }
    progress.Advance(batch.size());
  }
  filter.Report();
  WarnIfOutOfStep(text);
  return {{source.Build(), target.Build()}, std::move(origins)};
}

void WarnOfDevOverlap(const ParallelText& training, const ParallelText& dev) {
  absl::flat_hash_set<absl::string_view> unseen;
  for (const TextPair& pair : dev.pairs) unseen.insert(absl::StripAsciiWhitespace(pair.source));
  for (const TextPair& pair : training.pairs) unseen.erase(absl::StripAsciiWhitespace(pair.source));
  PairTally seen;
  for (size_t i = 0; i < dev.pairs.size(); ++i) {
    const absl::string_view source = absl::StripAsciiWhitespace(dev.pairs[i].source);
    if (!source.empty() && !unseen.contains(source)) seen.Add(dev, i);
  }
  if (seen.count() == 0) return;
  LogWarning(
      absl::StrCat(seen.count(), " of ", dev.pairs.size(),
                   " dev sentences are also in the training text, which flatters dev scores: ",
                   seen.Examples()));
}

}  // namespace weft
