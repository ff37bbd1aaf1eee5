#include "engines/fst/pair_table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "align/word_aligner.h"
#include "base/storage/bounds.h"

namespace weft {
namespace {

// Stands in for a probability that the aligner did not keep.
constexpr float kLeastLexicalProbability = 1e-5F;

// Pairs seen equally often can score alike in every way. This much per rank gives a sentence one
// best path, which any decoder of the exported transducer then finds.
constexpr double kRankStep = 0.005;

std::pair<float, float> LexicalScores(const WordAligner& aligner, WordId source, WordSpan label) {
  float forward = 0;
  float backward = label.empty() ? aligner.SourceGivenTarget(source, kNullWord) : 0;
  for (const WordId word : label) {
    forward +=
        std::log(std::max({aligner.TargetGivenSource(word, source),
                           aligner.TargetGivenSource(word, kNullWord), kLeastLexicalProbability}));
    backward = std::max(backward, aligner.SourceGivenTarget(source, word));
  }
  return {forward, std::log(std::max(backward, kLeastLexicalProbability))};
}

}  // namespace

PairTable PairTable::Build(const Bilanguage& bilanguage, const WordAligner* aligner,
                           int choices_per_word) {
  std::vector<double> source_counts(bilanguage.source_count());
  std::vector<double> label_counts(bilanguage.label_count());
  for (PairId pair = kFirstWord; pair < bilanguage.pair_count(); ++pair) {
    source_counts[bilanguage.SourceOf(pair)] += bilanguage.CountOf(pair);
    label_counts[bilanguage.LabelOf(pair)] += bilanguage.CountOf(pair);
  }
  const size_t most = std::clamp(choices_per_word, 1, kMostChoices);
  std::vector<ChoiceId> first_choices;
  std::vector<PairId> pairs = {kUnknownWord};
  std::vector<Scores> scores(1);
  for (WordId source = 0; source < bilanguage.source_count(); ++source) {
    first_choices.push_back(pairs.size());
    const PairRange range = bilanguage.PairsOf(source);
    for (size_t rank = 0; rank < std::min(range.size(), most); ++rank) {
      const PairId pair = pairs.emplace_back(range.begin + rank);
      const LabelId label = bilanguage.LabelOf(pair);
      Scores& score = scores.emplace_back();
      score[0] = std::log(bilanguage.CountOf(pair) / source_counts[source]) - kRankStep * rank;
      score[1] = std::log(bilanguage.CountOf(pair) / label_counts[label]);
      if (aligner == nullptr) continue;
      std::tie(score[2], score[3]) = LexicalScores(*aligner, source, bilanguage.Words(label));
    }
  }
  first_choices.push_back(pairs.size());
  PairTable table(bilanguage);
  table.first_choices_ = Array<ChoiceId>(std::move(first_choices));
  table.pairs_ = Array<PairId>(std::move(pairs));
  table.scores_ = Array<Scores>(std::move(scores));
  return table;
}

absl::StatusOr<PairTable> PairTable::Load(const PartReader& part, const Bilanguage& bilanguage) {
  PairTable table(bilanguage);
  WEFT_ASSIGN_OR_RETURN(table.first_choices_, part.Get<ChoiceId>("first-choices"));
  WEFT_ASSIGN_OR_RETURN(table.pairs_, part.Get<PairId>("pairs"));
  WEFT_ASSIGN_OR_RETURN(table.scores_, part.Get<Scores>("scores"));
  const Array<ChoiceId>& firsts = table.first_choices_;
  const auto too_many = [](ChoiceId begin, ChoiceId end) { return end - begin > kMostChoices; };
  if (!AreStarts(firsts, bilanguage.source_count(), table.size()) || firsts[0] == kCopyChoice ||
      std::adjacent_find(firsts.begin(), firsts.end(), too_many) != firsts.end()) {
    return part.Damaged("first-choices");
  }
  if (!AllBelow(table.pairs_, bilanguage.pair_count())) return part.Damaged("pairs");
  if (table.scores_.size() != table.size()) return part.Damaged("scores");
  return table;
}

void PairTable::Save(const PartWriter& part) const {
  part.Put("first-choices", first_choices_);
  part.Put("pairs", pairs_);
  part.Put("scores", scores_);
}

WordId PairTable::SourceOf(ChoiceId choice) const {
  return choice == kCopyChoice ? kUnknownWord : bilanguage_.SourceOf(pairs_[choice]);
}

WordSpan PairTable::WordsOf(ChoiceId choice) const {
  if (choice == kCopyChoice) return {&kUnknownWord, 1};
  return bilanguage_.Words(bilanguage_.LabelOf(pairs_[choice]));
}

std::vector<ChoiceId> PairTable::ChoicesByPair() const {
  std::vector<ChoiceId> choices(bilanguage_.pair_count(), kNoChoice);
  for (ChoiceId choice = 0; choice < size(); ++choice) choices[pairs_[choice]] = choice;
  return choices;
}

}  // namespace weft
