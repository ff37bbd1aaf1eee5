// Translate and ScoreNBest.

#include <algorithm>
#include <mutex>
#include <optional>

#include "io/normalize.h"
#include "model/list_scorer.h"
#include "model/translator.h"
#include "server/batch_task.h"
#include "server/consultation.h"
#include "server/upstream_outcome.h"

namespace weft {
namespace {

absl::StatusOr<SearchSettings> SearchFromWire(const v1::SearchSettings& wire) {
  SearchSettings search;
  if (wire.has_beam()) search.beam = wire.beam();
  if (wire.has_prune_beam()) search.prune_beam = wire.prune_beam();
  if (wire.has_window()) search.window = wire.window();
  if (wire.has_class_lm()) search.class_lm = wire.class_lm();
  if (wire.has_bigrams()) search.bigrams = wire.bigrams();
  switch (wire.reordering()) {
    case v1::REORDERING_UNSPECIFIED:
      break;
    case v1::REORDERING_NONE:
      search.reordering = Reordering::kNone;
      break;
    case v1::REORDERING_OUTPUT:
      search.reordering = Reordering::kOutput;
      break;
    case v1::REORDERING_SOURCE:
      search.reordering = Reordering::kSource;
      break;
    case v1::REORDERING_PHRASE:
      search.reordering = Reordering::kPhrase;
      break;
    default:
      return absl::InvalidArgumentError(absl::StrCat("no reordering ", wire.reordering()));
  }
  return search;
}

void DetailsToWire(Translation& translation, v1::Translation& wire) {
  FeaturesToWire(translation.features, wire.mutable_features());
  for (std::string& token : translation.source_tokens) {
    wire.add_source_tokens(WireText(std::move(token)));
  }
  for (std::string& token : translation.target_tokens) {
    wire.add_target_tokens(WireText(std::move(token)));
  }
  const auto add_spans = [](const std::vector<TextSpan>& spans, auto* to) {
    for (const TextSpan span : spans) {
      v1::TextSpan* added = to->Add();
      added->set_begin(span.begin);
      added->set_end(span.end);
    }
  };
  add_spans(translation.source_spans, wire.mutable_source_spans());
  add_spans(translation.target_spans, wire.mutable_target_spans());
  for (const int32_t token : translation.hinted_tokens) wire.add_hinted_tokens(token);
  for (const Link link : translation.links) {
    v1::Link* added = wire.add_links();
    added->set_source(link.source);
    added->set_target(link.target);
  }
  for (const Segment& segment : translation.segmentation) {
    v1::Segment* added = wire.add_segmentation();
    added->set_source_begin(segment.source_begin);
    added->set_source_end(segment.source_end);
    added->set_target_begin(segment.target_begin);
    added->set_target_end(segment.target_end);
  }
}

class TranslateTask final : public ItemwiseTask<v1::TranslateRequest, v1::TranslateResponse> {
  int Items() const override { return request_.texts_size(); }

  void SetContext(const CallContext& call) override { call_ = call; }

  absl::Status ReadOptions(const StopToken& stop) override {
    WEFT_RETURN_IF_ERROR(CheckCount("nbest", request_.nbest(), limits().nbest));
    WEFT_RETURN_IF_ERROR(CheckCount("beam", request_.search().beam(), limits().beam));
    TranslateOptions options;
    options.stop = stop;
    options.max_sentence_tokens = limits().sentence_tokens.value;
    options.max_nbest_tokens = limits().nbest_tokens.value;
    options.max_hint_tokens = limits().hint_tokens.value;
    options.engine = request_.engine();
    WEFT_ASSIGN_OR_RETURN(options.search, SearchFromWire(request_.search()));
    options.search.nbest = std::max(1, request_.nbest());
    options.search.max_lattice_arcs = limits().lattice_arcs.value;
    options.weights = FeaturesFromWire(request_.weights());
    options.glossary = GlossaryFromWire(request_.glossary());
    const std::vector<std::string> placeholders(request_.placeholders().begin(),
                                                request_.placeholders().end());
    WEFT_ASSIGN_OR_RETURN(options.syntax, TextSyntax::Parse(request_.format(), placeholders));
    options.input_is_lattice = request_.input_is_lattice();
    options.want_lattice = request_.want_lattice();
    options.assess = !request_.no_confidence() || request_.has_upstream_skip_confidence() ||
                     call_.upstreams->skip_confidence;
    options.use_memory = !request_.no_memory();
    options.with_hints = !request_.hints().empty();
    WEFT_RETURN_IF_ERROR(CheckOneForEachText(request_.hints_size(), "lists of hints"));
    WEFT_RETURN_IF_ERROR(CheckOneForEachText(request_.contexts_size(), "contexts"));
    WEFT_RETURN_IF_ERROR(CheckOneForEachText(request_.counts_size(), "counts"));
    WEFT_ASSIGN_OR_RETURN(translator_, Translator::Create(model(), options));
    ReportChoice(translator_->choice());
    return PlanConsultation(std::move(options));
  }

  absl::Status CheckOneForEachText(int given, absl::string_view what) const {
    if (given == 0 || given == Items()) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat("there are ", Items(), " texts and ", given, " ", what));
  }

  TextUse UseOf(int item) const {
    return {request_.contexts().empty() ? "" : Normalize(request_.contexts(item)),
            request_.counts().empty() ? kNoCount : request_.counts(item)};
  }

  void ReportChoice(const EngineChoice& choice) {
    response_.set_engine(choice.name());
    response_.set_weight_set(choice.set->name);
  }

  absl::Status PlanConsultation(TranslateOptions options) {
    std::optional<double> skip_confidence = call_.upstreams->skip_confidence;
    if (request_.has_upstream_skip_confidence()) {
      skip_confidence = request_.upstream_skip_confidence();
      if (!(*skip_confidence >= 0 && *skip_confidence <= 1)) {
        return absl::InvalidArgumentError("upstream_skip_confidence must be from 0 to 1");
      }
    }
    upstream_ = call_.upstreams->For(served_model()->name);
    if (upstream_ != nullptr && !request_.no_upstream()) {
      consultation_ = Consultation::Create(model(), *upstream_, std::move(options), Items(),
                                           skip_confidence, call_);
    }
    return absl::OkStatus();
  }

  absl::Status Answer(int item, Usage& usage) override {
    const std::string& text = request_.texts(item);
    if (!request_.input_is_lattice()) WEFT_RETURN_IF_ERROR(CheckSize(text));
    if (!request_.contexts().empty()) WEFT_RETURN_IF_ERROR(CheckSize(request_.contexts(item)));
    const TextUse use = UseOf(item);
    WEFT_ASSIGN_OR_RETURN(const std::vector<TextHint> hints, HintsOf(item));
    WEFT_ASSIGN_OR_RETURN(TranslateResult result, translator_->Translate(text, hints, use));
    std::optional<UpstreamOutcome> outcome;
    if (consultation_ != nullptr) {
      WEFT_ASSIGN_OR_RETURN(outcome,
                            consultation_->Consider(item, text, use, result.nbest.front()));
    } else if (upstream_ != nullptr) {
      outcome = UpstreamOutcome::kOff;
    }
    ResultToWire(result, *response_.mutable_results(item));
    if (outcome) ReportOutcome(item, *outcome, usage);
    usage.words = result.source_tokens;
    usage.oov_words = result.unknown_tokens;
    return absl::OkStatus();
  }

  bool Await(const std::function<void()>& ready) override {
    return consultation_ != nullptr && consultation_->Ask(ready);
  }

  absl::StatusOr<Usage> Revise(size_t piece) override {
    const int item = static_cast<int>(piece);
    v1::TranslateResult& wire = *response_.mutable_results(item);
    Usage usage;
    if (wire.has_error() || !consultation_->WasAsked(item)) return usage;
    WEFT_ASSIGN_OR_RETURN(std::vector<TextHint> hints, HintsOf(item));
    UpstreamOutcome outcome = {};
    if (auto result = consultation_->Revise(item, request_.texts(item), UseOf(item),
                                            std::move(hints), outcome)) {
      const size_t counted = wire.ByteSizeLong();
      wire.Clear();
      ResultToWire(*result, wire);
      usage.response_bytes = std::max(wire.ByteSizeLong(), counted) - counted;
      std::call_once(revised_, [&] { ReportChoice(consultation_->choice()); });
    }
    ReportOutcome(item, outcome, usage);
    return usage;
  }

  void ReportOutcome(int item, UpstreamOutcome outcome, Usage& usage) {
    response_.mutable_results(item)->set_upstream(ToWire(outcome));
    ++usage.upstream_outcomes[outcome];
  }

  // Moves the translations out of `result`.
  void ResultToWire(TranslateResult& result, v1::TranslateResult& wire) const {
    for (Translation& translation : result.nbest) {
      InterruptIfStopped();
      v1::Translation& added = *wire.add_translations();
      added.set_text(WireText(std::move(translation.text)));
      added.set_total(translation.total);
      added.set_from_memory(translation.from_memory);
      for (std::string& file : translation.memory_files)
        added.add_memory_files(WireText(std::move(file)));
      if (translation.confidence) added.set_confidence(*translation.confidence);
      ProblemsToWire(translation.problems, added.mutable_problems());
      if (!request_.text_only()) DetailsToWire(translation, added);
      translation = {};
    }
    if (request_.want_lattice()) wire.set_lattice(std::move(result.lattice));
    wire.set_token_count(result.source_tokens);
    wire.set_oov_count(result.unknown_tokens);
    for (const HintOutcome& outcome : result.hints) {
      v1::HintOutcome& hint = *wire.add_hints();
      hint.set_fate(static_cast<v1::HintFate>(outcome.fate));
      for (const ProblemKind reason : outcome.reasons)
        hint.add_reasons(static_cast<v1::Problem::Kind>(reason));
    }
  }

  absl::StatusOr<std::vector<TextHint>> HintsOf(int item) const {
    std::vector<TextHint> hints;
    if (request_.hints().empty()) return hints;
    WEFT_RETURN_IF_ERROR(
        limits().hints.Check("the number of hints", request_.hints(item).hints_size()));
    for (const v1::Hint& hint : request_.hints(item).hints()) {
      WEFT_RETURN_IF_ERROR(CheckSize(hint.text()));
      hints.push_back({hint.text(), hint.has_score() ? std::optional(hint.score()) : std::nullopt});
    }
    return hints;
  }

  CallContext call_;
  std::optional<Translator> translator_;
  Upstream* upstream_ = nullptr;                // Null if the model has none.
  std::unique_ptr<Consultation> consultation_;  // Null if this request is not to ask it.
  std::once_flag revised_;
};

// Moves the text out of `wire`.
absl::StatusOr<Candidate> CandidateFromWire(v1::Hypothesis& wire, bool with_features) {
  const auto& segments = wire.packed_segmentation();
  const auto& links = wire.packed_links();
  if (segments.size() % 4 != 0 || links.size() % 2 != 0) {
    return absl::InvalidArgumentError(
        "packed_links takes two numbers for each link, and packed_segmentation four for a segment");
  }
  Candidate candidate;
  candidate.text = std::move(*wire.mutable_text());
  if (with_features) candidate.features = FeaturesFromWire(wire.features());
  candidate.segmentation.reserve(wire.segmentation_size() + segments.size() / 4);
  for (const v1::Segment& segment : wire.segmentation()) {
    candidate.segmentation.push_back({segment.source_begin(), segment.source_end(),
                                      segment.target_begin(), segment.target_end()});
  }
  for (int i = 0; i < segments.size(); i += 4) {
    candidate.segmentation.push_back(
        {segments[i], segments[i + 1], segments[i + 2], segments[i + 3]});
  }
  candidate.links.reserve(wire.links_size() + links.size() / 2);
  for (const v1::Link& link : wire.links()) {
    candidate.links.push_back({link.source(), link.target()});
  }
  for (int i = 0; i < links.size(); i += 2) candidate.links.push_back({links[i], links[i + 1]});
  return candidate;
}

class ScoreNBestTask final : public ItemwiseTask<v1::ScoreNBestRequest, v1::ScoreNBestResponse> {
  int Items() const override { return request_.lists_size(); }

  absl::Status ReadOptions(const StopToken& stop) override {
    ScoreOptions options;
    options.stop = stop;
    options.max_sentence_tokens = limits().sentence_tokens.value;
    options.features.assign(request_.features().begin(), request_.features().end());
    options.weights = FeaturesFromWire(request_.weights());
    WEFT_ASSIGN_OR_RETURN(scorer_, ListScorer::Create(model(), options));
    return absl::OkStatus();
  }

  absl::Status Answer(int item, Usage& usage) override {
    v1::NBestList& list = *request_.mutable_lists(item);
    WEFT_RETURN_IF_ERROR(
        limits().hypotheses.Check("the number of hypotheses", list.hypotheses_size()));
    WEFT_RETURN_IF_ERROR(CheckSize(list.source()));
    std::vector<Candidate> candidates;
    candidates.reserve(list.hypotheses_size());
    for (v1::Hypothesis& hypothesis : *list.mutable_hypotheses()) {
      WEFT_RETURN_IF_ERROR(CheckSize(hypothesis.text()));
      WEFT_ASSIGN_OR_RETURN(candidates.emplace_back(),
                            CandidateFromWire(hypothesis, !request_.weights().empty()));
    }
    WEFT_ASSIGN_OR_RETURN(ScoredList scored, scorer_->Score(list.source(), std::move(candidates)));
    v1::ScoreNBestResult& wire = *response_.mutable_results(item);
    for (std::string& name : scored.features) wire.add_features(WireText(std::move(name)));
    for (const ScoredCandidate& candidate : scored.candidates) {
      v1::ScoredHypothesis* added = wire.add_hypotheses();
      added->mutable_values()->Add(candidate.values.begin(), candidate.values.end());
      added->set_unreachable(candidate.unreachable);
      added->set_total(candidate.total);
    }
    wire.mutable_ranking()->Add(scored.ranking.begin(), scored.ranking.end());
    usage.words = scored.target_tokens;
    return absl::OkStatus();
  }

  std::optional<ListScorer> scorer_;
};

}  // namespace

std::unique_ptr<Task> NewTranslateTask() { return std::make_unique<TranslateTask>(); }
std::unique_ptr<Task> NewScoreNBestTask() { return std::make_unique<ScoreNBestTask>(); }

}  // namespace weft
