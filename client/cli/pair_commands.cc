// weft align and weft check.

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "cli/input_flags.h"
#include "client/cli/commands.h"
#include "client/cli/output.h"
#include "client/cli/pipeline.h"
#include "client/cli/translation_formats.h"
#include "client/cli/wire_glossary.h"
#include "io/line_reader.h"

namespace weft {
namespace {

struct PairFlags {
  ConnectionFlags connection;
  std::string source;
  std::string target;
  std::string pairs = "-";
  InputOptions input;
  bool json = false;
  GlossaryFiles glossary;
};

// Sentence pairs from two line-aligned files, or from one of "source ||| target" lines.
class PairLines {
 public:
  static absl::StatusOr<PairLines> Open(const PairFlags& flags) {
    InputOptions input = flags.input.With(BadLines::kReport);
    input.normalize = false;  // Offsets count the file's own characters.
    const bool two_files = !flags.source.empty();
    WEFT_ASSIGN_OR_RETURN(LineReader first,
                          LineReader::Open(two_files ? flags.source : flags.pairs, input));
    PairLines lines(std::move(first));
    if (two_files) {
      WEFT_ASSIGN_OR_RETURN(lines.second_, LineReader::Open(flags.target, input));
    }
    return lines;
  }

  const std::string& name() const { return first_.name(); }

  bool Ready() { return first_.Ready() && (!second_ || second_->Ready()); }

  // False at the end. `fault` is set if a line of the pair does not decode.
  absl::StatusOr<bool> Next(v1::SentencePair& pair, absl::Status& fault) {
    const bool more = first_.Next();
    WEFT_RETURN_IF_ERROR(first_.status());
    fault = first_.TakeFault();
    if (!second_) {
      if (more && fault.ok()) WEFT_RETURN_IF_ERROR(SplitLine(pair));
      return more;
    }
    const bool more_targets = second_->Next();
    WEFT_RETURN_IF_ERROR(second_->status());
    fault.Update(second_->TakeFault());
    if (more != more_targets) {
      return (more ? first_ : *second_)
          .Error(absl::StrCat((more ? *second_ : first_).name(), " ends before this line"));
    }
    if (more) Fill(first_.line(), second_->line(), pair);
    return more;
  }

 private:
  explicit PairLines(LineReader first) : first_(std::move(first)) {}

  static void Fill(absl::string_view source, absl::string_view target, v1::SentencePair& pair) {
    pair.set_source(source.data(), source.size());
    pair.set_target(target.data(), target.size());
  }

  absl::Status SplitLine(v1::SentencePair& pair) const {
    constexpr absl::string_view kBars = "|||";
    const absl::string_view line = first_.line();
    if (absl::StripAsciiWhitespace(line).empty()) return absl::OkStatus();
    const size_t bars = line.find(kBars);
    if (bars == line.npos || bars != line.rfind(kBars)) {
      return first_.Error(
          R"(expected one "|||" between source and target; two files need --source and --target)");
    }
    Fill(absl::StripSuffix(line.substr(0, bars), " "),
         absl::StripPrefix(line.substr(bars + kBars.size()), " "), pair);
    return absl::OkStatus();
  }

  LineReader first_;
  std::optional<LineReader> second_;
};

std::string FormatAlignment(const v1::AlignResult& result) {
  std::string line;
  for (const v1::Link& link : result.links()) {
    absl::StrAppend(&line, line.empty() ? "" : " ", link.source(), "-", link.target());
  }
  return line + "\n";
}

// Not an empty line for a failure, which would leave a later column in its place.
std::string FormatVerdict(const v1::CheckResult& result) {
  if (result.has_error()) return "nan\t\n";
  return absl::StrFormat("%.3f\t%s\n", result.probability(), FormatProblems(result.problems()));
}

struct PairBatch {
  int pairs = 0;
  InputFaults faults;
};

// Sends every pair on the stream that `open` gives, and prints a line for each.
template <typename Request, typename Response, typename Format>
absl::Status RunOnPairs(const PairFlags& flags,
                        std::unique_ptr<Stream<Request, Response>> (Client::*open)() const,
                        Format format) {
  constexpr int kPairsPerRequest = 256;
  constexpr size_t kBytesPerRequest = 256 << 10;
  if (flags.source == "-" && flags.target == "-") {
    return UsageError("--source and --target cannot both be standard input");
  }
  WEFT_ASSIGN_OR_RETURN(PairLines lines, PairLines::Open(flags));
  WEFT_ASSIGN_OR_RETURN(const Connection connection, Connection::Open(flags.connection));
  WEFT_ASSIGN_OR_RETURN(const auto output, OutputFile::Create("-"));
  ItemFailures failures(lines.name());
  Request settings;
  if constexpr (std::is_same_v<Request, v1::CheckRequest>) {
    WEFT_RETURN_IF_ERROR(
        AddGlossary(flags.glossary, flags.input, connection, *settings.mutable_glossary()));
  }

  bool first = true;
  absl::StatusOr<bool> more = true;  // A failure waits until the pairs before it are sent.
  const auto produce = [&](Request& request, PairBatch& batch) -> absl::StatusOr<bool> {
    request = settings;
    // A request without items shows at once whether the model can do this.
    if (std::exchange(first, false)) return true;
    for (size_t bytes = 0; more.value_or(false);) {
      v1::SentencePair pair;
      absl::Status fault;
      more = lines.Next(pair, fault);
      if (!more.value_or(false)) break;
      batch.faults.Add(batch.pairs, std::move(fault));
      bytes += pair.source().size() + pair.target().size();
      *request.add_pairs() = std::move(pair);
      if (++batch.pairs == kPairsPerRequest || bytes >= kBytesPerRequest || !lines.Ready()) break;
    }
    return batch.pairs > 0 ? true : more;
  };
  uint64_t line_number = 0;
  const auto consume = [&](const PairBatch& batch, Response& response) {
    if (response.results_size() != batch.pairs) {
      return absl::InternalError("the server gave the wrong number of results");
    }
    batch.faults.FailItems(response);
    for (const auto& result : response.results()) {
      ++line_number;
      if (result.has_error()) failures.Report(line_number, ItemStatus(result));
      output->Write(!flags.json          ? format(result)
                    : result.has_error() ? JsonErrorLine(ItemStatus(result))
                                         : JsonLine(result));
    }
    return output->Flush();
  };
  WEFT_RETURN_IF_ERROR(
      RunPipeline<PairBatch>(connection, (connection.client().*open)(), produce, consume));
  WEFT_RETURN_IF_ERROR(output->Close());
  return failures.Summary();
}

void AddPairFlags(Command command, PairFlags* flags) {
  const Flag source = command.Add("--source", &flags->source, "A sentence a line").Shown("FILE");
  source.Needs(
      command.Add("--target", &flags->target, "Their translations").Shown("FILE").Needs(source));
  command.Add("file,--input", &flags->pairs, "Or \"source ||| target\" lines; - is standard input")
      .Shown("FILE")
      .Excludes(source);
  AddEncodingFlag(command, &flags->input);
  AddConnectionFlags(command, &flags->connection);
}

}  // namespace

void AddCheckCommand(Command program) {
  const auto flags = std::make_shared<PairFlags>();
  const Command command =
      program.Subcommand("check", "Say whether each translation is sound, and what is wrong");
  command.Add("--json", &flags->json, "An object a pair, with its probability and problems");
  command.Add("--verbatim-glossary", &flags->glossary.verbatim, "Terms that may not be inflected")
      .Shown("FILE");
  command.Add("--glossary", &flags->glossary.inflected, "Terms and the translations they must have")
      .Shown("FILE");
  AddColumnsFlag(command, &flags->input);
  AddPairFlags(command, flags.get());
  command.Footer("Writes the probability that the translation is sound, a tab, and its problems.");
  command.Action([flags] { return RunOnPairs(*flags, &Client::StreamCheck, FormatVerdict); });
}

void AddAlignPairsCommand(Command program) {
  const auto flags = std::make_shared<PairFlags>();
  const Command command = program.Subcommand("align", "Give the word links of sentence pairs");
  command.Add("--json", &flags->json, "An object a pair, with its tokens and their offsets");
  AddPairFlags(command, flags.get());
  command.Footer(
      "Writes Pharaoh links, source-target from 0. They count the model's tokens, which --json "
      "shows.");
  command.Action([flags] { return RunOnPairs(*flags, &Client::StreamAlign, FormatAlignment); });
}

}  // namespace weft
