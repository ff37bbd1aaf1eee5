#include "build/remember.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "build/model_edit.h"
#include "build/stored_pairs.h"
#include "build/teaching.h"
#include "corpus/cleaning.h"
#include "corpus/language_check.h"
#include "engines/common/memory_component.h"
#include "io/normalize.h"
#include "model/folder.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// The newest first, and one for each CorrectionKey().
std::vector<TextPair> MergeCorrections(const std::vector<TextPair>& given,
                                       const std::vector<TextPair>& earlier,
                                       RememberReport& report) {
  std::vector<TextPair> merged;
  absl::flat_hash_set<std::string> keys;
  for (auto pair = given.rbegin(); pair != given.rend(); ++pair) {
    if (keys.insert(CorrectionKey(*pair)).second) merged.push_back(*pair);
  }
  const size_t count = merged.size();
  for (const TextPair& pair : earlier) {
    if (keys.contains(CorrectionKey(pair))) {
      ++report.replaced;
    } else {
      merged.push_back(pair);
    }
  }
  report.added = count - report.replaced;
  report.total = merged.size();
  return merged;
}

absl::StatusOr<ParallelText> ReadWholePairs(CorpusRequest corpus, const TextSettings& settings) {
  corpus.source_language = settings.source_language;
  corpus.target_language = settings.target_language;
  corpus.plural_forms = true;
  WEFT_ASSIGN_OR_RETURN(ParallelText text, ReadCorpus(corpus));
  const auto blank = std::remove_if(text.pairs.begin(), text.pairs.end(), [](const TextPair& pair) {
    return TrimSpace(pair.source).empty() || TrimSpace(pair.target).empty();
  });
  if (blank != text.pairs.end())
    LogInfo(absl::StrCat("skipped ", text.pairs.end() - blank, " pairs with an empty side"));
  text.pairs.erase(blank, text.pairs.end());
  return text;
}

absl::StatusOr<std::vector<TextPair>> SoundCorrections(const ParallelText& text,
                                                       const TextPart& model,
                                                       const RememberOptions& options) {
  if (options.check_language) {
    absl::Status status = CheckLanguage(text, Side::kTarget, model.text, model.target_words);
    status.Update(CheckLanguage(text, Side::kSource, model.text, model.source_words));
    if (!status.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(status.message(), "; if they are, give --no-check-language"));
    }
  }
  const PairSpool spool = PairSpool::Of(text.pairs, text.files);
  const std::vector<bool> out_of_step =
      options.check_step ? FindPairsOutOfStep(spool) : std::vector<bool>(spool.size());
  const std::vector<bool> broken = FindBrokenPlaceholders(spool, model.text, options.threads);
  std::vector<TextPair> sound;
  for (size_t i = 0; i < text.pairs.size(); ++i) {
    if (!out_of_step[i] && !broken[i]) sound.push_back(text.pairs[i]);
  }
  if (!sound.empty()) return sound;
  return absl::InvalidArgumentError(
      absl::StrCat(absl::StrJoin(text.files, ", "), ": no pairs to remember"));
}

// What one call of Forget() asks for, and what has been found of it.
class Forgetting {
 public:
  // An empty `target` stands for any.
  void Ask(absl::string_view source, absl::string_view target, std::string name) {
    asked_.insert(HashPair(source, target));
    missing_.emplace(HashPair(source, target), std::move(name));
  }

  // Returns how many pairs it has removed.
  absl::StatusOr<size_t> RemoveFrom(const std::string& name, ModelEdit& edit) {
    const Manifest::Part* part = edit.manifest().FindPart(name);
    if (part == nullptr) return 0;
    WEFT_ASSIGN_OR_RETURN(const PairStore store, OpenPairStore(edit.folder(), *part));
    size_t removed = 0;
    const auto keep = [&](const StoredPair& pair) {
      if (!IsForgotten(asked_, pair.source, pair.target)) return true;
      ++removed;
      edit.manifest().forgotten.insert(HashPair(pair.source, pair.target));
      missing_.erase(HashPair(pair.source, pair.target));
      missing_.erase(HashPair(pair.source, ""));
      return false;
    };
    WEFT_RETURN_IF_ERROR(
        edit.SetPart(name, [&](const PartWriter& out) { return store.WriteOnly(keep, out); }));
    return removed;
  }

  const std::set<uint64_t>& asked() const { return asked_; }

  void WarnOfMissing() const {
    constexpr size_t kExamples = 3;
    if (missing_.empty()) return;
    std::vector<std::string> names;
    names.reserve(missing_.size());
    for (const auto& [hash, name] : missing_) names.push_back(name);
    std::sort(names.begin(), names.end());
    if (names.size() > kExamples) {
      names.resize(kExamples);
      names.emplace_back("...");
    }
    LogWarning(absl::StrCat("the model does not hold ", missing_.size(), " of the ", asked_.size(),
                            " given: ", absl::StrJoin(names, ", ")));
  }

 private:
  std::set<uint64_t> asked_;
  std::map<uint64_t, std::string> missing_;
};

}  // namespace

absl::StatusOr<RememberReport> Remember(const std::filesystem::path& model,
                                        const CorpusRequest& corpus,
                                        const RememberOptions& options) {
  RememberReport report;
  WEFT_RETURN_IF_ERROR(ModelEdit::Apply(model, [&](ModelEdit& edit) -> absl::Status {
    const Manifest& manifest = edit.manifest();
    WEFT_RETURN_IF_ERROR(CheckHasMemory(model, manifest));
    WEFT_ASSIGN_OR_RETURN(const TextPart text, ReadTextPart(edit.folder(), manifest));
    WEFT_ASSIGN_OR_RETURN(const ParallelText given, ReadWholePairs(corpus, manifest.text));
    WEFT_ASSIGN_OR_RETURN(const auto sound, SoundCorrections(given, text, options));
    WEFT_ASSIGN_OR_RETURN(const auto earlier, ReadStoredCorrections(edit.folder(), manifest));
    const std::vector<TextPair> merged = MergeCorrections(sound, earlier, report);
    WEFT_RETURN_IF_ERROR(edit.SetPart(kCorrectionsPart, [&](const PartWriter& part) {
      return PairStore::Write(PairSpool::Of(merged), text.text.analyzer(Side::kSource),
                              options.threads, part);
    }));
    return Teach(edit, merged, options.threads);
  }));
  return report;
}

absl::StatusOr<ForgetReport> Forget(const std::filesystem::path& model, const CorpusRequest& corpus,
                                    const std::vector<std::string>& sources) {
  ForgetReport report;
  WEFT_RETURN_IF_ERROR(ModelEdit::Apply(model, [&](ModelEdit& edit) -> absl::Status {
    Manifest& manifest = edit.manifest();
    WEFT_RETURN_IF_ERROR(CheckHasMemory(model, manifest));
    Forgetting forgetting;
    for (const std::string& source : sources) forgetting.Ask(Normalize(source), "", Quote(source));
    WEFT_ASSIGN_OR_RETURN(const ParallelText given, ReadWholePairs(corpus, manifest.text));
    for (const TextPair& pair : given.pairs) {
      forgetting.Ask(pair.source, pair.target,
                     absl::StrCat(given.files[pair.file], ":", pair.line));
    }
    WEFT_ASSIGN_OR_RETURN(auto corrections, ReadStoredCorrections(edit.folder(), manifest));
    WEFT_ASSIGN_OR_RETURN(report.corrections, forgetting.RemoveFrom(kCorrectionsPart, edit));
    if (report.corrections > 0) {
      const auto is_gone = [&](const TextPair& pair) {
        return IsForgotten(forgetting.asked(), pair.source, pair.target);
      };
      corrections.erase(std::remove_if(corrections.begin(), corrections.end(), is_gone),
                        corrections.end());
      WEFT_RETURN_IF_ERROR(Teach(edit, corrections, AvailableCores()));
    }
    WEFT_ASSIGN_OR_RETURN(report.corpus_pairs, forgetting.RemoveFrom(kMemoryPart, edit));
    if (manifest.FindPart(kMemoryPart) != nullptr) {
      forgetting.WarnOfMissing();
    } else {
      // The model cannot tell what its corpus had, so the next build must look for all of it.
      manifest.forgotten.insert(forgetting.asked().begin(), forgetting.asked().end());
    }
    return absl::OkStatus();
  }));
  return report;
}

}  // namespace weft
