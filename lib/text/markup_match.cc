#include "text/markup_match.h"

#include <re2/re2.h>
#include <unicode/rbnf.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "text/tokenize/characters.h"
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

// Whether a span is text that nothing fills in: code in backticks, a formula, what lies between two
// quoted braces, a block of statements, or a set of words such as "{red,green}".
bool IsLiteralSpan(absl::string_view surface) {
  static const auto* const literal =
      new RE2(R"((?s)`.*|\$.*[\\^].*\$|\{\pZ?['"\p{Pi}\p{Pf}][^{}]*['"\p{Pi}\p{Pf}]\pZ?\}|)"
              R"(\{[^{}]*;\pZ*\}|\{\pL+(,\pL+)+\})");
  static const auto* const argument =
      new RE2(R"(\{\pL+,(number|date|time|spellout|ordinal|duration)\b.*)");
  const re2::StringPiece text(surface.data(), surface.size());
  return RE2::FullMatch(text, *literal) && !RE2::FullMatch(text, *argument);
}

// Adds only what a program fills in: printf's conversions, without their flags and widths, other
// variables, and the matches of the user's own patterns.
void AddVariables(const SpanRules& rules, absl::string_view surface, ByteRange place,
                  MarkupItems& items) {
  static const auto* const variable = new RE2(
      R"((%%|%[a-ce-rt-zA-Z_][a-zA-Z_]{3,}\w*|%\d[a-zA-Z]{3,}|)"
      R"(%(?:\d+\$)?(\(\w+\)|<[a-z_]\w*>)?[-+#0'_^]*[\d*$]*(?:\.[\d*$]*)?(?:hh|ll|[hlLqjzt])?([a-zA-Z@]|<PRI\w+>)|)"
      R"(%\d+|%[(<]\w+|[{][^{}]*|\$[(]?\w+|^:\w+|^\[\[.*|^#\w+#|^#$))");
  if (!rules.Next(surface, 0).empty()) {
    items.push_back({std::string(surface), place});
    return;
  }
  if (IsLiteralSpan(surface)) return;
  const bool is_url = absl::StrContains(surface, "://");
  re2::StringPiece rest(surface.data(), surface.size());
  for (std::string all, name, conversion;
       RE2::FindAndConsume(&rest, *variable, &all, &name, &conversion);) {
    const bool is_url_escape =
        is_url && all[0] == '%' && all.size() > 1 && absl::ascii_isxdigit(all[1]) && all != "%d";
    if (all == "%%" || is_url_escape) continue;
    const bool ordered = conversion.empty()
                             ? all == "{" && absl::StartsWith({rest.data(), rest.size()}, "}")
                             : IsOrderedSpan(all);
    if (conversion == "i" || conversion == "u" || conversion.size() > 1) conversion = "d";
    if (conversion.empty() && all[0] == '%' && absl::ascii_isdigit(all[1]))
      all.resize(std::min(all.size(), all.find_first_not_of("%0123456789")));  // "%1word%2".
    items.push_back(
        {conversion.empty() ? absl::StrReplaceAll(all, {{" ", ""}}) : "%" + name.append(conversion),
         place, ordered});
  }
}

using SpanSplitter = absl::FunctionRef<void(absl::string_view, ByteRange, MarkupItems&)>;

void FindPlaceholders(const AnalyzedText& text, size_t offset, SpanSplitter split,
                      MarkupItems& items) {
  for (const Token& token : text.tokens) {
    if (token.kind != TokenKind::kSpan) continue;
    const ByteRange place = text.Place(token);
    // The branches of an ICU message depend on the language.
    const size_t fixed =
        IcuMessageLength(token.surface) > 0 ? token.surface.find(',') : token.surface.npos;
    split(token.surface.substr(0, fixed), {offset + place.begin, offset + place.end}, items);
  }
  // So does how often a placeholder comes in them.
  MarkupItems inner;
  for (const AnalyzedText::Subflow& subflow : text.subflows) {
    FindPlaceholders(*subflow.text, offset + subflow.range.begin, split, inner);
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

std::optional<MarkupMismatch> CompareInOrder(MarkupItems from, MarkupItems to) {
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

// Whether some conversion is one that strftime has and printf does not.
bool IsDateFormat(const MarkupItems& items) {
  return std::any_of(items.begin(), items.end(), [](const MarkupItem& item) {
    return item.key.size() == 2 && item.key[0] == '%' && absl::StrContains("YyHIMBb", item.key[1]);
  });
}

// A placeholder with a name or number may come any number of times. This leaves no more of them in
// `items` than `others` have.
void DropRepeats(MarkupItems& items, const MarkupItems& others) {
  absl::flat_hash_map<std::string, int> unmatched;
  for (const MarkupItem& other : others) ++unmatched[other.key];
  MarkupItems kept;
  for (MarkupItem& item : items) {
    const auto match = unmatched.find(item.key);
    if (match == unmatched.end() || --match->second >= 0 || item.ordered)
      kept.push_back(std::move(item));
  }
  items = std::move(kept);
}

// Whether `more` is `fewer` and one placeholder that may be a count: by its type, by its name, or
// as it stands before a word in `text`.
bool DiffersByACount(const MarkupItems& more, const MarkupItems& fewer, const AnalyzedText& text) {
  static const auto* const count = new RE2(R"((?i)%(\(\w+\))?d|#|\W+n(\W.*)?|.*(count|num).*)");
  constexpr size_t kMostPlaceholders = 20;
  if (more.size() != fewer.size() + 1 || more.size() > kMostPlaceholders) return false;
  for (size_t i = 0; i < more.size(); ++i) {
    const absl::string_view after = text.original().substr(more[i].place.end);
    const bool before_word = absl::StartsWith(after, " ") && IsLetter(CharacterAt(after, 1).code);
    if (!before_word && !RE2::FullMatch(more[i].key, *count)) continue;
    MarkupItems rest = more;
    rest.erase(rest.begin() + i);
    if (!CompareInOrder(std::move(rest), fewer)) return true;
  }
  return false;
}

// Whether the text has a word for 0, 1 or 2, in any gender or case. No other number has a plural
// form to itself.
bool HasSmallNumberWord(const AnalyzedText& text, const std::string& language) {
  UErrorCode error = U_ZERO_ERROR;
  const icu::RuleBasedNumberFormat format(icu::URBNF_SPELLOUT, icu::Locale(language.c_str()),
                                          error);
  absl::flat_hash_set<std::string> words;
  for (int32_t set = 0; U_SUCCESS(error) && set < format.getNumberOfRuleSetNames(); ++set) {
    const icu::UnicodeString name = format.getRuleSetName(set);
    for (int32_t number = 0; number <= 2 && name.indexOf(u"ordinal", -1, 0) < 0; ++number) {
      icu::UnicodeString word;
      icu::FieldPosition unused;
      std::string bytes;
      words.insert(format.format(number, name, word, unused, error).toUTF8String(bytes));
    }
  }
  return std::any_of(text.tokens.begin(), text.tokens.end(), [&](const Token& token) {
    return words.contains(ToLower(token.surface, ""));
  });
}

}  // namespace

std::optional<MarkupMismatch> ComparePlaceholders(const AnalyzedText& source,
                                                  const AnalyzedText& target) {
  MarkupItems from;
  MarkupItems to;
  FindPlaceholders(source, 0, AddPieces, from);
  FindPlaceholders(target, 0, AddPieces, to);
  return CompareInOrder(std::move(from), std::move(to));
}

bool BreaksPlaceholders(const TextProcessor& processor, const AnalyzedText& source,
                        const AnalyzedText& target) {
  const auto split = [&](absl::string_view surface, ByteRange place, MarkupItems& items) {
    AddVariables(processor.analyzer(Side::kSource).span_rules, surface, place, items);
  };
  MarkupItems from;
  MarkupItems to;
  FindPlaceholders(source, 0, split, from);
  FindPlaceholders(target, 0, split, to);
  if (IsDateFormat(from) && !to.empty()) return false;
  DropRepeats(to, from);
  DropRepeats(from, to);
  if (!CompareInOrder(from, to)) return false;
  const TextSettings& settings = processor.settings();
  return !(DiffersByACount(from, to, source) &&
           HasSmallNumberWord(target, settings.target_language)) &&
         !(DiffersByACount(to, from, target) &&
           HasSmallNumberWord(source, settings.source_language));
}

std::optional<MarkupMismatch> CompareTags(const AnalyzedText& source, const AnalyzedText& target) {
  return CompareItems(FindTags(source), FindTags(target));
}

}  // namespace weft
