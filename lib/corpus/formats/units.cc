#include "corpus/formats/units.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "corpus/formats/language_names.h"
#include "corpus/formats/language_tags.h"
#include "text/spooled_value.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"

namespace weft {

// A unit in the spool. Its context follows, and then each of its texts as a tag's number, a
// standing, a size and the bytes.
struct Units::Head {
  uint32_t line;
  int32_t count;
  uint16_t texts;
  bool synonyms;
  Standing standing;
};

namespace {

// The tag of a target whose unit gives the source's language as its locale.
constexpr absl::string_view kSourceLocale = "source's locale";

bool IsUnnamedTag(absl::string_view tag) {
  return tag == Units::kUnnamedSource || tag == Units::kUnnamedTarget || tag == kSourceLocale;
}

}  // namespace

void AddContextPart(absl::string_view part, std::string& context) {
  constexpr size_t kLongestContext = 2 << 10;
  if (TrimSpace(part).empty() || context.size() + part.size() > kLongestContext) return;
  absl::StrAppend(&context, context.empty() ? "" : "\n", part);
}

uint32_t Units::TagNumber(const std::string& name) {
  const auto [entry, is_new] = numbers_.emplace(name, tags_.size());
  if (!is_new) return entry->second;
  const auto fit = [&](const std::string& wanted, absl::string_view unnamed) {
    if (IsUnnamedTag(name)) return (name == kUnnamedSource) == (unnamed == kUnnamedSource) ? 3 : 0;
    if (name.empty()) return 0;
    const int own = LanguageFit(wanted, name);
    return own == 0 && Language::Of(wanted).code == Language::Of(name).code ? -1 : own;
  };
  tags_.push_back({name, fit(sink_.source_language, kUnnamedSource),
                   fit(sink_.target_language, kUnnamedTarget)});
  return entry->second;
}

const std::string& Units::TagOf(absl::string_view value) {
  constexpr size_t kMostValues = 1000;
  if (tags_of_values_.size() > kMostValues) tags_of_values_.clear();
  const auto [entry, is_new] = tags_of_values_.try_emplace(value);
  if (is_new) entry->second = LanguageOfLabel(value, sink_.source_language, sink_.target_language);
  if (entry->second.empty()) entry->second = std::string(value);
  return entry->second;
}

void Units::NoteLanguages(const FieldLabel& field, absl::string_view value, bool reversed,
                          std::array<std::string, 2>& tags) {
  if (value.empty()) return;
  if (field.kind == FieldLabel::kLanguagePair) {
    if (const auto pair = SplitLanguagePair(value))
      tags = {(*pair)[reversed ? 1 : 0], (*pair)[reversed ? 0 : 1]};
  } else if (field.about.is_source || field.about.is_target || reversed) {
    tags[field.about.is_source == reversed ? 1 : 0] = TagOf(value);
  } else if (const std::string& tag = TagOf(value);
             IsLanguageTag(tag) && tags[1] == kUnnamedTarget) {
    const Tag& known = tags_[TagNumber(tag)];
    const bool is_source = known.source_fit > std::max(known.target_fit, 0);
    locales_are_targets_ |= !is_source;
    tags[1] = is_source ? std::string(kSourceLocale) : tag;
  }
}

void Units::Add(absl::Span<const Text> texts, uint64_t line, Standing standing, bool synonyms,
                const TextUse& use) {
  std::vector<std::pair<uint32_t, const Text*>> ours;
  for (const Text& text : texts) {
    const uint32_t number = TagNumber(text.language);
    Tag& tag = tags_[number];
    if ((tag.source_fit == 0 && tag.target_fit == 0) || ours.size() == UINT16_MAX) continue;
    ours.emplace_back(number, &text);
    tag.count += text.text.empty() ? 0 : 1;
  }
  SpoolValue(Head{static_cast<uint32_t>(line), use.count, static_cast<uint16_t>(ours.size()),
                  synonyms, standing},
             spool_);
  SpoolText(use.context, spool_);
  for (const auto& [number, text] : ours) {
    SpoolValue(number, spool_);
    SpoolValue(text->standing, spool_);
    SpoolText(text->text, spool_);
  }
}

void Units::KeepOneVariety(bool source) {
  const auto fit = source ? &Tag::source_fit : &Tag::target_fit;
  const auto is_named = [&](const Tag& tag) { return tag.*fit > 0 && !IsUnnamedTag(tag.name); };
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

void Units::Give(absl::Span<const std::pair<uint32_t, Wording>> texts, const Head& head,
                 const TextUse& use) {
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
  if (!head.synonyms) {
    return sink_.AddEntry({texts[source].second}, {texts[target].second}, head.standing, head.line,
                          use);
  }
  std::vector<Wording> sources;
  std::vector<Wording> targets;
  for (const auto& [tag, wording] : texts) {
    if (tag == texts[source].first) sources.push_back(wording);
    if (tag == texts[target].first) targets.push_back(wording);
  }
  sink_.AddEntry(sources, targets, head.standing, head.line, use);
}

absl::Status Units::Finish() {
  WEFT_RETURN_IF_ERROR(spool_.Close());
  for (Tag& tag : tags_) {
    if (locales_are_targets_ && tag.name == kSourceLocale) tag.target_fit = 0;
  }
  KeepOneVariety(true);
  KeepOneVariety(false);
  std::vector<std::pair<uint32_t, Wording>> texts;
  for (absl::string_view rest = spool_.bytes(); !rest.empty(); spool_.NoteReadTo(rest.data())) {
    const auto head = TakeValue<Head>(rest);
    const TextUse use = {std::string(TakeText(rest)), head.count};
    texts.resize(head.texts);
    for (auto& [number, text] : texts) {
      number = TakeValue<uint32_t>(rest);
      text.standing = TakeValue<Standing>(rest);
      text.text = TakeText(rest);
    }
    Give(texts, head, use);
  }
  if (any_fits_ || tags_.empty()) return absl::OkStatus();
  constexpr size_t kMostListed = 12;
  std::set<std::string> names;
  for (size_t i = 0; i < std::min(tags_.size(), kMostListed); ++i) {
    if (tags_[i].name != kSourceLocale) names.insert(tags_[i].name.substr(0, 20));
  }
  return sink_.WrongLanguages(absl::StrJoin(names, ", "));
}

}  // namespace weft
