#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "align/gold_links.h"
#include "align/pair_model.h"
#include "align/training.h"
#include "base/log.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "corpus/corpus_builder.h"
#include "corpus/parallel_text.h"
#include "trainer/commands.h"
#include "trainer/output_check.h"

namespace weft {
namespace {

struct AlignFlags {
  std::string corpus;
  std::string source;
  std::string target;
  std::string out = "-";
  std::string gold;
  std::string links;
  std::string symmetrize = "posterior";
  // In hundredths, so that the help shows round numbers.
  double threshold = std::round(100.0 * SymmetrizeOptions().threshold) / 100;
  double grow_threshold = std::round(100.0 * SymmetrizeOptions().grow_threshold) / 100;
  AlignerOptions aligner;
  int threads = 1;
  InputOptions input;
};

// The sides of "source ||| target", or of "source TAB target". Bars inside a token separate only if
// none stand alone.
std::vector<absl::string_view> SidesOfLine(absl::string_view line) {
  std::vector<absl::string_view> tokens;
  AppendTokens(line, tokens);
  std::vector<absl::string_view> sides;
  size_t begin = 0;
  for (const absl::string_view token : tokens) {
    if (token != "|||") continue;
    const size_t at = token.data() - line.data();
    sides.push_back(line.substr(begin, at - begin));
    begin = at + token.size();
  }
  if (tokens.empty()) return {"", ""};
  if (sides.empty()) return absl::StrSplit(line, absl::StrContains(line, "|||") ? "|||" : "\t");
  sides.push_back(line.substr(begin));
  return sides;
}

// Every line is a pair, so that the links stay in step with the file.
absl::StatusOr<ParallelCorpus> ReadJoinedPairs(const std::string& path, const InputOptions& input) {
  WEFT_ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(path, input.With(BadLines::kSkipFew)));
  CorpusBuilder source;
  CorpusBuilder target;
  while (lines.Next()) {
    const std::vector<absl::string_view> sides =
        SidesOfLine(lines.TakeFault().ok() ? lines.line() : "");
    if (sides.size() != 2) {
      return lines.Error(absl::StrCat("expected \"source ||| target\", but found ", sides.size(),
                                      sides.size() == 1 ? " field" : " fields",
                                      "; for a file in each language, give --source and --target"));
    }
    source.AddLine(sides[0]);
    target.AddLine(sides[1]);
  }
  WEFT_RETURN_IF_ERROR(lines.status());
  if (lines.line_number() == 0) return absl::InvalidArgumentError(lines.name() + " is empty");
  return ParallelCorpus{std::move(source).Build(), std::move(target).Build()};
}

absl::StatusOr<ParallelCorpus> ReadPairsToAlign(const AlignFlags& flags) {
  if (flags.target.empty()) {
    return ReadJoinedPairs(flags.corpus.empty() ? flags.source : flags.corpus, flags.input);
  }
  WEFT_ASSIGN_OR_RETURN(const PairSpool text,
                        SpoolLinePairs(flags.source, flags.target, flags.input, ""));
  CorpusBuilder source;
  CorpusBuilder target;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    for (const TextPair& pair : pairs) {
      source.AddLine(pair.source);
      target.AddLine(pair.target);
    }
  });
  return ParallelCorpus{std::move(source).Build(), std::move(target).Build()};
}

void WarnOfOddPairs(const ParallelCorpus& corpus) {
  std::vector<size_t> empty;
  std::vector<size_t> cut;
  for (size_t i = 0; i < corpus.size(); ++i) {
    const size_t source = corpus.source.sentences[i].size();
    const size_t target = corpus.target.sentences[i].size();
    if (source == 0 || target == 0) {
      empty.push_back(i + 1);
    } else if (std::max(source, target) > kLongestPiece) {
      cut.push_back(i + 1);
    }
  }
  const auto warn = [](const std::vector<size_t>& lines, absl::string_view what) {
    if (lines.empty()) return;
    LogWarning(absl::StrCat(what, ": ", lines.size(), ", the first on line ", lines.front()));
  };
  warn(empty, "pairs with an empty side, which get no links");
  warn(cut, absl::StrCat("pairs of over ", kLongestPiece, " words, which are aligned in pieces"));
}

absl::Status WriteLinkLines(const CorpusLinks& links, OutputFile& out) {
  for (size_t i = 0; i < links.size(); ++i) out.Write(FormatLinks(links[i]) + "\n");
  return out.Close();
}

std::string DescribeQuality(const CorpusLinks& links, const std::vector<GoldLinks>& gold) {
  const AlignmentQuality quality = CompareWithGold(links, gold);
  return absl::StrFormat("alignment error rate %.2f, precision %.2f, recall %.2f on %d pairs",
                         100 * quality.error_rate, 100 * quality.precision, 100 * quality.recall,
                         gold.size());
}

absl::Status ScoreGivenLinks(const ParallelCorpus& corpus, const std::vector<GoldLinks>& gold,
                             const AlignFlags& flags, OutputFile& out) {
  WEFT_ASSIGN_OR_RETURN(std::vector<GoldLinks> given,
                        ReadGoldLinks(flags.links, corpus, flags.input));
  if (given.size() < gold.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        flags.links, " has ", given.size(), " lines, but ", flags.gold, " has ", gold.size()));
  }
  std::vector<Links> links;
  links.reserve(given.size());
  for (GoldLinks& line : given) links.push_back(std::move(line.possible));
  out.Write(DescribeQuality(links, gold) + "\n");
  return out.Close();
}

absl::Status RunAlign(const AlignFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(const ParallelCorpus corpus, ReadPairsToAlign(flags));
  std::vector<GoldLinks> gold;
  if (!flags.gold.empty()) {
    WEFT_ASSIGN_OR_RETURN(gold, ReadGoldLinks(flags.gold, corpus, flags.input));
  }
  WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> out, OutputFile::Create(flags.out));
  if (!flags.links.empty()) return ScoreGivenLinks(corpus, gold, flags, *out);

  WarnOfOddPairs(corpus);
  AlignerOptions options = flags.aligner;
  options.symmetrize = {SymmetrizationsByName().at(flags.symmetrize),
                        static_cast<float>(flags.threshold),
                        static_cast<float>(flags.grow_threshold)};
  WEFT_ASSIGN_OR_RETURN(const AlignedCorpus aligned, TrainAligner(corpus, options, flags.threads));
  const auto& links = aligned.links;
  if (!gold.empty()) LogInfo(DescribeQuality(links, gold));
  return WriteLinkLines(links, *out);
}

}  // namespace

void AddAlignCommand(Command program) {
  const auto flags = std::make_shared<AlignFlags>();
  const Command command = program.Subcommand("align", "Align the words of tokenised parallel text");
  const Flag source =
      command.Add("--source", &flags->source, "Source sentences, one a line").Shown("FILE");
  command.Add("--target", &flags->target, "Their translations").Shown("FILE").Needs(source);
  command
      .Add("file,--corpus", &flags->corpus,
           "Or lines of \"source ||| target\"; - is standard input")
      .Shown("FILE")
      .Excludes(source);
  command.Add("--out", &flags->out, "Where to write the links, a line for each pair").Shown("FILE");

  std::vector<std::string> methods;
  for (const auto& entry : SymmetrizationsByName()) methods.push_back(entry.first);
  command.Add("--symmetrize", &flags->symmetrize, "How to join the two directions").OneOf(methods);
  const Flag threshold =
      command.Add("--threshold", &flags->threshold, "Posterior at which a link is made")
          .Range(0.01, 1);
  const Flag grow_threshold = command
                                  .Add("--grow-threshold", &flags->grow_threshold,
                                       "Posterior at which a link is made for a word that has none")
                                  .Range(0.01, 1);
  command.Add("--model1-passes", &flags->aligner.model1_passes, "Passes of IBM Model 1")
      .Shown("N")
      .Range(0, 100);
  command.Add("--hmm-passes", &flags->aligner.hmm_passes, "Passes of the HMM")
      .Shown("N")
      .Range(0, 100);

  const Flag gold =
      command
          .Add("--gold", &flags->gold, "Reference links of the first pairs; report the error rate")
          .Shown("FILE");
  command.Add("--links", &flags->links, "Only compare these links with --gold")
      .Shown("FILE")
      .Needs(gold);
  AddThreadsFlag(command, &flags->threads);
  AddEncodingFlag(command, &flags->input);
  command.Action([=] {
    WEFT_RETURN_IF_ERROR(CheckOutputs(command, {"--out"}));
    if (flags->corpus.empty() && flags->source.empty()) {
      return UsageError("give --source and --target, or --corpus");
    }
    if (flags->symmetrize != "posterior" && (threshold.Given() || grow_threshold.Given())) {
      return UsageError("--threshold and --grow-threshold are for --symmetrize posterior");
    }
    return RunAlign(*flags);
  });
}

}  // namespace weft
