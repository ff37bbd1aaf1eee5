#include "text/restore/finish.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "text/restore/casing.h"
#include "text/restore/draft.h"
#include "text/restore/spacing.h"
#include "text/restore/tags.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

const TranslatedSentence& TranslationAt(absl::Span<const TranslatedSentence> translations,
                                        size_t i) {
  static const auto* const nothing = new TranslatedSentence();
  return i < translations.size() ? translations[i] : *nothing;
}

// Adds a sentence's links, before its tokens are added.
void RecordLinks(const Draft& draft, const TranslatedSentence& translation, FinishedText& result) {
  const size_t first = result.links.size();
  for (size_t i = 0; i < draft.size(); ++i) {
    for (const int source : draft[i].sources) {
      result.links.push_back({static_cast<int32_t>(result.source_tokens.size() + source),
                              static_cast<int32_t>(result.target_tokens.size() + i)});
    }
  }
  std::sort(result.links.begin() + first, result.links.end());
  result.edited |=
      !std::equal(draft.begin(), draft.end(), translation.tokens.begin(), translation.tokens.end(),
                  [](const DraftWord& a, const std::string& b) { return a.token == b; });
  for (const Link link : translation.links) {
    // A constraint that took the place of another has moved.
    const Constraint* constraint =
        static_cast<size_t>(link.target) < draft.size() ? draft[link.target].constraint : nullptr;
    result.edited |= constraint != nullptr &&
                     (link.source < constraint->begin || link.source >= constraint->end);
  }
}

// A token never holds white space, though a span may.
std::string DisplayToken(absl::string_view surface, absl::string_view token) {
  std::string shown;
  for (size_t at = 0; at < surface.size();) {
    const Character c = CharacterAt(surface, at);
    absl::StrAppend(&shown, IsSpace(c.code) ? "␣" : surface.substr(at, c.size));
    at += c.size;
  }
  return shown.empty() ? std::string(token) : shown;
}

// Drops span tokens that stand for nothing, and signs that would make a placeholder or a tag where
// the source had none.
void DropInventions(const SentenceLayout& sentence, bool has_tags, Draft& draft) {
  const bool has_spans =
      std::any_of(sentence.constraints.begin(), sentence.constraints.end(),
                  [](const Constraint& constraint) { return !constraint.is_term; });
  const auto invented = [&](const DraftWord& word) {
    if (word.constraint != nullptr) return false;
    if (word.token == kSpanToken || word.token.empty()) return true;
    const bool syntax = ((has_tags || has_spans) && IsAmong(word.token, "< > &")) ||
                        (has_spans && IsAmong(word.token, "% { } $ \\"));
    return syntax && std::none_of(sentence.tokens.begin(), sentence.tokens.end(),
                                  [&](const Token& token) { return token.text == word.token; });
  };
  draft.erase(std::remove_if(draft.begin(), draft.end(), invented), draft.end());
}

void Polish(absl::Span<const Token> source, const Typography& style, const std::string& language,
            Draft& draft) {
  for (DraftWord& word : draft) {
    word.surface = word.constraint != nullptr
                       ? word.constraint->target[word.constraint_word].surface
                       : style.Spell(word.token);
  }
  RestoreCase(source, language, style.capitalizes(), draft);
  RestoreSpaces(source, style, draft);
}

// Marks the same key if the translation has it, or else its first letter. A script without keys of
// its own, or a text with nothing to mark, gets the key in brackets.
void RestoreAccelerator(const Accelerator& accelerator, const std::string& language, Draft& draft) {
  const std::string key = ToLower(accelerator.key, language);
  std::pair<int, DraftWord*> best = {0, nullptr};
  size_t best_offset = 0;
  DraftWord* last_word = &draft.back();
  for (DraftWord& word : draft) {
    const TokenKind kind = KindOf(word.token);
    if (IsWordLike(kind)) last_word = &word;
    if (kind != TokenKind::kWord && kind != TokenKind::kNumber) continue;
    for (size_t at = 0; at < word.surface.size();) {
      const Character c = CharacterAt(word.surface, at);
      const absl::string_view letter = absl::string_view(word.surface).substr(at, c.size);
      const bool whole = at == 0 || word.constraint == nullptr;  // A term is not cut.
      const bool cased = ShapeOf(letter) != CaseShape::kUncased;
      const int fit = whole && ToLower(letter, language) == key ? (at == 0 ? 3 : 2)
                      : at == 0 && cased                        ? 1
                                                                : 0;
      if (fit > best.first && word.constraint_word == 0) {
        best = {fit, &word};
        best_offset = at;
      }
      at += c.size;
    }
  }
  if (best.second != nullptr) {
    best.second->surface.insert(best_offset, 1, accelerator.mark);
  } else {
    absl::StrAppend(&last_word->surface, "(", std::string(1, accelerator.mark),
                    ToUpper(accelerator.key, language), ")");
  }
}

// Writes the tags that stand between two words, and the space there. A pair hugs its words; any
// other tag has a space on the side where it had one in `text`.
void WriteGap(absl::Span<const PlacedTag> placed, absl::Span<const Tag> tags,
              absl::string_view space, absl::string_view text, std::string& out) {
  bool owed = true;
  bool written = false;
  for (const PlacedTag& place : placed) {
    const Tag& tag = tags[place.tag];
    const size_t offset = tag.surface.data() - text.data();
    const bool paired = tag.partner != place.tag;
    const bool after = !paired && IsSpace(CharacterAt(text, offset + tag.surface.size()).code);
    const bool before =
        paired ? tag.partner > place.tag : IsSpace(CharacterBefore(text, offset).code);
    if (before && owed) {
      absl::StrAppend(&out, space);
      if (!space.empty()) space = " ";
      written = true;
    }
    absl::StrAppend(&out, tag.surface);
    owed = !written || after;
  }
  if (owed) absl::StrAppend(&out, space);
}

void WriteSentence(const SentenceLayout& sentence, const Draft& draft, absl::string_view text,
                   std::string& out) {
  const std::vector<PlacedTag> placed = PlaceTags(sentence.tags, sentence.tokens.size(), draft);
  size_t next = 0;
  for (size_t i = 0; i <= draft.size(); ++i) {
    const size_t first = next;
    while (next < placed.size() && placed[next].position == i) ++next;
    WriteGap(absl::MakeSpan(placed).subspan(first, next - first), sentence.tags,
             i < draft.size() ? absl::string_view(draft[i].space) : "", text, out);
    if (i < draft.size()) out += draft[i].surface;
  }
}

// Chinese and Japanese put no space between sentences; the others do.
absl::string_view SentenceSeparator(absl::string_view original, absl::string_view written) {
  if (written.empty() || (!original.empty() && original != " ")) return original;
  return IsWidePunctuation(CharacterBefore(written, written.size()).code) ? "" : " ";
}

// Tags count as text, so this is white space alone.
bool IsBlank(const TextLayout& layout) {
  return layout.sentences.empty() && layout.source.tags.empty();
}

}  // namespace

FinishedText FinishText(const TextLayout& layout, absl::Span<const TranslatedSentence> translations,
                        const Typography& style, const std::string& language) {
  FinishedText result;
  if (IsBlank(layout)) return result;
  const AnalyzedText& source = layout.source;
  bool accelerator_owed = source.accelerator.has_value();
  for (size_t i = 0; i < layout.sentences.size(); ++i) {
    const SentenceLayout& sentence = layout.sentences[i];
    const TranslatedSentence& translation = TranslationAt(translations, i);
    Draft draft = MakeDraft(translation, sentence.tokens.size(), sentence.constraints);
    DropInventions(sentence, !source.tags.empty(), draft);
    Polish(sentence.tokens, style, language, draft);
    RecordLinks(draft, translation, result);
    for (const Token& token : sentence.tokens) {
      result.source_tokens.push_back(DisplayToken(token.surface, token.text));
    }
    for (const DraftWord& word : draft) {
      result.target_tokens.push_back(DisplayToken(word.surface, word.token));
    }
    const size_t end = sentence.tokens.back().surface.end() - source.text.data();
    if (accelerator_owed && !draft.empty() &&
        (source.accelerator->offset <= end || i + 1 == layout.sentences.size())) {
      RestoreAccelerator(*source.accelerator, language, draft);
      accelerator_owed = false;
    }
    absl::StrAppend(&result.text, SentenceSeparator(sentence.before, result.text));
    WriteSentence(sentence, draft, source.text, result.text);
  }
  absl::StrAppend(&result.text, layout.after);
  return result;
}

FinishedText FinishTokens(absl::Span<const PreparedSentence> sentences,
                          absl::Span<const TranslatedSentence> translations) {
  FinishedText result;
  for (size_t i = 0; i < sentences.size(); ++i) {
    const PreparedSentence& sentence = sentences[i];
    std::vector<Constraint> constraints;
    for (const ForcedSpan& span : sentence.forced) {
      if (span.target.empty()) continue;
      Constraint& constraint = constraints.emplace_back(Constraint{span.begin, span.end, {}, true});
      for (const std::string& token : span.target) constraint.target.push_back({token, token, " "});
    }
    const TranslatedSentence& translation = TranslationAt(translations, i);
    Draft draft = MakeDraft(translation, sentence.tokens.size(), constraints);
    RecordLinks(draft, translation, result);
    result.source_tokens.insert(result.source_tokens.end(), sentence.tokens.begin(),
                                sentence.tokens.end());
    for (DraftWord& word : draft) result.target_tokens.push_back(std::move(word.token));
  }
  return result;
}

std::string JoinTokens(absl::Span<const std::string> tokens, const Typography& style,
                       const std::string& language) {
  Draft draft(tokens.size());
  for (size_t i = 0; i < tokens.size(); ++i) draft[i].token = tokens[i];
  Polish({}, style, language, draft);
  std::string text;
  for (const DraftWord& word : draft) absl::StrAppend(&text, word.space, word.surface);
  return text;
}

}  // namespace weft
