// JSON Lines: {"translation": {"en": ..., "fr": ...}}, {"en": ..., "fr": ...} or {"source": ...,
// "target": ...}.

#include <rapidjson/document.h>
#include <rapidjson/error/en.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "base/utf8.h"
#include "corpus/formats/column_labels.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/units.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

absl::string_view JsonText(const rapidjson::Value& value) {
  return value.IsString() ? absl::string_view(value.GetString(), value.GetStringLength()) : "";
}

bool StartsJson(absl::string_view start) {
  const auto take = [&](absl::string_view sign) {
    start = absl::StripLeadingAsciiWhitespace(start);
    return absl::ConsumePrefix(&start, sign);
  };
  const bool list = take("[");
  if (list && take("[")) return take("\"");
  if (!take("{") || !take("\"")) return false;
  start.remove_prefix(std::min(start.size(), start.find('"')));
  return take("\"") && take(":");
}

class JsonPairReader {
 public:
  explicit JsonPairReader(PairSink& sink) : sink_(sink), units_(sink) {
    const std::string& columns = sink.request.input.columns;
    reversed_ = ParseColumnLabel(columns.substr(0, columns.find(',')), sink).is_target;
  }

  absl::Status Add(absl::string_view line, uint64_t number) {
    rapidjson::Document record;
    record.Parse<rapidjson::kParseIterativeFlag>(line.data(), line.size());
    if (record.HasParseError() || !record.IsObject()) {
      const std::string cause = absl::StrCat(
          record.HasParseError()
              ? absl::StrCat("not valid JSON at byte ", record.GetErrorOffset() + 1, " (",
                             rapidjson::GetParseError_En(record.GetParseError()), ")")
              : "not a JSON object",
          "; JSON Lines has one object on each line, as jq -c '.[]' makes of a list");
      return has_pairs_ ? sink_.Error(number, cause)
                        : sink_.Unsuitable(absl::StrCat("line ", number, " is ", cause));
    }
    // Hugging Face's data sets put the texts into an object of their own.
    const auto inner = record.FindMember("translation");
    const rapidjson::Value& object =
        inner != record.MemberEnd() && inner->value.IsObject() ? inner->value : record;
    std::vector<Units::Text> texts = TextsOf(object);
    Standing standing = ReadStatuses(record, texts);
    if (&object != &record) standing = std::max(standing, ReadStatuses(object, texts));
    for (const Units::Text& text : texts) {
      if (!IsValidUtf8(text.text))
        return sink_.Error(number, "a string holds half of a surrogate pair");
    }
    if (texts.size() < 2 && keys_.empty()) {
      for (const auto& member : object.GetObject()) {
        if (keys_.size() < kMostListedKeys) keys_.push_back(Quote(JsonText(member.name)));
      }
    }
    has_pairs_ |= texts.size() >= 2;
    units_.Add(texts, number, standing);
    return absl::OkStatus();
  }

  absl::Status Finish() {
    if (has_pairs_) return units_.Finish();
    return sink_.Unsuitable(
        absl::StrCat("this JSON has no keys that name two languages, or source and target; name "
                     "two with --columns S,T; it has ",
                     keys_.empty() ? "none" : absl::StrJoin(keys_, ", ")));
  }

 private:
  static constexpr size_t kMostListedKeys = 6;
  static constexpr size_t kMostKeys = 1000;

  struct KeyLabel {
    ColumnLabel text;
    FieldLabel field;
  };

  const KeyLabel& LabelOf(absl::string_view key) {
    if (labels_.size() > kMostKeys) labels_.clear();
    const auto [entry, is_new] = labels_.try_emplace(key);
    if (is_new) entry->second = {TextLabelOf(key), ParseFieldLabel(key, sink_)};
    return entry->second;
  }

  ColumnLabel TextLabelOf(absl::string_view key) const {
    if (const std::string& columns = sink_.request.input.columns; !columns.empty()) {
      return {"", absl::StartsWithIgnoreCase(columns, absl::StrCat(key, ",")),
              absl::EndsWithIgnoreCase(columns, absl::StrCat(",", key))};
    }
    ColumnLabel label = ParseColumnLabel(key, sink_);
    if (label.language.empty() && !label.is_source && !label.is_target && IsLanguageTag(key)) {
      label.language = std::string(key);
    }
    return label;
  }

  // Marks the texts that a status names the language of, and returns what the others say.
  Standing ReadStatuses(const rapidjson::Value& object, std::vector<Units::Text>& texts) {
    Standing whole = Standing::kUnmarked;
    for (const auto& [key, value] : object.GetObject()) {
      const auto& [text_label, field] = LabelOf(JsonText(key));
      if (field.kind != FieldLabel::kStatus || text_label.is_source || text_label.is_target)
        continue;
      const bool is_set = value.IsTrue() || (value.IsInt() && value.GetInt() == 1);
      const Standing standing = StandingOfField(field.name, is_set ? "true" : JsonText(value));
      if (field.about.language.empty()) {
        whole = std::max(whole, standing);
        continue;
      }
      for (Units::Text& text : texts) {
        if (LanguageFit(field.about.language, text.language) < 2) continue;
        text.standing = std::max(text.standing, standing);
      }
    }
    return whole;
  }

  // By their keys' languages, or else by their roles, with the languages that other keys give.
  std::vector<Units::Text> TextsOf(const rapidjson::Value& object) {
    std::vector<Units::Text> named;
    std::vector<Units::Text> key_like;
    std::array<std::string, 2> tags = {std::string(Units::kUnnamedSource),
                                       std::string(Units::kUnnamedTarget)};
    std::array<std::optional<absl::string_view>, 2> roles;
    for (const auto& [key, value] : object.GetObject()) {
      if ((!value.IsString() && !value.IsNull()) || named.size() + key_like.size() == kMostKeys)
        continue;
      const auto& [label, field] = LabelOf(JsonText(key));
      if (field.NamesLanguage()) {
        units_.NoteLanguages(field, JsonText(value), reversed_, tags);
      } else if (!label.language.empty()) {
        (IsKeyLikeCode(JsonText(key)) ? key_like : named)
            .push_back({label.language, std::string(JsonText(value))});
      } else if (auto& role = roles[label.is_target ? 1 : 0];
                 (label.is_source || label.is_target) && !role) {
        role = JsonText(value);
      }
    }
    // "id" is Indonesian only if that is wanted, and no other key has it.
    for (Units::Text& text : key_like) {
      const auto is_rival = [&](const Units::Text& other) {
        return LanguageFit(text.language, other.language) > 0;
      };
      const bool is_wanted = LanguageFit(text.language, sink_.source_language) +
                                 LanguageFit(text.language, sink_.target_language) >
                             0;
      if ((is_wanted || text.language != "id") &&
          std::none_of(named.begin(), named.end(), is_rival)) {
        named.push_back(std::move(text));
      }
    }
    // Keys such as "mt" and "sid" are also languages' codes.
    const auto is_wanted = [&](const Units::Text& text) {
      return LanguageFit(sink_.source_language, text.language) > 0 ||
             LanguageFit(sink_.target_language, text.language) > 0;
    };
    const bool by_name = named.size() >= 2 && std::any_of(named.begin(), named.end(), is_wanted);
    const auto& [source, target] = roles;
    if (by_name || !source || !target) return named;
    return {{tags[0], std::string(*source)}, {tags[1], std::string(*target)}};
  }

  PairSink& sink_;
  Units units_;
  absl::flat_hash_map<std::string, KeyLabel> labels_;
  std::vector<std::string> keys_;  // Of the first object that is no pair.
  bool reversed_ = false;          // --columns takes a key such as "target" for the source.
  bool has_pairs_ = false;
};

}  // namespace

// A line or two of something else above it is a fault to report, not a sign of a table.
bool LooksLikeJson(absl::string_view start) {
  for (int line = 0; line < 3; ++line) {
    if (StartsJson(start)) return true;
    const size_t end = start.find('\n');
    if (end == absl::string_view::npos || absl::StrContains(start.substr(0, end), '\t')) break;
    start.remove_prefix(end + 1);
  }
  return false;
}

absl::Status ReadJsonLines(LineReader& reader, PairSink& sink) {
  JsonPairReader pairs(sink);
  while (reader.Next()) {
    if (!TrimSpace(reader.line()).empty())
      WEFT_RETURN_IF_ERROR(pairs.Add(reader.line(), reader.line_number()));
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  return pairs.Finish();
}

}  // namespace weft
