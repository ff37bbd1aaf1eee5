#include "engines/fst/reordering_choice.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/status.h"
#include "tune/dev_set.h"

namespace weft {
namespace {

constexpr size_t kSampleWords = 4000;
constexpr double kClearGain = 0.2;  // In BLEU.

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
  WEFT_ASSIGN_OR_RETURN(
      DevSet dev, DevSet::Create(engine, engine.DefaultWeights(),
                                 {sources, references, kSampleWords}, DevMetric::kBleu, threads));
  auto setting = settings.begin();
  const auto current_trial = [&] {
    DevTrial trial = {engine.DefaultWeights()};
    trial.search.reordering = setting->reordering;
    trial.search.window = setting->window;
    return trial;
  };
  std::string results;
  const auto next_setting = [&](const DevResult& result, DevTrial& trial) {
    absl::StrAppendFormat(&results, "%s%s %.1f", results.empty() ? "" : ", ",
                          DescribeSetting(*setting), *trial.score);
    if (result.is_best) best = *setting;
    if (++setting == settings.end()) return false;
    trial = current_trial();
    return true;
  };
  WEFT_RETURN_IF_ERROR(dev.Tune(current_trial(), kClearGain, next_setting).status());
  LogInfo(absl::StrCat("fst reordering: ", DescribeSetting(best), " (dev BLEU: ", results, ")"));
  return best;
}

}  // namespace weft
