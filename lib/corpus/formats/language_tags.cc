#include "corpus/formats/language_tags.h"

#include <unicode/uloc.h>
#include <unicode/ustring.h>

#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

std::string CanonicalTag(absl::string_view tag) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(tag), {{"_", "-"}});
}

// In lower case.
std::string LanguageName(const std::string& code, const std::string& in_language) {
  std::array<UChar, 64> units = {};
  std::array<char, 200> bytes = {};
  UErrorCode error = U_ZERO_ERROR;
  const int32_t size = uloc_getDisplayLanguage(code.c_str(), in_language.c_str(), units.data(),
                                               units.size(), &error);
  u_strToUTF8(bytes.data(), bytes.size() - 1, nullptr, units.data(), size, &error);
  return U_SUCCESS(error) ? ToLower(bytes.data(), "") : "";
}

}  // namespace

int LanguageFit(absl::string_view wanted, absl::string_view tag) {
  if (wanted.empty()) return 1;
  if (absl::EqualsIgnoreCase(wanted, tag)) return 3;
  const std::string a = CanonicalTag(wanted);
  const std::string b = CanonicalTag(tag);
  if (a == b) return 3;
  if (absl::StartsWith(b, a + "-") || absl::StartsWith(a, b + "-")) return 2;
  const std::string code = Language::Of(a).code;
  return !code.empty() && code == Language::Of(b).code ? 1 : 0;
}

std::optional<std::pair<size_t, size_t>> ChooseLanguages(absl::Span<const std::string> tags,
                                                         absl::string_view source,
                                                         absl::string_view target) {
  std::optional<std::pair<size_t, size_t>> best;
  int best_fit = 0;
  for (size_t i = 0; i < tags.size(); ++i) {
    const int source_fit = tags[i].empty() ? 0 : LanguageFit(source, tags[i]);
    for (size_t j = 0; source_fit * 3 > best_fit && j < tags.size(); ++j) {
      if (tags[j].empty() || tags[i] == tags[j]) continue;
      if (const int fit = source_fit * LanguageFit(target, tags[j]); fit > best_fit) {
        best_fit = fit;
        best = {i, j};
      }
    }
  }
  return best;
}

std::string LanguageOfLabel(absl::string_view label, absl::string_view source,
                            absl::string_view target) {
  constexpr size_t kLongestLabel = 40;
  if (label.size() > kLongestLabel) return "";
  std::string name = ToLower(TrimSpace(label.substr(0, label.find('('))), "");
  if (name.empty()) return "";
  const std::string prefix = name.substr(0, name.find_first_of("-_@"));
  const bool may_be_tag = prefix.size() <= 3 && name.size() <= 11 && !absl::StrContains(name, ' ');
  const std::array<std::string, 2> ours = {Language::Of(source).code, Language::Of(target).code};
  for (const std::string& code : ours) {
    if (code.empty()) continue;
    if (may_be_tag && Language::Of(prefix).code == code) return name;
    if (name == LanguageName(code, code) || name == LanguageName(code, "en")) return code;
  }
  // The list has the two-letter codes first; many of the longer ones are everyday words.
  for (const char* const* next = uloc_getISOLanguages(); *next != nullptr; ++next) {
    std::string code = *next;
    if (code.size() > 2) continue;
    if (may_be_tag && prefix == code) return name;
    if (name == LanguageName(code, "en")) return code;
    for (const std::string& own : ours) {
      if (!own.empty() && own != "en" && name == LanguageName(code, own)) return code;
    }
  }
  return "";
}

}  // namespace weft
