#include "model/word_parts.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_split.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// None unless the parts are all known words, and most are words that translators do not keep. What
// is left is mostly the names of commands and products.
std::vector<std::string> KnownParts(const std::string& token, const LanguageProfile& profile) {
  constexpr size_t kMostParts = 3;
  constexpr float kOftenKept = 0.5F;
  if (token.find_first_of("-/") == token.npos || profile.words().Find(token) != kUnknownWord)
    return {};
  std::vector<std::string> parts;
  size_t words = 0;
  for (const absl::string_view part : absl::StrSplit(token, absl::ByAnyChar("-/"))) {
    const WordId written = profile.words().Find(part);
    const WordId lower = profile.words().Find(ToLower(part, ""));
    const WordId id = profile[lower].count >= profile[written].count ? lower : written;
    const bool is_name = ShapeOf(part) != CaseShape::kLower && profile[id].copied >= kOftenKept;
    if (++words > kMostParts || profile[id].letters < 2 ||
        (profile[id].copied >= kOftenKept && !is_name))
      return {};
    if (part.data() != token.data() && part.data()[-1] == '/') parts.emplace_back("/");
    parts.emplace_back(profile.words().Word(id));
  }
  return parts;
}

}  // namespace

WordParts::WordParts(const PreparedSentence& sentence, const LanguageProfile* profile,
                     const TaughtWords* taught)
    : whole_(sentence) {
  const auto is_cut = [&](const std::string& token) {
    return !KnownParts(token, *profile).empty() &&
           (taught == nullptr || taught->FindSource(token) == kUnknownWord);
  };
  if (profile == nullptr || std::none_of(sentence.tokens.begin(), sentence.tokens.end(), is_cut))
    return;
  const auto size = static_cast<int32_t>(sentence.tokens.size());
  auto forced = sentence.forced.begin();
  for (int32_t i = 0; i < size; ++i) {
    if (forced != sentence.forced.end() && forced->end <= i) ++forced;
    const bool is_forced = forced != sentence.forced.end() && forced->begin <= i;
    if (is_forced && forced->begin == i) {
      const auto begin = static_cast<int32_t>(cut_.tokens.size());
      cut_.forced.push_back({begin, begin + forced->end - i, forced->target, forced->inflection});
    }
    std::vector<std::string> parts;
    if (!is_forced && is_cut(sentence.tokens[i])) parts = KnownParts(sentence.tokens[i], *profile);
    if (parts.empty()) parts = {sentence.tokens[i]};
    cut_.tokens.insert(cut_.tokens.end(), parts.begin(), parts.end());
    origins_.resize(cut_.tokens.size(), i);
  }
  origins_.push_back(size);
}

void WordParts::Restore(Hypothesis& hypothesis) const {
  if (origins_.empty()) return;
  Links& links = hypothesis.links;
  for (Link& link : links) link.source = origins_[link.source];
  std::sort(links.begin(), links.end());
  links.erase(std::unique(links.begin(), links.end()), links.end());
  bool cuts_a_word = false;
  for (Segment& segment : hypothesis.segmentation) {
    cuts_a_word |= segment.source_begin > 0 &&
                   origins_[segment.source_begin - 1] == origins_[segment.source_begin];
    segment.source_begin = origins_[segment.source_begin];
    segment.source_end = origins_[segment.source_end];
  }
  if (cuts_a_word) hypothesis.segmentation.clear();
}

}  // namespace weft
