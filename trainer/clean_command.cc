#include <algorithm>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/memory/memory_budget.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "check/corpus_checker.h"
#include "cli/json.h"
#include "corpus/formats/language_tags.h"
#include "corpus/parallel_text.h"
#include "engines/common/loaded_parts.h"
#include "model/pair_checker.h"
#include "text/tokenize/characters.h"
#include "trainer/commands.h"
#include "trainer/output_check.h"

namespace weft {
namespace {

struct CleanArguments {
  CorpusRequest corpus;
  std::string out;
  std::string rejected;
  std::string model;
  bool tokenized = false;
  int threads = 1;
};

// Checking takes quadratic time, and no longer sentence is of use in training.
constexpr size_t kLongestCleanedSentence = 1000;

// Writes rows of named text: as JSON Lines if the file's name says so, and otherwise as TSV.
class RowWriter {
 public:
  static absl::StatusOr<RowWriter> Create(const std::string& path, std::vector<std::string> names) {
    RowWriter writer;
    WEFT_ASSIGN_OR_RETURN(writer.file_, OutputFile::Create(path));
    if (absl::EndsWith(path, ".jsonl")) writer.names_ = std::move(names);
    return writer;
  }

  void Write(absl::Span<const absl::string_view> cells) {
    std::string line;
    for (size_t i = 0; i < cells.size(); ++i) {
      if (names_.empty()) {
        absl::StrAppend(&line, i == 0 ? "" : "\t", TsvCell(cells[i]));
      } else {
        absl::StrAppend(&line, i == 0 ? "{" : ", ", JsonString(names_[i]), ": ",
                        JsonString(cells[i]));
      }
    }
    file_->Write(line + (names_.empty() ? "\n" : "}\n"));
  }

  absl::Status Close() { return file_->Close(); }

 private:
  static std::string TsvCell(absl::string_view text) {
    if (text.find_first_of("\t\n\r") == text.npos && !absl::StartsWith(text, "\""))
      return std::string(text);
    return absl::StrCat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\"");
  }

  std::unique_ptr<OutputFile> file_;
  std::vector<std::string> names_;  // Empty for TSV.
};

// Gives a pair's verdict, or fails for one that is too long. Thread-safe.
using PairJudge = std::function<absl::StatusOr<Verdict>(const TextPair&)>;

absl::StatusOr<PairJudge> JudgeByModel(const CleanArguments& arguments) {
  WEFT_ASSIGN_OR_RETURN(const std::shared_ptr<const Model> model, Model::Load(arguments.model));
  WEFT_RETURN_IF_ERROR(Annotate(RequireChecker(*model), arguments.model));
  const TextSettings& own = model->info().text;
  if (LanguageFit(arguments.corpus.source_language, own.source_language) <= 0 ||
      LanguageFit(arguments.corpus.target_language, own.target_language) <= 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        arguments.model, ": this model is for ", own.source_language, " to ", own.target_language));
  }
  CallOptions options;
  options.max_sentence_tokens = kLongestCleanedSentence;
  return PairJudge(
      [model, options, no_terms = model->loaded().text.IndexGlossary({})](const TextPair& pair) {
        return CheckPair(*model, pair.source, pair.target, *no_terms, options);
      });
}

absl::StatusOr<PairJudge> JudgeByCorpus(const CleanArguments& arguments, const PairSpool& pairs) {
  const TextSettings settings = {arguments.corpus.source_language, arguments.corpus.target_language,
                                 arguments.tokenized};
  absl::StatusOr<CorpusChecker> checker =
      CorpusChecker::Learn(pairs, settings, /*seed=*/1, arguments.threads);
  if (!checker.ok()) {
    return absl::Status(
        checker.status().code(),
        absl::StrCat(absl::StrJoin(pairs.files(), ", "), ": ", checker.status().message(),
                     "; give a model of these languages with --model"));
  }
  return PairJudge([checker = *std::move(checker)](const TextPair& pair) {
    return checker.Check(pair, kLongestCleanedSentence);
  });
}

// Why a pair is rejected, the surest reason first. None if it is kept.
std::vector<absl::string_view> ReasonsOf(const TextPair& pair,
                                         const absl::StatusOr<Verdict>& verdict) {
  if (!verdict.ok()) return {"too_long"};
  if (TrimSpace(pair.source).empty() || TrimSpace(pair.target).empty()) return {"empty"};
  std::vector<absl::string_view> reasons;
  for (const TranslationProblem& problem : verdict->problems) {
    if (std::count(reasons.begin(), reasons.end(), NameOf(problem.kind)) == 0)
      reasons.push_back(NameOf(problem.kind));
  }
  return reasons;
}

std::string CleaningSummary(size_t pairs, const std::map<absl::string_view, size_t>& rejections) {
  std::string lines;
  size_t kept = pairs;
  for (const auto& [reason, count] : rejections) {
    absl::StrAppendFormat(&lines, "  %-16s %9d\n", reason, count);
    kept -= count;
  }
  return absl::StrFormat(
      "Kept %d of %d pairs (%.1f%%).%s\n%s", kept, pairs,
      100.0 * static_cast<double>(kept) / static_cast<double>(std::max<size_t>(1, pairs)),
      lines.empty() ? "" : " Rejected, by their first reason:", lines);
}

absl::Status RunClean(const CleanArguments& arguments) {
  const CorpusRequest& corpus = arguments.corpus;
  if (corpus.empty()) return UsageError("give --source and --target, or --corpus");
  if (arguments.out == arguments.rejected)
    return UsageError("--out and --rejected are the same file");
  PairJudge judge;
  if (!arguments.model.empty()) {
    WEFT_ASSIGN_OR_RETURN(judge, JudgeByModel(arguments));
  }
  WEFT_ASSIGN_OR_RETURN(RowWriter kept, RowWriter::Create(arguments.out, {corpus.source_language,
                                                                          corpus.target_language}));
  std::optional<RowWriter> rejected;
  if (!arguments.rejected.empty()) {
    WEFT_ASSIGN_OR_RETURN(
        rejected,
        RowWriter::Create(arguments.rejected, {corpus.source_language, corpus.target_language,
                                               "reasons", "probability", "place"}));
  }
  WEFT_ASSIGN_OR_RETURN(const PairSpool pairs, SpoolCorpus(corpus, SpillFolderFor(arguments.out)));
  if (!judge) {
    WEFT_ASSIGN_OR_RETURN(judge, JudgeByCorpus(arguments, pairs));
  }

  std::map<absl::string_view, size_t> rejections;
  {
    Progress progress("checking", pairs.size());
    pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t first) {
      std::vector<absl::StatusOr<Verdict>> verdicts(batch.size());
      ParallelFor(batch.size(), arguments.threads,
                  [&](size_t i, int /*worker*/) { verdicts[i] = judge(batch[i]); });
      for (size_t i = 0; i < batch.size(); ++i) {
        const std::vector<absl::string_view> reasons = ReasonsOf(batch[i], verdicts[i]);
        if (reasons.empty()) {
          kept.Write({batch[i].source, batch[i].target});
          continue;
        }
        ++rejections[reasons[0]];
        if (!rejected) continue;
        const double probability =
            verdicts[i].ok() && !verdicts[i]->sound() ? verdicts[i]->probability : 0;
        rejected->Write({batch[i].source, batch[i].target, absl::StrJoin(reasons, ","),
                         absl::StrFormat("%.3f", probability), pairs.Place(batch[i], first + i)});
      }
      progress.Advance(batch.size());
    });
  }
  if (rejected) WEFT_RETURN_IF_ERROR(rejected->Close());
  WEFT_RETURN_IF_ERROR(kept.Close());
  const bool pairs_on_output = arguments.out == "-" || arguments.rejected == "-";
  std::fputs(CleaningSummary(pairs.size(), rejections).c_str(), pairs_on_output ? stderr : stdout);
  return absl::OkStatus();
}

}  // namespace

void AddCleanCommand(Command program) {
  const auto arguments = std::make_shared<CleanArguments>();
  const Command command =
      program.Subcommand("clean", "Keep the pairs of a noisy corpus that are sound translations");
  CorpusRequest& corpus = arguments->corpus;
  AddCorpusFlags(command, &corpus.source, &corpus.target, &corpus.paths);
  AddLanguageFlags(command, &corpus.source_language, &corpus.target_language);
  command
      .Add("--out", &arguments->out, "The pairs that are kept: TSV, or JSON Lines if named .jsonl")
      .Required()
      .Shown("FILE");
  command.Add("--rejected", &arguments->rejected, "The other pairs, with their reasons and places")
      .Shown("FILE");
  const Flag model = command
                         .Add("--model", &arguments->model,
                              "Judge by this model, and not by what the corpus teaches")
                         .Shown("DIR");
  command.Add("--tokenized", &arguments->tokenized, "The text is tokens separated by spaces")
      .Excludes(model);
  AddEncodingFlag(command, &corpus.input);
  AddColumnsFlag(command, &corpus.input);
  AddThreadsFlag(command, &arguments->threads);
  command.Action([arguments, command] {
    WEFT_RETURN_IF_ERROR(CheckOutputs(command, {"--out", "--rejected"}));
    return RunClean(*arguments);
  });
}

}  // namespace weft
