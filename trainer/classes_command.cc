#include <algorithm>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "classes/exchange.h"
#include "classes/suffix_classes.h"
#include "corpus/corpus_builder.h"
#include "lm/class_lm.h"
#include "lm/mixture_lm.h"
#include "lm/word_lm.h"
#include "trainer/commands.h"
#include "trainer/output_check.h"

namespace weft {
namespace {

constexpr uint64_t kHybridThresholds[] = {1,   2,    5,    10,   20,    50,    100,   200,
                                          500, 1000, 2000, 5000, 10000, 20000, 50000, 100000};

struct ClassesFlags {
  std::string text = "-";
  std::string out = "-";
  std::string method = "brown";
  ExchangeOptions exchange;
  std::string start;
  std::string language;
  std::optional<int> threshold;
  std::string dev;
  ClassFileOptions file;
};

struct CountedText {
  Corpus corpus;
  std::vector<uint64_t> counts;
};

absl::StatusOr<CountedText> ReadCountedText(const std::string& path, const InputOptions& input) {
  WEFT_ASSIGN_OR_RETURN(Corpus corpus, ReadTokenizedCorpus(path, input));
  if (corpus.sentences.words().empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat(path == "-" ? "standard input" : path, ": there are no words"));
  }
  std::vector<uint64_t> counts = corpus.sentences.Counts(corpus.words.size());
  return CountedText{std::move(corpus), std::move(counts)};
}

absl::StatusOr<ClassMap> MakeBrownClasses(const CountedText& text, const ClassesFlags& flags) {
  ExchangeOptions options = flags.exchange;
  ClassMap start;
  if (!flags.start.empty()) {
    WEFT_ASSIGN_OR_RETURN(start,
                          ClassMap::Read(flags.start, text.corpus.words, text.counts, flags.file));
    options.start = &start;
  }
  return LearnClasses(text.corpus, options);
}

// On `dev`, of the map's class LM interpolated with `word_lm`. The class LM alone would always be
// best with a class for every word.
absl::StatusOr<double> MixedPerplexity(const Corpus& text, const ClassMap& classes,
                                       const std::shared_ptr<const LanguageModel>& word_lm,
                                       const Corpus& dev, int threads) {
  ClassLmOptions options;
  options.form = LmForm::kClass;
  WEFT_ASSIGN_OR_RETURN(ClassLm class_lm, ClassLm::Estimate(text, classes, options, threads));
  WEFT_ASSIGN_OR_RETURN(
      MixtureLm mixture,
      MixtureLm::Create({word_lm, std::make_shared<const ClassLm>(std::move(class_lm))}));
  WEFT_RETURN_IF_ERROR(mixture.Fit(dev, /*per_class=*/false));
  return MeasurePerplexity(mixture, dev).excluding_oovs;
}

// Walks downhill along kHybridThresholds, from the one nearest above 1 in 20,000 words.
absl::StatusOr<uint64_t> SearchHybridThreshold(const CountedText& text,
                                               absl::Span<const std::string> suffixes,
                                               const ClassesFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(const CountedText dev, ReadCountedText(flags.dev, flags.file.input));
  const int threads = flags.exchange.threads;
  WEFT_ASSIGN_OR_RETURN(WordLm estimated, WordLm::Estimate(text.corpus, {}, threads));
  const auto word_lm = std::make_shared<const WordLm>(std::move(estimated));
  const auto measure = [&](uint64_t threshold) -> absl::StatusOr<double> {
    const ClassMap classes = SuffixClasses(text.corpus.words, text.counts, suffixes, threshold);
    WEFT_ASSIGN_OR_RETURN(const double perplexity,
                          MixedPerplexity(text.corpus, classes, word_lm, dev.corpus, threads));
    LogInfo(absl::StrFormat("threshold %d: %d classes, dev perplexity %.2f", threshold,
                            classes.size() - kFirstClass, perplexity));
    return perplexity;
  };

  const int count = static_cast<int>(std::size(kHybridThresholds));
  const int first =
      static_cast<int>(std::lower_bound(kHybridThresholds, kHybridThresholds + count - 1,
                                        text.corpus.sentences.words().size() / 20000) -
                       kHybridThresholds);
  int best = first;
  WEFT_ASSIGN_OR_RETURN(double lowest, measure(kHybridThresholds[first]));
  for (const int step : {-1, 1}) {
    for (int next = first + step; next >= 0 && next < count; next += step) {
      WEFT_ASSIGN_OR_RETURN(const double perplexity, measure(kHybridThresholds[next]));
      if (perplexity >= lowest) break;
      best = next;
      lowest = perplexity;
    }
    if (best != first) break;
  }
  LogInfo(absl::StrCat("chose threshold ", kHybridThresholds[best]));
  return kHybridThresholds[best];
}

absl::StatusOr<ClassMap> MakeSuffixClasses(const CountedText& text,
                                           const std::optional<Stemmer>& stemmer,
                                           const ClassesFlags& flags) {
  const Vocabulary& words = text.corpus.words;
  // The words without any of the frequent suffixes are a class too.
  const std::vector<std::string> suffixes =
      stemmer.has_value() ? StemmerSuffixes(words, *stemmer)
                          : FrequentSuffixes(words, flags.exchange.classes - 1);
  uint64_t threshold = flags.threshold.has_value() ? *flags.threshold : UINT64_MAX;
  if (!flags.dev.empty()) {
    WEFT_ASSIGN_OR_RETURN(threshold, SearchHybridThreshold(text, suffixes, flags));
  }
  return SuffixClasses(words, text.counts, suffixes, threshold);
}

absl::Status RunClasses(const ClassesFlags& flags) {
  std::optional<Stemmer> stemmer;
  if (!flags.language.empty()) {
    const absl::StatusOr<Stemmer> found = Stemmer::Create(flags.language);
    if (!found.ok()) {
      return UsageError(absl::StrCat(found.status().message(),
                                     ". Without --language, frequent suffixes are used"));
    }
    stemmer = *found;
  }
  WEFT_ASSIGN_OR_RETURN(const CountedText text, ReadCountedText(flags.text, flags.file.input));
  // A path that cannot be written should fail before the work, not after it.
  std::error_code ignored;
  if (flags.out != "-" && !std::filesystem::exists(flags.out, ignored)) {
    WEFT_RETURN_IF_ERROR(OutputFile::Create(flags.out).status());
  }
  WEFT_ASSIGN_OR_RETURN(const ClassMap classes, flags.method == "brown"
                                                    ? MakeBrownClasses(text, flags)
                                                    : MakeSuffixClasses(text, stemmer, flags));
  LogInfo(absl::StrCat(text.corpus.words.size() - kFirstWord, " words in ",
                       classes.size() - kFirstClass, " classes"));
  return classes.Write(flags.out, text.corpus.words);
}

// A flag that the method would ignore is a wrong call.
absl::Status CheckClassesFlags(const ClassesFlags& flags, bool any_exchange_flag) {
  const bool brown = flags.method == "brown";
  if (!brown && any_exchange_flag) {
    return UsageError("--start, --passes, --spelling-weight and --seed are for --method brown");
  }
  if (brown && !flags.language.empty()) {
    return UsageError("--language is for --method suffix or hybrid");
  }
  const bool has_threshold = flags.threshold.has_value() || !flags.dev.empty();
  if (has_threshold == (flags.method == "hybrid")) return absl::OkStatus();
  return UsageError(has_threshold ? "--threshold and --dev are for --method hybrid"
                                  : "--method hybrid needs --threshold or --dev");
}

}  // namespace

void AddClassesCommand(Command program) {
  const auto flags = std::make_shared<ClassesFlags>();
  const Command command = program.Subcommand("classes", "Put the words of a text into classes");
  command.Add("--text", &flags->text, "Tokenised text, a sentence a line").Shown("FILE");
  command.Add("--out", &flags->out, "Where to write word<TAB>class lines").Shown("FILE");
  command
      .Add("--method", &flags->method,
           "brown: by context. suffix: by ending. hybrid: by ending, but frequent words alone")
      .OneOf({"brown", "suffix", "hybrid"});
  const Flag classes =
      command.Add("--classes", &flags->exchange.classes, "Classes to learn, or suffixes to keep")
          .Shown("N")
          .Range(1, kMostLearntClasses);

  const std::vector<Flag> exchange = {
      command.Add("--start", &flags->start, "A class map to start from").Shown("FILE"),
      command.Add("--passes", &flags->exchange.passes, "The most passes over the vocabulary")
          .Shown("N")
          .Range(0, 1000),
      command
          .Add("--spelling-weight", &flags->exchange.spelling_weight,
               "How much words that end alike are drawn together")
          .Range(0, 100),
      command.Add("--seed", &flags->exchange.seed, "Orders words of equal frequency").Shown("N")};
  command.Add("--class-format", &flags->file.format, "The format of --start")
      .OneOf(ClassFileFormats())
      .Needs(exchange.front());

  command.Add("--language", &flags->language, "Take suffixes from this language's Snowball stemmer")
      .Shown("CODE")
      .Excludes(classes);
  const Flag threshold =
      command.Add("--threshold", &flags->threshold, "A word seen more often is a class of its own")
          .Shown("N")
          .Range(0, INT32_MAX);
  command.Add("--dev", &flags->dev, "Held-out text on which to choose the threshold")
      .Shown("FILE")
      .Excludes(threshold);
  AddThreadsFlag(command, &flags->exchange.threads);
  AddEncodingFlag(command, &flags->file.input);
  command.Action([=] {
    WEFT_RETURN_IF_ERROR(CheckOutputs(command, {"--out"}));
    const bool any_exchange_flag =
        std::any_of(exchange.begin(), exchange.end(), [](Flag flag) { return flag.Given(); });
    const absl::Status call = CheckClassesFlags(*flags, any_exchange_flag);
    return call.ok() ? RunClasses(*flags) : call;
  });
}

}  // namespace weft
