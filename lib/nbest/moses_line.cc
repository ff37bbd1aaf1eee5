#include "nbest/moses_line.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "nbest/decoder_marks.h"
#include "nbest/named_values_visitor.h"
#include "text/tokens.h"

namespace weft {
namespace {

constexpr absl::string_view kFieldSeparator = "|||";

// The fields after the id. Of a longer run of bars, the first ones belong to the text.
std::vector<absl::string_view> FieldsAfterId(absl::string_view line) {
  std::vector<absl::string_view> fields;
  fields.reserve(6);
  line.remove_prefix(line.find(kFieldSeparator) + kFieldSeparator.size());
  for (size_t at = 0; (at = line.find(kFieldSeparator)) != absl::string_view::npos;) {
    const size_t run = std::min(line.find_first_not_of('|', at), line.size()) - at;
    at += run % kFieldSeparator.size();
    fields.push_back(line.substr(0, at));
    line.remove_prefix(at + kFieldSeparator.size());
  }
  fields.push_back(line);
  return fields;
}

bool HoldsOnly(absl::string_view field, absl::string_view characters) {
  return field.find_first_not_of(characters) == absl::string_view::npos;
}

// Links, soft alignments or word scores, which Marian puts between the text and the features.
bool IsMarianExtra(absl::string_view field) {
  return HoldsOnly(field, "0123456789-.,e \t") ||
         absl::StartsWith(absl::StripLeadingAsciiWhitespace(field), "WordScores=");
}

// Removes the markers from "this is |0-1| small |2-2|", and gives the phrases that they close.
absl::StatusOr<Segmentation> TakePhraseMarkers(absl::string_view marked, std::string& text) {
  std::vector<absl::string_view> tokens;
  AppendTokens(marked, tokens);
  Segmentation segmentation;
  int32_t begin = 0;
  int32_t end = 0;
  for (const absl::string_view token : tokens) {
    if (!IsPhraseMarker(token)) {
      absl::StrAppend(&text, end++ > 0 ? " " : "", token);
      continue;
    }
    const absl::StatusOr<Links> span = ParseLinks(token.substr(1, token.size() - 2));
    if (!span.ok() || span->front().source > span->front().target) {
      return absl::InvalidArgumentError(
          absl::StrCat(Quote(token), " is not a source span such as |0-1|"));
    }
    segmentation.push_back({span->front().source, span->front().target + 1, begin, end});
    begin = end;
  }
  return segmentation;
}

absl::Status ParseTextField(absl::string_view text, const NBestOptions& options,
                            NBestEntry& entry) {
  text = StripBlanks(text);
  std::string unmarked;
  if (IsPhraseMarker(text.substr(text.rfind(' ') + 1))) {
    WEFT_ASSIGN_OR_RETURN(entry.segmentation, TakePhraseMarkers(text, unmarked));
    if (!options.read_alignments) entry.segmentation.clear();
    text = unmarked;
  }
  entry.target = options.Join(text);
  return absl::OkStatus();
}

// Reads an alignment in its usual spelling in one pass. A list has dozens of links a line, and
// the general parsers, which are left to explain any fault, would take most of the time.
class AlignmentScanner {
 public:
  explicit AlignmentScanner(absl::string_view field) : rest_(field) {}

  bool Scan(Links& links) {
    links.reserve(rest_.size() / 4 + 1);
    do {
      Link& link = links.emplace_back();
      if (!Position(link.source) || !Skip('-') || !Position(link.target)) return false;
    } while (Skip(' '));
    return rest_.empty();
  }

  bool Scan(Segmentation& segmentation) {
    segmentation.reserve(rest_.size() / 4 + 1);
    do {
      Segment& s = segmentation.emplace_back();
      if (!Range(s.source_begin, s.source_end) || !Skip('=') ||
          !Range(s.target_begin, s.target_end)) {
        return false;
      }
    } while (Skip(' '));
    return rest_.empty();
  }

 private:
  bool Skip(char c) {
    const bool found = !rest_.empty() && rest_.front() == c;
    if (found) rest_.remove_prefix(1);
    return found;
  }

  bool Position(int32_t& position) {
    size_t digits = 0;
    for (position = 0;
         digits < std::min<size_t>(rest_.size(), 9) && absl::ascii_isdigit(rest_[digits]);
         ++digits) {
      position = 10 * position + (rest_[digits] - '0');
    }
    rest_.remove_prefix(digits);
    return digits > 0;
  }

  bool Range(int32_t& begin, int32_t& end) {
    if (!Position(begin)) return false;
    end = begin;
    if (Skip('-') && !Position(end)) return false;
    return begin < ++end;
  }

  absl::string_view rest_;
};

absl::Status ParseFeaturesField(absl::string_view field, bool keep, NBestEntry& entry) {
  std::optional<LabelStyle> style;
  if (keep) {
    WEFT_ASSIGN_OR_RETURN(ParsedValues parsed, ParseNamedValues(field));
    if (!parsed.features.empty()) style = parsed.style;
    entry.features = std::move(parsed.features);
  } else {
    const auto on_label = [&](absl::string_view /*name*/, LabelStyle its) {
      style = style.value_or(its);
    };
    WEFT_RETURN_IF_ERROR(VisitNamedValues(field, on_label, [](double /*value*/) {}));
  }
  // Only lists of sparse features leave the field empty.
  entry.layout.style = style.value_or(LabelStyle::kAttached);
  return absl::OkStatus();
}

// A field after the total. One of another kind, such as a parse tree, is only passed on.
absl::Status ParseTrailingField(absl::string_view field, NBestEntry& entry) {
  field = absl::StripAsciiWhitespace(field);
  if (field.empty() || !absl::ascii_isdigit(field.front())) return absl::OkStatus();
  if (absl::StrContains(field, '=')) {
    entry.segmentation.clear();
    if (AlignmentScanner(field).Scan(entry.segmentation)) return absl::OkStatus();
    WEFT_ASSIGN_OR_RETURN(entry.segmentation, ParseSegmentation(field));
  } else {
    entry.links.clear();
    if (AlignmentScanner(field).Scan(entry.links)) return absl::OkStatus();
    WEFT_ASSIGN_OR_RETURN(entry.links, ParseLinks(field));
  }
  return absl::OkStatus();
}

size_t EndOfContent(absl::string_view field, absl::string_view line) {
  return field.data() + absl::StripTrailingAsciiWhitespace(field).size() - line.data();
}

// Sets the total, which is the last field that is one number, and returns the position of the
// features: the field before it, or else the last.
size_t FindTotal(absl::Span<const absl::string_view> fields, absl::string_view line,
                 NBestEntry& entry) {
  for (size_t i = fields.size() - 1; i >= 2; --i) {
    double total = 0;
    if (!absl::SimpleAtod(fields[i], &total)) continue;
    entry.total = total;
    entry.layout.total_begin = absl::StripAsciiWhitespace(fields[i]).data() - line.data();
    entry.layout.total_end = EndOfContent(fields[i], line);
    return i - 1;
  }
  return fields.size() - 1;
}

}  // namespace

std::optional<uint64_t> MosesLineId(absl::string_view line) {
  const size_t end = line.find(kFieldSeparator);
  uint64_t id = 0;
  if (end == absl::string_view::npos || !absl::SimpleAtoi(line.substr(0, end), &id)) {
    return std::nullopt;
  }
  return id;
}

bool LooksLikeLinks(absl::string_view field) {
  return HoldsOnly(field, "0123456789- \t") && absl::StrContains(field, '-');
}

bool IsPhraseMarker(absl::string_view token) {
  return token.size() >= 5 && token.front() == '|' && token.back() == '|' &&
         absl::ascii_isdigit(token[1]) && LooksLikeLinks(token.substr(1, token.size() - 2));
}

absl::Status ParseMosesLine(absl::string_view line, const NBestOptions& options,
                            NBestEntry& entry) {
  const std::optional<uint64_t> id = MosesLineId(line);
  if (!id) {
    return absl::InvalidArgumentError(
        absl::StrCat("expected \"id ||| text ||| features ||| total\", not ", Quote(line)));
  }
  entry.id = *id;
  entry.lines.reserve(line.size() + 1);
  entry.lines.assign(line.data(), line.size()).push_back('\n');
  const std::vector<absl::string_view> fields = FieldsAfterId(line);
  if (fields.size() == 1) {
    entry.layout.features_end = line.size();
    entry.layout.features_lead = " ||| ";
    return ParseTextField(fields[0], options, entry);
  }

  const size_t features_at = FindTotal(fields, line, entry);
  if (!entry.total && fields.size() > 2 && !IsMarianExtra(fields[1])) {
    return absl::InvalidArgumentError(
        absl::StrCat("the total is not a number: ", Quote(absl::StripAsciiWhitespace(fields[2]))));
  }
  WEFT_RETURN_IF_ERROR(ParseFeaturesField(fields[features_at], options.keep_features, entry));
  entry.layout.features_end = EndOfContent(fields[features_at], line);

  // Any other field before the features is part of a text that holds "|||".
  size_t last = features_at - 1;
  for (; last > 0 && IsMarianExtra(fields[last]); --last) {
    if (!options.read_alignments || !LooksLikeLinks(fields[last])) continue;
    WEFT_ASSIGN_OR_RETURN(entry.links, ParseLinks(fields[last]));
    entry.attention_links = true;
  }
  const size_t text_size = fields[last].data() + fields[last].size() - fields[0].data();
  WEFT_RETURN_IF_ERROR(ParseTextField({fields[0].data(), text_size}, options, entry));
  for (size_t i = features_at + 2; options.read_alignments && i < fields.size(); ++i) {
    WEFT_RETURN_IF_ERROR(ParseTrailingField(fields[i], entry));
  }
  return absl::OkStatus();
}

}  // namespace weft
