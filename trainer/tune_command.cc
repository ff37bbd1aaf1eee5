#include <algorithm>
#include <cstdio>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/progress.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "build/retuning.h"
#include "build/upstream_tuning.h"
#include "cli/upstream_flags.h"
#include "decode/weights_file.h"
#include "nbest/hint_reader.h"
#include "trainer/commands.h"
#include "trainer/list_flags.h"
#include "trainer/output_check.h"
#include "tune/list_tuner.h"

namespace weft {
namespace {

struct TuneFlags {
  std::string nbest = "-";
  std::vector<std::string> references;
  std::string out = "-";
  std::string start;
  std::string optimizer;
  OptimizerOptions options;
  int threads = 1;
  std::string tokenize;
  bool lowercase = false;
  bool keep_subwords = false;
  int per_sentence = 0;
  InputOptions text;

  std::string model;
  std::string source;
  std::string hints;
  std::string engine;
  EngineTuningOptions decoding;
  UpstreamFlags upstream{UpstreamFlags::kPatientSeconds};
  bool save = false;
};

WordOptions TuningWords(const TuneFlags& flags, const References& references) {
  WordOptions words;
  words.lowercase = flags.lowercase;
  words.tokenizer = !flags.tokenize.empty()        ? MetricTokenizersByName().at(flags.tokenize)
                    : LooksUntokenized(references) ? MetricTokenizer::k13a
                                                   : MetricTokenizer::kNone;
  const std::optional<MetricTokenizer> better =
      TokenizerForUnsegmented(FirstOfEach(references.sentences), words.tokenizer);
  if (!better) return words;
  const std::string remedy = "--tokenize " + MetricTokenizerName(*better);
  if (flags.tokenize.empty()) {
    LogInfo(absl::StrCat(references.name, " is unsegmented, so BLEU uses ", remedy));
    words.tokenizer = *better;
  } else {
    LogWarning(
        absl::StrCat(references.name, " is unsegmented, so BLEU means little; give ", remedy));
  }
  return words;
}

absl::StatusOr<TuningData> ReadListsToTune(const TuneFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(const References references,
                        References::Read(flags.references, flags.text.encoding));
  NBestOptions options = references.ForLists({flags.text.encoding, !flags.keep_subwords});
  options.per_sentence = flags.per_sentence;
  WEFT_ASSIGN_OR_RETURN(NBestReader reader, NBestReader::Open(flags.nbest, options));
  const WordOptions words = TuningWords(flags, references);
  WEFT_ASSIGN_OR_RETURN(TuningData data, ReadTuningData(reader, references, words));
  size_t hypotheses = 0;
  for (const TuningList& list : data.lists) hypotheses += list.size();
  if (hypotheses == data.lists.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        reader.name(), " has no sentence with two different hypotheses, so nothing can be tuned"));
  }
  LogInfo(absl::StrFormat("%d sentences, %d distinct hypotheses, %d feature values; BLEU with %s",
                          data.lists.size(), hypotheses, data.space.size(), words.Signature()));
  return data;
}

absl::Status CheckStartFits(const Weights& start, const TuningData& data) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<double> flat, data.space.Flatten(start));
  const Weights listed = data.space.Name(flat);
  const bool fits =
      std::any_of(start.entries().begin(), start.entries().end(), [&](const NamedValues& entry) {
        return entry.name == kTotalFeature || listed.Find(entry.name) != nullptr;
      });
  return fits ? absl::OkStatus() : absl::InvalidArgumentError("names no feature of the list");
}

void WarnIfNothingMatches(double bleu) {
  if (bleu >= 1) return;
  LogWarning(
      "dev BLEU is under 1, so the weights mean little; check that the references are for these "
      "sentences, in the same order, and that --tokenize and --lowercase suit them");
}

absl::StatusOr<Weights> TuneOnList(const TuneFlags& flags, Weights start) {
  const Stopwatch stopwatch;
  WEFT_ASSIGN_OR_RETURN(TuningData data, ReadListsToTune(flags));
  if (flags.start.empty()) {
    start = RecoverWeights(data);
  } else {
    WEFT_RETURN_IF_ERROR(Annotate(CheckStartFits(start, data), flags.start));
  }
  if (start.entries().empty()) {
    return absl::InvalidArgumentError("the list has no features; add some with `weft score`");
  }

  OptimizerOptions options = flags.options;
  options.comm = flags.threads;
  const std::string optimizer = flags.optimizer.empty() ? "expected-bleu" : flags.optimizer;
  options.optimizer = OptimizersByName().at(optimizer);
  WEFT_ASSIGN_OR_RETURN(const ListTuning tuning, TuneLists(data, start, options));
  LogInfo(absl::StrFormat("%s: dev BLEU %.2f -> %.2f, length ratio %.3f -> %.3f (%s)", optimizer,
                          tuning.before.Bleu(), tuning.after.Bleu(), tuning.before.LengthRatio(),
                          tuning.after.LengthRatio(), FormatSeconds(stopwatch.Seconds())));
  if (tuning.Lowered()) {
    LogWarning(absl::StrCat(optimizer,
                            " lowered dev BLEU, so the starting weights are kept; --optimizer mert "
                            "never ends below its start"));
  }
  WarnIfNothingMatches(std::max(tuning.before.Bleu(), tuning.after.Bleu()));
  return tuning.weights;
}

absl::Status ReadHints(const TuneFlags& flags, RetuningSet& set) {
  NBestOptions options = set.references.ForLists({flags.text.encoding, !flags.keep_subwords});
  options.per_sentence = flags.per_sentence;
  WEFT_ASSIGN_OR_RETURN(HintReader reader, HintReader::Open(flags.hints, options));
  set.hints.resize(set.sources.size());
  for (std::vector<TextHint>& hints : set.hints) {
    WEFT_ASSIGN_OR_RETURN(std::vector<ListedHint> listed, reader.Next());
    for (ListedHint& hint : listed) hints.push_back({std::move(hint.text), hint.score});
  }
  return reader.Finish();
}

absl::StatusOr<Weights> TuneOnModel(const TuneFlags& flags, const Weights& start) {
  WEFT_ASSIGN_OR_RETURN(const std::optional<UpstreamOptions> named, flags.upstream.ResolveOne());
  RetuningSet set;
  set.source_name = flags.source == "-" ? "standard input" : flags.source;
  WEFT_ASSIGN_OR_RETURN(set.sources, ReadLines(flags.source, flags.text));
  WEFT_ASSIGN_OR_RETURN(set.references, References::Read(flags.references, flags.text.encoding));
  set.words = TuningWords(flags, set.references);
  WEFT_ASSIGN_OR_RETURN(const std::shared_ptr<const Model> model, Model::Load(flags.model));
  TranslateOptions translate;
  translate.engine = flags.engine;
  translate.with_hints = !flags.hints.empty() || named;
  if (!flags.hints.empty()) WEFT_RETURN_IF_ERROR(ReadHints(flags, set));
  translate.weights = start.entries();
  EngineTuningOptions options = flags.decoding;
  if (!flags.optimizer.empty()) options.optimizer = OptimizersByName().at(flags.optimizer);
  options.runs = flags.options.runs;
  options.seed = flags.options.seed;
  options.comm = flags.threads;
  EngineTuning tuning;
  if (named) {
    WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<Upstream> upstream, Upstream::Start(*named));
    WEFT_ASSIGN_OR_RETURN(const UpstreamTuning scores,
                          RetuneForUpstream(*model, *upstream, set, translate, options));
    std::fputs(scores.Report().c_str(), stderr);
    tuning = scores.together;
  } else {
    WEFT_ASSIGN_OR_RETURN(tuning, RetuneModel(*model, set, translate, options));
  }
  WarnIfNothingMatches(tuning.bleu);
  if (flags.save) WEFT_RETURN_IF_ERROR(SaveTuning(flags.model, translate, tuning));
  return tuning.weights;
}

absl::Status RunTune(const TuneFlags& flags) {
  Weights start;
  if (!flags.start.empty()) {
    WEFT_ASSIGN_OR_RETURN(start, ReadWeights(flags.start));
  }
  WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> out, OutputFile::Create(flags.out));
  WEFT_ASSIGN_OR_RETURN(const Weights tuned,
                        flags.model.empty() ? TuneOnList(flags, start) : TuneOnModel(flags, start));
  out->Write(FormatWeights(tuned));
  return out->Close();
}

Flag AddRetuningFlags(Command tune, TuneFlags& flags) {
  const auto add = [&](const char* name, auto* value, const char* help) {
    return tune.Add(name, value, help).Group("Tuning a model's engine");
  };
  const Flag model = add("--model", &flags.model, "Tune by decoding with this model").Shown("DIR");
  model.Needs(
      add("--source", &flags.source, "The dev set's source text").Shown("FILE").Needs(model));
  add("--hints", &flags.hints, "Other systems' translations of it, as for `weft translate`")
      .Shown("FILE")
      .Needs(model);
  add("--engine", &flags.engine, "The model's first by default").Shown("NAME").Needs(model);
  add("--rounds", &flags.decoding.rounds, "The most rounds of decoding and optimising")
      .Shown("N")
      .Range(1, 1000)
      .Needs(model);
  add("--list-size", &flags.decoding.nbest, "Translations of each sentence in each round")
      .Shown("N")
      .Range(2, 10'000)
      .Needs(model);
  add("--save", &flags.save, "Also put the weights into the model; a rebuild keeps those for hints")
      .Needs(model);
  flags.upstream.AddTo(tune).Needs(model);
  return model;
}

}  // namespace

void AddTuneCommand(Command program) {
  const auto flags = std::make_shared<TuneFlags>();
  std::vector<std::string> optimizers;
  for (const auto& [name, optimizer] : OptimizersByName()) optimizers.push_back(name);
  const Command tune =
      program.Subcommand("tune", "Fit the weights of an n-best list or a model, for BLEU");
  const Flag model = AddRetuningFlags(tune, *flags);
  tune.Add("--nbest", &flags->nbest, "The dev set's list; - is standard input")
      .Shown("FILE")
      .Excludes(model);
  AddPerSentenceFlag(tune, &flags->per_sentence);
  tune.Add("--reference", &flags->references, "A file for each reference").Required().Shown("FILE");
  tune.Add("--out", &flags->out, "Where to write the weights; - is standard output").Shown("FILE");
  tune.Add("--weights", &flags->start,
           "Starting weights, or a moses.ini; by default the model's, or recovered from the totals")
      .Shown("FILE");
  tune.Add("--optimizer", &flags->optimizer, "How to search; by default expected-bleu")
      .OneOf(optimizers);
  tune.Add("--runs", &flags->options.runs,
           "Runs to average (mira: 4, pro: 10), or MERT's starting points (10); 0 is the default")
      .Range(0, 10'000);
  tune.Add("--seed", &flags->options.seed, "Seeds the runs");
  AddTokenizeFlag(tune, &flags->tokenize,
                  "How BLEU finds words; by default as suits the references");
  tune.Add("--lowercase", &flags->lowercase, "Ignore case");
  tune.Add("--keep-subwords", &flags->keep_subwords, "Do not join the list's subwords");
  AddThreadsFlag(tune, &flags->threads);
  AddEncodingFlag(tune, &flags->text);
  tune.Footer(
      "Examples:\n"
      "  weft-train tune --nbest dev.scored --reference dev.fr --out weights\n"
      "  weft-train tune --model model --source dev.en --reference dev.fr --out weights");
  tune.Action([tune, flags] {
    WEFT_RETURN_IF_ERROR(CheckOutputs(tune, {"--out"}));
    return RunTune(*flags);
  });
}

}  // namespace weft
