#include "text/restore/finish.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/work_scope.h"
#include "text/restore/casing.h"
#include "text/restore/draft.h"
#include "text/restore/gloss.h"
#include "text/restore/number_placing.h"
#include "text/restore/quotes.h"
#include "text/restore/spacing.h"
#include "text/restore/tags.h"
#include "text/restore/writing.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/invisible.h"
#include "text/tokenize/markdown.h"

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

// Drops span tokens that stand for nothing, and signs that would make a placeholder or a tag where
// the source had none.
void DropInventions(const SentenceLayout& sentence, const AnalyzedText& source, Draft& draft) {
  const bool has_tags =
      !source.tags.empty() || source.context.depth > 0 || source.context.syntax.IsDocument();
  const bool has_spans =
      source.context.in_message ||
      std::any_of(sentence.constraints.begin(), sentence.constraints.end(),
                  [](const Constraint& constraint) { return !constraint.is_term; });
  const auto invented = [&](const DraftWord& word) {
    if (word.constraint != nullptr) return false;
    if (word.token == kSpanToken || word.token.empty()) return true;
    const bool syntax = ((has_tags || has_spans) && IsAmong(word.token, "< > &")) ||
                        (has_tags && IsAmong(word.token, "* ** _ [ ] ` |")) ||
                        (source.context.plural && word.token == "#") ||
                        (has_spans && IsAmong(word.token, "% { } $ \\"));
    return syntax && std::none_of(sentence.tokens.begin(), sentence.tokens.end(),
                                  [&](const Token& token) { return token.text == word.token; });
  };
  draft.erase(std::remove_if(draft.begin(), draft.end(), invented), draft.end());
}

// An inflected word of a term keeps the capital that the glossary gives it.
std::string ConstrainedSurface(const DraftWord& word, const Typography& style,
                               const std::string& language) {
  const Constraint::Word& given = word.constraint->target[word.constraint_word];
  if (word.token == given.token) return given.surface;
  const std::string form = style.Spell(word.token);
  return ShapeOf(given.surface) == CaseShape::kLower ? form : Capitalize(form, language);
}

void Polish(absl::Span<const Token> source, const Typography& style, const std::string& language,
            Draft& draft) {
  for (DraftWord& word : draft) {
    word.surface = word.constraint != nullptr ? ConstrainedSurface(word, style, language)
                   : word.fixed.empty()       ? style.Spell(word.token)
                                              : word.fixed;
  }
  RestoreCase(source, language, style.capitalizes(), draft);
  RestoreSpaces(source, style, draft);
}

// Adds the tokens and links of a part, whose spans count from these offsets.
void AppendPart(const FinishedText& part, size_t source_offset, size_t target_offset,
                FinishedText& whole) {
  for (const Link link : part.links) {
    whole.links.push_back({static_cast<int32_t>(whole.source_tokens.size() + link.source),
                           static_cast<int32_t>(whole.target_tokens.size() + link.target)});
  }
  const auto append = [](const auto& from, auto& to) {
    to.insert(to.end(), from.begin(), from.end());
  };
  append(part.source_tokens, whole.source_tokens);
  append(part.target_tokens, whole.target_tokens);
  const auto shifted = [](TextSpan span, size_t offset) {
    return ByteSpan({static_cast<size_t>(span.begin), static_cast<size_t>(span.end)}, offset);
  };
  for (const TextSpan span : part.source_spans)
    whole.source_spans.push_back(shifted(span, source_offset));
  for (const TextSpan span : part.target_spans)
    whole.target_spans.push_back(shifted(span, target_offset));
  whole.edited |= part.edited;
}

// Writes one text or subflow. Words are spelt with the source's escapes; spans, tags and what lies
// between sentences are copied from the user's own bytes. Its spans count bytes.
class TextWriter {
 public:
  TextWriter(const TextLayout& layout, const TargetStyle& style)
      : layout_(layout),
        source_(*layout.source),
        style_(style),
        accelerator_owed_(source_.accelerator.has_value()) {}

  // Takes its sentences' translations from the front of `translations`.
  FinishedText Run(absl::Span<const TranslatedSentence>& translations) {
    if (TrimSpace(source_.original()).empty()) return {};
    const absl::Span<const TranslatedSentence> own =
        translations.subspan(0, layout_.sentences.size());
    translations.remove_prefix(own.size());
    subflows_.reserve(layout_.subflows.size());
    for (const TextLayout& subflow : layout_.subflows)
      subflows_.push_back(TextWriter(subflow, style_).Run(translations));
    FindOmissions();
    for (size_t i = 0; i < layout_.sentences.size(); ++i) {
      const SentenceLayout& sentence = layout_.sentences[i];
      WriteSeparator(sentence.before);
      const TranslatedSentence& translation = TranslationAt(own, i);
      if (translation.recalled != nullptr) {
        WriteRecalled(sentence, *translation.recalled);
      } else {
        WriteSentence(sentence, translation);
      }
    }
    Copy(layout_.after);
    for (const Omission& omission : omissions_) {
      if (omission.subflow != nullptr)
        AppendPart(*omission.subflow, omission.range.begin, omission.written_at, result_);
    }
    return std::move(result_);
  }

 private:
  // Bytes of the original that are not copied. A subflow's translation takes their place.
  struct Omission {
    ByteRange range;
    const FinishedText* subflow = nullptr;
    size_t written_at = 0;
    absl::string_view label = {};  // If it is the closer of a link, as for Tag.
  };

  bool IsReplaced(const Tag& tag) const {
    return std::binary_search(layout_.replaced_tags.begin(), layout_.replaced_tags.end(),
                              tag.surface.data());
  }

  void FindOmissions() {
    for (size_t i = 0; i < subflows_.size(); ++i)
      omissions_.push_back({source_.subflows[i].range, &subflows_[i]});
    if (source_.accelerator) omissions_.push_back({source_.accelerator_range});
    for (const Tag& tag : source_.tags) {
      if (IsReplaced(tag)) {
        omissions_.push_back({source_.Origin(tag.surface)});
      } else if (!tag.label.empty()) {
        omissions_.push_back({source_.Origin(tag.surface), nullptr, 0,
                              source_.Origin(tag.label).In(source_.original())});
      }
    }
    std::sort(omissions_.begin(), omissions_.end(),
              [](const Omission& a, const Omission& b) { return a.range.begin < b.range.begin; });
  }

  // Where `part` stands in the original. The invisible marks after it are left out, unless it is a
  // span that has some on both sides, as a placeholder that is isolated for its direction does.
  ByteRange Visible(absl::string_view part, bool is_span) const {
    const absl::string_view original = source_.original();
    const ByteRange whole = source_.Origin(part);
    ByteRange range = whole;
    if (IsIgnorable(CharacterBefore(part, part.size()).code)) return whole;
    for (Character c;
         range.end > range.begin && IsIgnorable((c = CharacterBefore(original, range.end)).code);)
      range.end -= c.size;
    const Character before = CharacterBefore(original, range.begin);
    const bool isolated = is_span && range.end < whole.end && IsIgnorable(before.code);
    return isolated ? ByteRange{whole.begin - before.size, whole.end} : range;
  }

  void Copy(absl::string_view part, bool is_span = false) {
    ByteRange rest = Visible(part, is_span);
    auto next =
        std::partition_point(omissions_.begin(), omissions_.end(),
                             [&](const Omission& each) { return each.range.begin < rest.begin; });
    for (; next != omissions_.end() && next->range.begin < rest.end; ++next) {
      if (next->range.begin < rest.begin) continue;
      absl::StrAppend(&result_.text,
                      ByteRange{rest.begin, next->range.begin}.In(source_.original()));
      next->written_at = result_.text.size();
      if (next->subflow != nullptr) result_.text += next->subflow->text;
      if (!next->label.empty()) {
        // Once its text is translated, a link must name its definition.
        const bool same = absl::EndsWith(result_.text, absl::StrCat("[", next->label));
        result_.text += same ? std::string(next->range.In(source_.original()))
                             : absl::StrCat("][", next->label, "]");
      }
      rest.begin = std::min(rest.end, next->range.end);
    }
    absl::StrAppend(&result_.text, rest.In(source_.original()));
  }

  void Spell(absl::string_view plain) { source_.context.escapes.Write(plain, result_.text); }

  // Chinese and Japanese put no space between sentences; the others do.
  void WriteSeparator(absl::string_view original) {
    std::string& text = result_.text;
    if (text.empty() || (!original.empty() && original != " ")) return Copy(original);
    if (!IsWidePunctuation(CharacterBefore(text, text.size()).code)) text += ' ';
  }

  void WriteRecalled(const SentenceLayout& sentence, const FinishedText& recalled) {
    const ByteRange place = layout_.Place(sentence);
    accelerator_owed_ &= source_.accelerator_range.end > place.end;
    AppendPart(recalled, place.begin, result_.text.size(), result_);
    result_.text += recalled.text;
  }

  void WriteSentence(const SentenceLayout& sentence, const TranslatedSentence& translation) {
    InterruptIfStopped();
    const std::string& language = style_.target.language.code;
    Draft draft = MakeDraft(translation, sentence.tokens.size(), sentence.constraints);
    DropInventions(sentence, source_, draft);
    DropLearntAccelerators(sentence.tokens, style_.target.accelerator_marks, draft);
    RestoreNumbers(sentence, style_.source, style_.target, draft);
    RestoreQuotes(sentence, language, draft);
    Polish(sentence.tokens, style_.typography, language, draft);
    const bool glossed = !FitsMarkdown(sentence, draft);
    if (glossed) draft = Gloss(sentence.tokens, draft);
    RecordLinks(draft, translation, result_);
    for (const Token& token : sentence.tokens) {
      result_.source_tokens.push_back(DisplayToken(token.surface, token.text));
      result_.source_spans.push_back(ByteSpan(source_.Place(token)));
    }
    for (const DraftWord& word : draft)
      result_.target_tokens.push_back(DisplayToken(word.surface, word.token));
    const size_t end = sentence.tokens.back().surface.end() - source_.text.data();
    if (accelerator_owed_ && !draft.empty() &&
        (source_.accelerator->offset <= end || &sentence == &layout_.sentences.back())) {
      RestoreAccelerator(*source_.accelerator, language, draft);
      accelerator_owed_ = false;
    }
    glossed ? WriteGloss(sentence, draft) : WriteWords(sentence, draft);
  }

  // In a Markdown document, whether the draft has the structure of its source. If spaces around its
  // emphasis would mend it, it gets them.
  bool FitsMarkdown(const SentenceLayout& sentence, Draft& draft) {
    if (source_.context.syntax.format != TextFormat::kMarkdown) return true;
    // What touches the sentence decides whether its signs open and close.
    constexpr size_t kFarthest = 256;
    const absl::string_view original = source_.original();
    const ByteRange place = source_.Origin(sentence.extent);
    absl::string_view before = absl::ClippedSubstr(original.substr(0, place.begin),
                                                   place.begin - std::min(place.begin, kFarthest));
    before.remove_prefix(before.find_last_of(" \t\n") + 1);
    absl::string_view after = original.substr(place.end, kFarthest);
    after = after.substr(0, after.find_first_of(" \t\r\n"));
    const auto shape = MarkdownShape(absl::StrCat(before, place.In(original), after));
    const auto fits = [&] {
      const size_t size = result_.text.size();
      WriteWords(sentence, draft);
      const std::string written = absl::StrCat(before, result_.text.substr(size), after);
      result_.text.resize(size);
      result_.target_spans.resize(result_.target_spans.size() - draft.size());
      return MarkdownShape(written) == shape;
    };
    if (draft.empty()) return false;
    if (fits()) return true;
    for (const auto [tag, position] : PlaceTags(sentence.tags, sentence.tokens.size(), draft)) {
      if (sentence.tags[tag].emphasis && position > 0 && position < draft.size() &&
          draft[position].space.empty() && IsWordLike(KindOf(draft[position].token))) {
        draft[position].space = " ";
      }
    }
    return fits();
  }

  // Copies the sentence, with the words of `gloss` in the places of its own.
  void WriteGloss(const SentenceLayout& sentence, const Draft& gloss) {
    const char* done = sentence.extent.data();
    const auto copy_to = [&](const char* end) {
      if (end > done) Copy({done, static_cast<size_t>(end - done)});
      done = std::max(done, end);
    };
    for (size_t i = 0; i < gloss.size(); ++i) {
      const absl::string_view token = sentence.tokens[gloss[i].sources[0]].surface;
      if (done >= token.data()) result_.text += gloss[i].space;
      copy_to(token.data());
      if (gloss[i].surface.empty()) {
        const size_t begin = result_.text.size();
        copy_to(token.end());
        result_.target_spans.push_back(ByteSpan({begin, result_.text.size()}));
      } else {
        WriteWord(sentence, gloss, i);
        done = token.end();
      }
    }
    copy_to(sentence.extent.end());
  }

  void WriteWords(const SentenceLayout& sentence, const Draft& draft) {
    std::vector<PlacedTag> placed = PlaceTags(sentence.tags, sentence.tokens.size(), draft);
    const auto replaced = [&](const PlacedTag& place) {
      return IsReplaced(sentence.tags[place.tag]);
    };
    placed.erase(std::remove_if(placed.begin(), placed.end(), replaced), placed.end());
    const auto word = [&](size_t i) { WriteWord(sentence, draft, i); };
    const auto space = [&](size_t i, absl::string_view text) {
      // Inside a term, it may hold tags, and after a line break, the markers of blocks.
      const bool in_term = i < draft.size() && draft[i].constraint_word != 0;
      in_term || absl::StrContains(text, '\n') ? absl::StrAppend(&result_.text, text) : Spell(text);
    };
    const auto tag = [&](const Tag& each) { Copy(each.surface); };
    WriteDraft(draft, placed, sentence.tags, source_.text, {word, space, tag});
  }

  void WriteWord(const SentenceLayout& sentence, const Draft& draft, size_t i) {
    const DraftWord& word = draft[i];
    const size_t begin = result_.text.size();
    if (word.constraint != nullptr && !word.constraint->is_term) {
      const absl::string_view span = sentence.tokens[word.constraint->begin].surface;
      Copy(span, true);
      Spell(absl::string_view(word.surface).substr(span.size()));  // An accelerator in brackets.
    } else if (word.constraint != nullptr && !word.constraint->target[word.constraint_word].plain) {
      result_.text += word.surface;
    } else {
      Spell(word.surface);
    }
    // In an ICU message, the apostrophe of "l'{name}" would make the brace plain text.
    if (source_.context.in_message && !source_.context.escapes.Has('\'') &&
        KindOf(word.token) == TokenKind::kWord && absl::EndsWith(word.surface, "'") &&
        (i + 1 == draft.size() || (draft[i + 1].space.empty() &&
                                   IsOneOf(CharacterAt(draft[i + 1].surface, 0).code, U"{#")))) {
      result_.text += '\'';
    }
    result_.target_spans.push_back(ByteSpan({begin, result_.text.size()}));
  }

  const TextLayout& layout_;
  const AnalyzedText& source_;
  const TargetStyle& style_;
  bool accelerator_owed_;
  std::vector<FinishedText> subflows_;
  std::vector<Omission> omissions_;
  FinishedText result_;
};

}  // namespace

FinishedText FinishText(const TextLayout& layout, absl::Span<const TranslatedSentence> translations,
                        const TargetStyle& style) {
  FinishedText result = TextWriter(layout, style).Run(translations);
  CountCodePoints(layout.source->original(), result.source_spans);
  CountCodePoints(result.text, result.target_spans);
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
      constraint.inflection = span.inflection;
    }
    const TranslatedSentence& translation = TranslationAt(translations, i);
    Draft draft = MakeDraft(translation, sentence.tokens.size(), constraints);
    RecordLinks(draft, translation, result);
    result.source_tokens.insert(result.source_tokens.end(), sentence.tokens.begin(),
                                sentence.tokens.end());
    for (DraftWord& word : draft) {
      if (!result.target_tokens.empty()) result.text += ' ';
      result.target_spans.push_back(ByteSpan({0, word.token.size()}, result.text.size()));
      result.text += word.token;
      result.target_tokens.push_back(std::move(word.token));
    }
  }
  CountCodePoints(result.text, result.target_spans);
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
