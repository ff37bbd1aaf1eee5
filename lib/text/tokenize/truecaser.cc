#include "text/tokenize/truecaser.h"

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

bool HasCase(const Token& token) {
  return token.kind == TokenKind::kWord || token.kind == TokenKind::kNumber;
}

bool ContextExplains(CaseContext context, CaseShape shape) {
  if (shape == CaseShape::kCapitalized) return context != CaseContext::kNone;
  return shape == CaseShape::kUpper && context == CaseContext::kCapitals;
}

struct CasedForm {
  std::string lower;
  absl::string_view text;
  uint64_t own = 0;
  uint64_t as_name = 0;
};

// Whether a second form is a word in its own right, and not just emphasis or a title.
bool IsEstablished(const CasedForm& form, const CasedForm& usual, const Language& language) {
  // Where nouns have capitals, one makes a noun of any verb: "beim Öffnen".
  const bool is_noun = language.capitalizes_nouns && ShapeOf(form.text) == CaseShape::kCapitalized;
  if (form.text == form.lower || is_noun) return form.own > 0;
  const uint64_t rarest = ShapeOf(form.text) == CaseShape::kUpper ? 100 : 20;
  return form.own >= 2 && form.own * rarest >= usual.own;
}

}  // namespace

void Truecaser::Counts::Add(absl::Span<const Token> tokens, absl::string_view translation) {
  constexpr size_t kLongestSearch = 2000;
  for (const Token& token : tokens) {
    const CaseShape shape = HasCase(token) ? ShapeOf(token.text) : CaseShape::kUncased;
    if (shape == CaseShape::kUncased) continue;
    Evidence& evidence = forms_[token.text];
    if (!ContextExplains(token.context, shape)) {
      ++evidence.own;
    } else if (token.context == CaseContext::kTitle ||
               (token.text.size() > 2 &&
                absl::StrContains(translation.substr(0, kLongestSearch), token.text))) {
      ++evidence.as_name;
    }
  }
}

void Truecaser::Counts::Merge(const Counts& other) {
  for (const auto& [form, evidence] : other.forms_) {
    Evidence& sum = forms_[form];
    sum.own += evidence.own;
    sum.as_name += evidence.as_name;
  }
}

Truecaser Truecaser::Learn(const Counts& counts, const Language& language) {
  std::vector<CasedForm> all;
  all.reserve(counts.forms_.size());
  for (const auto& [form, evidence] : counts.forms_) {
    all.push_back({ToLower(form, language.code), form, evidence.own, evidence.as_name});
  }
  // Each word's usual form first. In a tie, lower case sorts last and so wins.
  std::sort(all.begin(), all.end(), [](const CasedForm& a, const CasedForm& b) {
    return std::tie(a.lower, b.own, b.as_name, b.text) <
           std::tie(b.lower, a.own, a.as_name, a.text);
  });
  VocabularyBuilder words;
  VocabularyBuilder forms;
  std::vector<WordId> usual_forms(kFirstWord, kUnknownWord);
  const CasedForm* usual = nullptr;
  for (const CasedForm& form : all) {
    if (words.Add(form.lower) == usual_forms.size()) {
      usual = &form;
      const bool keep = form.own + form.as_name > 0 ||
                        (language.capitalizes_nouns && ShapeOf(form.text) != CaseShape::kUpper);
      usual_forms.push_back(forms.Add(keep ? form.text : form.lower));
    } else if (usual != nullptr && IsEstablished(form, *usual, language)) {
      forms.Add(form.text);
    }
  }
  Truecaser truecaser;
  truecaser.words_ = words.Build();
  truecaser.forms_ = forms.Build();
  truecaser.usual_ = Array<WordId>(std::move(usual_forms));
  return truecaser;
}

absl::StatusOr<Truecaser> Truecaser::Load(const PartReader& part) {
  Truecaser truecaser;
  WEFT_ASSIGN_OR_RETURN(truecaser.words_, Vocabulary::Load(part.Scope("words")));
  WEFT_ASSIGN_OR_RETURN(truecaser.forms_, Vocabulary::Load(part.Scope("forms")));
  WEFT_ASSIGN_OR_RETURN(truecaser.usual_, part.Get<WordId>("usual"));
  const Array<WordId>& usual = truecaser.usual_;
  if (usual.size() != truecaser.words_.size() ||
      *std::max_element(usual.begin(), usual.end()) >= truecaser.forms_.size()) {
    return part.Damaged("usual");
  }
  return truecaser;
}

void Truecaser::Save(const PartWriter& part) const {
  words_.Save(part.Scope("words"));
  forms_.Save(part.Scope("forms"));
  part.Put("usual", usual_);
}

void Truecaser::Apply(const Language& language, Token& token) const {
  const CaseShape shape = HasCase(token) ? ShapeOf(token.text) : CaseShape::kUncased;
  if (shape == CaseShape::kUncased || shape == CaseShape::kMixed) return;
  if (!ContextExplains(token.context, shape) && forms_.Find(token.text) != kUnknownWord) return;
  std::string lower = ToLower(token.text, language.code);
  const WordId word = words_.Find(lower);
  if (word == kUnknownWord) return;
  const absl::string_view usual = forms_.Word(usual_[word]);
  if (shape != CaseShape::kCapitalized || ShapeOf(usual) != CaseShape::kUpper) {
    token.text = std::string(usual);
  } else if (forms_.Find(token.text) == kUnknownWord) {
    token.text = std::move(lower);  // "Hi" is not the acronym "HI".
  }
}

}  // namespace weft
