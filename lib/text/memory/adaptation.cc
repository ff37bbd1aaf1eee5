#include "text/memory/adaptation.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "text/memory/final_punctuation.h"
#include "text/memory/recasing.h"
#include "text/restore/tags.h"
#include "text/restore/writing.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

// A token, or the tokens of a number. Spans and numbers may differ between texts of one key.
struct Item {
  enum Kind { kFixed, kSpan, kNumber };

  Kind kind = kFixed;
  size_t begin = 0;
  size_t end = 0;
  std::string identity;  // What a translation keeps of it.
  std::optional<Number> number = std::nullopt;
};

std::vector<Item> ItemsOf(const AnalyzedText& text, const NumberStyle& style) {
  const std::vector<Number> numbers = FindNumbers(text.tokens, style);
  auto number = numbers.begin();
  std::vector<Item> items;
  for (size_t at = 0; at < text.tokens.size(); at = items.back().end) {
    const Token& token = text.tokens[at];
    while (number != numbers.end() && (number->begin < at || number->has_letters)) ++number;
    if (number != numbers.end() && number->begin == at) {
      items.push_back(
          {Item::kNumber, at, number->end, number->sign + DigitsIn(number->written), *number});
    } else if (token.kind == TokenKind::kSpan) {
      items.push_back({Item::kSpan, at, at + 1, std::string(token.surface)});
    } else {
      const std::string word = ToLower(absl::StrReplaceAll(token.surface, {{"’", "'"}}), "");
      items.push_back({Item::kFixed, at, at + 1, IsWordLike(token.kind) ? word : token.text});
    }
  }
  return items;
}

// For each of `from`, the same occurrence of its identity in `to`; nothing if their counts differ.
std::vector<std::optional<size_t>> MatchOccurrences(const std::vector<std::string>& from,
                                                    const std::vector<std::string>& to) {
  std::map<absl::string_view, std::pair<std::vector<size_t>, std::vector<size_t>>> places;
  for (size_t i = 0; i < from.size(); ++i) places[from[i]].first.push_back(i);
  for (size_t i = 0; i < to.size(); ++i) places[to[i]].second.push_back(i);
  std::vector<std::optional<size_t>> matches(from.size());
  for (const auto& [identity, both] : places) {
    if (both.first.size() != both.second.size()) continue;
    for (size_t i = 0; i < both.first.size(); ++i) matches[both.first[i]] = both.second[i];
  }
  return matches;
}

std::vector<std::string> IdentitiesOf(const std::vector<Item>& items) {
  std::vector<std::string> identities;
  identities.reserve(items.size());
  for (const Item& item : items) identities.push_back(absl::StrCat(item.kind, item.identity));
  return identities;
}

std::vector<std::string> SurfacesOf(const std::vector<Tag>& tags) {
  std::vector<std::string> surfaces;
  surfaces.reserve(tags.size());
  for (const Tag& tag : tags) surfaces.emplace_back(tag.surface);
  return surfaces;
}

class Adapter {
 public:
  Adapter(const TextProcessor& processor, const AnalyzedText& query, const AnalyzedText& source,
          const AnalyzedText& target, bool count_in_words)
      : source_side_(processor.analyzer(Side::kSource)),
        target_side_(processor.analyzer(Side::kTarget)),
        query_(query),
        source_(source),
        target_(target),
        count_in_words_(count_in_words),
        escapes_(query.context.escapes) {
    // Those of a target alone are its translator's, not its file's.
    if (source.context.escapes.empty()) escapes_.Merge(target.context.escapes);
  }

  std::optional<std::string> Run(const TokenLinker& linker) {
    CopyWords();
    if (draft_.empty() || !ReplaceItems()) return std::nullopt;
    if (!Recase({query_, source_, target_, source_side_, target_side_}, draft_))
      return std::nullopt;
    if (query_.accelerator) {
      Accelerator accelerator = *query_.accelerator;
      if (source_.accelerator && target_.accelerator &&
          ToLower(source_.accelerator->key, "") == ToLower(accelerator.key, "")) {
        accelerator.key = target_.accelerator->key;
      }
      RestoreAccelerator(accelerator, target_side_.language.code, draft_);
    }
    if (!WriteWithStoredTags()) WriteWithPlacedTags(linker);
    return std::move(text_);
  }

 private:
  static absl::string_view Written(const AnalyzedText& text, absl::string_view part) {
    return text.Origin(part).In(text.original());
  }

  // A span's bytes go into `fixed`, so that they are not escaped again.
  void CopyWords() {
    const char* done = nullptr;
    for (const Token& token : target_.tokens) {
      DraftWord& word = draft_.emplace_back();
      word.token = token.text;
      if (token.kind == TokenKind::kSpan) {
        word.fixed = std::string(target_.Place(token).In(target_.original()));
      } else if (done == nullptr ||
                 token.surface.data() >= done) {  // Not an abbreviation's period again.
        word.surface = std::string(token.surface);
      }
      if (done != nullptr) word.space = std::string(token.space);
      done = token.surface.end();
    }
  }

  bool ReplaceItems() {
    const std::vector<Item> wanted = ItemsOf(query_, source_side_.numbers);
    const std::vector<Item> stored = ItemsOf(source_, source_side_.numbers);
    const std::vector<Item> items = ItemsOf(target_, target_side_.numbers);
    if (wanted.size() != stored.size()) return false;
    const auto matches = MatchOccurrences(IdentitiesOf(stored), IdentitiesOf(items));
    // Where stored numbers have the same digits, nothing shows which is which in the translation.
    std::map<absl::string_view, std::set<absl::string_view>> replacements;
    for (size_t i = 0; i < wanted.size(); ++i) {
      if (wanted[i].number) replacements[stored[i].identity].insert(wanted[i].number->written);
    }
    const auto same_as = [](const Item& item) {
      return [&item](const Item& other) { return other.identity == item.identity; };
    };
    size_t last_ordered = 0;
    for (size_t i = 0; i < wanted.size(); ++i) {
      if (wanted[i].kind != stored[i].kind) return false;
      const bool same = wanted[i].number ? wanted[i].number->written == stored[i].number->written
                                         : wanted[i].identity == stored[i].identity;
      if (count_in_words_ && wanted[i].kind == Item::kSpan && !matches[i] &&
          std::count_if(items.begin(), items.end(), same_as(stored[i])) == 0) {
        continue;
      }
      if (!same && (wanted[i].kind == Item::kFixed || !matches[i])) return false;
      if (!same && wanted[i].number &&
          (replacements[stored[i].identity].size() > 1 ||
           !TakesSameForm(*wanted[i].number, *stored[i].number))) {
        return false;
      }
      if (wanted[i].kind == Item::kSpan && matches[i] && IsOrderedSpan(wanted[i].identity) &&
          std::exchange(last_ordered, *matches[i]) > *matches[i]) {
        return false;
      }
      if (!same) Replace(items[*matches[i]], stored[i], wanted[i]);
    }
    return true;
  }

  // No word agrees with a time, or with a label that counts nothing, as in "Page 2".
  bool TakesSameForm(const Number& wanted, const Number& stored) const {
    if (IsLabel(wanted, query_.tokens, false) &&
        CountedEnd(wanted, query_.tokens, source_side_.language) == wanted.end) {
      return true;
    }
    const PluralRules& rules = target_side_.plurals;
    return !wanted.amount || !stored.amount || wanted.is_time ||
           rules.CategoryOf(*wanted.amount) == rules.CategoryOf(*stored.amount);
  }

  void Replace(const Item& item, const Item& stored, const Item& wanted) {
    for (size_t at = item.begin + 1; at < item.end; ++at)
      draft_[at].surface = draft_[at].space = "";
    DraftWord& word = draft_[item.begin];
    if (!wanted.number) {
      word.fixed = std::string(query_.Place(query_.tokens[wanted.begin]).In(query_.original()));
      return;
    }
    // A translator who copied "2.5" where the language writes "2,5" took it for a label.
    const bool copied =
        item.number->written == stored.number->written &&
        SpellNumber(*stored.number, false, target_side_.numbers) != item.number->written;
    word.surface =
        SpellNumber(*wanted.number, copied || IsLabel(*wanted.number, query_.tokens, false),
                    target_side_.numbers);
  }

  void WriteWord(size_t i) {
    text_ += draft_[i].fixed;
    escapes_.Write(draft_[i].surface, text_);
  }

  // Each of the target's tags becomes the query's that stands where the source has it.
  bool WriteWithStoredTags() {
    if (!HaveTagsAlike(query_, source_) || source_.tags.size() != target_.tags.size()) return false;
    const auto matches = MatchOccurrences(SurfacesOf(target_.tags), SurfacesOf(source_.tags));
    if (std::count(matches.begin(), matches.end(), std::nullopt) > 0) return false;
    const absl::string_view text = TrimSpace(target_.text);
    const char* done = text.data();
    const auto skip = [&](absl::string_view part, bool keep_space) {
      if (keep_space && part.data() > done)
        escapes_.Write({done, static_cast<size_t>(part.data() - done)}, text_);
      done = std::max(done, part.end());
    };
    for (size_t i = 0, tag = 0; i <= draft_.size(); ++i) {
      for (; tag < target_.tags.size() && target_.tags[tag].position == i; ++tag) {
        skip(target_.tags[tag].surface, true);
        absl::StrAppend(&text_, Written(query_, query_.tags[*matches[tag]].surface));
      }
      if (i == draft_.size()) break;
      skip(target_.tokens[i].surface, !draft_[i].surface.empty() || !draft_[i].fixed.empty());
      WriteWord(i);
    }
    return true;
  }

  void WriteWithPlacedTags(const TokenLinker& linker) {
    if (!query_.tags.empty()) {
      for (const Link link : LinkTokens(linker, query_, target_))
        draft_[link.target].sources.push_back(link.source);
    }
    for (size_t i = 1; i < draft_.size(); ++i) {
      if (target_.tokens[i].starts_block && draft_[i].space.empty()) draft_[i].space = " ";
    }
    const auto word = [&](size_t i) { WriteWord(i); };
    const auto space = [&](size_t /*word*/, absl::string_view text) {
      escapes_.Write(text, text_);
    };
    const auto tag = [&](const Tag& each) {
      absl::StrAppend(&text_, Written(query_, each.surface));
    };
    WriteDraft(draft_, PlaceTags(query_.tags, query_.tokens.size(), draft_), query_.tags,
               query_.text, {word, space, tag});
  }

  const Analyzer& source_side_;
  const Analyzer& target_side_;
  const AnalyzedText& query_;
  const AnalyzedText& source_;
  const AnalyzedText& target_;
  const bool count_in_words_;
  Escapes escapes_;
  Draft draft_;  // A word for each of the target's tokens.
  std::string text_;
};

}  // namespace

Links LinkTokens(const TokenLinker& linker, const AnalyzedText& source,
                 const AnalyzedText& target) {
  constexpr size_t kLongestLinked = 500;
  if (!linker || std::max(source.tokens.size(), target.tokens.size()) > kLongestLinked ||
      source.tokens.empty() || target.tokens.empty()) {
    return {};
  }
  const auto texts = [](const AnalyzedText& text) {
    std::vector<std::string> tokens;
    tokens.reserve(text.tokens.size());
    for (const Token& token : text.tokens) tokens.push_back(token.text);
    return tokens;
  };
  return linker(texts(source), texts(target));
}

bool HaveTagsAlike(const AnalyzedText& a, const AnalyzedText& b) {
  return std::equal(
      a.tags.begin(), a.tags.end(), b.tags.begin(), b.tags.end(), [](const Tag& x, const Tag& y) {
        return x.position == y.position && x.partner == y.partner && x.is_void == y.is_void;
      });
}

std::optional<std::string> AdaptTranslation(const TextProcessor& processor,
                                            const TokenLinker& linker, const AnalyzedText& query,
                                            const AnalyzedText& source, const AnalyzedText& target,
                                            bool count_in_words) {
  // A subflow's translation cannot be carried over to another.
  if (!query.subflows.empty()) return std::nullopt;
  const std::string marks = FinalPunctuationOf(query);
  if (marks == FinalPunctuationOf(source))
    return Adapter(processor, query, source, target, count_in_words).Run(linker);
  const auto cut = [&](Side side, const AnalyzedText& text, AnalyzedText& rest) {
    const std::optional<std::string> words = WithoutFinalPunctuation(text);
    if (words) processor.analyzer(side).Analyze(*words, rest, text.context);
    return words.has_value();
  };
  std::array<AnalyzedText, 3> bare;
  if (!cut(Side::kSource, query, bare[0]) || !cut(Side::kSource, source, bare[1]) ||
      !cut(Side::kTarget, target, bare[2])) {
    return std::nullopt;
  }
  std::optional<std::string> text =
      Adapter(processor, bare[0], bare[1], bare[2], count_in_words).Run(linker);
  if (!text) return std::nullopt;
  // The Greek question mark is a semicolon to the tokeniser.
  if (absl::EndsWith(FinalPunctuationOf(source), "?") && absl::EndsWith(*text, ";"))
    text->pop_back();
  return WithFinalPunctuation(processor, *text, marks, query.context.escapes);
}

}  // namespace weft
