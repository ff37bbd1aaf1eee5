#include "engines/combined/phrase/lexicon.h"

#include <algorithm>
#include <cmath>

namespace weft {
namespace {

constexpr WordId kNoWord = kUnknownWord;

uint64_t LexiconKey(WordId source, WordId target) { return uint64_t{source} << 32 | target; }

}  // namespace

LinkLexicon::LinkLexicon(const ParallelCorpus& corpus, const CorpusLinks& links)
    : source_totals_(corpus.source.words.size()), target_totals_(corpus.target.words.size()) {
  for (size_t i = 0; i < corpus.size(); ++i) {
    const WordSpan source = corpus.source.sentences[i];
    const WordSpan target = corpus.target.sentences[i];
    std::vector<bool> source_linked(source.size());
    std::vector<bool> target_linked(target.size());
    for (const Link link : links[i]) {
      Add(source[link.source], target[link.target]);
      source_linked[link.source] = target_linked[link.target] = true;
    }
    for (size_t s = 0; s < source.size(); ++s) {
      if (!source_linked[s]) Add(source[s], kNoWord);
    }
    for (size_t t = 0; t < target.size(); ++t) {
      if (!target_linked[t]) Add(kNoWord, target[t]);
    }
  }
}

void LinkLexicon::Add(WordId source, WordId target) {
  ++counts_[LexiconKey(source, target)];
  ++source_totals_[source];
  ++target_totals_[target];
}

double LinkLexicon::Count(WordId source, WordId target) const {
  const auto found = counts_.find(LexiconKey(source, target));
  return found == counts_.end() ? 0 : found->second;
}

LinkLexicon::Weight LinkLexicon::Weigh(WordSpan source, WordSpan target, PhraseLinks links) const {
  double source_product = 1;
  std::array<double, kMaxPhraseLength> target_sums = {};
  std::array<int, kMaxPhraseLength> target_links = {};
  for (int s = 0; s < static_cast<int>(source.size()); ++s) {
    double sum = 0;
    int linked = 0;
    for (int t = 0; t < static_cast<int>(target.size()); ++t) {
      if (!links.Has(s, t)) continue;
      const double count = Count(source[s], target[t]);
      sum += count / target_totals_[target[t]];
      target_sums[t] += count / source_totals_[source[s]];
      ++linked;
      ++target_links[t];
    }
    source_product *=
        linked > 0 ? sum / linked : Count(source[s], kNoWord) / target_totals_[kNoWord];
  }
  double target_product = 1;
  for (size_t t = 0; t < target.size(); ++t) {
    target_product *= target_links[t] > 0 ? target_sums[t] / target_links[t]
                                          : Count(kNoWord, target[t]) / source_totals_[kNoWord];
  }
  return {std::log(source_product), std::log(target_product)};
}

}  // namespace weft
