#include "nbest/list_format.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "nbest/moses_line.h"
#include "nbest/neural_lines.h"

namespace weft {
namespace {

constexpr size_t kSampleLines = 20;
constexpr size_t kLongestLog = 4 << 20;  // In bytes, before fairseq's first sentence.

bool IsBlankLine(absl::string_view line) { return absl::StripAsciiWhitespace(line).empty(); }

std::vector<absl::string_view> SampleLines(LookaheadLines& lines) {
  std::vector<absl::string_view> sample;
  for (size_t i = 0; sample.size() < kSampleLines && lines.Peek(i) != nullptr; ++i) {
    if (!IsBlankLine(*lines.Peek(i))) sample.emplace_back(*lines.Peek(i));
  }
  return sample;
}

// A few lines that do not fit are faults in such a list, and no sign of another format.
template <typename Parse>
bool MostLinesAre(Parse parse, absl::string_view first, LookaheadLines& lines) {
  if (!parse(first)) return false;
  const std::vector<absl::string_view> sample = SampleLines(lines);
  const size_t fitting = std::count_if(sample.begin(), sample.end(), [&](absl::string_view line) {
    return parse(line).has_value();
  });
  return 2 * fitting > sample.size();
}

// CTranslate2 gives an empty line the score "0", which reads as an id.
bool StartsWithAScoreOfZero(absl::string_view first, LookaheadLines& lines,
                            const NBestOptions& options) {
  const std::optional<BareHypothesis> scored = ParseScoreBarsText(first);
  if (!scored || scored->score != 0 || (!scored->text.empty() && options.per_sentence == 0)) {
    return false;
  }
  const std::vector<absl::string_view> sample = SampleLines(lines);
  return std::any_of(sample.begin(), sample.end(), [](absl::string_view line) {
    return !MosesLineId(line) && ParseScoreBarsText(line);
  });
}

// Sockeye's scores are costs. Log probabilities are never above 0.
bool HoldsCosts(LookaheadLines& lines) {
  const std::vector<absl::string_view> sample = SampleLines(lines);
  return std::none_of(sample.begin(), sample.end(), [](absl::string_view line) {
    const std::optional<BareHypothesis> scored = ParseScoreTabText(line);
    return scored && scored->score < 0 && !scored->text.empty();
  });
}

std::optional<ListFormat> FormatOfLines(absl::string_view first, LookaheadLines& lines,
                                        const NBestOptions& options) {
  if (MosesLineId(first) && !StartsWithAScoreOfZero(first, lines, options)) {
    return ListFormat::kMoses;
  }
  if (SplitFairseqLine(first) && absl::StrContains(first, '\t')) return ListFormat::kFairseq;
  if (LooksLikeSockeyeLine(first)) return ListFormat::kSockeye;
  if (MostLinesAre(ParseScoreBarsText, first, lines)) return ListFormat::kScoreBarsText;
  if (MostLinesAre(ParseTextTabScore, first, lines)) return ListFormat::kTextTabScore;
  if (MostLinesAre(ParseScoreTabText, first, lines)) {
    return HoldsCosts(lines) ? ListFormat::kCostTabText : ListFormat::kScoreTabText;
  }
  const std::optional<KaldiLine> kaldi = ParseKaldiLine(first);
  if (kaldi && kaldi->rank <= 1 && MostLinesAre(ParseKaldiLine, first, lines)) {
    return ListFormat::kKaldi;
  }
  return std::nullopt;
}

// A tab and then something like a number, readable or not.
bool EndsInAFigure(absl::string_view line) {
  const size_t tab = line.rfind('\t');
  if (tab == absl::string_view::npos) return false;
  const absl::string_view field = line.substr(tab + 1);
  return std::any_of(field.begin(), field.end(), absl::ascii_isdigit) &&
         std::none_of(field.begin(), field.end(), absl::ascii_isalpha);
}

// Whether most lines that have arrived have scores or keys. Read as text alone, as it would be
// under a heading or with decimal commas, such a list would give those to the model as words.
bool HoldsMoreThanText(LookaheadLines& lines) {
  size_t count = 0;
  size_t structured = 0;
  for (size_t i = 0; count < kSampleLines && lines.Ready(i) && lines.Peek(i) != nullptr; ++i) {
    const std::string& line = *lines.Peek(i);
    if (IsBlankLine(line)) continue;
    if (absl::StrContains(line, "\"translations\":")) return true;
    ++count;
    const std::optional<KaldiLine> kaldi = ParseKaldiLine(line);
    const bool keyed = kaldi && kaldi->rank < count;
    structured +=
        keyed || ParseScoreBarsText(line) || ParseScoreTabText(line) || EndsInAFigure(line) ? 1 : 0;
  }
  return 2 * structured > count;
}

// The format of the first line from `start` on that is fairseq's or has all of Moses' fields.
// If the lines may be text alone, it waits for more only after one that looks like a log's.
std::optional<ListFormat> FormatAfterALog(LookaheadLines& lines, size_t start, bool may_be_text) {
  size_t bytes = 0;
  for (size_t i = start; bytes <= kLongestLog && lines.Peek(i) != nullptr; ++i) {
    const std::string& line = *lines.Peek(i);
    const std::optional<FairseqLine> fairseq = SplitFairseqLine(line);
    if (fairseq && absl::StrContains(line, '\t')) return ListFormat::kFairseq;
    if (MosesLineId(line) && line.find("|||") + 3 <= line.rfind("|||")) return ListFormat::kMoses;
    const bool logged = absl::StrContains(line, "| ") || absl::StartsWith(line, "Namespace(");
    if (may_be_text && !logged && !lines.Ready(i + 1)) break;
    bytes += line.size() + 1;
  }
  return std::nullopt;
}

}  // namespace

absl::string_view DescribeFormat(ListFormat format) {
  switch (format) {
    case ListFormat::kMoses:
      return "\"id ||| text ||| features ||| total\"";
    case ListFormat::kFairseq:
      return "fairseq's output";
    case ListFormat::kSockeye:
      return "Sockeye's JSON, with its costs negated";
    case ListFormat::kKaldi:
      return "Kaldi's \"utterance-N text\"";
    case ListFormat::kScoreBarsText:
      return "\"score ||| text\"";
    case ListFormat::kTextTabScore:
      return "\"text TAB score\"";
    case ListFormat::kScoreTabText:
      return "\"score TAB text\"";
    case ListFormat::kCostTabText:
      return "Sockeye's \"cost TAB text\", with its costs negated";
    case ListFormat::kText:
      break;
  }
  return "text alone";
}

absl::StatusOr<ListFormat> RecognizeList(LookaheadLines& lines, const NBestOptions& options) {
  const bool may_be_text = options.plain_text || options.per_sentence > 0;
  size_t start = 0;
  while (lines.Peek(start) != nullptr && IsBlankLine(*lines.Peek(start))) ++start;
  if (lines.Peek(start) == nullptr) return may_be_text ? ListFormat::kText : ListFormat::kMoses;
  const std::string& first = *lines.Peek(start);
  if (const auto format = FormatOfLines(first, lines, options)) return *format;
  const std::optional<ListFormat> later = FormatAfterALog(lines, start, may_be_text);
  if (later == ListFormat::kFairseq) return *later;
  const bool text = !later && !HoldsMoreThanText(lines);
  if (text && may_be_text) return ListFormat::kText;
  WEFT_RETURN_IF_ERROR(lines.status());
  return absl::InvalidArgumentError(absl::StrCat(
      lines.name(), ":", start + 1, ": not an n-best list: expected ",
      DescribeFormat(ListFormat::kMoses), " or another decoder's format, not ", Quote(first),
      text ? "; if each line is a hypothesis, give --per-sentence N" : ""));
}

std::optional<FairseqLine> SplitFairseqLine(absl::string_view line) {
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(line, absl::MaxSplits('\t', 1));
  uint64_t id = 0;
  if (parts.first.size() < 3 || !absl::ascii_isupper(line[0]) || line[1] != '-' ||
      !absl::SimpleAtoi(parts.first.substr(2), &id)) {
    return std::nullopt;
  }
  return FairseqLine{line[0], id, parts.second};
}

}  // namespace weft
