#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "lm/class_lm.h"
#include "lm/lm_tokens.h"
#include "model/model.h"
#include "model/sentence_limit.h"
#include "text/open_spans.h"

namespace weft {
namespace {

absl::StatusOr<const LanguageModel*> ChooseLm(const LoadedParts& loaded, const LmOptions& options) {
  const auto& lms = loaded.All<NamedLm>();
  for (const auto& entry : lms) {
    if (options.lm.empty() || entry->name == options.lm) return entry->lm.get();
  }
  if (lms.empty()) return absl::NotFoundError("this model has no language model");
  const auto name = [](std::string* out, const auto& entry) { *out += entry->name; };
  return absl::NotFoundError(absl::StrCat("no LM is named ", Quote(options.lm), "; the model has ",
                                          absl::StrJoin(lms, ", ", name)));
}

// Queries on their way through an LM, in groups that fit in the cache.
class LmQueryGroup {
 public:
  LmQueryGroup(const TextProcessor& text, const LanguageModel& lm, const LmOptions& options)
      : text_(text), lm_(lm), options_(options), tokenized_(text.settings().tokenized) {
    batch_.begin_sentence = options.begin_sentence;
  }

  bool full() const { return tokens_.tokens.size() >= 16384 && firsts_.size() >= 32; }

  absl::Status Add(const LmQuery& query) {
    const size_t start = tokens_.tokens.size();
    if (!query.context.empty()) AppendText(query.context);
    size_t first = tokens_.tokens.size();
    AppendText(query.text);
    if (options_.begin_sentence && StartsWithMark(start)) {
      tokens_.tokens.erase(tokens_.tokens.begin() + start);
      if (first > start) --first;
    }
    absl::Status status = CheckSentenceLength(tokens_.tokens.size() - start, options_);
    if (!status.ok()) {
      tokens_.tokens.resize(start);
      return status;
    }
    if (tokenized_ &&
        (absl::StrContains(query.text, '<') || absl::StrContains(query.context, '<'))) {
      NoteSentenceMarks(start);
    }
    const size_t end = tokens_.tokens.size();
    const bool ended =
        end > first && !marks_.empty() && marks_.back() == Mark(end - 1, kEndSentence);
    if (options_.end_sentence && !ended) tokens_.tokens.push_back(kEndMark);
    firsts_.push_back(first);
    batch_.ends.push_back(tokens_.tokens.size());
    return status;
  }

  const LmBatch& LookUp() {
    std::swap(batch_.spellings, tokens_.tokens);
    batch_.words.resize(batch_.spellings.size());
    lm_.words().FindAll(batch_.spellings, absl::MakeSpan(batch_.words));
    if (options_.end_sentence) {
      for (const uint32_t end : batch_.ends) batch_.words[end - 1] = kEndSentence;
    }
    for (const auto& [position, mark] : marks_) batch_.words[position] = mark;
    return batch_;
  }

  // Fills those of `results` that are OK, one for each query added, and empties the group.
  void Answer(absl::Span<absl::StatusOr<LmResult>> results) {
    const std::vector<WordScore> scores = lm_.ScoreBatch(LookUp());
    size_t query = 0;
    for (absl::StatusOr<LmResult>& result : results) {
      if (!result.ok()) continue;
      Fill(scores, firsts_[query], batch_.ends[query], *result);
      ++query;
    }
    tokens_.Clear();
    marks_.clear();
    firsts_.clear();
    batch_.ends.clear();
  }

 private:
  using Mark = std::pair<size_t, WordId>;  // A token's position, and the marker that it spells.

  void AppendText(absl::string_view text) {
    tokenized_ ? AppendListedTokens(text, lm_.words(), tokens_)
               : text_.AppendForScoring(Side::kTarget, text, tokens_);
  }

  bool StartsWithMark(size_t start) const {
    return tokenized_ && start < tokens_.tokens.size() && tokens_.tokens[start] == kBeginMark &&
           lm_.words().Find(kBeginMark) == kUnknownWord;
  }

  // A written <s> is stepped over but not scored, which puts the LM at a sentence's start.
  void NoteSentenceMarks(size_t start) {
    const std::vector<WordId> marks = ResolveSentenceMarks(lm_.words(), start, tokens_);
    for (size_t i = 0; i < marks.size(); ++i) {
      if (marks[i] != kUnknownWord) marks_.emplace_back(start + i, marks[i]);
    }
  }

  void Fill(const std::vector<WordScore>& scores, size_t begin, size_t end,
            LmResult& result) const {
    for (size_t i = begin; i < end; ++i) {
      if (batch_.words[i] == kBeginSentence) continue;
      ++result.token_count;
      result.log10 += scores[i].log10;
      result.has_span |= !tokenized_ && batch_.spellings[i] == kSpanToken;
      if (batch_.words[i] != kUnknownWord) continue;
      result.oov_log10 += scores[i].log10;
      ++result.oov_count;
    }
    if (result.token_count > 0)
      result.perplexity = std::pow(10.0, -result.log10 / result.token_count);
    if (!options_.want_tokens) return;
    result.tokens.reserve(end - begin);
    for (size_t i = begin; i < end; ++i) {
      if (batch_.words[i] == kBeginSentence) continue;
      result.tokens.push_back({std::string(batch_.spellings[i]), scores[i].log10, scores[i].length,
                               batch_.words[i] == kUnknownWord, std::string(ClassName(i))});
    }
  }

  absl::string_view ClassName(size_t i) const {
    const ClassLm* lm = lm_.class_lm();
    if (lm == nullptr) return {};
    WordId word = batch_.words[i];
    if (lm != &lm_ && word >= kFirstWord) word = lm->words().Find(batch_.spellings[i]);
    const bool is_oov = batch_.words[i] == kUnknownWord;
    return lm->classes().Name(lm->ClassOf(word, is_oov ? batch_.spellings[i] : ""));
  }

  const TextProcessor& text_;
  const LanguageModel& lm_;
  const LmOptions& options_;
  const bool tokenized_;
  TokenBatch tokens_;
  std::vector<Mark> marks_;
  std::vector<uint32_t> firsts_;  // Of each query's tokens, the first after its context.
  LmBatch batch_;
};

// To an LM, any protected span is one likely word. So a line of code would get a better perplexity
// than prose, unless it is scored again with the words of its spans.
void CountWordsInSpans(const Model& model, absl::Span<const LmQuery> queries, LmOptions options,
                       std::vector<absl::StatusOr<LmResult>>& results) {
  options.open_spans = options.want_tokens = false;
  const Analyzer& analyzer = model.loaded().text.analyzer(Side::kTarget);
  for (size_t i = 0; i < queries.size(); ++i) {
    if (!results[i].ok() || !results[i]->has_span) continue;
    const std::string opened = WithSpansOpened(analyzer, queries[i].text);
    const absl::StatusOr<LmResult> again =
        model.QueryLm({{opened, queries[i].context}}, options)[0];
    again.ok() ? void(results[i]->perplexity = again->perplexity)
               : void(results[i] = again.status());
  }
}

std::vector<Prediction> BestPredictions(const std::vector<float>& scores, const Vocabulary& names,
                                        size_t count) {
  // Neither <unk> nor <s> is a word to offer.
  std::vector<WordId> ids(scores.size() - kEndSentence);
  std::iota(ids.begin(), ids.end(), kEndSentence);
  count = std::min(count, ids.size());
  std::partial_sort(ids.begin(), ids.begin() + count, ids.end(), [&](WordId a, WordId b) {
    return scores[a] != scores[b] ? scores[a] > scores[b] : a < b;
  });
  std::vector<Prediction> best;
  best.reserve(count);
  for (const WordId id : absl::MakeSpan(ids).first(count)) {
    best.push_back({std::string(names.Word(id)), scores[id], id == kEndSentence});
  }
  return best;
}

}  // namespace

absl::Status Model::Check(const LmOptions& options) const {
  return ChooseLm(*loaded_, options).status();
}

std::vector<absl::StatusOr<LmResult>> Model::QueryLm(absl::Span<const LmQuery> queries,
                                                     const LmOptions& options) const {
  std::vector<absl::StatusOr<LmResult>> results;
  results.reserve(queries.size());
  const absl::StatusOr<const LanguageModel*> lm = ChooseLm(*loaded_, options);
  absl::Status status = lm.status();
  if (status.ok()) {
    LmQueryGroup group(loaded_->text, **lm, options);
    while (results.size() < queries.size() && (status = options.stop.Check()).ok()) {
      const size_t first = results.size();
      while (results.size() < queries.size() && !group.full()) {
        const absl::Status added = group.Add(queries[results.size()]);
        added.ok() ? results.emplace_back(LmResult()) : results.emplace_back(added);
      }
      group.Answer(absl::MakeSpan(results).subspan(first));
    }
  }
  if (!status.ok()) results.resize(queries.size(), status);
  if (options.open_spans) CountWordsInSpans(*this, queries, options, results);
  return results;
}

absl::StatusOr<std::vector<Prediction>> Model::PredictNext(absl::string_view context, int count,
                                                           const LmOptions& options) const {
  WEFT_ASSIGN_OR_RETURN(const LanguageModel* lm, ChooseLm(*loaded_, options));
  if (count < 1) return absl::InvalidArgumentError("the number of words to predict is below 1");
  WEFT_RETURN_IF_ERROR(options.stop.Check());
  LmOptions open_ended = options;
  open_ended.end_sentence = false;
  LmQueryGroup group(loaded_->text, *lm, open_ended);
  WEFT_RETURN_IF_ERROR(group.Add({context, {}}));
  const LmBatch& batch = group.LookUp();
  if (lm->form() != LmForm::kStream) {
    return BestPredictions(lm->Distribution(batch), lm->words(), count);
  }
  const ClassLm& stream = *lm->class_lm();
  return BestPredictions(stream.transitions().Distribution(stream.StateAfter(batch)),
                         stream.classes().names(), count);
}

}  // namespace weft
