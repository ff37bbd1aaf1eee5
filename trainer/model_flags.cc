#include "trainer/model_flags.h"

#include <optional>
#include <type_traits>

#include "classes/exchange.h"
#include "decode/coverage.h"
#include "decode/lattice/coverage.h"
#include "engines/combined/phrase/phrase_pair.h"
#include "engines/fst/pair_table.h"
#include "lm/ngram_state.h"

namespace weft {
namespace {

template <typename T>
Flag AddNumber(Command build, const char* name, T* value, double lowest, double highest,
               const char* help) {
  const bool is_whole = std::is_same_v<T, int> || std::is_same_v<T, std::optional<int>>;
  return build.Add(name, value, help).Shown(is_whole ? "N" : "X").Range(lowest, highest);
}

void AddLmFlags(Command build, LmBuildOptions& options) {
  build.Heading("Language models");
  build
      .Add("--lm-text", &options.text,
           "Further target-language text for the LMs, a sentence a line")
      .Shown("FILE");
  const Flag order =
      AddNumber(build, "--lm-order", &options.order, 1, kMaxNgramOrder, "Order of the word LM");
  build.Add("--lm-arpa", &options.arpa, "An ARPA file to use as the word LM, in the model's tokens")
      .Shown("FILE")
      .Excludes(order);
  AddNumber(build, "--lm-class-order", &options.class_order, 1, kMaxNgramOrder,
            "Order of the class LMs");
  build
      .Add("--lm-prune", &options.prune,
           "Drop n-grams seen at most this often, by length (default: chosen from the data)")
      .Shown("COUNT")
      .CommaSeparated();
  const Flag brown = AddNumber(build, "--lm-classes", &options.brown_classes, 1, kMostLearntClasses,
                               "Brown classes of the class LMs' own (default: those of --classes)");
  const Flag hybrid =
      AddNumber(build, "--lm-hybrid-classes", &options.hybrid_threshold, 0, INT32_MAX,
                "Suffix classes instead; a word seen more than this often is a class of its own")
          .Excludes(brown);
  const Flag map =
      build
          .Add("--class-map", &options.class_map, "Your own classes instead, in the model's tokens")
          .Shown("FILE")
          .Excludes(brown)
          .Excludes(hybrid);
  build.Add("--class-format", &options.class_file.format, "The format of --class-map")
      .OneOf(ClassFileFormats())
      .Needs(map);
  build.Add("--lm-class-smoothing", &options.class_smoothing, "Smoothing of the class n-grams")
      .OneOf({"kneser-ney", "witten-bell"});
  build
      .Add("--lm-mixture", &options.mixture, "The LMs of the mixture (default: word,fullibm,class)")
      .Shown("A,B")
      .CommaSeparated()
      .OneOf({"word", "fullibm", "class"});
  build.Add("--lm-mixture-per-class", &options.mixture_per_class,
            "Fit its weights for each class of the previous word");
}

void AddCrfFlags(Command build, CrfOptions& options) {
  build.Heading("CRFs");
  AddNumber(build, "--crf-window", &options.window, 0, 20,
            "Source words on either side that features read");
  AddNumber(build, "--crf-ngram", &options.ngram, 1, 5, "The longest source n-gram in a feature");
  AddNumber(build, "--crf-affix", &options.affix_length, 0, 10,
            "The longest prefix and suffix, in characters");
  build.Add("--crf-bigrams,!--no-crf-bigrams", &options.bigrams, "Target bigram features");
  build.Add("--crf-reordered,!--no-crf-reordered", &options.reordered,
            "Also train on the source in the order of its translation");
  build.Add("--crf-reverse,!--no-crf-reverse", &options.reverse,
            "Also train from target to source");
  AddNumber(build, "--crf-words", &options.max_words, 10'000, INT32_MAX,
            "Source words to learn from; a larger corpus is sampled");
  AddNumber(build, "--crf-passes", &options.max_passes, 1, 1000,
            "The most passes over the corpus (default: from 20 for a small one to 1)");
  AddNumber(build, "--crf-l1", &options.l1, 0, 1000, "The L1 penalty");
  AddNumber(build, "--crf-l2", &options.l2, 0, 1000, "The L2 penalty");
  AddNumber(build, "--crf-prune", &options.prune, 0, 1000,
            "Drop weights that add at most this to the corpus' log likelihood (default 0.02)");
}

void AddClassifierFlags(Command build, ClassifierOptions& options) {
  build.Heading("The classifier engines");
  AddNumber(build, "--classifier-context", &options.context, 1, 10,
            "Source words seen on either side");
  AddNumber(build, "--classifier-labels", &options.labels, 2, 1000,
            "Labels told apart per source word; rarer ones go by frequency");
  AddNumber(build, "--classifier-prune", &options.prune, 0, 10,
            "Drop smaller weights, in log odds (default 0.2, and 0.1 for an SVM)");
  build
      .Add("--classifier-reordering", &options.reordering,
           "Default reordering; auto chooses on the dev set")
      .OneOf({"auto", "none", "output"});
  AddNumber(build, "--classifier-window", &options.window, 0, WindowCoverage::kMaxWindow,
            "How far a word may move (default: chosen on the dev set)");
  build.Add("--classifier-metric", &options.metric, "What the weights are tuned for")
      .OneOf({"word-accuracy", "bleu"});
  AddNumber(build, "--maxent-l1", &options.maxent.l1, 0, 1000,
            "L1 penalty; more gives a smaller model");
  AddNumber(build, "--maxent-l2", &options.maxent.l2, 0, 1000, "L2 penalty");
}

void AddFstFlags(Command build, FstOptions& options) {
  build.Heading("The fst engine");
  AddNumber(build, "--fst-order", &options.order, 1, kMaxNgramOrder,
            "Order of the n-gram over word pairs");
  AddNumber(build, "--fst-choices", &options.choices, 1, PairTable::kMostChoices,
            "Translations kept per source word");
  build
      .Add("--fst-reordering", &options.reordering,
           "Default reordering, which the weights are tuned for; auto chooses on the dev set")
      .OneOf({"auto", "none", "output", "source"});
  AddNumber(build, "--fst-window", &options.window, 0, WindowCoverage::kMaxWindow,
            "How far a word may move (default: chosen on the dev set)");
}

void AddRecurrentFlags(Command build, RecurrentOptions& options) {
  build.Heading("Recurrent models, whose sizes --quality sets by default");
  AddNumber(build, "--recurrent-words", &options.words, 0, INT32_MAX,
            "Words that each reads in training; 0 leaves them out");
  AddNumber(build, "--recurrent-embedding", &options.embedding, 64, 1024,
            "The width of a word's vector");
  AddNumber(build, "--recurrent-state", &options.state, 64, 2048,
            "The width of the recurrent state");
}

void AddCombinedFlags(Command build, CombinedOptions& options) {
  build.Heading("The combined engine");
  build
      .Add("--search-lms", &options.search_lms,
           "The target LMs of the search (default: word,fullibm)")
      .Shown("A,B")
      .CommaSeparated()
      .OneOf({"word", "fullibm", "stream", "class", "mixture"});
  AddNumber(build, "--max-phrase-length", &options.max_phrase_length, 1, kMaxPhraseLength,
            "Source words in a phrase pair");
  AddNumber(
      build, "--rare-phrase-length", &options.rare_phrase_length, 1, kMaxPhraseLength,
      "Source words in a phrase pair that was seen only once (default: chosen from the data)");
  AddNumber(build, "--table-limit", &options.table_limit, 1, 1000,
            "Translations kept for each source phrase");
  AddNumber(build, "--distortion-limit", &options.distortion_limit, 0, Coverage::kWidth - 1,
            "The longest jump between phrases (default: chosen from the data)");
}

}  // namespace

void AddModelFlags(Command build, Components& components) {
  build.Heading("Word classes");
  AddNumber(build, "--classes", &std::get<ClassesComponent>(components).classes, 1,
            kMostLearntClasses, "Word classes on each side");
  AddLmFlags(build, std::get<LmComponent>(components).options);
  AddCrfFlags(build, std::get<CrfComponent>(components).options);
  AddClassifierFlags(build, std::get<ClassifierComponent>(components).options);
  AddFstFlags(build, std::get<FstComponent>(components).options);
  AddRecurrentFlags(build, std::get<RecurrentComponent>(components).options);
  AddCombinedFlags(build, std::get<CombinedComponent>(components).options);
}

}  // namespace weft
