#ifndef WEFT_TESTS_LIB_ENGINES_RECURRENT_TOY_NETWORK_H_
#define WEFT_TESTS_LIB_ENGINES_RECURRENT_TOY_NETWORK_H_

#include <string>
#include <vector>

#include "classes/exchange.h"
#include "engines/recurrent/training/backpropagation.h"
#include "engines/recurrent/training/trainer.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {

// The toy language, with units for both sides.
struct ToyUnits {
  explicit ToyUnits(size_t pairs)
      : text(MakeToyText(pairs, 1)), corpus(text.ToCorpus()), links(text.links) {
    ExchangeOptions options;
    options.classes = 5;
    units.source =
        UnitMap::Make(corpus.source, LearnClasses(corpus.source, options), units.source_features);
    units.target =
        UnitMap::Make(corpus.target, LearnClasses(corpus.target, options), units.target_features);
  }

  NetworkShape Shape() const {
    return {64, 128, static_cast<uint32_t>(units.target.class_count())};
  }

  std::vector<UnitId> Source(const std::string& line) const {
    return units.source.Of({SplitTokens(line), corpus.source.words});
  }
  std::vector<UnitId> Target(const std::string& line) const {
    return units.target.Of({SplitTokens(line), corpus.target.words});
  }

  UnitPair Pair(size_t i) const {
    UnitPair pair = {Source(text.source[i]), Target(text.target[i]), text.links[i]};
    pair.source.push_back(units.source.Of(kEndSentence));
    pair.target.push_back(units.target.Of(kEndSentence));
    return pair;
  }

  NetworkTraining Training(int words, bool right_to_left = false) const {
    return {"toy", corpus, links, units, right_to_left, {"best", 64, 64, words}};
  }

  ToyText text;
  ParallelCorpus corpus;
  CorpusLinks links;
  UnitTables units;
};

}  // namespace weft

#endif  // WEFT_TESTS_LIB_ENGINES_RECURRENT_TOY_NETWORK_H_
