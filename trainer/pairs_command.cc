#include <filesystem>
#include <memory>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "build/stored_pairs.h"
#include "corpus/parallel_text.h"
#include "text/plural/rules.h"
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
  bool details = false;
};

class PairPrinter {
 public:
  PairPrinter(bool details, absl::string_view target_language, OutputFile& output)
      : details_(details), rules_(PluralRules::Of(target_language)), output_(output) {
    if (details) WriteLine({"source", "target", "context", "count", "file"});
  }

  // The entries have the same source and target.
  void Write(absl::Span<const TextPair> entries) {
    for (const TextPair& pair : entries) {
      const int32_t count = pair.use.count;
      if (details_) {
        WriteLine({pair.source, pair.target, pair.use.context,
                   count == kNoCount ? "" : absl::StrCat(count), pair.file_name});
      } else if (pair.use.IsOrdinary() || !rules_.Agree(count, 1)) {
        // Without its count, the singular that "%d files" takes for 21 would only mislead.
        return WriteLine({pair.source, pair.target});
      }
    }
  }

 private:
  void WriteLine(std::initializer_list<absl::string_view> fields) {
    std::string line;
    for (const absl::string_view field : fields) {
      AppendPairField(field, line);
      line += '\t';
    }
    line.back() = '\n';
    output_.Write(line);
  }

  const bool details_;
  const PluralRules rules_;
  OutputFile& output_;
};

absl::Status WriteCorpusPairs(const PairsArguments& arguments, OutputFile& output) {
  CorpusRequest request = arguments.corpus;
  if (request.empty()) return UsageError("give --source and --target, --corpus, or --model");
  if (request.source_language.empty() || request.target_language.empty())
    return UsageError("--source-lang and --target-lang are required");
  request.plural_forms = !request.is_glossary;
  std::error_code ignored;
  WEFT_ASSIGN_OR_RETURN(const PairSpool text,
                        SpoolCorpus(request, std::filesystem::temp_directory_path(ignored)));
  PairPrinter printer(arguments.details, request.target_language, output);
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    for (TextPair pair : pairs) {
      pair.file_name = text.FileName(pair);
      printer.Write({pair});
    }
  });
  return absl::OkStatus();
}

absl::Status WriteModelPairs(const PairsArguments& arguments, OutputFile& output) {
  // ForEachStoredPair() tells of a model that cannot be read.
  const Manifest manifest = ReadManifest(arguments.model).value_or(Manifest());
  PairPrinter printer(arguments.details, manifest.text.target_language, output);
  return ForEachStoredPair(arguments.model, arguments.corrections,
                           [&](const StoredPair& pair) { printer.Write(pair.Entries()); });
}

absl::Status RunPairs(const PairsArguments& arguments) {
  if (!arguments.model.empty() && !arguments.corpus.empty())
    return UsageError("give --model or a corpus, but not both");
  WEFT_ASSIGN_OR_RETURN(const auto output, OutputFile::Create("-"));
  WEFT_RETURN_IF_ERROR(arguments.model.empty() ? WriteCorpusPairs(arguments, *output)
                                               : WriteModelPairs(arguments, *output));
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
  command.Add("--details", &arguments->details,
              "A heading, and a line for each entry with its context, plural count and file");
  command.Footer(
      "A pair a line, before cleaning: source, a tab, target. Tabs and line breaks inside a "
      "text\nare written \\t, \\n and \\r.");
  command.Action([arguments] { return RunPairs(*arguments); });
}

}  // namespace weft
