#include "text/alignment.h"

#include <charconv>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "text/inflection.h"
#include "text/tokens.h"

namespace weft {
namespace {

std::optional<int32_t> ParsePosition(absl::string_view text) {
  int32_t position = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), position);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && position >= 0 && position < INT32_MAX ? std::optional(position) : std::nullopt;
}

// "3-5" gives {3, 5}, and "3" gives {3, 3}.
std::optional<std::pair<int32_t, int32_t>> ParsePositionPair(absl::string_view text) {
  const size_t dash = text.find('-');
  const auto first = ParsePosition(text.substr(0, dash));
  const auto second =
      dash == absl::string_view::npos ? first : ParsePosition(text.substr(dash + 1));
  if (!first || !second) return std::nullopt;
  return std::pair(*first, *second);
}

std::string FormatRange(int32_t begin, int32_t end) {
  return end - begin == 1 ? absl::StrCat(begin) : absl::StrCat(begin, "-", end - 1);
}

absl::Status OutsidePair(absl::string_view what, size_t source_size, size_t target_size) {
  return absl::InvalidArgumentError(absl::StrCat(what, " is outside a pair of ", source_size,
                                                 " source and ", target_size, " target tokens"));
}

}  // namespace

bool ForcedSpan::Accepts(size_t i, absl::string_view token) const {
  return CanStandFor(token, target[i], inflection);
}

absl::StatusOr<Links> ParseLinks(absl::string_view text) {
  std::vector<absl::string_view> items;
  AppendTokens(text, items);
  Links links;
  links.reserve(items.size());
  for (const absl::string_view item : items) {
    const auto pair = ParsePositionPair(item);
    if (!pair || item.find('-') == absl::string_view::npos) {
      return absl::InvalidArgumentError(absl::StrCat(Quote(item), " is not a link such as 2-1"));
    }
    links.push_back({pair->first, pair->second});
  }
  return links;
}

std::string FormatLinks(absl::Span<const Link> links) {
  std::string text;
  for (const Link link : links) {
    absl::StrAppend(&text, text.empty() ? "" : " ", link.source, "-", link.target);
  }
  return text;
}

absl::StatusOr<Segmentation> ParseSegmentation(absl::string_view text) {
  std::vector<absl::string_view> items;
  AppendTokens(text, items);
  Segmentation segmentation;
  segmentation.reserve(items.size());
  for (const absl::string_view item : items) {
    const size_t equals = item.find('=');
    const auto source = ParsePositionPair(item.substr(0, equals));
    const auto target = ParsePositionPair(item.substr(std::min(equals, item.size() - 1) + 1));
    if (!source || !target || source->first > source->second || target->first > target->second) {
      return absl::InvalidArgumentError(
          absl::StrCat(Quote(item), " is not a phrase segment such as 0-1=2"));
    }
    segmentation.push_back({source->first, source->second + 1, target->first, target->second + 1});
  }
  return segmentation;
}

std::string FormatSegmentation(absl::Span<const Segment> segmentation) {
  std::string text;
  for (const Segment& s : segmentation) {
    if (s.source_begin == s.source_end || s.target_begin == s.target_end) continue;
    absl::StrAppend(&text, text.empty() ? "" : " ", FormatRange(s.source_begin, s.source_end), "=",
                    FormatRange(s.target_begin, s.target_end));
  }
  return text;
}

absl::Status CheckLinks(absl::Span<const Link> links, size_t source_size, size_t target_size) {
  for (const Link link : links) {
    // A negative position becomes a huge one.
    if (static_cast<size_t>(link.source) >= source_size ||
        static_cast<size_t>(link.target) >= target_size) {
      return OutsidePair(absl::StrCat("link ", FormatLinks({link})), source_size, target_size);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckSegmentation(absl::Span<const Segment> segmentation, size_t source_size,
                               size_t target_size) {
  const auto inside = [](int32_t begin, int32_t end, size_t size) {
    return begin >= 0 && begin <= end && static_cast<size_t>(end) <= size;
  };
  for (size_t i = 0; i < segmentation.size(); ++i) {
    const Segment& s = segmentation[i];
    if (!inside(s.source_begin, s.source_end, source_size) ||
        !inside(s.target_begin, s.target_end, target_size)) {
      return OutsidePair(absl::StrCat("phrase segment number ", i + 1), source_size, target_size);
    }
  }
  return absl::OkStatus();
}

}  // namespace weft
