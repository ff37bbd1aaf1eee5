#include "text/plural/counts.h"

#include <re2/re2.h>

#include <algorithm>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "text/markup_match.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"
#include "text/tokenize/subflows.h"

namespace weft {
namespace {

// What a placeholder's type or name says for its being a count. Negative if it cannot be one.
int EvidenceOfSpelling(absl::string_view span) {
  static const auto* const reserved = new RE2(R"(#|%L?n)");  // By ICU and by Qt.
  static const auto* const named = new RE2(R"((?i)\W+(n|\w*(count|num)\w*)(\W.*)?|.*, *number.*)");
  static const auto* const integer =
      new RE2(R"(.*%(\d+\$|\(\w+\))?[-+0'I]*[\d*]*((hh|ll|[hlqjzt])?[diu]|<PRI[diu]\w+>))");
  static const auto* const variable = new RE2(R"((?s)(%[^%]|[$#]?\{|\$[\w(]|:\w|\[\[).*)");
  const re2::StringPiece text(span.data(), span.size());
  if (RE2::FullMatch(text, *reserved)) return 16;
  if (!RE2::FullMatch(text, *variable) || IcuMessageLength(span) > 0) return -1;
  return RE2::FullMatch(text, *named) ? 8 : RE2::FullMatch(text, *integer) ? 4 : 0;
}

// Whether the token at `at` is followed by "(s)" or "(es)".
bool HasOptionalEnding(absl::Span<const Token> tokens, size_t at) {
  return at + 3 < tokens.size() && tokens[at].kind == TokenKind::kWord &&
         tokens[at + 1].text == "(" && tokens[at + 1].space.empty() &&
         IsAmong(tokens[at + 2].surface, "s es S ES") && tokens[at + 3].text == ")";
}

CountPlace::Counted CountedAfter(absl::Span<const Token> tokens, size_t position,
                                 const Language& language) {
  const auto end_for = [&](const char* digits) {
    return CountedEnd({position, position + 1, digits, "", Amount{digits, "", false}, "", false},
                      tokens, language);
  };
  if (end_for("1") == position + 1) return CountPlace::kNothing;
  const bool plural = end_for("2") > position + 1 || HasOptionalEnding(tokens, position + 1) ||
                      HasOptionalEnding(tokens, position + 2);
  return plural && language.code == "en" ? CountPlace::kPluralNoun : CountPlace::kWord;
}

// The edit of the original that puts a number, as a token of its own, in the place of a token.
TextEdit NumberInPlaceOf(const AnalyzedText& text, size_t position, int32_t number) {
  const ByteRange place = text.Place(text.tokens[position]);
  const auto padding = [](Character next) {
    return IsWordCharacter(next.code) || IsOneOf(next.code, U"-.,:#") ? " " : "";
  };
  return {place.begin, place.end - place.begin,
          absl::StrCat(padding(CharacterBefore(text.original(), place.begin)), number,
                       padding(CharacterAt(text.original(), place.end)))};
}

std::string EditedOriginal(const AnalyzedText& text, std::vector<TextEdit> edits) {
  std::sort(edits.begin(), edits.end(),
            [](const TextEdit& a, const TextEdit& b) { return a.offset < b.offset; });
  MappedText edited;
  edited.Reset(text.original());
  edited.Apply(edits);
  return edited.text;
}

}  // namespace

std::optional<CountPlace> FindCount(absl::Span<const Token> tokens, int32_t count,
                                    const Language& language) {
  std::optional<CountPlace> best;
  for (size_t at = 0; at < tokens.size(); ++at) {
    if (tokens[at].kind != TokenKind::kSpan) continue;
    CountPlace place = {at, CountPlace::kNothing, EvidenceOfSpelling(tokens[at].surface)};
    if (place.evidence < 0) continue;
    place.counted = CountedAfter(tokens, at, language);
    // In "%d file of %d folders" the count is the first, and in "%d of %d files" the last.
    if (place.counted != CountPlace::kNothing)
      place.evidence += (place.counted == CountPlace::kPluralNoun) == (count != 1) ? 3 : 1;
    const bool possible = place.evidence >= (language.code == "en" ? 3 : 1);
    if (possible && (!best || place.evidence >= best->evidence)) best = place;
  }
  return best;
}

std::optional<size_t> FindSamePlaceholder(const AnalyzedText& source, size_t position,
                                          const AnalyzedText& target) {
  const absl::string_view wanted = source.tokens[position].surface;
  size_t same_before = 0;
  size_t argument = 1;
  for (const Token& token : absl::MakeConstSpan(source.tokens).first(position)) {
    same_before += token.surface == wanted ? 1 : 0;
    argument += token.kind == TokenKind::kSpan && IsOrderedSpan(token.surface) ? 1 : 0;
  }
  const std::string numbered = absl::StrCat("%", argument, "$", wanted.substr(1));
  for (size_t at = 0; at < target.tokens.size(); ++at) {
    const absl::string_view surface = target.tokens[at].surface;
    if (surface == numbered || (surface == wanted && same_before-- == 0)) return at;
  }
  return std::nullopt;
}

int32_t SampleFor(int32_t count, const Analyzer& source, const Analyzer& target) {
  for (const int32_t sample : target.plurals.SamplesOf(target.plurals.CategoryOf(count))) {
    if (source.plurals.Agree(sample, count)) return sample;
  }
  return count;
}

std::vector<TextEdit> SettleEndings(const AnalyzedText& text, int32_t count,
                                    const Language& language) {
  std::vector<TextEdit> edits;
  for (size_t at = 0; count != kNoCount && language.code == "en" && at < text.tokens.size(); ++at) {
    if (!HasOptionalEnding(text.tokens, at)) continue;
    const absl::string_view ending = text.tokens[at + 2].surface;
    const size_t begin = text.Place(text.tokens[at + 1]).begin;
    if (absl::StartsWith(text.original().substr(begin), absl::StrCat("(", ending, ")")))
      edits.push_back({begin, ending.size() + 2, std::string(count == 1 ? "" : ending)});
  }
  return edits;
}

std::optional<TextPair> WithSampleCount(const TextPair& form, const TextProcessor& processor) {
  const Analyzer& from = processor.analyzer(Side::kSource);
  const Analyzer& to = processor.analyzer(Side::kTarget);
  const int32_t count = form.use.count;
  AnalyzedText source;
  AnalyzedText target;
  from.Analyze(form.source, source);
  to.Analyze(form.target, target);
  const std::optional<CountPlace> place = FindCount(source.tokens, count, from.language);
  if (!place) return std::nullopt;
  const std::optional<size_t> same = FindSamePlaceholder(source, place->position, target);
  if (!same) return std::nullopt;
  std::vector<TextEdit> edits = SettleEndings(source, count, from.language);
  edits.push_back(NumberInPlaceOf(source, place->position, count));
  TextPair sampled = form;
  sampled.source = EditedOriginal(source, std::move(edits));
  sampled.target = EditedOriginal(target, {NumberInPlaceOf(target, *same, count)});
  return sampled;
}

bool BreaksPluralForm(const TextProcessor& processor, const AnalyzedText& source,
                      const AnalyzedText& target, int32_t count) {
  if (!BreaksPlaceholders(processor, source, target)) return false;
  if (count == kNoCount || count > 2) return true;
  const auto fits_without_count = [&](Side side, const AnalyzedText& text) {
    const Analyzer& analyzer = processor.analyzer(side);
    const std::optional<CountPlace> place = FindCount(text.tokens, count, analyzer.language);
    if (!place) return false;
    AnalyzedText without;
    analyzer.Analyze(EditedOriginal(text, {NumberInPlaceOf(text, place->position, count)}), without,
                     text.context);
    return side == Side::kSource ? !BreaksPlaceholders(processor, without, target)
                                 : !BreaksPlaceholders(processor, source, without);
  };
  return !fits_without_count(Side::kSource, source) && !fits_without_count(Side::kTarget, target);
}

}  // namespace weft
