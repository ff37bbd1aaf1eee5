#include <filesystem>
#include <memory>
#include <string>

#include "absl/strings/match.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "build/stored_pairs.h"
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

struct PairsArguments {
  CorpusRequest corpus;
  std::string model;
  bool corrections = false;
};

void WritePairLine(absl::string_view source, absl::string_view target, OutputFile& output) {
  std::string line;
  AppendPairField(source, line);
  line += '\t';
  AppendPairField(target, line);
  line += '\n';
  output.Write(line);
}

absl::Status WriteCorpusPairs(const CorpusRequest& request, OutputFile& output) {
  if (request.empty()) return UsageError("give --source and --target, --corpus, or --model");
  if (request.source_language.empty() || request.target_language.empty())
    return UsageError("--source-lang and --target-lang are required");
  std::error_code ignored;
  WEFT_ASSIGN_OR_RETURN(const PairSpool text,
                        SpoolCorpus(request, std::filesystem::temp_directory_path(ignored)));
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    for (const TextPair& pair : pairs) WritePairLine(pair.source, pair.target, output);
  });
  return absl::OkStatus();
}

absl::Status RunPairs(const PairsArguments& arguments) {
  if (!arguments.model.empty() && !arguments.corpus.empty())
    return UsageError("give --model or a corpus, but not both");
  WEFT_ASSIGN_OR_RETURN(const auto output, OutputFile::Create("-"));
  const auto write = [&](const StoredPair& pair) {
    WritePairLine(pair.source, pair.target, *output);
  };
  WEFT_RETURN_IF_ERROR(arguments.model.empty()
                           ? WriteCorpusPairs(arguments.corpus, *output)
                           : ForEachStoredPair(arguments.model, arguments.corrections, write));
  return output->Close();
}

}  // namespace

void AddPairsCommand(Command program) {
  const auto arguments = std::make_shared<PairsArguments>();
  CorpusRequest* request = &arguments->corpus;
  const Command command = program.Subcommand(
      "pairs", "Print the pairs that a corpus is read as, or that a model holds");
  AddCorpusFlags(command, &request->source, &request->target, &request->paths);
  AddLanguageFlags(command, &request->source_language, &request->target_language,
                   /*required=*/false);
  command.Add("--as-glossary", &request->is_glossary, "Read it as --glossary would, with comments");
  AddEncodingFlag(command, &request->input);
  AddColumnsFlag(command, &request->input);
  const Flag model =
      command
          .Add("--model", &arguments->model, "Print this model's corrections and then its corpus")
          .Shown("DIR");
  command.Add("--corrections", &arguments->corrections, "Only the corrections, the newest first")
      .Needs(model);
  command.Footer(
      "A pair a line, before cleaning: source, a tab, target. Tabs and line breaks inside a "
      "text\nare written \\t, \\n and \\r.");
  command.Action([arguments] { return RunPairs(*arguments); });
}

}  // namespace weft
