#include "server/language_codes.h"

#include <unicode/locid.h>
#include <unicode/unistr.h>

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace weft {
namespace {

// LibreTranslate's own codes, which ICU does not know.
constexpr std::pair<const char*, const char*> kLibreCodes[] = {{"zt", "zh-Hant"}, {"pb", "pt-BR"}};

}  // namespace

LanguageCode::LanguageCode(absl::string_view code) {
  constexpr size_t kLongestCode = 64;
  tag_ = absl::StrReplaceAll(absl::AsciiStrToLower(code.substr(0, kLongestCode)),
                             {{"_", "-"}, {"@latin", "-latn"}, {"@cyrillic", "-cyrl"}, {"@", "-"}});
  for (const auto& [libre, standard] : kLibreCodes) {
    if (tag_ == libre) tag_ = standard;
  }
  language_ = tag_;
  UErrorCode error = U_ZERO_ERROR;
  icu::Locale locale = icu::Locale::forLanguageTag(tag_, error);
  locale.canonicalize(error);
  std::string canonical = locale.toLanguageTag<std::string>(error);
  if (U_FAILURE(error) || *locale.getLanguage() == '\0') return;
  tag_ = std::move(canonical);
  language_ = locale.getLanguage();
  names_region_ = *locale.getCountry() != '\0';
  locale.addLikelySubtags(error);
  script_ = locale.getScript();
  region_ = locale.getCountry();
  // Translators mean Bokmål by "no", and Portugal by "pt", though more people live in Brazil.
  if (language_ == "no") language_ = "nb";
  if (language_ == "pt" && !names_region_) region_ = "PT";
}

std::string LanguageCode::EnglishName() const {
  icu::UnicodeString name;
  icu::Locale(tag_.c_str()).getDisplayName(icu::Locale::getEnglish(), name);
  std::string utf8;
  return name.isEmpty() ? tag_ : name.toUTF8String(utf8);
}

int LanguageCode::Serves(const LanguageCode& asked) const {
  if (language_ != asked.language_ || script_ != asked.script_) return 0;
  return tag_ == asked.tag_ ? 4 : region_ == asked.region_ ? 3 : names_region_ ? 1 : 2;
}

std::vector<std::string> LanguageCode::Spellings() const {
  std::vector<std::string> codes = {tag_};
  const bool usual_script = Serves(LanguageCode(language_)) > 0;
  if (usual_script) codes.push_back(language_);
  if (!usual_script || language_ == "zh") codes.push_back(absl::StrCat(language_, "-", script_));
  if (language_ == "zh") codes.push_back(absl::StrCat(language_, "-", region_));
  for (const auto& [libre, standard] : kLibreCodes) {
    if (Serves(LanguageCode(standard)) >= 3) codes.emplace_back(libre);
  }
  return codes;
}

}  // namespace weft
