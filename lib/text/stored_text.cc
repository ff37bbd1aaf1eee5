#include "text/stored_text.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/work_scope.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

constexpr std::array<absl::string_view, 7> kLineBreaks = {"\n",     "\r",     "\v",    "\f",
                                                          "\u0085", "\u2028", "\u2029"};

absl::string_view AsWritten(const AnalyzedText& text, absl::string_view part) {
  return text.Origin(part).In(text.original());
}

// A tag without a partner, or one such as "<1>", is no evidence of HTML or XML.
bool IsElement(const AnalyzedText& text, size_t index) {
  const Tag& tag = text.tags[index];
  const absl::string_view name = ParseTag(AsWritten(text, tag.surface)).name;
  return !name.empty() && absl::ascii_isalpha(name[0]) && (tag.is_void || tag.partner != index);
}

bool IsPrintfConversion(absl::string_view span) {
  return span.size() > 1 && span[0] == '%' && (IsOrderedSpan(span) || absl::StrContains(span, '$'));
}

// Whether `text` starts with a character reference, or with a named entity of any document type.
bool StartsWithEntity(absl::string_view text) {
  if (ParseCharacterReference(text).size > 0) return true;
  const auto* end = std::find_if_not(text.begin() + 1, text.end(), absl::ascii_isalnum);
  return text[0] == '&' && end - text.begin() > 2 && end != text.end() && *end == ';';
}

// What each byte of a stored translation belongs to.
enum class StoredByte : char { kText, kOwnSpan, kMarkup };

std::vector<StoredByte> ClassifyBytes(absl::string_view stored, const Analyzer& target,
                                      const absl::flat_hash_set<absl::string_view>& known) {
  Analyzer verbatim = target;
  verbatim.reads_accelerators = verbatim.moves_tags = false;
  AnalyzedText text;
  verbatim.Analyze(stored, text);
  std::vector<StoredByte> kinds(stored.size(), StoredByte::kText);
  const auto mark = [&](absl::string_view part, bool is_markup) {
    const ByteRange range = text.Origin(part);
    std::fill(
        kinds.begin() + range.begin, kinds.begin() + range.end,
        is_markup || known.contains(range.In(stored)) ? StoredByte::kMarkup : StoredByte::kOwnSpan);
  };
  for (const Token& token : text.tokens) {
    if (token.kind == TokenKind::kSpan) mark(token.surface, false);
  }
  for (size_t i = 0; i < text.tags.size(); ++i)
    mark(text.tags[i].surface, text.tags[i].is_void || text.tags[i].partner != i);
  for (const AnalyzedText::Subflow& subflow : text.subflows) {
    // A message's branches hold tags of their own.
    if (!subflow.text->context.in_message) continue;
    const auto inner = ClassifyBytes(subflow.range.In(stored), target, known);
    for (size_t i = 0; i < inner.size(); ++i) {
      if (inner[i] == StoredByte::kMarkup) kinds[subflow.range.begin + i] = inner[i];
    }
  }
  return kinds;
}

}  // namespace

Surroundings::Surroundings(const AnalyzedText& text, const Surroundings* outer) {
  const TextFormat format = text.context.syntax.format;
  bool html = format == TextFormat::kHtml;
  if (format == TextFormat::kMarkdown) markdown_ = "*_`";
  for (const char sign : {'&', '<'}) html |= text.context.escapes.Has(sign);
  for (size_t i = 0; i < text.tags.size(); ++i) {
    markup_.insert(AsWritten(text, text.tags[i].surface));
    html |= IsElement(text, i);
    if (text.tags[i].emphasis) markdown_ = "*_`";
  }
  if (html) html_ = "&<>";
  if (outer != nullptr) {
    html_ += outer->html_;
    printf_ = outer->printf_;
  }
  if (text.context.in_message) message_ = text.context.plural ? "{}#" : "{}";
  std::array<bool, 256> bare = {};
  if (text.accelerator) bare[static_cast<unsigned char>(text.accelerator->mark)] = true;
  for (const Token& token : text.tokens) {
    const absl::string_view written = AsWritten(text, token.surface);
    if (token.kind == TokenKind::kSpan) {
      markup_.insert(written);
      if (IsPrintfConversion(written)) printf_ = "%";
    } else if (written == token.surface) {
      for (const unsigned char byte : written) bare[byte] = true;
    }
  }
  for (std::string* signs : {&html_, &markdown_, &message_, &printf_}) {
    const auto is_bare = [&](unsigned char sign) { return bare[sign]; };
    signs->erase(std::remove_if(signs->begin(), signs->end(), is_bare), signs->end());
  }
}

std::string Surroundings::Escape(absl::string_view source, absl::string_view translation,
                                 const Analyzer& target) const {
  InterruptIfStopped();
  if (translation.find_first_of(absl::StrCat(html_, markdown_, message_, printf_)) ==
      absl::string_view::npos) {
    return std::string(translation);
  }
  // A stored pair that has the placeholders of a syntax is written in that syntax already.
  AnalyzedText stored;
  target.Analyze(source, stored);
  const Surroundings own(stored);
  const auto needs = [&](const std::string Surroundings::*signs, char sign) {
    return absl::StrContains(this->*signs, sign) && (own.*signs).empty();
  };
  const std::vector<StoredByte> kinds = ClassifyBytes(translation, target, markup_);
  std::string text;
  for (size_t at = 0; at < translation.size(); ++at) {
    const absl::string_view sign = translation.substr(at, 1);
    const char before = at == 0 ? ' ' : translation[at - 1];
    const bool plain = kinds[at] == StoredByte::kText;
    if (kinds[at] != StoredByte::kMarkup && absl::StrContains(html_, sign) &&
        !StartsWithEntity(translation.substr(at))) {
      text += sign == "&" ? "&amp;" : sign == "<" ? "&lt;" : "&gt;";
    } else if (plain && needs(&Surroundings::markdown_, sign[0]) && before != '\\') {
      absl::StrAppend(&text, "\\", sign);
    } else if (plain && needs(&Surroundings::message_, sign[0]) && before != '\'') {
      // One quotation holds a whole run of signs, as two apostrophes in a row would be one.
      const size_t end = std::min(translation.find_first_not_of(message_, at), translation.size());
      absl::StrAppend(&text, "'", translation.substr(at, end - at), "'");
      at = end - 1;
    } else if (plain && needs(&Surroundings::printf_, sign[0])) {
      text += "%%";
    } else {
      text += sign[0];
    }
  }
  return text;
}

bool HasLineBreak(absl::string_view text) {
  return std::any_of(kLineBreaks.begin(), kLineBreaks.end(),
                     [&](absl::string_view each) { return absl::StrContains(text, each); });
}

std::string OnOneLine(absl::string_view text) {
  std::vector<std::pair<absl::string_view, absl::string_view>> spaces = {{" \n", " "},
                                                                         {"\r\n", " "}};
  for (const absl::string_view each : kLineBreaks) spaces.emplace_back(each, " ");
  return absl::StrReplaceAll(TrimSpace(text), spaces);
}

}  // namespace weft
