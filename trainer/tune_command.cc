#include <algorithm>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/progress.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "decode/weights_file.h"
#include "trainer/commands.h"
#include "tune/list_tuner.h"

namespace weft {
namespace {

struct TuneFlags {
  std::string nbest = "-";
  std::vector<std::string> references;
  std::string out = "-";
  std::string start;
  std::string optimizer = "expected-bleu";
  OptimizerOptions options;
  int threads = 1;
  std::string tokenize;
  bool lowercase = false;
  bool keep_subwords = false;
  InputOptions text;
};

WordOptions TuningWords(const TuneFlags& flags, const References& references) {
  WordOptions words;
  words.lowercase = flags.lowercase;
  const bool split =
      flags.tokenize.empty() ? LooksUntokenized(references) : flags.tokenize == "13a";
  words.tokenizer = split ? MetricTokenizer::k13a : MetricTokenizer::kNone;
  return words;
}

absl::StatusOr<TuningData> ReadListsToTune(const TuneFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(const References references,
                        References::Read(flags.references, flags.text.encoding));
  WEFT_ASSIGN_OR_RETURN(NBestReader reader,
                        NBestReader::Open(flags.nbest, {flags.text.encoding, !flags.keep_subwords,
                                                        /*read_alignments=*/false}));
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

absl::Status RunTune(const TuneFlags& flags) {
  const Stopwatch stopwatch;
  Weights start;
  if (!flags.start.empty()) {
    WEFT_ASSIGN_OR_RETURN(start, ReadWeights(flags.start));
  }
  WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> out, OutputFile::Create(flags.out));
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
  options.optimizer = OptimizersByName().at(flags.optimizer);
  WEFT_ASSIGN_OR_RETURN(const ListTuning tuning, TuneLists(data, start, options));
  LogInfo(absl::StrFormat("%s: dev BLEU %.2f -> %.2f, length ratio %.3f -> %.3f (%s)",
                          flags.optimizer, tuning.before.Bleu(), tuning.after.Bleu(),
                          tuning.before.LengthRatio(), tuning.after.LengthRatio(),
                          FormatSeconds(stopwatch.Seconds())));
  out->Write(FormatWeights(tuning.weights));
  return out->Close();
}

}  // namespace

void AddTuneCommand(Command program) {
  const auto flags = std::make_shared<TuneFlags>();
  std::vector<std::string> optimizers;
  for (const auto& [name, optimizer] : OptimizersByName()) optimizers.push_back(name);
  const Command tune =
      program.Subcommand("tune", "Fit feature weights to an n-best list, for BLEU");
  tune.Add("--nbest", &flags->nbest, "The dev set's list; - is standard input").Shown("FILE");
  tune.Add("--reference", &flags->references, "A file for each reference").Required().Shown("FILE");
  tune.Add("--out", &flags->out, "Where to write the weights; - is standard output").Shown("FILE");
  tune.Add("--weights", &flags->start,
           "Starting weights, or a moses.ini; by default they are recovered from the totals")
      .Shown("FILE");
  tune.Add("--optimizer", &flags->optimizer, "How to search").OneOf(optimizers);
  tune.Add("--runs", &flags->options.runs,
           "Runs to average (mira: 4, pro: 10), or MERT's starting points (10); 0 is the default")
      .Range(0, 10'000);
  tune.Add("--seed", &flags->options.seed, "Seeds the runs");
  tune.Add("--tokenize", &flags->tokenize,
           "How BLEU finds words; by default 13a if the references look untokenised, else none")
      .OneOf({"none", "13a"});
  tune.Add("--lowercase", &flags->lowercase, "Ignore case");
  tune.Add("--keep-subwords", &flags->keep_subwords, "Do not join the list's subwords");
  AddThreadsFlag(tune, &flags->threads);
  AddEncodingFlag(tune, &flags->text);
  tune.Footer("Example:\n  weft-train tune --nbest dev.scored --reference dev.fr --out weights");
  tune.Action([flags] { return RunTune(*flags); });
}

}  // namespace weft
