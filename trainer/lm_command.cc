#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/memory/memory_budget.h"
#include "base/progress.h"
#include "classes/exchange.h"
#include "engines/common/lm_loading.h"
#include "lm/arpa.h"
#include "lm/class_lm.h"
#include "lm/estimate.h"
#include "lm/lm_text.h"
#include "lm/shrink.h"
#include "lm/word_list.h"
#include "model/folder.h"
#include "text/unknown_words.h"
#include "trainer/commands.h"
#include "trainer/memory_flags.h"
#include "trainer/output_check.h"

namespace weft {
namespace {

struct LmCall {
  std::vector<std::string> text;
  std::string from_arpa;
  bool tokenized = false;
  std::string language;
  InputOptions input;
  std::string field;
  std::string form = "word";
  int order = 5;
  std::string smoothing;
  std::vector<std::string> prune;
  std::string vocabulary;
  std::string class_map;
  std::string class_format = "auto";
  std::optional<int> classes;
  bool compact = false;
  ShrinkOptions shrink;
  MemoryFlags memory;
  int threads = 1;
  std::string out;
  std::string arpa;
};

constexpr int kDefaultLmClasses = 600;

absl::StatusOr<NgramOptions> NgramOptionsFor(const LmCall& call) {
  NgramOptions options;
  options.order = call.order;
  const bool kneser_ney =
      call.smoothing.empty() ? call.form == "word" : call.smoothing == "kneser-ney";
  options.smoothing = kneser_ney ? Smoothing::kKneserNey : Smoothing::kWittenBell;
  options.layout = call.compact ? NgramLayout::kCompact : NgramLayout::kFast;
  WEFT_ASSIGN_OR_RETURN(options.prune, ParsePruning(call.prune));
  WEFT_RETURN_IF_ERROR(CheckNgramOptions(options));
  return options;
}

absl::Status CheckLmCall(const LmCall& call) {
  if (call.text.empty() && call.from_arpa.empty()) return UsageError("give --text or --from-arpa");
  if (call.out.empty() && call.arpa.empty()) return UsageError("give --out, --arpa or both");
  if (!call.text.empty() && !call.tokenized && call.language.empty()) {
    return UsageError("give --lang for ordinary text, or --tokenized");
  }
  if (call.form == "word" && (!call.class_map.empty() || call.classes)) {
    return UsageError("the word form has no classes; give --form stream, class or fullibm");
  }
  if (call.form != "word" && (call.shrink.prune > 0 || call.shrink.bits > 0)) {
    return UsageError("--prune-entropy and --quantize are for the word form");
  }
  if (call.form == "fullibm" && call.compact) {
    return UsageError("--compact is for the word, stream and class forms");
  }
  if (const absl::Status status = NgramOptionsFor(call).status(); !status.ok()) {
    return UsageError(status.message());
  }
  return call.out.empty() ? absl::OkStatus()
                          : CheckModelDestination(call.out, ModelKind::kLanguageModel);
}

absl::StatusOr<Corpus> ReadTrainingText(const LmCall& call, const NgramOptions& options,
                                        TextProcessor& processor) {
  std::optional<Vocabulary> closed;
  if (!call.vocabulary.empty()) {
    WEFT_ASSIGN_OR_RETURN(closed, ReadWordList(call.vocabulary, call.input));
  }
  LmTextReader reader = call.tokenized ? LmTextReader(TextProcessor(), Corpus(), call.threads)
                                       : LmTextReader(call.language, call.threads);
  for (const std::string& path : call.text)
    WEFT_RETURN_IF_ERROR(reader.Read(path, call.input, call.field));
  processor = reader.processor();
  Corpus text = std::move(reader).Finish();
  LogInfo(absl::StrCat("read ", text.sentences.size(), " sentences, ",
                       text.sentences.words().size(), " words, ", text.words.size() - kFirstWord,
                       " distinct"));
  const bool prunes_words = !options.prune.empty() && options.prune[0] > 0;
  if (prunes_words) text = WithVocabulary(text, WordsAbove(text, options.prune[0]));
  if (closed) text = WithVocabulary(text, *closed);
  if (prunes_words || closed) {
    const UnknownWords outside = {text.sentences.Counts(text.words.size())[kUnknownWord],
                                  text.sentences.words().size()};
    LogInfo(absl::StrCat(outside.unknown,
                         " words of the text are outside the vocabulary, and count as <unk>"));
    if (closed && outside.NearlyAll()) {
      LogWarning(absl::StrCat(call.vocabulary, " lacks ", outside.Share(),
                              "; its words must be split and cased as the text's are"));
    }
  }
  return text;
}

absl::StatusOr<ClassMap> ClassesForLm(const LmCall& call, const Corpus& text) {
  if (!call.class_map.empty()) {
    return ClassMap::Read(call.class_map, text.words, text.sentences.Counts(text.words.size()),
                          {call.class_format, call.input});
  }
  ExchangeOptions options;
  options.classes = call.classes.value_or(kDefaultLmClasses);
  options.threads = call.threads;
  return LearnClasses(text, options);
}

absl::StatusOr<std::unique_ptr<LanguageModel>> ShrinkIfAsked(WordLm lm, const LmCall& call) {
  ShrinkOptions options = call.shrink;
  if (options.prune == 0 && options.bits == 0) return std::make_unique<WordLm>(std::move(lm));
  MemoryBudget::BeginStage("Shrinking the LM");
  if (call.compact || options.bits > 0) options.layout = NgramLayout::kCompact;
  WEFT_ASSIGN_OR_RETURN(NgramModel ngrams, Shrink(lm.ngrams(), options, call.threads));
  return std::make_unique<WordLm>(lm.words(), std::move(ngrams));
}

absl::StatusOr<std::unique_ptr<LanguageModel>> MakeLm(const LmCall& call,
                                                      TextProcessor& processor) {
  WEFT_ASSIGN_OR_RETURN(const NgramOptions options, NgramOptionsFor(call));
  MemoryBudget::BeginStage("Reading the input");
  if (!call.from_arpa.empty()) {
    WEFT_ASSIGN_OR_RETURN(WordLm lm,
                          ReadArpa(call.from_arpa, options.layout, call.threads, call.input));
    return ShrinkIfAsked(std::move(lm), call);
  }
  WEFT_ASSIGN_OR_RETURN(const Corpus text, ReadTrainingText(call, options, processor));
  MemoryBudget::BeginStage("Estimating the LM");
  const LmForm form = ParseLmForm(call.form).value_or(LmForm::kWord);
  if (form == LmForm::kWord) {
    WEFT_ASSIGN_OR_RETURN(WordLm lm, WordLm::Estimate(text, options, call.threads));
    return ShrinkIfAsked(std::move(lm), call);
  }
  WEFT_ASSIGN_OR_RETURN(const ClassMap classes, ClassesForLm(call, text));
  WEFT_ASSIGN_OR_RETURN(ClassLm lm,
                        ClassLm::Estimate(text, classes, {form, options}, call.threads));
  return std::make_unique<ClassLm>(std::move(lm));
}

absl::Status RunLmCommand(const LmCall& call, const std::string& description) {
  const Stopwatch stopwatch;
  TextProcessor processor;
  WEFT_ASSIGN_OR_RETURN(const auto lm, MakeLm(call, processor));
  MemoryBudget::BeginStage("Writing the LM");
  const ClassLm* class_lm = lm->class_lm();
  const NgramModel& ngrams =
      class_lm != nullptr ? class_lm->transitions() : static_cast<const WordLm&>(*lm).ngrams();
  if (!call.out.empty()) {
    WEFT_RETURN_IF_ERROR(SaveLmModel(call.out, processor, description, [&](const PartWriter& part) {
      SaveLmPart({lm.get()}, part);
      return absl::OkStatus();
    }));
  }
  if (!call.arpa.empty()) {
    if (class_lm != nullptr) LogInfo("the ARPA file holds the n-grams of classes, and no words");
    WEFT_RETURN_IF_ERROR(WriteArpa(
        ngrams, class_lm != nullptr ? class_lm->classes().names() : lm->words(), call.arpa));
  }
  LogInfo(absl::StrCat("made a ", lm->order(), "-gram ", call.form, " LM in ",
                       FormatSeconds(stopwatch.Seconds()),
                       "; n-grams by length: ", absl::StrJoin(ngrams.counts(), ", ")));
  return absl::OkStatus();
}

// The flags that only estimation has.
std::vector<Flag> AddLmEstimationFlags(Command command, LmCall& call) {
  const Flag map =
      command.Add("--class-map", &call.class_map, "The classes of a class form").Shown("FILE");
  return {
      command.Add("--text", &call.text, "Training text, a sentence a line").Shown("FILE"),
      command.Add("--field", &call.field, "The text is JSON Lines, and this field holds it")
          .Shown("NAME"),
      command.Add("--lang", &call.language, "Language of ordinary text, such as ru").Shown("CODE"),
      command.Add("--order", &call.order, "Length of the longest n-grams")
          .Shown("N")
          .Range(1, kMaxNgramOrder),
      command.Add("--form", &call.form, "What is predicted, and from what")
          .OneOf({"word", "stream", "class", "fullibm"}),
      map,
      command.Add("--class-format", &call.class_format, "Format of the class map")
          .OneOf(ClassFileFormats())
          .Needs(map),
      command.Add("--classes", &call.classes, "Without a map, learn this many classes [600]")
          .Shown("N")
          .Range(1, 10000)
          .Excludes(map),
      command
          .Add("--smoothing", &call.smoothing,
               "By default kneser-ney for the word form, and witten-bell for the others")
          .OneOf({"kneser-ney", "witten-bell"}),
      command.Add("--prune", &call.prune, "Drop n-grams seen at most this often, by length: 0,0,1")
          .Shown("COUNT")
          .CommaSeparated(),
      command.Add("--vocabulary", &call.vocabulary, "The model's words; others count as <unk>")
          .Shown("FILE"),
  };
}

}  // namespace

void AddLmCommand(Command program) {
  const Command command =
      program.Subcommand("lm", "Estimate a language model, or compile an ARPA file");
  const auto call = std::make_shared<LmCall>();
  const std::vector<Flag> estimation = AddLmEstimationFlags(command, *call);
  command.Add("--tokenized", &call->tokenized, "The text is tokens separated by spaces");
  const Flag from_arpa =
      command.Add("--from-arpa", &call->from_arpa, "An ARPA file to compile, in place of --text")
          .Shown("FILE");
  for (const Flag flag : estimation) from_arpa.Excludes(flag);
  command.Add("--compact", &call->compact, "Half the size with the same scores, but slower");
  command.Add("--quantize", &call->shrink.bits, "Store scores in this many bits; implies --compact")
      .Shown("BITS")
      .Range(2, 16);
  command
      .Add("--prune-entropy", &call->shrink.prune,
           "Drop n-grams that lower perplexity by less than this share, such as 1e-7")
      .Shown("X")
      .Range(0, 1);
  command.Add("--out", &call->out, "The model folder to write").Shown("DIR");
  command.Add("--arpa", &call->arpa, "An ARPA file to write").Shown("FILE");
  AddThreadsFlag(command, &call->threads);
  call->memory.AddTo(command);
  AddEncodingFlag(command, &call->input);
  command.Footer("Example: weft-train lm --text train.ru.gz --tokenized --order 5 --out ru.lm");
  command.Action([call, command] {
    WEFT_RETURN_IF_ERROR(CheckOutputs(command, {"--out", "--arpa"}));
    WEFT_RETURN_IF_ERROR(CheckLmCall(*call));
    const std::string description =
        command.Describe({"--out", "--arpa", "--threads", "--memory", "--temp"});
    return call->memory.Run(call->out.empty() ? call->arpa : call->out,
                            [&] { return RunLmCommand(*call, description); });
  });
}

}  // namespace weft
