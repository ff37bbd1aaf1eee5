#include "model/translator.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "check/text_checker.h"
#include "engines/combined/features.h"
#include "engines/common/compounds.h"
#include "engines/common/loaded_parts.h"
#include "model/best_picks.h"
#include "model/counted_sentence.h"
#include "model/hint_judge.h"
#include "model/model_recaller.h"
#include "model/pair_checker.h"
#include "model/text_hints.h"
#include "model/translation_limits.h"
#include "model/word_parts.h"
#include "text/plural/branches.h"

namespace weft {
namespace {

absl::Status CheckSettings(const SearchSettings& search) {
  if (search.nbest < 1) return absl::InvalidArgumentError("nbest must be at least 1");
  if (search.beam.value_or(1) < 1) return absl::InvalidArgumentError("beam must be at least 1");
  if (search.window.value_or(0) < 0)
    return absl::InvalidArgumentError("window must not be negative");
  const double prune_beam = search.prune_beam.value_or(0);
  if (!std::isfinite(prune_beam) || prune_beam < 0) {
    return absl::InvalidArgumentError("the pruning beam must be a finite number, not negative");
  }
  return absl::OkStatus();
}

// For each sentence, the memory's translation, or null.
using RecalledSentences = std::vector<std::shared_ptr<const FinishedText>>;

std::vector<NamedValues> ZeroFeatures(const Weights& weights) {
  std::vector<NamedValues> features = weights.entries();
  for (NamedValues& feature : features) feature.values.assign(feature.values.size(), 0);
  return features;
}

Translation JoinSentences(const TextProcessor& text, const PreparedText& source,
                          const std::vector<const Hypothesis*>& pick,
                          const RecalledSentences& recalled, const std::vector<bool>& hinted,
                          const HintWriting& writing, const Weights& weights) {
  Translation joined;
  joined.features = ZeroFeatures(weights);
  std::vector<TranslatedSentence> sentences;
  int32_t source_size = 0;
  int32_t target_size = 0;
  for (const Hypothesis* hypothesis : pick) {
    for (const Segment& s : hypothesis->segmentation) {
      joined.segmentation.push_back({s.source_begin + source_size, s.source_end + source_size,
                                     s.target_begin + target_size, s.target_end + target_size});
    }
    for (const NamedValues& feature : hypothesis->features) {
      for (NamedValues& sum : joined.features) {
        if (sum.name != feature.name) continue;
        for (size_t i = 0; i < sum.values.size(); ++i) sum.values[i] += feature.values[i];
      }
    }
    for (const int32_t token : hypothesis->hinted)
      joined.hinted_tokens.push_back(target_size + token);
    joined.total += hypothesis->total;
    source_size += static_cast<int32_t>(source.sentences[sentences.size()].tokens.size());
    target_size += static_cast<int32_t>(hypothesis->target.size());
    TranslatedSentence sentence = {hypothesis->target.tokens, hypothesis->links,
                                   recalled[sentences.size()], hinted[sentences.size()]};
    if (sentence.is_hinted) {
      sentence.written = writing.Written(sentence.tokens);
      sentence.access_key = writing.access_key();
    }
    sentences.push_back(std::move(sentence));
  }
  static_cast<FinishedText&>(joined) = text.Finish(source, sentences);
  if (joined.edited) {
    joined.segmentation.clear();
    joined.hinted_tokens.clear();
  }
  return joined;
}

void PointAtOriginal(const PluralSource& source, Translation& translation) {
  for (TextSpan& span : translation.source_spans) span = source.Origin(span);
  for (TranslationProblem& problem : translation.problems) {
    const TextSpan span = source.Origin({problem.source.begin, problem.source.end});
    problem.source = {span.begin, span.end};
  }
}

absl::StatusOr<Segmentation> FindPhraseOrder(const Model& model, const Sentence& source,
                                             SearchOptions search) {
  const EngineEntry& entry = *FindEngineThatCan(model, Capability::kFindsPhraseOrder);
  search.nbest = 1;
  search.weights = &entry.sets.front().weights;
  WEFT_ASSIGN_OR_RETURN(auto best, entry.engine->Translate(source, search));
  return std::move(best[0].segmentation);
}

absl::StatusOr<TranslateResult> TranslateSourceLattice(const TextProcessor& text,
                                                       absl::string_view lattice,
                                                       const Engine& engine,
                                                       const SearchOptions& search) {
  WEFT_ASSIGN_OR_RETURN(const auto paths, engine.TranslateLattice(lattice, search));
  TranslateResult result;
  for (const Engine::Path& path : paths) {
    Translation& translation = result.nbest.emplace_back();
    translation.text = text.Detokenize(path.hypothesis.target.tokens);
    translation.source_tokens = path.source.tokens;
    translation.target_tokens = path.hypothesis.target.tokens;
    SpannedTokens written = text.TokenizeWithSpans(Side::kTarget, translation.text);
    if (written.spans.size() == translation.target_tokens.size())
      translation.target_spans = std::move(written.spans);
    translation.links = path.hypothesis.links;
    translation.segmentation = path.hypothesis.segmentation;
    translation.features = path.hypothesis.features;
    translation.total = path.hypothesis.total;
  }
  if (paths.empty()) {
    result.nbest.emplace_back();
  } else {
    result.source_tokens = paths[0].source.size();
  }
  return result;
}

}  // namespace

// Text to sentences, each through the memory or else the engine, and back to text.
class Translator::Impl {
 public:
  Impl(const Model& model, TranslateOptions options, EngineChoice choice, Weights weights)
      : model_(model),
        loaded_(model.loaded()),
        options_(std::move(options)),
        choice_(choice),
        engine_(*choice.entry->engine),
        weights_(std::move(weights)),
        recaller_(options_.use_memory && !options_.want_lattice ? MakeRecaller(loaded_)
                                                                : std::nullopt) {
    static_cast<SearchSettings&>(search_) = options_.search;
    if (!search_.beam) search_.beam = choice.set->beam;
    search_.weights = &weights_;
    search_.stop = options_.stop;
  }

  const EngineChoice& choice() const { return choice_; }

  absl::StatusOr<TranslateResult> Translate(absl::string_view text,
                                            absl::Span<const TextHint> hints,
                                            const TextUse& use) const {
    if (options_.input_is_lattice) {
      return TranslateSourceLattice(loaded_.text, text, engine_, search_);
    }
    WEFT_ASSIGN_OR_RETURN(Source source, Read(text, use));
    WEFT_ASSIGN_OR_RETURN(TranslateResult result,
                          TranslatePrepared(source.prepared, std::move(source.recalled), hints));
    WEFT_RETURN_IF_ERROR(
        Assess(source.prepared, source.written_out ? source.written_out->text : text, result));
    for (Translation& translation : result.nbest) {
      if (source.written_out) PointAtOriginal(*source.written_out, translation);
    }
    return result;
  }

  // A text, ready for the memory's sentences and the engine.
  struct Source {
    PreparedText prepared;
    std::optional<FinishedText> recalled;     // If the memory has the whole text.
    std::optional<PluralSource> written_out;  // If that, and not the user's text, was prepared.
  };

  absl::StatusOr<Source> Read(absl::string_view text, const TextUse& use) const {
    if (use.count < kNoCount) {
      return absl::InvalidArgumentError(
          absl::StrCat("a count is at least 0, or -1 for none, and not ", use.count));
    }
    Source source;
    WEFT_ASSIGN_OR_RETURN(source.prepared, Prepare(text, use));
    if (recaller_ && !source.prepared.sentences.empty())
      source.recalled = recaller_->RecallText(source.prepared);
    if (source.recalled) return source;
    source.written_out = WriteOutPlurals(loaded_.text, source.prepared);
    if (source.written_out) {
      WEFT_ASSIGN_OR_RETURN(source.prepared, Prepare(source.written_out->text, use));
    }
    return source;
  }

 private:
  absl::Status Assess(const PreparedText& prepared, absl::string_view text,
                      TranslateResult& result) const {
    if (!options_.assess || loaded_.Find<TextChecker>() == nullptr) return absl::OkStatus();
    const CheckedText source(loaded_.text, prepared, text);
    const bool usual_search =
        choice_.set == &model_.engines().front().sets.front() && !search_.beam;
    for (Translation& translation : result.nbest) {
      WEFT_RETURN_IF_ERROR(options_.stop.Check());
      AssessTranslation(loaded_, source, usual_search, translation);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<TranslateResult> TranslatePrepared(const PreparedText& prepared,
                                                    std::optional<FinishedText> whole,
                                                    absl::Span<const TextHint> hints) const {
    TranslateResult result;
    result.hints.assign(hints.size(), {HintFate::kUnneeded, {}});
    for (const PreparedSentence& sentence : prepared.sentences) {
      result.source_tokens += sentence.tokens.size();
      for (const std::string& token : sentence.tokens) {
        if (loaded_.source_words.Find(token) == kUnknownWord &&
            (taught_ == nullptr || taught_->FindSource(token) == kUnknownWord))
          ++result.unknown_tokens;
      }
    }
    RecalledSentences recalled(prepared.sentences.size());
    if (!whole) whole = Recall(prepared, recalled);
    if (whole) {
      Translation& translation = result.nbest.emplace_back();
      static_cast<FinishedText&>(translation) = *std::move(whole);
      translation.features = ZeroFeatures(weights_);
      translation.from_memory = true;
      if (search_.nbest == 1) return result;
    }
    WEFT_ASSIGN_OR_RETURN(auto by_sentence,
                          SplitHints(loaded_, prepared, hints, options_, result.hints));
    CutHintsAtLines(loaded_, prepared, hints, options_, by_sentence);
    BestPicks picks(search_.nbest);
    std::vector<bool> hinted(prepared.sentences.size());
    for (size_t i = 0; i < prepared.sentences.size(); ++i) {
      WEFT_RETURN_IF_ERROR(options_.stop.Check());
      std::vector<Hypothesis> list(1);
      if (recalled[i] == nullptr) {
        const CountedSentence counted(loaded_, prepared.sentences[i]);
        const bool guessed = counted.Sample(by_sentence[i]);
        const WordParts parts(counted.sentence(), profiles_ ? &profiles_->source : nullptr,
                              taught_.get());
        WEFT_ASSIGN_OR_RETURN(const JudgedHints judged,
                              Judge(parts.sentence(), std::move(by_sentence[i])));
        WEFT_ASSIGN_OR_RETURN(list, TranslateSentence(parts.sentence(), judged, result));
        hinted[i] = !judged.hints.empty() && !guessed;
        MergeHintOutcomes(judged, list[0].target, result.hints);
        for (Hypothesis& hypothesis : list) {
          // Another system's words are written as it wrote them.
          if (compounds_ && judged.hints.empty()) compounds_->Join(parts.sentence(), hypothesis);
          parts.Restore(hypothesis);
          counted.Restore(hypothesis);
        }
      }
      picks.Add(std::move(list));
    }
    const HintWriting writing(loaded_.text, hints, result.hints);
    absl::flat_hash_set<std::string> seen;
    if (!result.nbest.empty()) seen.insert(result.nbest[0].text);
    for (size_t rank = 0; rank < picks.size(); ++rank) {
      WEFT_RETURN_IF_ERROR(options_.stop.Check());
      if (result.nbest.size() == static_cast<size_t>(search_.nbest)) break;
      Translation translation =
          JoinSentences(loaded_.text, prepared, picks[rank], recalled, hinted, writing, weights_);
      if (seen.insert(translation.text).second) result.nbest.push_back(std::move(translation));
    }
    return result;
  }

  // The translation, if the memory has every sentence; the engine then gives only
  // alternatives. Otherwise fills `recalled` with the sentences that it has.
  std::optional<FinishedText> Recall(const PreparedText& prepared,
                                     RecalledSentences& recalled) const {
    if (!recaller_ || prepared.sentences.empty()) return std::nullopt;
    RecalledSentences found = recaller_->RecallSentences(prepared);
    if (std::count(found.begin(), found.end(), nullptr) > 0) {
      recalled = std::move(found);
      return std::nullopt;
    }
    std::vector<TranslatedSentence> sentences;
    sentences.reserve(found.size());
    for (const auto& sentence : found) sentences.push_back({{}, {}, sentence});
    return loaded_.text.Finish(prepared, sentences);
  }

  absl::StatusOr<PreparedText> Prepare(absl::string_view text, const TextUse& use) const {
    // Not in Create(): a large glossary is real work, and a server leaves that to its workers.
    std::call_once(indexed_, [&] { glossary_ = IndexGlossary(loaded_.text, options_); });
    WEFT_RETURN_IF_ERROR(glossary_.status());
    PreparedText prepared = loaded_.text.PrepareWithIndex(text, **glossary_, options_.syntax, use);
    WEFT_RETURN_IF_ERROR(CheckTextLimits(prepared, options_));
    if (options_.want_lattice && prepared.sentences.size() > 1) {
      return absl::InvalidArgumentError(
          absl::StrCat("a lattice is for one sentence; this text has ", prepared.sentences.size()));
    }
    return prepared;
  }

  absl::StatusOr<JudgedHints> Judge(const PreparedSentence& sentence,
                                    std::vector<Hint> hints) const {
    if (hints.empty() || !choice_.set->takes_hints) return JudgedHints();
    const Sentence source(sentence.tokens, loaded_.source_words);
    SearchOptions alone;
    alone.weights = &choice_.entry->sets.front().weights;
    alone.forced = sentence.forced;
    alone.stop = options_.stop;
    WEFT_ASSIGN_OR_RETURN(const std::vector<Hypothesis> own, engine_.Translate(source, alone));
    return JudgeHints(loaded_, source, own[0], std::move(hints));
  }

  // Also gives `result` the sentence's lattice, if that is wanted.
  absl::StatusOr<std::vector<Hypothesis>> TranslateSentence(const PreparedSentence& sentence,
                                                            const JudgedHints& judged,
                                                            TranslateResult& result) const {
    const Sentence source(sentence.tokens, loaded_.source_words);

    SearchOptions search = search_;
    search.forced = sentence.forced;
    search.hints = judged.hints;
    const bool weighs_trust = weights_.Find(kHintTrustName) != nullptr;
    const Weights trusting = weighs_trust ? WeightsWithTrust(weights_, judged.trust) : Weights();
    if (weighs_trust) search.weights = &trusting;
    Segmentation phrases;
    if (search.reordering == Reordering::kPhrase && engine_.Can(Capability::kFollowsPhraseOrder)) {
      WEFT_ASSIGN_OR_RETURN(phrases, FindPhraseOrder(model_, source, search));
      search.phrase_order = phrases;
    }
    if (options_.want_lattice) {
      WEFT_ASSIGN_OR_RETURN(result.lattice, engine_.Lattice(source, search));
    }
    WEFT_ASSIGN_OR_RETURN(std::vector<Hypothesis> list, engine_.Translate(source, search));
    if (weighs_trust) {
      for (Hypothesis& hypothesis : list) AddTrustFeature(judged.trust, hypothesis);
    }
    return list;
  }

  const Model& model_;
  const LoadedParts& loaded_;
  const TranslateOptions options_;
  const EngineChoice choice_;
  const Engine& engine_;
  const Weights weights_;
  const std::optional<Recaller> recaller_;
  const std::shared_ptr<const LanguageProfiles> profiles_ = loaded_.Find<LanguageProfiles>();
  const std::shared_ptr<const Compounds> compounds_ = loaded_.Find<Compounds>();
  const std::shared_ptr<const TaughtWords> taught_ = loaded_.Find<TaughtWords>();
  SearchOptions search_;
  mutable std::once_flag indexed_;
  mutable absl::StatusOr<std::shared_ptr<const TermIndex>> glossary_;
};

absl::StatusOr<Translator> Translator::Create(const Model& model, TranslateOptions options) {
  WEFT_RETURN_IF_ERROR(CheckSettings(options.search));
  WEFT_ASSIGN_OR_RETURN(const EngineChoice choice, ChooseEngine(model, options));
  WEFT_ASSIGN_OR_RETURN(Weights weights, choice.set->weights.With(options.weights));
  DistrustUnlessWeighed(options.weights, weights);
  Translator translator;
  translator.impl_ = std::make_shared<Impl>(model, std::move(options), choice, std::move(weights));
  return translator;
}

const EngineChoice& Translator::choice() const { return impl_->choice(); }

absl::StatusOr<TranslateResult> Translator::Translate(absl::string_view text,
                                                      absl::Span<const TextHint> hints,
                                                      const TextUse& use) const {
  return impl_->Translate(text, hints, use);
}

absl::StatusOr<PreparedText> Translator::Prepare(absl::string_view text, const TextUse& use) const {
  WEFT_ASSIGN_OR_RETURN(Impl::Source source, impl_->Read(text, use));
  return std::move(source.prepared);
}

absl::StatusOr<TranslateResult> Model::Translate(absl::string_view text,
                                                 const TranslateOptions& options) const {
  WEFT_ASSIGN_OR_RETURN(const Translator translator, Translator::Create(*this, options));
  return translator.Translate(text);
}

}  // namespace weft
