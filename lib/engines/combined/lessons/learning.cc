#include "engines/combined/lessons/learning.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "align/new_pairs.h"
#include "align/pair_model.h"
#include "corpus/corpus_builder.h"
#include "text/tokenize/analyzer.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// The most translations of a source phrase.
constexpr int kTaughtTableLimit = 4;

// The text's own tokens, and then those of each subflow.
void AppendTaughtTokens(const AnalyzedText& text, std::vector<Token>& tokens) {
  for (const Token& token : text.tokens) {
    Token& copy = tokens.emplace_back(token);
    copy.surface = copy.space = {};  // They point into `text`.
  }
  for (const AnalyzedText::Subflow& subflow : text.subflows)
    AppendTaughtTokens(*subflow.text, tokens);
}

std::vector<Token> TaughtTokens(const Analyzer& analyzer, absl::string_view text) {
  AnalyzedText analyzed;
  analyzer.Analyze(text, analyzed);
  std::vector<Token> tokens;
  AppendTaughtTokens(analyzed, tokens);
  return tokens;
}

// The model's truecaser leaves a new word as it stands, so the corrections get one of their own.
ParallelCorpus TokenizeCorrections(absl::Span<const TextPair> corrections,
                                   const LoadedParts& loaded) {
  const Analyzer& analyzer = loaded.text.analyzer(Side::kTarget);
  CorpusBuilder sources;
  std::vector<std::vector<Token>> translations;
  Truecaser::Counts cases;
  std::vector<std::string> words;
  for (const TextPair& pair : corrections) {
    const std::vector<Token> source =
        TaughtTokens(loaded.text.analyzer(Side::kSource), pair.source);
    std::vector<Token> target = TaughtTokens(analyzer, pair.target);
    if (source.empty() || target.empty() || std::max(source.size(), target.size()) > kLongestPiece)
      continue;
    words.clear();
    for (const Token& token : source) {
      words.push_back(TaughtWords::SourceSpelling(
          token.text, loaded.source_words.Find(token.text) != kUnknownWord));
    }
    sources.Add(words);
    cases.Add(target, pair.source);
    translations.push_back(std::move(target));
  }
  const Truecaser truecaser = Truecaser::Learn(cases, analyzer.language);
  CorpusBuilder targets;
  for (std::vector<Token>& tokens : translations) {
    words.clear();
    for (Token& token : tokens) {
      if (!analyzer.truecaser.Knows(ToLower(token.text, analyzer.language.code)))
        truecaser.Apply(analyzer.language, token);
      words.push_back(std::move(token.text));
    }
    targets.Add(words);
  }
  return {std::move(sources).Build(), std::move(targets).Build()};
}

Corpus WithJointIds(const Corpus& text, const JointWords& joint) {
  VocabularyBuilder words;
  for (WordId id = kFirstWord; id < joint.size(); ++id) words.Add(joint.Word(id));
  Corpus result = {words.Build(), {}};
  std::vector<WordId> ids;
  for (size_t n = 0; n < text.sentences.size(); ++n) {
    ids.clear();
    for (const WordId word : text.sentences[n]) ids.push_back(joint.OfTaught(word));
    result.sentences.Add(ids);
  }
  return result;
}

}  // namespace

absl::StatusOr<Lessons> LearnLessons(absl::Span<const TextPair> corrections,
                                     const LoadedParts& loaded, const SearchTableInputs& inputs,
                                     int threads) {
  const ParallelCorpus own = TokenizeCorrections(corrections, loaded);
  const CorpusLinks links =
      AlignNewPairs(inputs.aligner, loaded.source_words, loaded.target_words, own);
  Lessons lessons = {
      TaughtWords::Learn(own, links, inputs.aligner, loaded.source_words, loaded.target_words),
      {loaded.source_words, own.source.words},
      {loaded.target_words, own.target.words}};
  const ParallelCorpus joint = {WithJointIds(own.source, lessons.source),
                                WithJointIds(own.target, lessons.target)};
  std::vector<LmWord> lm_words;
  for (WordId id = 0; id < lessons.target.size(); ++id) {
    lm_words.push_back(lessons.target.IsNew(id) ? inputs.lms.Word(lessons.target.Word(id))
                                                : inputs.lms.Word(id));
  }

  const auto annotate = [&](WordSpan source, PhrasePair& pair) {
    AnnotatePair(inputs.bilanguage, inputs.lms, lm_words, source, pair);
    // These come from tables that lack the new words.
    for (const PhraseScore score : {kModel1SourceGivenTarget, kModel1TargetGivenSource,
                                    kClassSourceGivenTarget, kClassTargetGivenSource}) {
      pair.scores[score] = {};
    }
  };
  CombinedOptions options;
  options.table_limit = kTaughtTableLimit;
  options.quantize = true;
  options.logs_counts = false;
  WEFT_ASSIGN_OR_RETURN(lessons.phrases,
                        EstimatePhrases(joint, links,
                                        {inputs.source_classes, inputs.target_classes,
                                         inputs.aligner, inputs.bilanguage, annotate},
                                        options, threads));

  lessons.ngrams =
      TaughtNgrams::Learn(joint.target.sentences, lessons.words.Bulk(), [&](WordSpan ngram) {
        NgramState state = kEmptyState;
        float last = 0;
        for (const WordId word : ngram) {
          if (word == kBeginSentence) {
            state = inputs.lms.BeginStates()[kWordLm];
          } else {
            last = inputs.lms.Score(kWordLm, {{&lm_words[word], 1}, {}}, state);
          }
        }
        return std::max(std::exp(last), 1e-9F);
      });
  return lessons;
}

}  // namespace weft
