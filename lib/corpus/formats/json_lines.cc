// JSON Lines: {"translation": {"en": ..., "fr": ...}}, {"en": ..., "fr": ...} or {"source": ...,
// "target": ...}.

#include <rapidjson/document.h>
#include <rapidjson/error/en.h>

#include <algorithm>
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
  explicit JsonPairReader(PairSink& sink) : sink_(sink), units_(sink) {}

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
    const std::vector<Units::Text> texts = TextsOf(object);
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
    units_.Add(texts, number);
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

  const ColumnLabel& LabelOf(absl::string_view key) {
    if (labels_.size() > kMostKeys) labels_.clear();
    const auto [entry, is_new] = labels_.try_emplace(key);
    if (!is_new) return entry->second;
    if (const std::string& columns = sink_.request.input.columns; !columns.empty()) {
      entry->second.is_source = absl::StartsWithIgnoreCase(columns, absl::StrCat(key, ","));
      entry->second.is_target = absl::EndsWithIgnoreCase(columns, absl::StrCat(",", key));
      return entry->second;
    }
    // "id" is not Indonesian, unless that is asked for.
    if (key == "id" &&
        LanguageFit("id", sink_.source_language) + LanguageFit("id", sink_.target_language) == 0) {
      return entry->second;
    }
    entry->second = ParseColumnLabel(key, sink_);
    if (entry->second.language.empty() && !entry->second.is_source && !entry->second.is_target &&
        IsLanguageTag(key)) {
      entry->second.language = std::string(key);
    }
    return entry->second;
  }

  // By their keys' languages, or else by their roles, with the languages that other keys give.
  std::vector<Units::Text> TextsOf(const rapidjson::Value& object) {
    std::vector<Units::Text> named;
    std::vector<Units::Text> roles = {{std::string(Units::kUnnamedSource), ""},
                                      {std::string(Units::kUnnamedTarget), ""}};
    bool has_role[2] = {false, false};
    for (const auto& member : object.GetObject()) {
      if ((!member.value.IsString() && !member.value.IsNull()) || named.size() == kMostKeys)
        continue;
      absl::string_view key = JsonText(member.name);
      const std::string value(JsonText(member.value));
      const bool is_code =
          absl::ConsumeSuffix(&key, "_lang") || absl::ConsumeSuffix(&key, "_language") ||
          absl::ConsumeSuffix(&key, "Lang") || absl::ConsumeSuffix(&key, "Language");
      const ColumnLabel& label = LabelOf(key);
      const size_t side = label.is_target ? 1 : 0;
      if (!label.language.empty()) {
        if (!is_code) named.push_back({label.language, value});
      } else if (is_code && (label.is_source || label.is_target) && !value.empty()) {
        const std::string language =
            LanguageOfLabel(value, sink_.source_language, sink_.target_language);
        roles[side].language = language.empty() ? value : language;
      } else if (!is_code && (label.is_source || label.is_target) &&
                 !std::exchange(has_role[side], true)) {
        roles[side].text = value;
      }
    }
    // Keys such as "mt" and "sid" are also languages' codes.
    const auto is_wanted = [&](const Units::Text& text) {
      return LanguageFit(sink_.source_language, text.language) > 0 ||
             LanguageFit(sink_.target_language, text.language) > 0;
    };
    const bool by_name = named.size() >= 2 && std::any_of(named.begin(), named.end(), is_wanted);
    return !by_name && has_role[0] && has_role[1] ? roles : named;
  }

  PairSink& sink_;
  Units units_;
  absl::flat_hash_map<std::string, ColumnLabel> labels_;
  std::vector<std::string> keys_;  // Of the first object that is no pair.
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
