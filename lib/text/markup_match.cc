#include "text/markup_match.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "text/tokenize/spans.h"
#include "text/tokenize/subflows.h"

namespace weft {
namespace {

// A placeholder or tag, in a form that a right translation leaves as it is.
struct MarkupItem {
  std::string key;
  ByteRange place;
  bool ordered = false;
};
using MarkupItems = std::vector<MarkupItem>;

// "%s" for "%2$s".
std::string WithoutArgumentNumber(absl::string_view placeholder) {
  const size_t end = placeholder.find_first_not_of("0123456789", 1);
  const bool numbered = placeholder[0] == '%' && end != placeholder.npos && placeholder[end] == '$';
  return numbered ? "%" + std::string(placeholder.substr(end + 1)) : std::string(placeholder);
}

// Placeholders that touch are one token, but a translation may part them or change the marks
// between them. So a token counts as its pieces.
void AddPieces(absl::string_view surface, ByteRange place, MarkupItems& items) {
  const std::string parted = absl::StrReplaceAll(surface, {{"%", " %"}, {"}{", "} {"}});
  for (const absl::string_view piece :
       absl::StrSplit(parted, absl::ByAnyChar(" \t\n:/,;=|-()[]'\""), absl::SkipEmpty())) {
    items.push_back({WithoutArgumentNumber(piece), place, IsOrderedSpan(piece)});
  }
}

void FindPlaceholders(const AnalyzedText& text, size_t offset, MarkupItems& items) {
  for (const Token& token : text.tokens) {
    if (token.kind != TokenKind::kSpan) continue;
    const ByteRange place = text.Place(token);
    // The branches of an ICU message depend on the language.
    const size_t fixed =
        IcuMessageLength(token.surface) > 0 ? token.surface.find(',') : token.surface.npos;
    AddPieces(token.surface.substr(0, fixed), {offset + place.begin, offset + place.end}, items);
  }
  // So does how often a placeholder comes in them.
  MarkupItems inner;
  for (const AnalyzedText::Subflow& subflow : text.subflows) {
    FindPlaceholders(*subflow.text, offset + subflow.range.begin, inner);
  }
  absl::flat_hash_map<std::string, int> seen;
  for (MarkupItem& item : inner) {
    if (item.key != "#" && ++seen[item.key] == 1)
      items.push_back({std::move(item.key), item.place});
  }
}

MarkupItems FindTags(const AnalyzedText& text) {
  MarkupItems items;
  for (size_t i = 0; i < text.tags.size(); ++i) {
    const Tag& tag = text.tags[i];
    std::string key = tag.partner == i ? "lone " : "paired ";
    const char* done = tag.surface.begin();
    for (const SubflowSyntax& subflow : FindSubflows(tag.surface)) {
      key.append(done, subflow.text.begin());
      done = subflow.text.end();
    }
    key.append(done, tag.surface.end());
    items.push_back({absl::StrReplaceAll(key, {{" ", ""}, {"'", "\""}}), text.Origin(tag.surface)});
  }
  return items;
}

// The first of `items` that `others` lack, or have less often.
ByteRange FirstSurplus(const MarkupItems& items, const MarkupItems& others) {
  absl::flat_hash_map<absl::string_view, int> unmatched;
  for (const MarkupItem& other : others) ++unmatched[other.key];
  for (const MarkupItem& item : items) {
    if (--unmatched[item.key] < 0) return item.place;
  }
  return {};
}

std::optional<MarkupMismatch> CompareItems(const MarkupItems& source, const MarkupItems& target) {
  const MarkupMismatch mismatch = {FirstSurplus(source, target), FirstSurplus(target, source)};
  if (mismatch.source.end == 0 && mismatch.target.end == 0) return std::nullopt;
  return mismatch;
}

}  // namespace

std::optional<MarkupMismatch> ComparePlaceholders(const AnalyzedText& source,
                                                  const AnalyzedText& target) {
  MarkupItems from;
  MarkupItems to;
  FindPlaceholders(source, 0, from);
  FindPlaceholders(target, 0, to);
  if (const auto mismatch = CompareItems(from, to)) return mismatch;
  for (MarkupItems* items : {&from, &to}) {
    const auto is_free = [](const MarkupItem& item) { return !item.ordered; };
    items->erase(std::remove_if(items->begin(), items->end(), is_free), items->end());
  }
  for (size_t i = 0; from.size() == to.size() && i < from.size(); ++i) {
    if (from[i].key != to[i].key) return MarkupMismatch{from[i].place, to[i].place};
  }
  return std::nullopt;
}

std::optional<MarkupMismatch> CompareTags(const AnalyzedText& source, const AnalyzedText& target) {
  return CompareItems(FindTags(source), FindTags(target));
}

}  // namespace weft
