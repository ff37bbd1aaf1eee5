#include "text/parallel_text.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace weft {
namespace {

absl::StatusOr<std::vector<std::string>> ReadOneSide(const std::string& path,
                                                     const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, options));
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  std::vector<std::string> lines;
  while (reader.Next()) lines.emplace_back(reader.line());
  WEFT_RETURN_IF_ERROR(reader.status());
  return lines;
}

}  // namespace

absl::StatusOr<ParallelText> ReadLinePairs(const std::string& source_path,
                                           const std::string& target_path,
                                           const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(std::vector<std::string> source, ReadOneSide(source_path, options));
  WEFT_ASSIGN_OR_RETURN(std::vector<std::string> target, ReadOneSide(target_path, options));
  if (source.size() != target.size()) {
    return absl::InvalidArgumentError(
        absl::StrCat(source_path, " has ", source.size(), " lines but ", target_path, " has ",
                     target.size(), "; each source line needs its translation on the same line"));
  }
  ParallelText text = {{source_path}, {}};
  text.pairs.reserve(source.size());
  for (uint32_t i = 0; i < source.size(); ++i) {
    text.pairs.push_back({std::move(source[i]), std::move(target[i]), 0, i + 1});
  }
  return text;
}

absl::StatusOr<ParallelText> ReadParallelFiles(const std::vector<std::string>& paths,
                                               const std::string&, const std::string&,
                                               const InputOptions& options) {
  ParallelText text = {paths, {}};
  for (uint32_t file = 0; file < paths.size(); ++file) {
    WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(paths[file], options));
    while (reader.Next()) {
      const absl::string_view line = reader.line();
      const size_t bars = line.find("|||");
      if (bars == absl::string_view::npos) return reader.Error("expected source ||| target");
      text.pairs.push_back({std::string(absl::StripAsciiWhitespace(line.substr(0, bars))),
                            std::string(absl::StripAsciiWhitespace(line.substr(bars + 3))), file,
                            static_cast<uint32_t>(reader.line_number())});
    }
    WEFT_RETURN_IF_ERROR(reader.status());
  }
  return text;
}

}  // namespace weft
