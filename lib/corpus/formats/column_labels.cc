#include "corpus/formats/column_labels.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "corpus/formats/language_names.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr absl::string_view kSourceLabels =
    "source src sourcestring sourcetext original msgid term quelle quelltext ausgangstext origen "
    "fuente origine";
constexpr absl::string_view kTargetLabels =
    "target tgt trg targetstring targettext translation translated msgstr cible traduction ziel "
    "zieltext übersetzung "
    "destino traducción traduzione tradução";
constexpr absl::string_view kFillerLabels = "text texte sentence segment string term phrase";
// A column such as "fr_note" or "French (status)" is about the texts, and does not hold them.
constexpr absl::string_view kRemarkLabels =
    "note notes comment comments context def definition description example key status state";
constexpr size_t kLongestHeading = 64;

constexpr std::pair<FieldLabel::Kind, absl::string_view> kFieldNames[] = {
    {FieldLabel::kLanguage,
     "language lang locale languagecode langcode localecode languageid lcode culture sprache "
     "langue idioma lingua"},
    {FieldLabel::kLanguagePair, "lp languagepair langpair pair direction"},
    {FieldLabel::kKey, "id key eid entryid conceptid concept stringid"},
    {FieldLabel::kAnyText, "term tterm text value string message translation"},
};

FieldLabel::Kind KindOfField(absl::string_view name) {
  if (IsStatusField(name)) return FieldLabel::kStatus;
  for (const auto& [kind, names] : kFieldNames) {
    if (IsAmong(FoldName(name), names)) return kind;
  }
  return FieldLabel::kOther;
}

// "targetLanguage" is two words.
std::vector<std::string> HeadingWords(absl::string_view cell) {
  std::string spaced;
  for (size_t i = 0; i < cell.size(); ++i) {
    if (i > 0 && absl::ascii_islower(cell[i - 1]) && absl::ascii_isupper(cell[i])) spaced += ' ';
    spaced += cell[i];
  }
  return absl::StrSplit(spaced, absl::ByAnyChar(" _-.()[]:#"), absl::SkipEmpty());
}

}  // namespace

ColumnLabel ParseColumnLabel(absl::string_view cell, const PairSink& sink) {
  if (cell.size() > kLongestHeading) return {};
  const auto language_of = [&](absl::string_view label) {
    return LanguageOfLabel(label, sink.source_language, sink.target_language);
  };
  ColumnLabel label;
  std::vector<std::string> rest;
  const std::string lower = ToLower(cell, "");
  bool decorated = absl::StrContains(cell, '(');
  for (const absl::string_view word :
       absl::StrSplit(lower, absl::ByAnyChar(" _()[]:#"), absl::SkipEmpty())) {
    if (IsAmong(word, kRemarkLabels)) return {};
    label.is_source |= IsAmong(word, kSourceLabels);
    label.is_target |= IsAmong(word, kTargetLabels);
    if (!IsAmong(word, kSourceLabels) && !IsAmong(word, kTargetLabels) &&
        !IsAmong(word, kFillerLabels)) {
      rest.emplace_back(word);
    } else {
      decorated = true;
    }
  }
  label.is_source &= !label.is_target;  // "Target term".
  if (rest.empty()) return label;
  label.language = language_of(cell);
  if (label.language.empty() && decorated && rest.size() <= 3) {
    label.language = language_of(absl::StrJoin(rest, "-"));
  }
  std::replace(label.language.begin(), label.language.end(), '_', '-');
  return label.language.empty() ? ColumnLabel() : label;
}

std::vector<ColumnLabel> ParseColumnLabels(const std::vector<std::string>& cells,
                                           const PairSink& sink) {
  constexpr size_t kMostColumns = 1000;
  std::vector<ColumnLabel> labels(std::min(cells.size(), kMostColumns));
  for (size_t i = 0; i < labels.size(); ++i) labels[i] = ParseColumnLabel(cells[i], sink);
  return labels;
}

bool IsKeyLikeCode(absl::string_view cell) {
  std::vector<std::string> words = HeadingWords(cell);
  for (std::string& word : words) absl::AsciiStrToLower(&word);
  if (words.size() == 2 && IsAmong(words[0], kFillerLabels)) words.erase(words.begin());
  return words.size() == 1 && IsAmong(words[0], "id no nr nb sl sn sr ts");
}

FieldLabel ParseFieldLabel(absl::string_view cell, const PairSink& sink) {
  if (cell.size() > kLongestHeading) return {};
  if (const FieldLabel::Kind kind = KindOfField(cell); kind != FieldLabel::kOther) {
    return {kind, std::string(cell)};
  }
  const std::vector<std::string> words = HeadingWords(cell);
  for (size_t cut = 1; cut < words.size(); ++cut) {
    const std::string left = absl::StrJoin(words.begin(), words.begin() + cut, "_");
    const std::string right = absl::StrJoin(words.begin() + cut, words.end(), "_");
    for (const auto& [name, text] : {std::pair(left, right), std::pair(right, left)}) {
      const FieldLabel::Kind kind = KindOfField(name);
      if (kind != FieldLabel::kStatus && kind != FieldLabel::kLanguage) continue;
      ColumnLabel about = ParseColumnLabel(text, sink);
      if (!about.language.empty() && kind == FieldLabel::kStatus) {
        return {kind, name, {about.language}};
      }
      if (about.is_source || about.is_target) return {kind, name, about};
    }
  }
  return {};
}

}  // namespace weft
