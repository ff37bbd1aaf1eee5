// What each feature adds to the combined engine: test BLEU with it removed and the rest tuned
// again.

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "cli/command.h"
#include "model/engine_choice.h"
#include "tests/bench/translation_support.h"
#include "tune/engine_tuner.h"

namespace weft {
namespace {

struct AblationBench {
  std::string model;
  std::string dev_source;
  std::string dev_reference;
  std::string source;
  std::string reference;
  std::vector<std::string> removals;
  std::optional<int> beam;
  int rounds = 2;
  int threads = AvailableCores();
};

// The engine computes only the features that its weights name.
Weights WithoutFeatures(const Weights& all, const std::vector<std::string>& removed) {
  Weights rest;
  for (const NamedValues& entry : all.entries()) {
    if (std::count(removed.begin(), removed.end(), entry.name) == 0)
      rest.Set(entry.name, entry.values);
  }
  return rest;
}

absl::Status RunAblationBench(const AblationBench& bench) {
  WEFT_ASSIGN_OR_RETURN(const auto model, Model::Load(bench.model));
  TranslateOptions combined;
  combined.engine = "combined";
  WEFT_ASSIGN_OR_RETURN(const EngineChoice choice, ChooseEngine(*model, combined));
  const LoadedParts& loaded = model->loaded();
  const Weights& start = choice.set->weights;
  WEFT_ASSIGN_OR_RETURN(const TestSet dev,
                        ReadTestSet(loaded, bench.dev_source, bench.dev_reference));
  WEFT_ASSIGN_OR_RETURN(const TestSet test, ReadTestSet(loaded, bench.source, bench.reference));
  for (const std::string& removal : bench.removals) {
    const std::vector<std::string> names = absl::StrSplit(removal, '+');
    for (const std::string& name : names) {
      if (name != "nothing" && start.Find(name) == nullptr) return UsageError("no feature " + name);
    }
    const Engine& engine = *choice.entry->engine;
    EngineTuningOptions tuning;
    tuning.start = WithoutFeatures(start, names);
    tuning.rounds = bench.rounds;
    tuning.nbest = 40;
    tuning.comm = bench.threads;
    tuning.search.beam = bench.beam;
    WEFT_ASSIGN_OR_RETURN(const EngineTuning tuned,
                          TuneEngine(engine, dev.sources, dev.references, tuning));
    SearchOptions options;
    options.beam = bench.beam;
    options.weights = &tuned.weights;
    WEFT_ASSIGN_OR_RETURN(const Decoded decoded,
                          DecodeTestSet(engine, test, options, bench.threads));
    absl::PrintF("without %s: dev BLEU %.2f, test BLEU %.2f\n", removal, tuned.bleu,
                 decoded.stats.Bleu());
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  weft::AblationBench bench;
  return weft::RunProgram(
      "ablation_bench", "Shows what each feature of the combined engine adds.", argc, argv,
      [&](weft::Command program) {
        program.Add("model", &bench.model, "A model folder").Required();
        program.Add("dev-source", &bench.dev_source, "Text to tune on").Required();
        program.Add("dev-reference", &bench.dev_reference, "Its translation").Required();
        program.Add("source", &bench.source, "Text to test on").Required();
        program.Add("reference", &bench.reference, "Its translation").Required();
        program.Add("--without", &bench.removals, "Runs, such as nothing,Jump0,Crf0+CrfRerank0")
            .CommaSeparated()
            .Required();
        program.Add("--beam", &bench.beam, "The search's beam").Range(1, 10000);
        program.Add("--rounds", &bench.rounds, "Rounds of tuning for each run").Range(0, 100);
        program.Add("--threads", &bench.threads, "Threads to use").Range(1, 1024);
        program.Action([&] { return weft::RunAblationBench(bench); });
      });
}
