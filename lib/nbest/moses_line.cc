#include "nbest/moses_line.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/byte_flags.h"
#include "base/status.h"
#include "nbest/decoder_marks.h"
#include "nbest/named_values_visitor.h"
#include "text/tokens.h"

namespace weft {
namespace {

constexpr absl::string_view kFieldSeparator = "|||";

// As absl::StripAsciiWhitespace(), which tests each byte through a function pointer.
absl::string_view StripSpace(absl::string_view text) {
  while (!text.empty() && absl::ascii_isspace(text.back())) text.remove_suffix(1);
  while (!text.empty() && absl::ascii_isspace(text.front())) text.remove_prefix(1);
  return text;
}

using MosesFields = absl::InlinedVector<absl::string_view, 8>;

// The fields after the id. Of a longer run of bars, the first ones belong to the text.
MosesFields FieldsAfterId(absl::string_view line) {
  MosesFields fields;
  line.remove_prefix(line.find(kFieldSeparator) + kFieldSeparator.size());
  for (size_t at = 0; (at = line.find(kFieldSeparator)) != absl::string_view::npos;) {
    size_t run = kFieldSeparator.size();
    while (at + run < line.size() && line[at + run] == '|') ++run;
    at += run % kFieldSeparator.size();
    fields.emplace_back(line.data(), at);
    line.remove_prefix(at + kFieldSeparator.size());
  }
  fields.emplace_back(line.data(), line.size());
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
  explicit AlignmentScanner(absl::string_view field) : field_(field) {}

  bool Scan(Links& links) const {
    links.reserve(field_.size() / 4 + 1);
    return ForEachItem([&](const char*& at) {
      Link& link = links.emplace_back();
      return Position(at, link.source) && *at++ == '-' && Position(at, link.target);
    });
  }

  bool Scan(Segmentation& segmentation) const {
    segmentation.reserve(field_.size() / 4 + 1);
    return ForEachItem([&](const char*& at) {
      Segment& s = segmentation.emplace_back();
      return Range(at, s.source_begin, s.source_end) && *at++ == '=' &&
             Range(at, s.target_begin, s.target_end);
    });
  }

 private:
  // The field is followed by a byte that is no part of an item, which spares a check of its end.
  template <typename ReadItem>
  bool ForEachItem(ReadItem read_item) const {
    for (const char* at = field_.begin(); read_item(at);) {
      if (at == field_.end()) return true;
      if (*at++ != ' ') break;
    }
    return false;
  }

  static bool Position(const char*& at, int32_t& position) {
    const auto digit = [&] { return static_cast<uint32_t>(*at - '0'); };
    uint32_t value = digit();
    if (value > 9) return false;
    for (++at; digit() <= 9 && value < 100'000'000; ++at) value = 10 * value + digit();
    position = static_cast<int32_t>(value);
    return true;
  }

  static bool Range(const char*& at, int32_t& begin, int32_t& end) {
    if (!Position(at, begin)) return false;
    end = begin;
    if (*at == '-' && !Position(++at, end)) return false;
    return begin < ++end;
  }

  absl::string_view field_;
};

// Whether the field has only labels such as "LM0=", each with values such as "-3.5". Such a field
// is sound, which this tells several times as fast as reading it would.
bool HasPlainValues(absl::string_view field) {
  bool plain = true;
  bool has_label = false;
  bool awaits_value = false;
  size_t begin = 0;
  const auto end_item = [&](size_t end) {
    const char* at = field.data() + std::exchange(begin, end + 1);
    const char* const last = field.data() + end;
    if (at == last) return;
    const bool is_label = last - at > 1 && last[-1] == '=';
    plain &= is_label ? !awaits_value : has_label;
    has_label |= is_label;
    awaits_value = is_label;
    if (is_label) return;
    int digits = 0;
    int points = 0;
    for (at += *at == '-' ? 1 : 0; at != last; ++at, ++digits) {
      points += *at == '.' ? 1 : 0;
      plain &= *at == '.' || static_cast<uint32_t>(*at - '0') <= 9;
    }
    plain &= points <= 1 && digits > points;
  };
  ForEachFlaggedByte(
      field, [](uint64_t bytes) { return BytesBelow(bytes, ' ' + 1); },
      [&](size_t at) {
        plain &= field[at] == ' ';
        end_item(at);
      });
  end_item(field.size());
  return plain && has_label && !awaits_value;
}

absl::Status ParseFeaturesField(absl::string_view field, bool keep, NBestEntry& entry) {
  std::optional<LabelStyle> style;
  if (keep) {
    WEFT_ASSIGN_OR_RETURN(ParsedValues parsed, ParseNamedValues(field));
    if (!parsed.features.empty()) style = parsed.style;
    entry.features = std::move(parsed.features);
  } else if (HasPlainValues(field)) {
    style = LabelStyle::kMoses;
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
  field = StripSpace(field);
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
  return StripSpace(field).end() - line.data();
}

// Sets the total, which is the last field that is one number, and returns the position of the
// features: the field before it, or else the last.
size_t FindTotal(absl::Span<const absl::string_view> fields, absl::string_view line,
                 NBestEntry& entry) {
  for (size_t i = fields.size() - 1; i >= 2; --i) {
    double total = 0;
    if (!ParseFeatureValue(StripSpace(fields[i]), total)) continue;
    entry.total = total;
    entry.layout.total_begin = StripSpace(fields[i]).data() - line.data();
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
  line = {entry.lines.data(), line.size()};  // AlignmentScanner counts on the newline.
  const MosesFields fields = FieldsAfterId(line);
  if (fields.size() == 1) {
    entry.layout.features_end = line.size();
    entry.layout.features_lead = " ||| ";
    return ParseTextField(fields[0], options, entry);
  }

  const size_t features_at = FindTotal(fields, line, entry);
  if (!entry.total && fields.size() > 2 && !IsMarianExtra(fields[1])) {
    return absl::InvalidArgumentError(
        absl::StrCat("the total is not a number: ", Quote(StripSpace(fields[2]))));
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
