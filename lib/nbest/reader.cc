#include "nbest/reader.h"

#include <cmath>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "nbest/moses_line.h"

namespace weft {
namespace {

constexpr size_t kLongestLog = 4 << 20;  // Before fairseq's first sentence.
constexpr double kMosesUnknownWordPenalty = -100;

// "H-12<TAB>rest".
struct FairseqLine {
  char kind = 0;
  uint64_t id = 0;
  absl::string_view rest;
};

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

// "score<TAB>text", and after another tab the features that have been added.
absl::Status ParseFairseqHypothesis(absl::string_view rest, bool join, NBestEntry& entry) {
  if (rest.empty()) return absl::InvalidArgumentError("the hypothesis has no score and no text");
  const std::vector<absl::string_view> fields = absl::StrSplit(rest, absl::MaxSplits('\t', 2));
  double score = 0;
  if (!absl::SimpleAtod(fields[0], &score)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the score is not a number: ", Quote(fields[0])));
  }
  entry.total = score * std::log(2.0);
  entry.target = JoinSubwords(fields.size() > 1 ? fields[1] : "", join);
  if (fields.size() > 2) {
    WEFT_ASSIGN_OR_RETURN(ParsedValues added, ParseNamedValues(fields[2]));
    entry.features = std::move(added.features);
  } else {
    entry.layout.features_lead = fields.size() == 2 ? "\t" : "\t\t";
  }
  entry.features.insert(entry.features.begin(), {"Fairseq", {*entry.total}});
  return absl::OkStatus();
}

bool HidesUnknownWords(const NBestEntry& entry) {
  const auto has = [&](absl::string_view name) {
    return FindNamedValues(entry.features, name) != nullptr;
  };
  return (has("WordPenalty0") || (has("w") && has("tm"))) && !has(kUnknownWordFeature);
}

}  // namespace

absl::StatusOr<NBestReader> NBestReader::Open(const std::filesystem::path& path,
                                              const NBestOptions& options) {
  InputOptions input;
  input.encoding = options.encoding;
  input.normalize = false;
  WEFT_ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(path, input));
  return NBestReader(std::move(lines), options);
}

absl::Status NBestReader::Error(uint64_t line_number, absl::string_view cause) const {
  return absl::InvalidArgumentError(absl::StrCat(name(), ":", line_number, ": ", cause));
}

bool NBestReader::NextLine() { return std::exchange(held_, false) || lines_.Next(); }

absl::StatusOr<bool> NBestReader::Next(NBestEntry& entry) {
  entry = {};
  while (NextLine()) {
    const absl::string_view line = lines_.line();
    const bool blank = absl::StripAsciiWhitespace(line).empty();
    if (!blank && format_ == Format::kUnknown) WEFT_RETURN_IF_ERROR(Recognize(line));
    entry.line_number = lines_.line_number();
    bool found = !blank && format_ == Format::kMoses;
    if (found) {
      WEFT_RETURN_IF_ERROR(ReadMoses(entry));
    } else if (format_ == Format::kFairseq) {
      WEFT_ASSIGN_OR_RETURN(found, ReadFairseq(entry));
    }
    if (found) {
      entry.preamble = std::exchange(passed_, {});
      return true;
    }
    absl::StrAppend(&passed_, line, "\n");
  }
  WEFT_RETURN_IF_ERROR(lines_.status());
  if (format_ == Format::kUnknown) WEFT_RETURN_IF_ERROR(unrecognized_);
  return false;
}

absl::Status NBestReader::Recognize(absl::string_view line) {
  if (MosesLineId(line)) {
    format_ = Format::kMoses;
    return unrecognized_;
  }
  if (SplitFairseqLine(line)) {
    format_ = Format::kFairseq;
  } else if (unrecognized_.ok()) {
    unrecognized_ = lines_.Error(absl::StrCat(
        "not an n-best list: expected \"id ||| text ||| features ||| total\" or fairseq's output, "
        "not ",
        Quote(line)));
  }
  return passed_.size() > kLongestLog ? unrecognized_ : absl::OkStatus();
}

absl::Status NBestReader::ReadMoses(NBestEntry& entry) {
  NBestOptions options = options_;
  options.keep_features = options.keep_features || !has_totals_.has_value();
  const absl::Status status = ParseMosesLine(lines_.line(), options, entry);
  if (!status.ok()) return lines_.Error(status.message());
  if (!has_totals_) has_totals_ = entry.total.has_value();
  if (*has_totals_ != entry.total.has_value()) {
    return lines_.Error(entry.total ? "this line has a total, and those before it have none"
                                    : "this line has no total, unlike those before it; "
                                      "is it cut short?");
  }
  if (!entry.total || !std::isfinite(*entry.total) || !HidesUnknownWords(entry)) {
    return absl::OkStatus();
  }
  if (id_ != entry.id) first_total_ = *entry.total;
  id_ = entry.id;
  // What else sets the totals of one list apart is far smaller than the penalty.
  entry.hidden_penalty = kMosesUnknownWordPenalty *
                         std::round((*entry.total - first_total_) / kMosesUnknownWordPenalty);
  return absl::OkStatus();
}

// False for a line that starts no hypothesis.
absl::StatusOr<bool> NBestReader::ReadFairseq(NBestEntry& entry) {
  const std::optional<FairseqLine> line = SplitFairseqLine(lines_.line());
  if (line && line->kind == 'S') {
    id_ = line->id;
    source_ = std::string(line->rest);
  }
  if (!line || line->kind != 'H') return false;
  entry.id = line->id;
  if (id_ == entry.id) entry.source = source_;
  const absl::Status status = ParseFairseqHypothesis(line->rest, options_.join_subwords, entry);
  if (!status.ok()) return lines_.Error(status.message());
  entry.layout.features_end = lines_.line().size();
  entry.lines = absl::StrCat(lines_.line(), "\n");

  while (lines_.Next()) {
    const std::optional<FairseqLine> next = SplitFairseqLine(lines_.line());
    held_ = !next || next->id != entry.id || next->kind == 'H' || next->kind == 'S';
    if (held_) break;
    absl::StrAppend(&entry.lines, lines_.line(), "\n");
    if (const size_t tab = next->rest.find('\t'); next->kind == 'D' && tab != next->rest.npos) {
      entry.target = JoinSubwords(next->rest.substr(tab + 1), options_.join_subwords);
    }
  }
  return true;
}

}  // namespace weft
