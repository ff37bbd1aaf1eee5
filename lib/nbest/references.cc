#include "nbest/references.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"

namespace weft {
namespace {

absl::Status CheckCoverage(const std::string& list_name, const References& references,
                           const std::vector<bool>& listed) {
  std::vector<size_t> missing;  // A decoder may give no list for an empty line.
  size_t end = 0;
  for (size_t id = 0; id < listed.size(); ++id) {
    if (listed[id]) {
      end = id + 1;
    } else if (!absl::StripAsciiWhitespace(references.sentences[id].front()).empty()) {
      missing.push_back(id);
    }
  }
  if (end == 0 || (!missing.empty() && missing.back() >= end)) {
    return absl::InvalidArgumentError(absl::StrCat(list_name, " has lists for ", end,
                                                   " sentences, but ", references.name, " has ",
                                                   listed.size(), " lines"));
  }
  if (!missing.empty()) {
    LogWarning(absl::StrCat(list_name, " has no hypothesis for ", missing.size(), " of ",
                            listed.size(), " sentences; the first has id ", missing.front()));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<References> References::Read(absl::Span<const std::string> paths,
                                            const std::string& encoding) {
  InputOptions input;
  input.encoding = encoding;
  input.normalize = false;
  References references;
  for (const std::string& path : paths) {
    WEFT_ASSIGN_OR_RETURN(std::vector<std::string> lines, ReadLines(path, input));
    if (lines.empty()) return absl::InvalidArgumentError(absl::StrCat(path, " is empty"));
    if (references.sentences.empty()) {
      references.name = path;
      references.sentences.resize(lines.size());
    }
    WEFT_RETURN_IF_ERROR(references.CheckLineCount(path, lines.size()));
    for (size_t i = 0; i < lines.size(); ++i)
      references.sentences[i].push_back(std::move(lines[i]));
  }
  return references;
}

absl::Status References::CheckLineCount(const std::string& other, size_t lines) const {
  if (lines == sentences.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(other, " has ", lines,
                                                 lines == 1 ? " line" : " lines", ", but ", name,
                                                 " has ", sentences.size()));
}

NBestOptions References::ForLists(NBestOptions options) const {
  options.read_alignments = false;
  options.count_sentences = [count = sentences.size()] { return count; };
  options.keep_hyphens = std::any_of(sentences.begin(), sentences.end(), [](const auto& texts) {
    return absl::StrContains(texts.front(), " @-@ ");
  });
  return options;
}

std::vector<absl::string_view> FirstOfEach(const std::vector<std::vector<std::string>>& sentences) {
  std::vector<absl::string_view> texts;
  texts.reserve(sentences.size());
  for (const std::vector<std::string>& sentence : sentences) texts.emplace_back(sentence.front());
  return texts;
}

absl::Status ForEachList(NBestReader& reader, const References& references,
                         absl::FunctionRef<absl::Status(std::vector<NBestEntry>&)> take) {
  std::vector<bool> listed(references.sentences.size());
  std::vector<NBestEntry> list;
  uint64_t highest_id = 0;
  for (NBestEntry entry;;) {
    WEFT_ASSIGN_OR_RETURN(const bool more, reader.Next(entry));
    if (!list.empty() && (!more || entry.id != list.front().id)) {
      WEFT_RETURN_IF_ERROR(take(list));
      list.clear();
    }
    if (!more) break;
    highest_id = std::max(highest_id, entry.id);
    if (highest_id >= listed.size()) continue;  // Read on, to give the count.
    listed[entry.id] = true;
    list.push_back(std::exchange(entry, {}));
  }
  if (highest_id >= listed.size()) {
    return absl::InvalidArgumentError(absl::StrCat(reader.name(), " has lists for ", highest_id + 1,
                                                   " sentences, but ", references.name, " has ",
                                                   listed.size(), " lines (ids start at 0)"));
  }
  return CheckCoverage(reader.name(), references, listed);
}

}  // namespace weft
