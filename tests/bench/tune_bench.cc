// Compares the optimisers on a pair of n-best lists of tokenised text: how well their weights carry
// over to other sentences, how much that depends on the seed, and how long they take.

#include <cmath>
#include <ctime>
#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/parallel/threads.h"
#include "base/status.h"
#include "cli/command.h"
#include "tune/list_tuner.h"

namespace weft {
namespace {

struct TuneBenchFlags {
  std::vector<std::string> files;
  int seeds = 5;
};

absl::StatusOr<TuningData> ReadBenchList(const std::string& list, const std::string& reference) {
  WEFT_ASSIGN_OR_RETURN(const References references, References::Read({reference}, ""));
  WEFT_ASSIGN_OR_RETURN(NBestReader reader, NBestReader::Open(list));
  return ReadTuningData(reader, references, {MetricTokenizer::kNone, false, nullptr, ""});
}

std::string MeanAndDeviation(const std::vector<double>& values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / values.size();
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return absl::StrFormat("%.2f +- %.2f", mean, std::sqrt(squares / (values.size() - 1)));
}

absl::Status RunTuneBench(const TuneBenchFlags& flags) {
  if (flags.files.size() != 4) return UsageError("expected four files");
  WEFT_ASSIGN_OR_RETURN(TuningData dev, ReadBenchList(flags.files[0], flags.files[1]));
  WEFT_ASSIGN_OR_RETURN(TuningData test, ReadBenchList(flags.files[2], flags.files[3]));
  const Weights start = RecoverWeights(dev);
  RecoverWeights(test);  // Gives it the same features.
  absl::PrintF("%-14s %-14s %-14s %-12s %s\n", "optimiser", "dev BLEU", "test BLEU", "test length",
               "CPU s a seed");
  for (const auto& [name, optimizer] : OptimizersByName()) {
    std::vector<double> on_dev;
    std::vector<double> on_test;
    BleuStats all;
    const std::clock_t began = std::clock();
    for (int seed = 1; seed <= flags.seeds; ++seed) {
      const OptimizerOptions options = {optimizer, 0, AvailableCores(),
                                        static_cast<uint64_t>(seed)};
      WEFT_ASSIGN_OR_RETURN(const ListTuning tuning, TuneLists(dev, start, options));
      WEFT_ASSIGN_OR_RETURN(const std::vector<double> weights, test.space.Flatten(tuning.weights));
      const BleuStats stats = StatsOfBest(test.lists, weights);
      on_dev.push_back(tuning.after.Bleu());
      on_test.push_back(stats.Bleu());
      all.Add(stats);
    }
    absl::PrintF("%-14s %-14s %-14s %-12.3f %.1f\n", name, MeanAndDeviation(on_dev),
                 MeanAndDeviation(on_test), all.LengthRatio(),
                 static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC / flags.seeds);
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  weft::TuneBenchFlags flags;
  return weft::RunProgram(
      "tune_bench", "Compares the optimisers.", argc, argv, [&](weft::Command program) {
        program.Add("files", &flags.files, "DEV_LIST DEV_REFERENCE TEST_LIST TEST_REFERENCE")
            .Required();
        program.Add("--seeds", &flags.seeds, "Seeds for each optimiser").Range(2, 1000);
        program.Action([&] { return weft::RunTuneBench(flags); });
      });
}
