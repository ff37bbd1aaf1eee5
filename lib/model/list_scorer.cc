#include "model/list_scorer.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "lm/language_model.h"
#include "lm/lm_tokens.h"
#include "model/sentence_limit.h"
#include "text/tokens.h"

namespace weft {
namespace {

// `lm_words` is the LM's vocabulary if the model is an LM alone, or else null. `batch` is scratch
// space.
Sentence ReadHypothesis(const LoadedParts& loaded, const Vocabulary* lm_words,
                        absl::string_view text, TokenBatch& batch) {
  if (!loaded.text.settings().tokenized) {
    return {loaded.text.TokenizeForScoring(Side::kTarget, text), loaded.target_words};
  }
  batch.tokens.clear();
  batch.storage.clear();
  if (lm_words == nullptr) {
    loaded.text.AppendForScoring(Side::kTarget, text, batch);
    Sentence sentence;
    sentence.tokens = std::vector<std::string>(batch.tokens.begin(), batch.tokens.end());
    sentence.ids.resize(batch.tokens.size());
    loaded.target_words.FindAll(batch.tokens, absl::MakeSpan(sentence.ids));
    return sentence;
  }
  // A tokenised LM alone reads a hypothesis as it does a query.
  AppendListedTokens(text, *lm_words, batch);
  const std::vector<WordId> marks = ResolveSentenceMarks(*lm_words, 0, batch);
  std::vector<std::string> tokens;
  tokens.reserve(marks.size());
  for (size_t i = 0; i < marks.size(); ++i) {
    if (marks[i] == kUnknownWord) tokens.emplace_back(batch.tokens[i]);
  }
  return {std::move(tokens), loaded.target_words};
}

// Takes the candidate's links and segmentation.
absl::StatusOr<Hypothesis> ToHypothesis(const LoadedParts& loaded, const Vocabulary* lm_words,
                                        Candidate& candidate, size_t source_positions,
                                        const Sentence& source, const CallOptions& options,
                                        TokenBatch& scratch) {
  Hypothesis hypothesis;
  hypothesis.target = ReadHypothesis(loaded, lm_words, candidate.text, scratch);
  WEFT_RETURN_IF_ERROR(CheckSentenceLength(hypothesis.target.size(), options));
  if (candidate.links.empty() && candidate.segmentation.empty()) return hypothesis;
  // The positions mean nothing if the model splits either text in another way.
  const size_t target_positions = CountTokens(candidate.text);
  if (source_positions != source.size() || target_positions != hypothesis.target.size()) {
    return hypothesis;
  }
  const absl::Status links = CheckLinks(candidate.links, source_positions, target_positions);
  const absl::Status segments =
      CheckSegmentation(candidate.segmentation, source_positions, target_positions);
  if (links.ok() && segments.ok()) {
    hypothesis.links = std::move(candidate.links);
    hypothesis.segmentation = std::move(candidate.segmentation);
  } else if (loaded.text.settings().tokenized) {
    // With raw text, the list's writer may simply have split the source more finely.
    return links.ok() ? segments : links;
  }
  return hypothesis;
}

}  // namespace

absl::StatusOr<ListScorer> ListScorer::Create(const Model& model, const ScoreOptions& options) {
  WEFT_RETURN_IF_ERROR(Weights::CheckFinite(options.weights));
  ListScorer scorer;
  scorer.loaded_ = &model.loaded();
  const auto& lms = model.loaded().All<NamedLm>();
  if (model.engines().empty() && !lms.empty()) scorer.lm_words_ = &lms.front()->lm->words();
  scorer.call_ = static_cast<const CallOptions&>(options);
  WEFT_ASSIGN_OR_RETURN(scorer.rescorer_, Rescorer::Create(model.loaded().All<Scorer>(),
                                                           options.features, options.weights));
  if (!options.weights.empty()) {
    WEFT_ASSIGN_OR_RETURN(scorer.reranker_,
                          Reranker::Create(Weights(options.weights), scorer.rescorer_.names()));
  }
  return scorer;
}

absl::StatusOr<ScoredList> ListScorer::Score(absl::string_view source_text,
                                             std::vector<Candidate> candidates) const {
  const Sentence source(loaded_->text.TokenizeForScoring(Side::kSource, source_text),
                        loaded_->source_words);
  WEFT_RETURN_IF_ERROR(CheckSentenceLength(source.size(), call_));
  const size_t source_positions = CountTokens(source_text);
  const auto blame = [](const absl::Status& status, size_t i) {
    return Annotate(status, absl::StrCat("hypothesis ", i + 1));
  };

  ScoredList list;
  list.features = rescorer_.names();
  std::vector<Hypothesis> hypotheses;
  TokenBatch scratch;
  hypotheses.reserve(candidates.size());
  for (Candidate& candidate : candidates) {
    WEFT_RETURN_IF_ERROR(call_.stop.Check());
    auto hypothesis =
        ToHypothesis(*loaded_, lm_words_, candidate, source_positions, source, call_, scratch);
    if (!hypothesis.ok()) return blame(hypothesis.status(), hypotheses.size());
    list.target_tokens += hypothesis->target.size();
    hypotheses.push_back(*std::move(hypothesis));
  }
  WEFT_ASSIGN_OR_RETURN(const auto columns, rescorer_.Score(source, hypotheses, call_.stop));
  list.candidates.resize(candidates.size());
  for (size_t i = 0; i < candidates.size(); ++i) {
    ScoredCandidate& scored = list.candidates[i];
    scored.values.reserve(columns.size());
    for (const FeatureColumn& column : columns) {
      scored.values.push_back(column.values[i]);
      scored.unreachable |= !column.unreachable.empty() && column.unreachable[i];
    }
  }
  if (!reranker_) return list;

  std::vector<double> totals;
  for (size_t i = 0; i < candidates.size(); ++i) {
    const auto total = reranker_->Total(candidates[i].features, list.candidates[i].values);
    if (!total.ok()) return blame(total.status(), i);
    totals.push_back(list.candidates[i].total = *total);
  }
  list.ranking = RankByTotal(totals);
  return list;
}

absl::StatusOr<ScoredList> Model::Score(absl::string_view source,
                                        absl::Span<const Candidate> candidates,
                                        const ScoreOptions& options) const {
  WEFT_ASSIGN_OR_RETURN(const ListScorer scorer, ListScorer::Create(*this, options));
  return scorer.Score(source, {candidates.begin(), candidates.end()});
}

}  // namespace weft
