#include "nbest/writer.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "nbest/moses_line.h"

namespace weft {
namespace {

void AppendEscapedText(absl::string_view text, std::string& line) {
  for (const absl::string_view token : absl::StrSplit(text, absl::ByAnyChar(" \n\r"))) {
    if (absl::StrContains(token, "|||") || IsPhraseMarker(token)) {
      absl::StrAppend(&line, absl::StrReplaceAll(token, {{"|", "&#124;"}}), " ");
    } else {
      absl::StrAppend(&line, token, " ");
    }
  }
}

}  // namespace

std::string FormatMosesLine(uint64_t id, absl::string_view text,
                            absl::Span<const NamedValues> features, double total,
                            absl::Span<const Segment> segmentation, absl::Span<const Link> links) {
  std::string line = absl::StrCat(id, " ||| ");
  AppendEscapedText(text, line);
  line += "|||";
  for (const NamedValues& feature : features) {
    line += ' ';
    AppendNamedValues(feature.name, feature.values, LabelStyle::kMoses, line);
  }
  line += " ||| ";
  AppendFeatureValue(total, line);
  const std::string phrases = FormatSegmentation(segmentation);
  if (!phrases.empty()) absl::StrAppend(&line, " ||| ", phrases);
  if (!links.empty()) absl::StrAppend(&line, " ||| ", FormatLinks(links));
  return line;
}

void AppendWithFeatures(const NBestEntry& entry, absl::Span<const NamedValues> added,
                        std::optional<double> total, std::string& out) {
  const EntryLayout& layout = entry.layout;
  out.append(entry.lines, 0, layout.features_end);
  if (!added.empty()) out.append(layout.features_lead.data(), layout.features_lead.size());
  AppendNamedValues(added, layout.style, out);
  size_t rest = layout.features_end;
  if (total && layout.total_begin < layout.total_end) {
    out.append(entry.lines, rest, layout.total_begin - rest);
    AppendFeatureValue(*total, out);
    rest = layout.total_end;
  }
  out.append(entry.lines, rest);
}

}  // namespace weft
