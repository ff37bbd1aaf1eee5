#include "corpus/formats/column_labels.h"

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "corpus/formats/language_tags.h"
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

}  // namespace

ColumnLabel ParseColumnLabel(absl::string_view cell, const PairSink& sink) {
  constexpr size_t kLongestCell = 48;
  if (cell.size() > kLongestCell) return {};
  const auto language_of = [&](absl::string_view label) {
    return LanguageOfLabel(label, sink.source_language, sink.target_language);
  };
  ColumnLabel label;
  std::vector<std::string> rest;
  const std::string lower = ToLower(cell, "");
  bool decorated = absl::StrContains(cell, '(');
  for (const absl::string_view word :
       absl::StrSplit(lower, absl::ByAnyChar(" _()[]:#"), absl::SkipEmpty())) {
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
  if (label.language.empty() && decorated && rest.size() <= 2) {
    label.language = language_of(absl::StrJoin(rest, "-"));
  }
  return label.language.empty() ? ColumnLabel() : label;
}

}  // namespace weft
