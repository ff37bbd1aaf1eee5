#ifndef WEFT_TESTS_LIB_ENGINES_RECURRENT_TOY_NETWORK_H_
#define WEFT_TESTS_LIB_ENGINES_RECURRENT_TOY_NETWORK_H_

#include <memory>
#include <string>
#include <vector>

#include "classes/exchange.h"
#include "engines/recurrent/network_reader.h"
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

  std::unique_ptr<PrefixScorer> Read(const RecurrentNetwork& network, const std::string& source,
                                     bool backward = false) const {
    return ReadWithNetwork(network, {SplitTokens(source), corpus.source.words}, backward);
  }

  std::vector<Hypothesis> Hypotheses(const std::vector<std::string>& lines) const {
    std::vector<Hypothesis> hypotheses(lines.size());
    for (size_t i = 0; i < lines.size(); ++i)
      hypotheses[i].target = {SplitTokens(lines[i]), corpus.target.words};
    return hypotheses;
  }

  std::vector<double> Score(const RecurrentNetwork& network, const std::string& source,
                            const std::vector<std::string>& targets, bool backward = false) const {
    return Must(
        ScoreWhole([&] { return Read(network, source, backward); }, Hypotheses(targets), {}));
  }

  UnitPair Pair(size_t i) const {
    UnitPair pair = {Source(text.source[i]), Target(text.target[i]), text.links[i]};
    pair.source.push_back(units.source.Of(kEndSentence));
    pair.target.push_back(units.target.Of(kEndSentence));
    return pair;
  }

  NetworkTraining Training(int words, bool right_to_left = false) const {
    return {"toy", corpus, links, units, right_to_left, 64, 64, static_cast<double>(words)};
  }

  ToyText text;
  ParallelCorpus corpus;
  CorpusLinks links;
  UnitTables units;
};

}  // namespace weft

#endif  // WEFT_TESTS_LIB_ENGINES_RECURRENT_TOY_NETWORK_H_
