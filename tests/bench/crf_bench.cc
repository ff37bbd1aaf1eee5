// Scoring an n-best list on one thread, with the vector kernels and with the scalar ones.

#include <ctime>
#include <map>

#include "absl/strings/str_format.h"
#include "cli/command.h"
#include "learn/kernels.h"
#include "model/model.h"
#include "nbest/reader.h"

namespace weft {
namespace {

struct CrfBench {
  std::string model;
  std::string source;
  std::string nbest;
  uint64_t sentences = UINT64_MAX;
  ScoreOptions options;
};

absl::Status RunCrfBench(const CrfBench& bench) {
  WEFT_ASSIGN_OR_RETURN(const auto model, Model::Load(bench.model));
  WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> sources, ReadLines(bench.source));
  WEFT_ASSIGN_OR_RETURN(NBestReader reader, NBestReader::Open(bench.nbest));
  std::map<uint64_t, std::vector<Candidate>> lists;
  double hypotheses = 0;
  for (NBestEntry entry;; ++hypotheses) {
    WEFT_ASSIGN_OR_RETURN(const bool more, reader.Next(entry));
    if (!more || entry.id >= bench.sentences) break;
    if (entry.id >= sources.size()) return reader.Error(entry.line_number, "no such source line");
    lists[entry.id].push_back({entry.target.text, {}, entry.segmentation, entry.links});
  }
  // The vector path goes first, so it is the one that pays for cold pages.
  for (const bool scalar : {false, true}) {
    ForceScalarKernels(scalar);
    const std::clock_t start = std::clock();
    for (const auto& [id, list] : lists) {
      WEFT_RETURN_IF_ERROR(model->Score(sources[id], list, bench.options).status());
    }
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    absl::PrintF("%-8s %6.0f hypotheses a CPU second\n", KernelTarget(), hypotheses / seconds);
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  weft::CrfBench bench;
  return weft::RunProgram(
      "crf_bench", "Times n-best scoring with the vector and the scalar kernels.", argc, argv,
      [&](weft::Command program) {
        program.Add("model", &bench.model, "A model folder").Required();
        program.Add("source", &bench.source, "The source text").Required();
        program.Add("nbest", &bench.nbest, "Its n-best list").Required();
        program.Add("--sentences", &bench.sentences, "Stop after this many");
        program.Add("--features", &bench.options.features, "Not the defaults").CommaSeparated();
        program.Action([&] { return weft::RunCrfBench(bench); });
      });
}
