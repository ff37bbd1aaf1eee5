#include "corpus/formats/units.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <set>

#include "absl/strings/str_join.h"
#include "base/status.h"
#include "corpus/formats/language_tags.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {

// A unit in the spool. Each of its texts follows as a tag's number, a size and the bytes.
struct Units::Head {
  uint32_t line;
  uint16_t texts;
  uint16_t synonyms;
};

namespace {

template <typename T>
void SpoolValue(const T& value, Spool& spool) {
  spool.Append({reinterpret_cast<const char*>(&value), sizeof value});
}

template <typename T>
T TakeValue(absl::string_view& bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

}  // namespace

uint32_t Units::TagNumber(const std::string& name) {
  const auto [entry, is_new] = numbers_.emplace(name, tags_.size());
  if (!is_new) return entry->second;
  const auto fit = [&](const std::string& wanted, absl::string_view unnamed) {
    if (name == kUnnamedSource || name == kUnnamedTarget) return name == unnamed ? 3 : 0;
    if (name.empty()) return 0;
    const int own = LanguageFit(wanted, name);
    return own == 0 && Language::Of(wanted).code == Language::Of(name).code ? -1 : own;
  };
  tags_.push_back({name, fit(sink_.source_language, kUnnamedSource),
                   fit(sink_.target_language, kUnnamedTarget)});
  return entry->second;
}

void Units::Add(absl::Span<const Text> texts, uint64_t line, bool synonyms) {
  std::vector<std::pair<uint32_t, absl::string_view>> ours;
  for (const Text& text : texts) {
    const uint32_t number = TagNumber(text.language);
    Tag& tag = tags_[number];
    if ((tag.source_fit == 0 && tag.target_fit == 0) || ours.size() == UINT16_MAX) continue;
    ours.emplace_back(number, text.text);
    tag.count += text.text.empty() ? 0 : 1;
  }
  SpoolValue(Head{static_cast<uint32_t>(line), static_cast<uint16_t>(ours.size()), synonyms},
             spool_);
  for (const auto& [number, text] : ours) {
    SpoolValue(number, spool_);
    SpoolValue(static_cast<uint32_t>(text.size()), spool_);
    spool_.Append(text);
  }
}

void Units::KeepOneVariety(bool source) {
  const auto fit = source ? &Tag::source_fit : &Tag::target_fit;
  const auto is_named = [&](const Tag& tag) {
    return tag.*fit > 0 && tag.name != kUnnamedSource && tag.name != kUnnamedTarget;
  };
  std::map<std::string, size_t> counts;
  for (const Tag& tag : tags_) {
    // Between two varieties of one language, each tag is for the side that it fits better.
    const int other = source ? tag.target_fit : tag.source_fit;
    if (is_named(tag) && tag.count > 0 && tag.*fit >= std::abs(other)) counts[tag.name] = tag.count;
  }
  if (counts.empty()) return;
  const std::set<std::string> chosen =
      ChooseVariety(source ? sink_.source_language : sink_.target_language, counts, source);
  for (Tag& tag : tags_) {
    if (is_named(tag) && chosen.count(tag.name) == 0) tag.*fit = -(tag.*fit);
  }
  (source ? sink_.source_tag : sink_.target_tag) = *chosen.begin();
}

void Units::Give(absl::Span<const std::pair<uint32_t, absl::string_view>> texts, const Head& head) {
  int best = 0;
  bool other_variety = false;
  size_t source = 0;
  size_t target = 0;
  for (size_t i = 0; i < texts.size(); ++i) {
    for (size_t j = 0; j < texts.size(); ++j) {
      const int source_fit = tags_[texts[i].first].source_fit;
      const int target_fit = tags_[texts[j].first].target_fit;
      if (texts[i].first == texts[j].first || source_fit == 0 || target_fit == 0) continue;
      other_variety |= source_fit < 0 || target_fit < 0;
      if (source_fit < 0 || source_fit * target_fit <= best) continue;
      best = source_fit * target_fit;
      source = i;
      target = j;
    }
  }
  if (best == 0) {
    return sink_.Skip(other_variety ? "of another script or region" : "without both languages",
                      head.line);
  }
  any_fits_ = true;
  for (size_t i = source; i < (head.synonyms != 0 ? texts.size() : source + 1); ++i) {
    if (texts[i].first != texts[source].first) continue;
    if (TrimSpace(texts[i].second).empty() || TrimSpace(texts[target].second).empty()) {
      sink_.Skip("untranslated", head.line);
    } else {
      sink_.Add(texts[i].second, texts[target].second, head.line);
    }
  }
}

absl::Status Units::Finish() {
  WEFT_RETURN_IF_ERROR(spool_.Close());
  KeepOneVariety(true);
  KeepOneVariety(false);
  std::vector<std::pair<uint32_t, absl::string_view>> texts;
  for (absl::string_view rest = spool_.bytes(); !rest.empty(); spool_.NoteReadTo(rest.data())) {
    const auto head = TakeValue<Head>(rest);
    texts.resize(head.texts);
    for (auto& [number, text] : texts) {
      number = TakeValue<uint32_t>(rest);
      const auto size = TakeValue<uint32_t>(rest);
      text = rest.substr(0, size);
      rest.remove_prefix(size);
    }
    Give(texts, head);
  }
  if (any_fits_ || tags_.empty()) return absl::OkStatus();
  constexpr size_t kMostListed = 12;
  std::set<std::string> names;
  for (size_t i = 0; i < std::min(tags_.size(), kMostListed); ++i)
    names.insert(tags_[i].name.substr(0, 20));
  return sink_.WrongLanguages(absl::StrJoin(names, ", "));
}

}  // namespace weft
