#include "engines/fst/reordering_choice.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/status.h"
#include "metrics/bleu.h"

namespace weft {
namespace {

constexpr size_t kSampleWords = 4000;
constexpr double kClearGain = 0.2;  // In BLEU.

class DevSample {
 public:
  DevSample(absl::Span<const Sentence> sources, absl::Span<const Sentence> references) {
    size_t words = 0;
    for (const Sentence& source : sources) words += source.size();
    const size_t step = words / kSampleWords + 1;
    for (size_t i = 0; i < sources.size(); i += step) {
      if (sources[i].size() == 0) continue;
      sources_.push_back(&sources[i]);
      references_.emplace_back().Add(WordSymbols(references[i].tokens));
    }
  }

  absl::StatusOr<double> Bleu(const Engine& engine, ReorderingSetting setting, int threads) const {
    const Weights weights = engine.DefaultWeights();
    SearchOptions options;
    options.weights = &weights;
    options.reordering = setting.reordering;
    options.window = setting.window;
    std::vector<BleuStats> stats(sources_.size());
    WEFT_RETURN_IF_ERROR(ParallelTry(sources_.size(), threads, [&](size_t i, int) -> absl::Status {
      WEFT_ASSIGN_OR_RETURN(const auto best, engine.Translate(*sources_[i], options));
      stats[i] = references_[i].Compare(WordSymbols(best[0].target.tokens));
      return absl::OkStatus();
    }));
    BleuStats total;
    for (const BleuStats& sentence : stats) total.Add(sentence);
    return total.Bleu();
  }

 private:
  std::vector<const Sentence*> sources_;
  std::vector<BleuReferences> references_;
};

// The quickest first.
std::vector<ReorderingSetting> SettingsToTry(std::optional<Reordering> only,
                                             std::optional<int> only_window) {
  const std::vector<int> windows =
      only_window ? std::vector<int>{*only_window} : std::vector<int>{1, 3, 6, 12};
  std::vector<ReorderingSetting> settings;
  if (only.value_or(Reordering::kNone) == Reordering::kNone) {
    settings.push_back({Reordering::kNone, only_window.value_or(ReorderingSetting().window)});
  }
  for (const int window : windows) {
    for (const Reordering reordering : {Reordering::kOutput, Reordering::kSource}) {
      if (only.value_or(reordering) == reordering) settings.push_back({reordering, window});
    }
  }
  return settings;
}

std::string DescribeSetting(ReorderingSetting setting) {
  if (setting.reordering == Reordering::kNone) return "none";
  return absl::StrCat(ReorderingName(setting.reordering), " within ", setting.window);
}

}  // namespace

absl::string_view ReorderingName(Reordering reordering) {
  constexpr const char* kNames[] = {"none", "output", "source", "phrase"};
  return kNames[static_cast<int>(reordering)];
}

absl::StatusOr<ReorderingSetting> ChooseReordering(const Engine& engine,
                                                   absl::Span<const Sentence> sources,
                                                   absl::Span<const Sentence> references,
                                                   std::optional<Reordering> reordering,
                                                   std::optional<int> window, int threads) {
  const std::vector<ReorderingSetting> settings = SettingsToTry(reordering, window);
  ReorderingSetting best = settings.front();
  if (settings.size() == 1) return best;
  const DevSample sample(sources, references);
  double best_bleu = -1;
  std::string results;
  Progress progress("trying reorderings", settings.size());
  for (const ReorderingSetting setting : settings) {
    WEFT_ASSIGN_OR_RETURN(const double bleu, sample.Bleu(engine, setting, threads));
    absl::StrAppendFormat(&results, "%s%s %.1f", results.empty() ? "" : ", ",
                          DescribeSetting(setting), bleu);
    if (bleu > best_bleu + kClearGain) {
      best = setting;
      best_bleu = bleu;
    }
    progress.Advance();
  }
  LogInfo(absl::StrCat("fst reordering: ", DescribeSetting(best), " (dev BLEU: ", results, ")"));
  return best;
}

}  // namespace weft
