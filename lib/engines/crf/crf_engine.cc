#include "engines/crf/crf_engine.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "decode/lattice/lm_composition.h"
#include "decode/lattice/openfst.h"
#include "engines/crf/alignment_band.h"
#include "engines/crf/class_lattice.h"
#include "engines/crf/crf_model.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

constexpr double kCrfPruneBeam = 4;
constexpr int kCrfBeamStates = 30;
constexpr int kCrfCandidates = 50;  // Class sequences that the word LM chooses among.

struct CrfEngineParts {
  std::shared_ptr<const CrfModel> model;
  Vocabulary target_words;
  NgramModel class_lm;
  WordLm word_lm;
};

// The search for one sentence.
class CrfSearch {
 public:
  CrfSearch(const CrfEngineParts& parts, const Sentence& source, const SearchOptions& options)
      : parts_(parts),
        source_(source),
        options_(options),
        limits_{options.max_lattice_arcs, options.stop},
        by_phrases_(options.reordering == Reordering::kPhrase),
        tandem_(by_phrases_ && parts.model->reordered() != nullptr ? *parts.model->reordered()
                                                                   : parts.model->monotone()),
        use_lms_(options.class_lm.value_or(true)),
        use_bigrams_(options.bigrams.value_or(true)),
        word_scores_(tandem_.words, source) {}

  // Class labels, with every cost but the word LM's and the word bigrams'.
  absl::StatusOr<WordLattice> Compose() {
    std::vector<bool> copied;
    for (const WordId word : source_.ids) copied.push_back(word == kUnknownWord);
    WEFT_ASSIGN_OR_RETURN(classes_,
                          MakeClassLattice(tandem_.hidden.Scores(source_), Order(), copied,
                                           options_.prune_beam.value_or(kCrfPruneBeam), limits_));
    // Only the weights' ratios matter, but the beam is in the CRF's units.
    const Weights& weights = *options_.weights;
    const double unit =
        std::max({std::abs(weights.Get("Crf")), std::abs(weights.Get("StreamLm")), 1e-9});
    Reweigh(1 / unit);
    CompositionOptions composition;
    composition.lm_scale = use_lms_ ? weights.Get("StreamLm") / unit : 0;
    composition.word_penalty = weights.Get(PenaltyName()) / unit;
    composition.beam.states = options_.beam.value_or(kCrfBeamStates);
    composition.limits = limits_;
    return ComposeWithLm(classes_.lattice, parts_.class_lm, composition);
  }

  absl::StatusOr<std::vector<Hypothesis>> Translate() {
    WEFT_ASSIGN_OR_RETURN(const WordLattice composed, Compose());
    WEFT_ASSIGN_OR_RETURN(
        const std::vector<LatticePath> paths,
        ShortestPaths(composed, std::max(options_.nbest, kCrfCandidates), limits_));
    if (paths.empty()) {
      return absl::InvalidArgumentError("every path has an infinite cost; is a weight too large?");
    }
    std::vector<Hypothesis> hypotheses;
    absl::flat_hash_set<std::vector<std::string>> seen;
    for (const LatticePath& path : paths) {
      WEFT_RETURN_IF_ERROR(options_.stop.Check());
      Hypothesis hypothesis = SpellPath(path);
      if (!seen.insert(hypothesis.target.tokens).second) continue;
      WEFT_ASSIGN_OR_RETURN(hypothesis.total, options_.weights->Total(hypothesis.features));
      hypotheses.push_back(std::move(hypothesis));
    }
    std::stable_sort(hypotheses.begin(), hypotheses.end(),
                     [](const Hypothesis& a, const Hypothesis& b) { return a.total > b.total; });
    if (hypotheses.size() > static_cast<size_t>(options_.nbest)) hypotheses.resize(options_.nbest);
    return hypotheses;
  }

  // Each class is spelt as its likeliest word at that source word.
  absl::StatusOr<std::string> LatticeFile() {
    WEFT_ASSIGN_OR_RETURN(const WordLattice composed, Compose());
    WEFT_ASSIGN_OR_RETURN(WordLattice lattice,
                          Prune(composed, options_.prune_beam.value_or(kCrfPruneBeam)));
    const auto words = static_cast<WordId>(parts_.target_words.size());
    for (LatticeArc& arc : lattice.arcs) {
      if (arc.label == kEpsilon) continue;
      const ClassLattice::Arc& info = classes_.arcs[arc.tag];
      arc.label = info.copies ? words + info.position : BestWord(info.position, arc.label).word;
    }
    return ToOpenFst(lattice, [&](WordId id) {
      return id < words ? std::string(parts_.target_words.Word(id)) : source_.tokens[id - words];
    });
  }

 private:
  struct WordChoice {
    WordId word = kUnknownWord;
    float log_prob = 0;
  };

  // Most of the word penalty makes up for the LMs, so search without them has its own.
  const char* PenaltyName() const { return use_lms_ ? "WordPenalty" : "WordPenaltyWithoutLm"; }

  std::vector<int32_t> Order() const {
    AlignmentBand band;
    const auto size = static_cast<int>(source_.size());
    // Only the phrases' order counts, so each stands for one target word.
    Segmentation phrases;
    for (const Segment& phrase :
         by_phrases_ ? options_.phrase_order : absl::Span<const Segment>()) {
      const auto position = static_cast<int32_t>(phrases.size());
      phrases.push_back({phrase.source_begin, phrase.source_end, position, position + 1});
    }
    band.SetFromSegmentation(size, std::min(static_cast<int>(phrases.size()), size), phrases);
    return band.order();
  }

  WordChoice BestWord(int32_t position, ClassId id) {
    WordChoice& choice = best_words_[{position, id}];
    if (choice.word == kUnknownWord) {
      const WordSpan words = tandem_.words.classes.WordsIn(id);
      const float* distribution = word_scores_.Distribution(position, id);
      const float* best = std::max_element(distribution, distribution + words.size());
      choice = {words[best - distribution], std::log(*best)};
    }
    return choice;
  }

  // Besides the CRF's own scores, a class pays for its likeliest word.
  void Reweigh(double scale) {
    const Weights& weights = *options_.weights;
    const double crf = scale * weights.Get("Crf");
    const double bigrams = use_bigrams_ ? scale * weights.Get("CrfBigrams") : 0;
    const double words = scale * weights.Get("CrfWords");
    for (LatticeArc& arc : classes_.lattice.arcs) {
      const ClassLattice::Arc& info = classes_.arcs[arc.tag];
      double score = crf * info.log_score;
      if (arc.label != kEpsilon) {
        score += bigrams * tandem_.hidden.Bigram(info.previous, arc.label);
        if (!info.copies) score += words * BestWord(info.position, arc.label).log_prob;
      }
      arc.cost = static_cast<float>(-score);
    }
    for (const auto& [state, last] : classes_.finals) {
      classes_.lattice.SetFinal(
          state, static_cast<float>(-bigrams * tandem_.hidden.Bigram(last, kEndClass)));
    }
  }

  Hypothesis SpellPath(const LatticePath& path) {
    Hypothesis hypothesis;
    std::vector<ClassId> chain;  // A copied word has the unknown word's class, which is certain.
    std::vector<int32_t> positions;
    double crf = 0;
    for (const LatticeArc& arc : path.arcs) {
      const ClassLattice::Arc& info = classes_.arcs[arc.tag];
      crf += info.log_score;
      if (arc.label == kEpsilon) continue;
      hypothesis.links.push_back({info.position, static_cast<int32_t>(chain.size())});
      chain.push_back(info.copies ? kUnknownClass : arc.label);
      positions.push_back(info.position);
    }
    std::sort(hypothesis.links.begin(), hypothesis.links.end());
    word_scores_.MakeChain(chain, positions, links_);
    const std::vector<uint32_t> places = word_chain_.Best(tandem_.words, links_);
    std::vector<std::string> tokens;
    for (size_t i = 0; i < chain.size(); ++i) {
      const WordId word = tandem_.words.classes.WordsIn(chain[i])[places[i]];
      tokens.emplace_back(word == kUnknownWord ? absl::string_view(source_.tokens[positions[i]])
                                               : parts_.target_words.Word(word));
    }
    hypothesis.target = Sentence(std::move(tokens), parts_.target_words);
    const std::vector<ClassId> classes = path.Labels();
    const WordLm& lm = parts_.word_lm;
    hypothesis.features = {
        {"Crf", {crf}},
        {"CrfBigrams", {use_bigrams_ ? tandem_.hidden.BigramScore(classes) : 0}},
        {"CrfWords", {word_chain_.LogProb(tandem_.words, links_, places)}},
        {"StreamLm", {use_lms_ ? SentenceLogProbability(parts_.class_lm, classes) : 0}},
        {"WordLm",
         {use_lms_
              ? SentenceLogProbability(lm.ngrams(), lm.words().FindAll(hypothesis.target.tokens))
              : 0}},
        {PenaltyName(), {-static_cast<double>(classes.size())}}};
    return hypothesis;
  }

  const CrfEngineParts& parts_;
  const Sentence& source_;
  const SearchOptions& options_;
  const SearchLimits limits_;
  const bool by_phrases_;
  const CrfTandem& tandem_;
  const bool use_lms_;
  const bool use_bigrams_;
  WordScores word_scores_;
  absl::flat_hash_map<std::pair<int32_t, ClassId>, WordChoice> best_words_;
  ClassLattice classes_;
  std::vector<ChainLink> links_;
  WordChain word_chain_;
};

class CrfEngine : public Engine {
 public:
  explicit CrfEngine(CrfEngineParts parts) : parts_(std::move(parts)) {}

  Capabilities capabilities() const override {
    return {Capability::kGivesLattice, Capability::kFollowsPhraseOrder};
  }

  Weights DefaultWeights() const override {
    return Weights({{"Crf", {1}},
                    {"CrfBigrams", {0.4}},
                    {"CrfWords", {0.6}},
                    {"StreamLm", {0.3}},
                    {"WordLm", {0.2}},
                    {"WordPenalty", {-1.5}},
                    {"WordPenaltyWithoutLm", {-0.7}}});
  }

  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override {
    return CrfSearch(parts_, source, options).Translate();
  }

  absl::StatusOr<std::string> Lattice(const Sentence& source,
                                      const SearchOptions& options) const override {
    return CrfSearch(parts_, source, options).LatticeFile();
  }

 private:
  const CrfEngineParts parts_;
};

}  // namespace

std::shared_ptr<const Engine> MakeCrfEngine(std::shared_ptr<const CrfModel> model,
                                            Vocabulary target_words, const NgramModel& class_lm,
                                            const WordLm& word_lm) {
  return std::make_shared<const CrfEngine>(
      CrfEngineParts{std::move(model), std::move(target_words), class_lm, word_lm});
}

}  // namespace weft
