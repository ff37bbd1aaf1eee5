#include "engines/common/aligner_scorer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "base/hash.h"
#include "base/key_numbering.h"
#include "base/status.h"
#include "learn/kernels.h"
#include "learn/log_product.h"

namespace weft {
namespace {

// Model 1 for one source. The hypotheses of a list have most words in common, so what a target
// word contributes is worked out once.
class Model1Source {
 public:
  Model1Source(const WordAligner& aligner, const Sentence& source)
      : aligner_(aligner), source_(source), width_(PadForKernels(source.size())) {
    for (const WordId word : source.ids) {
      unlinked_.push_back(aligner.SourceGivenTarget(word, kNullWord));
      log_unigrams_ += std::log(aligner.SourceUnigram(word));
    }
    unlinked_.resize(width_);
  }

  // In the order of LexicalScorer::Features().
  std::array<double, 3> Score(const Sentence& target) {
    double forward = 0;
    double log_unigrams = log_unigrams_;
    rows_.resize(target.size());
    for (size_t j = 0; j < target.size(); ++j) {
      const TargetWord& word = Describe(target.ids[j], target.tokens[j]);
      forward += word.log_probability;
      log_unigrams += word.log_unigram;
      rows_[j] = word.sources.data();
    }
    sums_ = unlinked_;
    AddRows(rows_, 1, sums_.data(), width_);
    LogProduct product;
    for (size_t i = 0; i < source_.size(); ++i)
      product.Multiply(sums_[i] / static_cast<float>(target.size() + 1));
    const double backward = product.Log();
    const auto words = static_cast<double>(std::max<size_t>(1, source_.size() + target.size()));
    return {forward, backward, (forward + backward - log_unigrams) / words};
  }

 private:
  struct TargetWord {
    double log_probability = 0;
    double log_unigram = 0;
    std::vector<float> sources;  // p(source word | this word), by position.
  };

  const TargetWord& Describe(WordId id, const std::string& spelling) {
    const auto [number, added] = numbers_.Add(id == kUnknownWord ? HashBytes(spelling) : Mix64(id));
    return added ? AddWord(id, spelling) : words_[number];
  }

  const TargetWord& AddWord(WordId id, absl::string_view spelling) {
    TargetWord& word = words_.emplace_back();
    double sum = aligner_.TargetGivenSource(id, kNullWord);
    word.sources.resize(width_);
    for (size_t i = 0; i < source_.size(); ++i) {
      const bool copied =
          (id == kUnknownWord || source_.ids[i] == kUnknownWord) && source_.tokens[i] == spelling;
      const WordAligner::Probabilities pair =
          copied ? WordAligner::Probabilities{kCopyProbability, kCopyProbability}
                 : aligner_.Lookup(source_.ids[i], id);
      sum += pair.target_given_source;
      word.sources[i] = pair.source_given_target;
    }
    word.log_probability = std::log(sum / static_cast<double>(source_.size() + 1));
    word.log_unigram = std::log(aligner_.TargetUnigram(id));
    return word;
  }

  const WordAligner& aligner_;
  const Sentence& source_;
  const size_t width_;  // Of a row by source position.
  std::vector<float> unlinked_;
  double log_unigrams_ = 0;
  KeyNumbering numbers_;
  std::vector<TargetWord> words_;
  std::vector<const float*> rows_;
  std::vector<float> sums_;
};

class LexicalScorer : public Scorer {
 public:
  explicit LexicalScorer(WordAligner aligner) : aligner_(std::move(aligner)) {}

  std::vector<FeatureInfo> Features() const override {
    return {{"LexicalForward", "IBM Model 1 log probability of the hypothesis given the source"},
            {"LexicalBackward", "IBM Model 1 log probability of the source given the hypothesis"},
            {"LexicalMatch",
             "How much likelier each side makes the other's words, as a mean log ratio; for "
             "filtering a corpus",
             false}};
  }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override {
    Model1Source model(aligner_, list.source());
    std::vector<FeatureColumn> columns(wanted.size());
    for (const Hypothesis& hypothesis : list) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      const std::array<double, 3> values = model.Score(hypothesis.target);
      for (size_t i = 0; i < wanted.size(); ++i) columns[i].values.push_back(values[wanted[i]]);
    }
    return columns;
  }

 private:
  const WordAligner aligner_;
};

}  // namespace

std::shared_ptr<const Scorer> MakeLexicalScorer(WordAligner aligner) {
  return std::make_shared<LexicalScorer>(std::move(aligner));
}

PairAligner AsPairAligner(WordAligner aligner) {
  return [aligner = std::move(aligner)](const Sentence& source, const Sentence& target) {
    return aligner.Align(source.ids, target.ids, source.tokens, target.tokens);
  };
}

}  // namespace weft
