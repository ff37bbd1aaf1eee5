#include "nbest/decoder_marks.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"

namespace weft {
namespace {

// Marks that no text holds.
constexpr std::array<absl::string_view, 18> kSureMarks = {
    "<pad>",      "<PAD>",      "[PAD]",         "<blank>",         "<bos>",
    "<BOS>",      "<sos>",      "<eos>",         "<EOS>",           "<sos/eos>",
    "[CLS]",      "[SEP]",      "<|endoftext|>", "<|end_of_text|>", "<|begin_of_text|>",
    "<|im_end|>", "<|eot_id|>", "<end_of_turn>"};

// The scripts in NLLB's tags.
constexpr absl::string_view kTagScripts =
    "Arab Armn Beng Cyrl Deva Ethi Geor Grek Gujr Guru Hang Hans Hant Hebr Jpan Khmr Knda Laoo "
    "Latn Mlym Mymr Olck Orya Sinh Taml Telu Tfng Thai Tibt";

bool IsLanguageCode(absl::string_view code) {
  return (code.size() == 2 || code.size() == 3) &&
         std::all_of(code.begin(), code.end(), absl::ascii_islower);
}

// "fr", "fra_Latn" or "pt_BR".
bool StartsAsLanguage(absl::string_view tag) {
  return tag.size() <= 8 && IsLanguageCode(tag.substr(0, tag.find_first_of("_-")));
}

bool Unwrap(absl::string_view& token, absl::string_view open, absl::string_view close) {
  absl::string_view inner = token;
  if (!absl::ConsumePrefix(&inner, open) || !absl::ConsumeSuffix(&inner, close)) return false;
  token = inner;
  return true;
}

// With `expected`, also a tag that is spelt like a locale or an identifier.
bool IsLanguageTag(absl::string_view token, bool expected) {
  if (token.size() < 5 || token.size() > 12) return false;
  if (Unwrap(token, ">>", "<<") || Unwrap(token, "<2", ">")) return StartsAsLanguage(token);
  if (Unwrap(token, "__", "__")) return expected && StartsAsLanguage(token);
  Unwrap(token, "[", "]");
  const size_t bar = token.find('_');
  if (bar == absl::string_view::npos || !StartsAsLanguage(token)) return false;
  const absl::string_view variant = token.substr(bar + 1);
  if (variant.size() == 4) {
    return absl::ascii_isupper(variant[0]) && absl::StrContains(kTagScripts, variant);
  }
  return variant == "XX" || (expected && variant.size() == 2 && absl::ascii_isupper(variant[0]) &&
                             absl::ascii_isupper(variant[1]));
}

class MarkStripper {
 public:
  explicit MarkStripper(absl::string_view text) : text_(StripBlanks(text)) {}

  absl::string_view Strip() {
    while (DropFirst() || DropLast()) {
      text_ = StripBlanks(text_);
      found_ = true;
    }
    return text_;
  }

 private:
  bool Expected() const { return found_ || absl::StrContains(text_, "\u2581"); }

  bool IsTag(absl::string_view token) const {
    return IsLanguageTag(token, true) && (Expected() || IsLanguageTag(token, false));
  }

  bool DropFirst() {
    if (absl::StartsWith(text_, "<") || absl::StartsWith(text_, "[")) {
      for (const absl::string_view mark : kSureMarks) {
        if (absl::ConsumePrefix(&text_, mark)) return true;
      }
      if (absl::ConsumePrefix(&text_, "</s>")) return true;  // BART and NLLB start with it.
      if (StartsWithSentenceMark()) return absl::ConsumePrefix(&text_, "<s>");
    }
    const absl::string_view first = text_.substr(0, text_.find(' '));
    return (found_ || first.size() < text_.size()) && IsTag(first) &&
           absl::ConsumePrefix(&text_, first);
  }

  // HTML's <s> touches its word, or is closed before the end.
  bool StartsWithSentenceMark() const {
    if (!absl::StartsWith(text_, "<s>")) return false;
    const size_t close = text_.find("</s>");
    if (close != absl::string_view::npos && close + 4 < text_.size()) return false;
    return absl::StartsWith(text_, "<s> ") || Expected();
  }

  bool DropLast() {
    if (absl::EndsWith(text_, ">") || absl::EndsWith(text_, "]")) {
      for (const absl::string_view mark : kSureMarks) {
        if (absl::ConsumeSuffix(&text_, mark)) return true;
      }
      if (absl::EndsWith(text_, "</s>") && !ClosesAnElement()) {
        return absl::ConsumeSuffix(&text_, "</s>");
      }
    }
    // mBART puts its tag after the end mark, or after the last piece.
    const size_t space = text_.rfind(' ');
    if (space == absl::string_view::npos) return false;
    const absl::string_view last = text_.substr(space + 1);
    return IsLanguageTag(last, true) &&
           (absl::EndsWith(text_.substr(0, space), "</s>") || absl::StrContains(text_, "\u2581")) &&
           absl::ConsumeSuffix(&text_, last);
  }

  bool ClosesAnElement() const {
    const size_t open = text_.rfind("<s>");
    return open != absl::string_view::npos && text_.find("</s>", open) + 4 == text_.size();
  }

  absl::string_view text_;
  bool found_ = false;
};

}  // namespace

absl::string_view StripBlanks(absl::string_view text) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

absl::string_view WithoutDecoderMarks(absl::string_view text) { return MarkStripper(text).Strip(); }

}  // namespace weft
