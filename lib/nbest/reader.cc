#include "nbest/reader.h"

#include <cmath>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/log.h"
#include "base/status.h"
#include "nbest/moses_line.h"
#include "nbest/neural_lines.h"

namespace weft {
namespace {

constexpr double kMosesUnknownWordPenalty = -100;

// "score<TAB>text", and after another tab the features that have been added.
absl::Status ParseFairseqHypothesis(absl::string_view rest, const NBestOptions& options,
                                    NBestEntry& entry) {
  if (rest.empty()) return absl::InvalidArgumentError("the hypothesis has no score and no text");
  const std::vector<absl::string_view> fields = absl::StrSplit(rest, absl::MaxSplits('\t', 2));
  double score = 0;
  if (!absl::SimpleAtod(fields[0], &score)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the score is not a number: ", Quote(fields[0])));
  }
  entry.total = score * std::log(2.0);
  entry.target = options.Join(fields.size() > 1 ? fields[1] : "");
  if (fields.size() > 2) {
    WEFT_ASSIGN_OR_RETURN(ParsedValues added, ParseNamedValues(fields[2]));
    entry.features = std::move(added.features);
  } else {
    entry.layout.features_lead = fields.size() == 2 ? "\t" : "\t\t";
  }
  entry.features.insert(entry.features.begin(), {"Fairseq", {*entry.total}});
  return absl::OkStatus();
}

void ClearKeepingMemory(NBestEntry& entry) {
  NBestEntry cleared;
  const auto keep = [](auto& from, auto& to) {
    from.clear();
    to.swap(from);
  };
  keep(entry.links, cleared.links);
  keep(entry.segmentation, cleared.segmentation);
  keep(entry.lines, cleared.lines);
  entry = std::move(cleared);
}

bool HidesUnknownWords(const NBestEntry& entry) {
  const auto has = [&](absl::string_view name) {
    return FindNamedValues(entry.features, name) != nullptr;
  };
  return (has("WordPenalty0") || (has("w") && has("tm"))) && !has(kUnknownWordFeature);
}

}  // namespace

SentenceCounter LineCounter(std::filesystem::path path, std::string encoding) {
  return [path = std::move(path), encoding = std::move(encoding)]() -> std::optional<uint64_t> {
    std::error_code ignored;
    if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) return std::nullopt;
    InputOptions input;
    input.encoding = encoding;
    input.normalize = false;
    input.bad_lines = BadLines::kReport;
    absl::StatusOr<LineReader> lines = LineReader::Open(path, input);
    if (!lines.ok()) return std::nullopt;
    while (lines->Next()) {
    }
    return lines->status().ok() ? std::optional(lines->line_number()) : std::nullopt;
  };
}

absl::StatusOr<NBestReader> NBestReader::Open(const std::filesystem::path& path,
                                              const NBestOptions& options) {
  InputOptions input;
  input.encoding = options.encoding;
  input.normalize = false;
  if (options.report_bad_lines) input.bad_lines = BadLines::kReport;
  WEFT_ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(path, input));
  return NBestReader(std::move(lines), options);
}

absl::Status NBestReader::Error(uint64_t line_number, absl::string_view cause) const {
  return absl::InvalidArgumentError(absl::StrCat(name(), ":", line_number, ": ", cause));
}

bool NBestReader::NextLine() { return std::exchange(held_, false) || lines_.Next(); }

absl::Status NBestReader::WrongShape() const {
  return Error(absl::StrCat("expected ", DescribeFormat(format()), " as on the other lines, not ",
                            Quote(lines_.line())));
}

absl::Status NBestReader::Start() {
  WEFT_ASSIGN_OR_RETURN(format_, RecognizeList(lines_, options_));
  if (format() == ListFormat::kMoses || format() == ListFormat::kFairseq) return absl::OkStatus();
  std::string note = absl::StrCat(name(), ": read as ", DescribeFormat(format()));
  if (!HasIds(format())) {
    if (options_.per_sentence == 0) WEFT_RETURN_IF_ERROR(FindPerSentence());
    if (format() == ListFormat::kText && options_.per_sentence == 1) return absl::OkStatus();
    absl::StrAppend(&note, ", ", options_.per_sentence, " for each sentence");
  }
  if (!options_.quiet) LogInfo(note);
  return absl::OkStatus();
}

absl::Status NBestReader::FindPerSentence() {
  const bool text = format() == ListFormat::kText;
  const uint64_t sentences = options_.count_sentences ? options_.count_sentences().value_or(0) : 0;
  uint64_t count = 0;
  for (size_t i = 0; sentences > 0 && lines_.Peek(i) != nullptr; ++i) {
    count += text || !absl::StripAsciiWhitespace(*lines_.Peek(i)).empty() ? 1 : 0;
  }
  WEFT_RETURN_IF_ERROR(lines_.status());
  const bool even = count > 0 && count % sentences == 0;
  if (even || text) {
    options_.per_sentence = even ? static_cast<int>(count / sentences) : 1;
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      name(), ": lines of ", DescribeFormat(format()), " have no sentence ids",
      count > 0
          ? absl::StrCat(", and its ", count, " do not divide among ", sentences, " sentences")
          : "",
      "; give --per-sentence N"));
}

// Blank lines at the end of a list of text, too few to be a sentence's.
bool NBestReader::OnlyPaddingIsLeft() {
  if (format() != ListFormat::kText || records_ % options_.per_sentence != 0) return false;
  for (int i = 0; i < options_.per_sentence; ++i) {
    const std::string* const line = lines_.Peek(i);
    if (line == nullptr) return true;
    if (!absl::StripAsciiWhitespace(*line).empty()) break;
  }
  return false;
}

absl::StatusOr<bool> NBestReader::Next(NBestEntry& entry) {
  ClearKeepingMemory(entry);
  if (absl::Status status = format_ ? absl::OkStatus() : Start(); !status.ok()) {
    // A list in the wrong encoding has no known format, and the encoding is the cause to give.
    absl::Status fault = lines_.TakeFault(1);
    return fault.ok() ? status : fault;
  }
  if (TakePending(entry)) return true;
  while (!OnlyPaddingIsLeft() && NextLine()) {
    entry.line_number = lines_.line_number();
    const absl::StatusOr<bool> found = ReadLine(entry);
    if (!found.ok()) {
      WEFT_RETURN_IF_ERROR(lines_.TakeFault(lines_.line_number()));
      return found.status();
    }
    if (*found) {
      entry.fault = lines_.TakeFault(lines_.line_number() - (held_ ? 1 : 0));
      entry.preamble = std::exchange(passed_, {});
      return true;
    }
    if (format() == ListFormat::kMoses || format() == ListFormat::kFairseq) {
      absl::StrAppend(&passed_, lines_.line(), "\n");
    }
  }
  WEFT_RETURN_IF_ERROR(lines_.status());
  if (HasIds(format()) || records_ % options_.per_sentence == 0) return false;
  return absl::InvalidArgumentError(absl::StrCat(name(), " has ", records_,
                                                 " hypotheses, which is not ",
                                                 options_.per_sentence, " for each sentence"));
}

absl::StatusOr<bool> NBestReader::ReadLine(NBestEntry& entry) {
  if (format() != ListFormat::kText && absl::StripAsciiWhitespace(lines_.line()).empty()) {
    return false;
  }
  switch (format()) {
    case ListFormat::kMoses:
      return ReadMoses(entry);
    case ListFormat::kFairseq:
      return ReadFairseq(entry);
    case ListFormat::kSockeye:
      return ReadSockeye(entry);
    case ListFormat::kKaldi:
      return ReadKaldi(entry);
    default:
      return ReadWithoutId(entry);
  }
}

bool NBestReader::TakePending(NBestEntry& entry) {
  if (pending_.empty()) return false;
  entry = std::move(pending_.front());
  pending_.pop_front();
  return true;
}

absl::StatusOr<bool> NBestReader::ReadSockeye(NBestEntry& entry) {
  const absl::StatusOr<SockeyeLine> line = ParseSockeyeLine(lines_.line());
  if (!line.ok()) return Error(line.status().message());
  if (records_ == 0 && line->id == 0) first_id_ = 0;
  if (line->id && *line->id < first_id_)
    return Error("sentence_id is 0, but counted from 1 before");
  const uint64_t id = line->id ? *line->id - first_id_ : records_;
  ++records_;
  for (const BareHypothesis& hypothesis : line->hypotheses) {
    NBestEntry& next = pending_.emplace_back();
    MakeEntry(id, hypothesis, options_, next);
    next.line_number = lines_.line_number();
    next.source = line->source;
  }
  return TakePending(entry);
}

absl::StatusOr<bool> NBestReader::ReadKaldi(NBestEntry& entry) {
  const std::optional<KaldiLine> line = ParseKaldiLine(lines_.line());
  if (!line) return WrongShape();
  const uint64_t id = utterances_.try_emplace(line->utterance, utterances_.size()).first->second;
  MakeEntry(id, {std::string(line->text), std::nullopt, {}, {absl::StrCat("key=", line->key)}},
            options_, entry);
  return true;
}

absl::StatusOr<bool> NBestReader::ReadWithoutId(NBestEntry& entry) {
  const absl::string_view line = lines_.line();
  std::optional<BareHypothesis> hypothesis =
      format() == ListFormat::kText            ? ParseTextAlone(line)
      : format() == ListFormat::kScoreBarsText ? ParseScoreBarsText(line)
      : format() == ListFormat::kTextTabScore  ? ParseTextTabScore(line)
                                               : ParseScoreTabText(line);
  if (!hypothesis) return WrongShape();
  if (format() == ListFormat::kCostTabText) hypothesis->score = -hypothesis->score.value_or(0);
  MakeEntry(records_++ / options_.per_sentence, *hypothesis, options_, entry);
  return true;
}

absl::StatusOr<bool> NBestReader::ReadMoses(NBestEntry& entry) {
  // The first hypothesis' features are always kept.
  const bool keep_features = options_.keep_features;
  options_.keep_features = keep_features || !has_totals_.has_value();
  const absl::Status status = ParseMosesLine(lines_.line(), options_, entry);
  options_.keep_features = keep_features;
  if (!status.ok()) return Error(status.message());
  if (!has_totals_) has_totals_ = entry.total.has_value();
  if (*has_totals_ != entry.total.has_value()) {
    return Error(entry.total ? "this line has a total, and those before it have none"
                             : "this line has no total, unlike those before it; "
                               "is it cut short?");
  }
  if (!entry.total || !std::isfinite(*entry.total) || !HidesUnknownWords(entry)) return true;
  if (id_ != entry.id) first_total_ = *entry.total;
  id_ = entry.id;
  // What else sets the totals of one list apart is far smaller than the penalty.
  entry.hidden_penalty = kMosesUnknownWordPenalty *
                         std::round((*entry.total - first_total_) / kMosesUnknownWordPenalty);
  return true;
}

absl::StatusOr<bool> NBestReader::ReadFairseq(NBestEntry& entry) {
  const std::optional<FairseqLine> line = SplitFairseqLine(lines_.line());
  if (line && line->kind == 'S') {
    id_ = line->id;
    source_ = std::string(line->rest);
  }
  if (!line || line->kind != 'H') return false;
  entry.id = line->id;
  if (id_ == entry.id) entry.source = source_;
  const absl::Status status = ParseFairseqHypothesis(line->rest, options_, entry);
  if (!status.ok()) return Error(status.message());
  entry.layout.features_end = lines_.line().size();
  entry.lines = absl::StrCat(lines_.line(), "\n");

  while (lines_.Next()) {
    const std::optional<FairseqLine> next = SplitFairseqLine(lines_.line());
    held_ = !next || next->id != entry.id || next->kind == 'H' || next->kind == 'S';
    if (held_) break;
    absl::StrAppend(&entry.lines, lines_.line(), "\n");
    if (const size_t tab = next->rest.find('\t'); next->kind == 'D' && tab != next->rest.npos) {
      entry.target = options_.Join(next->rest.substr(tab + 1));
    }
  }
  return true;
}

}  // namespace weft
