#include "engines/crf/phrase_scorer.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engines/crf/alignment_band.h"
#include "engines/crf/alignment_sum.h"
#include "engines/crf/crf_model.h"

namespace weft {

struct CrfPhraseScorer::State {
  State(const CrfTandem& tandem, bool reordered, const Sentence& source)
      : tandem(tandem),
        reordered(reordered),
        scores(tandem.hidden.Scores(source)),
        word_scores(tandem.words, source) {
    // The class before a phrase is not known, so continuing it is averaged over the prior.
    const size_t width = RoleWidth(scores.classes());
    AlignedFloats prior(tandem.hidden.prior.begin(), tandem.hidden.prior.begin() + width);
    std::fill(prior.begin() + scores.classes(), prior.end(), kNoScore);
    Softmax(prior.data(), width);
    AlignedFloats products(width);
    for (size_t j = 0; j < source.size(); ++j) {
      openings.push_back(MultiplyRows(prior.data(), scores[j].shares[kContinueRole], scores[j].none,
                                      products.data(), width));
    }
  }

  // Sets `words` and `links` to those of a phrase that fits, leaving out unlinked words first.
  // Returns the score of what was left out, as if by chance.
  CrfPhraseScore Fit(size_t room, WordSpan target, absl::Span<const Link> target_links) {
    words.assign(target.begin(), target.end());
    links.assign(target_links.begin(), target_links.end());
    CrfPhraseScore rest;
    while (words.size() > room) {
      auto out = static_cast<int32_t>(words.size() - 1);
      const auto at_out = [&out](Link link) { return link.target == out; };
      while (out >= 0 && std::any_of(links.begin(), links.end(), at_out)) --out;
      if (out < 0) out = static_cast<int32_t>(words.size() - 1);
      const WordCrf& model = tandem.words;
      const ClassId id = model.classes.ClassOf(words[out]);
      rest.classes += tandem.hidden.prior[id];
      rest.words += model.prior[model.class_starts[id] + model.places[words[out]]];
      words.erase(words.begin() + out);
      links.erase(std::remove_if(links.begin(), links.end(), at_out), links.end());
      for (Link& link : links) link.target -= link.target > out ? 1 : 0;
    }
    return rest;
  }

  // The alignments' sum, with each step normalised given the class before it.
  float LogProb() {
    forward.assign(classes.size() + kMaxFertility + 1, 0);
    forward[0] = 1;
    double total = 0;
    for (size_t j = 0; j < rows.size(); ++j) {
      const WordPotentials word = scores[rows[j]];
      for (int count = band.most(j); count >= band.fewest(j); --count) {
        const float none = count == 0 ? openings[rows[j]] : word.Continue(classes[count - 1]);
        const double before = forward[count] / (none + word.one + word.two);
        const int left = static_cast<int>(classes.size()) - count;
        forward[count] = before * none;
        if (left >= 1) forward[count + 1] += before * word.One(classes[count]);
        if (left >= 2) forward[count + 2] += before * word.Two(classes[count], classes[count + 1]);
      }
      const auto first = forward.begin() + band.fewest(j + 1);
      const auto last = forward.begin() + band.most(j + 1) + 1;
      std::fill(last, forward.end(), 0);
      const double highest = *std::max_element(first, last);
      if (highest < 1e-100) {
        std::for_each(first, last, [highest](double& value) { value /= highest; });
        total += std::log(highest);
      }
    }
    return static_cast<float>(total + std::log(forward[classes.size()]));
  }

  const CrfTandem& tandem;
  const bool reordered;
  const ClassScores scores;
  WordScores word_scores;
  std::vector<float> openings;

  // Of the phrase being scored.
  std::vector<WordId> words;
  std::vector<ClassId> classes;
  Links links;
  AlignmentBand band;
  std::vector<int32_t> rows;
  std::vector<double> forward;
  AlignmentSum alignments;
};

CrfPhraseScorer::CrfPhraseScorer(const CrfModel& model, const Sentence& source)
    : state_(std::make_unique<State>(
          model.reordered() != nullptr ? *model.reordered() : model.monotone(),
          model.reordered() != nullptr, source)) {}

CrfPhraseScorer::~CrfPhraseScorer() = default;

CrfPhraseScore CrfPhraseScorer::Score(int begin, int end, WordSpan target,
                                      absl::Span<const Link> links) {
  State& state = *state_;
  const WordCrf& model = state.tandem.words;
  CrfPhraseScore score = state.Fit(static_cast<size_t>(end - begin) * kMaxFertility, target, links);
  const auto size = static_cast<int>(state.words.size());
  state.classes.clear();
  for (const WordId word : state.words) {
    const ClassId id = model.classes.ClassOf(word);
    state.classes.push_back(id == kUnknownClass ? model.classes.GuessClass("") : id);
  }
  if (state.reordered && !links.empty() && end - begin > 1) {
    state.band.SetFromLinks(end - begin, size, state.links);
  } else {
    state.band.SetMonotone(end - begin, size);
  }
  state.rows.clear();
  for (const int32_t position : state.band.order()) state.rows.push_back(begin + position);
  score.classes += state.LogProb();

  std::vector<int32_t> positions;
  if (end - begin > 1) {
    const AlignmentSum::Input input{state.scores, state.rows, state.band, state.classes};
    state.alignments.LogMax(input);
    positions = state.alignments.BestAlignment(input);
  }
  for (int i = 0; i < size; ++i) {
    const WordId word = state.words[i];
    if (word == kUnknownWord || model.ClassSize(state.classes[i]) == 1) continue;
    const int32_t position = positions.empty() ? begin : positions[i];
    score.words +=
        std::log(state.word_scores.Distribution(position, state.classes[i])[model.places[word]]);
  }
  return score;
}

}  // namespace weft
