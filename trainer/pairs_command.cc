#include <filesystem>
#include <memory>
#include <string>

#include "absl/strings/match.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "corpus/parallel_text.h"
#include "trainer/commands.h"

namespace weft {
namespace {

// Writes tabs and line breaks as \t, \n and \r. A backslash is doubled only where it would read as
// the start of one of those, or of another doubled one.
void AppendPairField(absl::string_view text, std::string& out) {
  constexpr absl::string_view kLayout = "\t\n\r";
  for (size_t at = 0; at < text.size(); ++at) {
    if (const size_t kind = kLayout.find(text[at]); kind != absl::string_view::npos) {
      out += {'\\', "tnr"[kind]};
      continue;
    }
    out += text[at];
    if (text[at] == '\\' && at + 1 < text.size() && absl::StrContains("tnr\\\t\n\r", text[at + 1]))
      out += '\\';
  }
}

absl::Status RunPairs(const CorpusRequest& request) {
  if (request.empty()) return UsageError("give --source and --target, or --corpus");
  std::error_code ignored;
  WEFT_ASSIGN_OR_RETURN(const PairSpool text,
                        SpoolCorpus(request, std::filesystem::temp_directory_path(ignored)));
  WEFT_ASSIGN_OR_RETURN(const auto output, OutputFile::Create("-"));
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    std::string lines;
    for (const TextPair& pair : pairs) {
      AppendPairField(pair.source, lines);
      lines += '\t';
      AppendPairField(pair.target, lines);
      lines += '\n';
    }
    output->Write(lines);
  });
  return output->Close();
}

}  // namespace

void AddPairsCommand(Command program) {
  const auto request = std::make_shared<CorpusRequest>();
  const Command command = program.Subcommand("pairs", "Print the pairs that a corpus is read as");
  AddCorpusFlags(command, &request->source, &request->target, &request->paths);
  AddLanguageFlags(command, &request->source_language, &request->target_language);
  command.Add("--as-glossary", &request->is_glossary, "Read it as --glossary would, with comments");
  AddEncodingFlag(command, &request->input);
  AddColumnsFlag(command, &request->input);
  command.Footer(
      "A pair a line, before cleaning: source, a tab, target. Tabs and line breaks inside a "
      "text\nare written \\t, \\n and \\r.");
  command.Action([request] { return RunPairs(*request); });
}

}  // namespace weft
