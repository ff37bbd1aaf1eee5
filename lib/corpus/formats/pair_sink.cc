#include "corpus/formats/pair_sink.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/utf8.h"
#include "io/normalize.h"
#include "text/tokenize/characters.h"

namespace weft {

PairSink::PairSink(std::string file, const CorpusRequest& request, PairSpool& text)
    : request(request), text_(text), first_(text.size()) {
  text.AddFile(std::move(file));
}

void PairSink::Add(absl::string_view source, absl::string_view target, uint64_t line,
                   const TextUse& use) {
  if (reader != nullptr && reader->has_bad_lines() &&
      (absl::StrContains(source, kReplacementCharacter) ||
       absl::StrContains(target, kReplacementCharacter))) {
    source = target = "";
  }
  text_.Add({Normalize(source),
             Normalize(target),
             static_cast<uint32_t>(text_.files().size() - 1),
             static_cast<uint32_t>(line),
             {Normalize(use.context), request.plural_forms ? use.count : kNoCount}});
}

void PairSink::AddEntry(absl::Span<const Wording> sources, absl::Span<const Wording> targets,
                        Standing standing, uint64_t line, const TextUse& use) {
  const auto is_blank = [](const Wording& each) { return TrimSpace(each.text).empty(); };
  if (std::all_of(sources.begin(), sources.end(), is_blank) ||
      std::all_of(targets.begin(), targets.end(), is_blank)) {
    standing = std::max(standing, Standing::kUntranslated);
  }
  if (!IsUsable(standing)) return Skip(SkipReason(standing), line);
  const auto admit = [&](const Wording& each) {
    if (is_blank(each)) return false;
    if (!IsUsable(each.standing)) Skip(SkipReason(each.standing), line);
    return IsUsable(each.standing);
  };
  const Wording* best = nullptr;
  for (const Wording& target : targets) {
    if (admit(target) && (best == nullptr || target.standing > best->standing)) best = &target;
  }
  for (const Wording& source : sources) {
    if (admit(source) && best != nullptr) Add(source.text, best->text, line, use);
  }
}

void PairSink::Tally::Add(uint64_t line) {
  constexpr size_t kExamples = 3;
  last_line = line;
  if (++count <= kExamples) {
    absl::StrAppend(&lines, count > 1 ? ", " : "", line);
  } else if (count == kExamples + 1) {
    lines += ", ...";
  }
}

std::string PairSink::Tally::Describe(absl::string_view what) const {
  return absl::StrCat(count, " ", what, count == 1 ? " (line " : " (lines ", lines, ")");
}

void PairSink::Skip(absl::string_view reason, uint64_t line) {
  skipped_[std::string(reason)].Add(line);
}

void PairSink::Mend(absl::string_view fault, uint64_t line) {
  Tally& tally = mended_[std::string(fault)];
  if (line != tally.last_line) tally.Add(line);
}

void PairSink::LogSkipped() const {
  if (size() == 0) LogWarning(absl::StrCat(file(), ": the file holds no pairs"));
  for (const auto& [fault, tally] : mended_)
    LogWarning(absl::StrCat(file(), ": mended ", tally.Describe(fault)));
  for (const auto& [reason, tally] : skipped_)
    LogInfo(absl::StrCat(file(), ": skipped ", tally.Describe(reason)));
}

absl::Status PairSink::Error(uint64_t line, absl::string_view cause) const {
  return absl::InvalidArgumentError(absl::StrCat(file(), ":", line, ": ", cause));
}

absl::Status PairSink::Unsuitable(absl::string_view cause) const {
  return absl::FailedPreconditionError(absl::StrCat(file(), ": ", cause));
}

absl::Status PairSink::WrongLanguages(absl::string_view found) const {
  return Unsuitable(absl::StrCat("no pairs from ", source_language, " to ", target_language,
                                 "; the file has ", EscapeControls(found)));
}

}  // namespace weft
