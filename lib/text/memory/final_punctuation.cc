#include "text/memory/final_punctuation.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/typography.h"

namespace weft {
namespace {

// A language's own sign for an ASCII mark.
absl::string_view OwnSign(absl::string_view mark, const std::string& language) {
  struct Sign {
    absl::string_view mark;
    absl::string_view languages;
    absl::string_view sign;
  };
  constexpr Sign kSigns[] = {{".", "zh ja yue", "。"},
                             {"?", "zh ja yue", "？"},
                             {"!", "zh ja yue", "！"},
                             {":", "zh yue", "："},
                             {"?", "ar fa ur ps ckb", "؟"},
                             {"?", "el", ";"},
                             {".", "hi bn ne pa", "।"},
                             {".", "ur", "۔"},
                             {".", "hy", "։"},
                             {".", "th lo", ""}};
  for (const Sign& each : kSigns) {
    if (each.mark == mark && IsAmong(language, each.languages)) return each.sign;
  }
  return mark;
}

// Where the last sentence of a text starts, in its original.
size_t LastSentenceStart(const AnalyzedText& text) {
  size_t at = text.tokens.size() - 1;
  while (!text.tokens[at].starts_sentence && at > 0) --at;
  return at == 0 && text.tags.empty() ? 0 : text.Place(text.tokens[at]).begin;
}

}  // namespace

std::string FinalPunctuationOf(const AnalyzedText& text) {
  std::string marks;
  for (size_t at = FinalPunctuationStart(text.tokens); at < text.tokens.size(); ++at)
    marks += text.tokens[at].text;
  return absl::StrReplaceAll(marks, {{"。", "."},
                                     {"．", "."},
                                     {"۔", "."},
                                     {"।", "."},
                                     {"॥", "."},
                                     {"？", "?"},
                                     {"؟", "?"},
                                     {"！", "!"},
                                     {"：", ":"}});
}

std::optional<std::string> WithoutFinalPunctuation(const AnalyzedText& text) {
  const size_t first = FinalPunctuationStart(text.tokens);
  if (first == text.tokens.size()) return std::string(TrimSpace(text.original()));
  if (!text.tags.empty() && text.tags.back().position > first) return std::nullopt;
  // An abbreviation keeps the period that it shares with its sentence.
  size_t end =
      std::max(text.Place(text.tokens[first]).begin, text.Place(text.tokens[first - 1]).end);
  const absl::string_view marks = text.original().substr(end);
  std::string rest(text.original().substr(0, end));
  // Japanese may put the shortcut key after the marks.
  if (text.accelerator && text.accelerator_range.begin >= end)
    absl::StrAppend(&rest, marks.substr(text.accelerator_range.begin - end));
  for (const auto& [closer, opener] : {std::pair('?', "¿"), std::pair('!', "¡")}) {
    end = rest.rfind(opener);
    if (absl::StrContains(marks, closer) && end != rest.npos) rest.erase(end, sizeof "¿" - 1);
  }
  return std::string(TrimSpace(rest));
}

std::string WithFinalPunctuation(const TextProcessor& processor, absl::string_view translation,
                                 absl::string_view marks, const Escapes& escapes) {
  const Analyzer& target = processor.analyzer(Side::kTarget);
  AnalyzedText text;
  target.Analyze(translation, text);
  std::string result(translation);
  if (text.tokens.empty() || marks.empty() || (marks == "." && absl::EndsWith(result, ".")))
    return result;
  if (IsAmong(target.language.code, "es ast") && IsAmong(marks, "? !")) {
    std::string opener;
    escapes.Write(marks == "?" ? "¿" : "¡", opener);
    result.insert(LastSentenceStart(text), opener);
  }
  const absl::string_view sign = OwnSign(marks, target.language.code);
  if (sign.empty()) return result;
  const Typography& style = processor.typography();
  escapes.Write(absl::StrCat(style.SpaceBetween(text.tokens.back().text, sign), style.Spell(sign)),
                result);
  return result;
}

}  // namespace weft
