#include "corpus/formats/language_names.h"

#include <unicode/locdspnm.h>
#include <unicode/locid.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/types/span.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/standing.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

using CodePair = std::array<std::string, 2>;

absl::Span<const icu::Locale> IcuLocales() {
  int32_t count = 0;
  const icu::Locale* locales = icu::Locale::getAvailableLocales(count);
  return {locales, static_cast<size_t>(count)};
}

// The languages with a code of two letters. Many longer codes, and the names that go with them, are
// everyday words.
const std::set<std::string>& MajorLanguages() {
  static const auto codes = [] {
    std::set<std::string> found;
    for (const char* const* next = icu::Locale::getISOLanguages(); *next != nullptr; ++next) {
      if (absl::string_view(*next).size() == 2) found.insert(*next);
    }
    return found;
  }();
  return codes;
}

std::string FoldIcuName(const icu::UnicodeString& name) {
  std::string bytes;
  return FoldName(name.toUTF8String(bytes));
}

std::string LanguageName(const std::string& code, const std::string& in_language) {
  icu::UnicodeString name;
  return FoldIcuName(
      icu::Locale(code.c_str()).getDisplayLanguage(icu::Locale(in_language.c_str()), name));
}

// The names that are known when a pair of languages is wanted. The first meaning of a name holds.
class LanguageNames {
 public:
  static const LanguageNames& For(const CodePair& ours) {
    static std::mutex mutex;
    static std::map<CodePair, LanguageNames> known;
    const std::lock_guard lock(mutex);
    return known.try_emplace(ours, ours).first->second;
  }

  explicit LanguageNames(const CodePair& ours) {
    std::set<std::string> readers = {"en", ours[0], ours[1]};
    readers.erase("");
    for (const std::string& code : ours) AddLanguage(code, readers);
    for (const std::string& code : MajorLanguages()) AddLanguage(code, readers);
    for (const std::string& code : ours) AddLanguage(code, MajorLanguages());
    for (const std::string& reader : readers) AddVarieties(ours, reader);
  }

  // `label` is in lower case.
  std::string Find(absl::string_view label) const {
    if (std::string tag = Lookup(languages_, label); !tag.empty()) return tag;
    const std::vector<absl::string_view> words =
        absl::StrSplit(label, absl::ByAnyChar(" _-,()"), absl::SkipEmpty());
    for (size_t cut = 1; cut < words.size(); ++cut) {
      const std::string code =
          Lookup(languages_, absl::StrJoin(words.begin(), words.begin() + cut, ""));
      if (code.empty()) continue;
      std::string rest = absl::StrJoin(words.begin() + cut, words.end(), "-");
      if (IsLanguageTag(rest) && Language::Of(rest).code == code) return rest;
      const std::string variety = Lookup(varieties_, rest);
      if (!variety.empty()) return absl::StrCat(code, "-", variety);
    }
    // Anything else in brackets is a remark.
    return Lookup(languages_, label.substr(0, label.find('(')));
  }

 private:
  using Names = absl::flat_hash_map<std::string, std::string>;

  static std::string Lookup(const Names& names, absl::string_view name) {
    const auto found = names.find(FoldName(name));
    return found == names.end() ? "" : found->second;
  }

  void AddLanguage(const std::string& code, const std::set<std::string>& readers) {
    if (code.empty()) return;
    for (const std::string& reader : readers) languages_.emplace(LanguageName(code, reader), code);
    languages_.emplace(LanguageName(code, code), code);
    languages_.erase(code);  // ICU gives the code for a name that it lacks.
  }

  // Regions, scripts, and names such as "Brazilian Portuguese".
  void AddVarieties(const CodePair& ours, const std::string& reader) {
    const std::unique_ptr<icu::LocaleDisplayNames> names(
        icu::LocaleDisplayNames::createInstance(icu::Locale(reader.c_str()), ULDN_DIALECT_NAMES));
    icu::UnicodeString name;
    for (const icu::Locale& locale : IcuLocales()) {
      if (const std::string region = absl::AsciiStrToLower(locale.getCountry()); !region.empty()) {
        varieties_.emplace(FoldIcuName(names->regionDisplayName(locale.getCountry(), name)),
                           region);
        varieties_.emplace(region, region);
      }
      if (*locale.getScript() != '\0') {
        varieties_.emplace(FoldIcuName(names->scriptDisplayName(locale.getScript(), name)),
                           absl::AsciiStrToLower(locale.getScript()));
      }
      if (locale.getLanguage() == ours[0] || locale.getLanguage() == ours[1]) {
        std::string tag = absl::AsciiStrToLower(locale.getName());
        std::replace(tag.begin(), tag.end(), '_', '-');
        languages_.emplace(FoldIcuName(names->localeDisplayName(locale, name)), tag);
      }
    }
  }

  Names languages_;
  Names varieties_ = {
      {"uk", "gb"}, {"usa", "us"}, {"prc", "cn"}, {"simplified", "hans"}, {"traditional", "hant"}};
};

}  // namespace

std::string LanguageOfLabel(absl::string_view label, absl::string_view source,
                            absl::string_view target) {
  constexpr size_t kLongestLabel = 64;
  constexpr size_t kLongestTag = 11;
  if (label.size() > kLongestLabel) return "";
  const std::string lower = ToLower(label, "");
  std::string name(TrimSpace(absl::string_view(lower).substr(0, lower.find('('))));
  if (name.empty()) return "";
  const CodePair ours = {Language::Of(source).code, Language::Of(target).code};
  const std::string prefix = name.substr(0, name.find_first_of("-_@"));
  if (prefix.size() <= 3 && name.size() <= kLongestTag && !absl::StrContains(name, ' ')) {
    const std::string code = Language::Of(prefix).code;
    const bool is_ours = !code.empty() && (code == ours[0] || code == ours[1]);
    if (is_ours || MajorLanguages().count(prefix) != 0) return name;
  }
  return LanguageNames::For(ours).Find(lower);
}

bool IsAnyLanguageName(absl::string_view label) {
  const std::string name = FoldName(label.substr(0, label.find('(')));
  for (const std::string& reader : MajorLanguages()) {
    for (const std::string& code : MajorLanguages()) {
      if (name == LanguageName(code, reader)) return true;
    }
  }
  return false;
}

}  // namespace weft
