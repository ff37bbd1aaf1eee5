#include "corpus/formats/language_tags.h"

#include <unicode/uloc.h>

#include <algorithm>
#include <array>
#include <tuple>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "text/tokenize/language.h"

namespace weft {
namespace {

std::string CanonicalTag(absl::string_view tag) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(tag),
                             {{"_", "-"}, {"@latin", "-latn"}, {"@cyrillic", "-cyrl"}, {"@", "-"}});
}

// A tag's script and region, or else those that its language usually has.
struct Variety {
  explicit Variety(absl::string_view tag) {
    const std::string canonical = CanonicalTag(tag);
    const std::string code = Language::Of(canonical).code;
    std::string rest;  // Such as "valencia".
    const std::vector<std::string> parts = absl::StrSplit(canonical, '-');
    for (size_t i = 1; i < parts.size(); ++i) {
      (parts[i].size() == 4 ? script : parts[i].size() < 4 ? region : rest) = parts[i];
    }
    says_script = !script.empty() || (code == "zh" && !region.empty());
    says_region = !region.empty();
    // Translators mean Portugal by "pt", though more people live in Brazil.
    if (code == "pt" && region.empty()) region = "pt";
    std::array<char, ULOC_FULLNAME_CAPACITY> full = {};
    UErrorCode error = U_ZERO_ERROR;
    const std::string id =
        absl::StrCat(code, script.empty() ? "" : "_", script, region.empty() ? "" : "_", region);
    uloc_addLikelySubtags(id.c_str(), full.data(), full.size() - 1, &error);
    const std::vector<std::string> likely = absl::StrSplit(absl::AsciiStrToLower(full.data()), '_');
    if (U_SUCCESS(error) && likely.size() >= 3)
      std::tie(script, region) = std::tie(likely[1], likely[2]);
    region += rest;
  }

  std::string script;
  std::string region;
  bool says_script = false;
  bool says_region = false;
};

}  // namespace

int LanguageFit(absl::string_view wanted, absl::string_view tag) {
  if (wanted.empty()) return 1;
  if (absl::EqualsIgnoreCase(wanted, tag)) return 3;
  const std::string a = CanonicalTag(wanted);
  const std::string b = CanonicalTag(tag);
  if (a == b) return 3;
  const bool narrows = absl::StartsWith(b, a + "-") || absl::StartsWith(a, b + "-");
  const std::string code = Language::Of(a).code;
  if (!narrows && (code.empty() || code != Language::Of(b).code)) return 0;
  const Variety own(a);
  const Variety other(b);
  if (own.says_script && other.says_script && own.script != other.script) return 0;
  return narrows ? 2 : 1;
}

std::set<std::string> ChooseVariety(absl::string_view wanted,
                                    const std::map<std::string, size_t>& counts, bool any_region) {
  const Variety own(wanted);
  struct Group {
    std::set<std::string> tags;
    size_t count = 0;
    bool exact = false;
  };
  any_region &= !own.says_region;
  std::map<std::pair<std::string, std::string>, Group> groups;
  for (const auto& [tag, count] : counts) {
    const int fit = LanguageFit(wanted, tag);
    if (fit == 0) continue;
    const Variety variety(wanted.empty() ? "" : tag);
    Group& group = groups[{variety.script, any_region ? "" : variety.region}];
    group.tags.insert(tag);
    group.count += count;
    group.exact |= fit == 3;
  }
  const auto merit = [&](const auto& entry) {
    const auto& [variety, group] = entry;
    const bool region = variety.second == own.region;
    return std::tuple(group.exact, variety.first == own.script, region && own.says_region,
                      group.count, region);
  };
  const auto best =
      std::max_element(groups.begin(), groups.end(),
                       [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
  return best == groups.end() ? std::set<std::string>() : best->second.tags;
}

bool IsLanguageTag(absl::string_view text) {
  constexpr size_t kLongestTag = 16;
  const absl::string_view code = text.substr(0, text.find_first_of("-_@"));
  const auto fits = [](char c) { return absl::ascii_isalnum(c) || absl::StrContains("-_@", c); };
  if (text.size() > kLongestTag || code.size() < 2 || code.size() > 3 ||
      !std::all_of(text.begin(), text.end(), fits)) {
    return false;
  }
  const std::string language = Language::Of(code).code;
  for (const char* const* next = uloc_getISOLanguages(); *next != nullptr; ++next) {
    if (language == *next) return true;
  }
  return false;
}

std::optional<std::array<std::string, 2>> SplitLanguagePair(absl::string_view text) {
  const std::vector<std::string> parts = absl::StrSplit(
      absl::StrReplaceAll(text, {{"→", ">"}}), absl::ByAnyChar("-_>/|: "), absl::SkipEmpty());
  for (size_t cut = 1; cut < parts.size(); ++cut) {
    // A region is in capitals where its language is not.
    const bool is_region =
        parts.size() > 2 && absl::ascii_isupper(parts[cut][0]) && absl::ascii_islower(parts[0][0]);
    if (is_region || (parts.size() == 4 && cut == 1) || !IsLanguageTag(parts[cut])) continue;
    return std::array{absl::StrJoin(parts.begin(), parts.begin() + cut, "-"),
                      absl::StrJoin(parts.begin() + cut, parts.end(), "-")};
  }
  return std::nullopt;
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

}  // namespace weft
