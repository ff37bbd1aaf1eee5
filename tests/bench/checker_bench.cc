// checker_bench MODEL DEV_SOURCE DEV_TARGET SOURCE TARGET KINDS
//
// The share of each kind of pair that the checker keeps: fitted on every fault, and then with the
// faults that match one kind left out. KINDS has a line for each pair, such as "clean" or
// "misaligned". The model must not have been trained on any of the pairs.

#include <cstdio>
#include <map>
#include <string>
#include <vector>

#include "check/text_checker.h"
#include "engines/common/loaded_parts.h"
#include "io/line_reader.h"
#include "model/model.h"

namespace weft {
namespace {

const std::map<std::string, std::vector<Fault>>& FaultsOfKinds() {
  static const auto* const faults = new std::map<std::string, std::vector<Fault>>{
      {"misaligned", {kUnrelatedFault}},
      {"copy-of-source", {kUntranslatedFault}},
      {"half-translated", {kUntranslatedFault}},
      {"copy-of-target", {kForeignSourceFault}},
      {"sides-swapped", {kForeignSourceFault, kForeignTargetFault}},
      {"wrong-language", {kForeignTargetFault}},
      {"target-truncated", {kOmittedFault}},
      {"sentence-omitted", {kOmittedFault}},
      {"source-truncated", {kAddedFault}},
      {"sentence-added", {kAddedFault}},
      {"source-shuffled", {kGarbledSourceFault}},
      {"target-shuffled", {kGarbledTargetFault}},
      {"number-changed", {kNumberFault}},
      {"negation-dropped", {kNegationLostFault}}};
  return *faults;
}

void Measure(char** paths) {
  const auto model = Model::Load(paths[0]).value();
  const LoadedParts& loaded = model->loaded();
  std::vector<std::vector<std::string>> files;
  for (int i = 1; i <= 5; ++i) files.push_back(ReadLines(paths[i]).value());
  std::vector<SentencePair> dev;
  for (size_t i = 0; i < files[0].size(); ++i) {
    SentencePair pair = {
        {loaded.text.Tokenize(Side::kSource, files[0][i]), loaded.source_words},
        {loaded.text.Tokenize(Side::kTarget, files[1].at(i)), loaded.target_words}};
    if (pair.source.size() > 0 && pair.target.size() > 0) dev.push_back(std::move(pair));
  }
  const auto& profiles = loaded.Get<LanguageProfiles>();
  const auto& aligner = loaded.Get<WordAligner>();
  const std::vector<CheckerExample> examples = MakeCheckerExamples(profiles, aligner, dev, 1, 2);
  std::map<std::string, std::vector<size_t>> rows;
  for (size_t i = 0; i < files[4].size(); ++i) rows[files[4][i]].push_back(i);
  const auto kept = [&](const TextChecker& checker, const std::vector<size_t>& some) {
    double count = 0;
    for (const size_t i : some) {
      const CheckedText source(loaded.text, Side::kSource, files[2].at(i));
      count += checker.Check(source, {loaded.text, Side::kTarget, files[3].at(i)}).sound() ? 1 : 0;
    }
    return 100 * count / static_cast<double>(some.size());
  };
  std::printf("%-18s %8s %8s %9s\n", "kind", "pairs", "kept %", "left out");
  for (const auto& [kind, some] : rows) {
    std::printf("%-18s %8zu %8.1f", kind.c_str(), some.size(),
                kept(loaded.Get<TextChecker>(), some));
    if (const auto faults = FaultsOfKinds().find(kind); faults != FaultsOfKinds().end()) {
      std::bitset<kFaults> left_out;
      for (const Fault fault : faults->second) left_out.set(fault);
      std::printf(" %9.1f", kept({profiles, aligner, Checker::Fit(examples, left_out), ""}, some));
    }
    std::printf("\n");
  }
}

}  // namespace
}  // namespace weft

int main(int argc, char** argv) {
  if (argc != 7) {
    std::fputs("usage: checker_bench MODEL DEV_SOURCE DEV_TARGET SOURCE TARGET KINDS\n", stderr);
    return 2;
  }
  weft::Measure(argv + 1);
}
