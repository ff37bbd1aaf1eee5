#include "corpus/formats/standing.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

struct StandingWords {
  Standing standing;
  absl::string_view reason;
  absl::string_view words;  // As FoldName() gives them. A status need only start with one.
};

// The statuses of XLIFF, TBX, Qt, Trados, memoQ, IATE and Crowdin, and those that people type.
constexpr StandingWords kStandingWords[] = {
    {Standing::kApproved, "", "approved"},
    {Standing::kPreferred, "", "preferred bevorzugt préféré preferido"},
    {Standing::kUnreviewed, "awaiting review",
     "needsreview needreview needsadaptation needsl10n needsediting needswork awaitingreview "
     "awaitingapproval waitingforreview inreview underreview forreview toreview tobereviewed "
     "pending proposed draft pretranslated partiallyedited assembledfromfragments tmsuggestion "
     "entwurf brouillon borrador"},
    {Standing::kMachineTranslated, "machine-translated",
     "mtsuggestion leveragedmt machinetranslated"},
    {Standing::kUnfinished, "unfinished", "unfinished"},
    {Standing::kFuzzy, "fuzzy", "fuzzy outdated stale"},
    {Standing::kUntranslated, "untranslated",
     "untranslated nottranslated needstranslation totranslate tobetranslated notstarted todo"},
    {Standing::kRejected, "rejected", "rejected declined abgelehnt rejeté refusé rechazado"},
    {Standing::kObsolete, "obsolete", "obsolete vanished veraltet obsolète obsoleto"},
    {Standing::kDeprecated, "deprecated", "deprecated superseded notrecommended déconseillé"},
    {Standing::kForbidden, "forbidden",
     "forbidden prohibited banned blacklisted donotuse dontuse notallowed nonterm verboten "
     "interdit prohibido"},
    {Standing::kLocked, "marked not to be translated", ""},
};

constexpr absl::string_view kStatusFields =
    "status state statut estado stato termstatus entrystatus segmentstatus reviewstatus "
    "approvalstatus usage usagestatus administrativestatus normativeauthorization "
    "confirmationlevel statequalifier terminfo evaluation tevaluation flags";

constexpr absl::string_view kYesWords = "true yes y x 1 wahr ja vrai oui verdadero sí";

// XLIFF and TMX put "x-" before a name of a tool's own.
std::string FoldStatus(absl::string_view status) {
  return FoldName(absl::StripPrefix(status, "x-"));
}

// The standing of a field such as "fuzzy" or "is_forbidden" when its value is yes.
Standing StandingOfFlag(absl::string_view name) {
  const std::string folded = FoldStatus(name);
  for (const StandingWords& row : kStandingWords) {
    if (IsAmong(absl::StripPrefix(folded, "is"), row.words)) return row.standing;
  }
  return Standing::kUnmarked;
}

}  // namespace

std::string FoldName(absl::string_view name) {
  std::string folded = ToLower(name, "");
  const auto is_sign = [](char c) { return absl::ascii_isascii(c) && !absl::ascii_isalnum(c); };
  folded.erase(std::remove_if(folded.begin(), folded.end(), is_sign), folded.end());
  return folded;
}

absl::string_view SkipReason(Standing standing) {
  for (const StandingWords& row : kStandingWords) {
    if (row.standing == standing) return row.reason;
  }
  return "";
}

Standing StandingOf(absl::string_view status) {
  Standing standing = Standing::kUnmarked;
  for (const absl::string_view part :
       absl::StrSplit(status, absl::ByAnyChar(";,|:"), absl::SkipEmpty())) {
    const std::string folded = FoldStatus(part);
    for (const StandingWords& row : kStandingWords) {
      for (const absl::string_view word : absl::StrSplit(row.words, ' ', absl::SkipEmpty())) {
        if (absl::StartsWith(folded, word)) standing = std::max(standing, row.standing);
      }
    }
  }
  return standing;
}

bool IsStatusField(absl::string_view name) {
  return IsAmong(FoldStatus(name), kStatusFields) || StandingOfFlag(name) != Standing::kUnmarked;
}

Standing StandingOfField(absl::string_view name, absl::string_view value) {
  return IsAmong(FoldName(value), kYesWords) ? StandingOfFlag(name) : StandingOf(value);
}

}  // namespace weft
