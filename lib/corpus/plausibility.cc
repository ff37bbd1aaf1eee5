#include "corpus/plausibility.h"

#include <array>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "base/status.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

// What one side's texts are like.
struct SideSurvey {
  void Add(absl::string_view text) {
    constexpr size_t kEnoughValues = 10000;
    if (values.size() < kEnoughValues) values.insert(HashBytes(text));
    with_spaces += absl::StrContains(text, ' ') ? 1 : 0;
    if (SpanLength(text, 0, false) == text.size()) return;  // A URL or a path.
    for (Character c; (c = CharacterAt(text, 0)).size > 0; text.remove_prefix(c.size)) {
      if (!IsLetter(c.code)) continue;
      ++with_words;
      return;
    }
  }

  absl::flat_hash_set<uint64_t> values;
  size_t with_words = 0;
  size_t with_spaces = 0;
};

}  // namespace

absl::Status CheckIsParallelText(const PairSpool& text, const TextSettings& settings) {
  if (settings.tokenized) return absl::OkStatus();
  std::array<SideSurvey, 2> sides;
  size_t count = 0;
  size_t copies = 0;
  std::string place;
  std::string example;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t first) {
    for (const TextPair& pair : pairs) {
      const absl::string_view source = TrimSpace(pair.source);
      const absl::string_view target = TrimSpace(pair.target);
      if (source.empty() || target.empty()) continue;
      if (count++ == 0) {
        place = text.Place(pair, first + (&pair - pairs.data()));
        example = absl::StrCat(Quote(source), " = ", Quote(target));
      }
      sides[0].Add(source);
      sides[1].Add(target);
      copies += source == target ? 1 : 0;
    }
  });
  const auto refuse = [&](absl::string_view cause) {
    return absl::InvalidArgumentError(
        absl::StrCat(place, ": this is not text in two languages: ", cause, ", as in ", example,
                     "; `weft-train pairs` shows what is read"));
  };
  constexpr size_t kFewestToJudge = 3;
  if (count < kFewestToJudge) return absl::OkStatus();
  const auto is_one_word = [](const SideSurvey& side) {
    return side.values.size() == 1 && side.with_spaces == 0;
  };
  if (is_one_word(sides[0]) && is_one_word(sides[1]))
    return refuse("every pair is the same two words");
  for (size_t i = 0; i < sides.size(); ++i) {
    const absl::string_view name = i == 0 ? "sources" : "targets";
    const size_t values = sides[i].values.size();
    const size_t others = sides[1 - i].values.size();
    if (10 * sides[i].with_words < count)
      return refuse(absl::StrCat("the ", name, " hold no words"));
    constexpr size_t kMostPerLabel = 50;
    if ((values == 1 && others >= kFewestToJudge) || values * kMostPerLabel <= others) {
      return refuse(
          absl::StrCat("the ", name, " have only ", values, values == 1 ? " value" : " values"));
    }
  }
  const bool one_language =
      Language::Of(settings.source_language).code == Language::Of(settings.target_language).code;
  if (!one_language && 20 * copies >= 19 * count) return refuse("the two sides are the same");
  return absl::OkStatus();
}

}  // namespace weft
