#include "nbest/subwords.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "text/tokens.h"

namespace weft {
namespace {

constexpr absl::string_view kWordStart = "\u2581";
constexpr absl::string_view kContinues = "@@";

bool StartsWord(absl::string_view token) { return absl::StartsWith(token, kWordStart); }

bool IsContinued(absl::string_view token) {
  return token.size() > kContinues.size() && absl::EndsWith(token, kContinues);
}

}  // namespace

JoinedText JoinSubwords(absl::string_view text, bool join) {
  thread_local std::vector<absl::string_view> tokens;
  tokens.clear();
  AppendTokens(text, tokens);
  JoinedText joined;
  joined.tokens = tokens.size();
  // SentencePiece marks the first word too, so a mark further on in other text is only a symbol.
  const bool sentencepiece = !tokens.empty() && StartsWord(tokens.front());
  if (!join || !(sentencepiece || std::any_of(tokens.begin(), tokens.end(), IsContinued))) {
    joined.text = std::string(absl::StripAsciiWhitespace(text));
    return joined;
  }
  int32_t count = 0;
  bool in_word = false;
  for (absl::string_view token : tokens) {
    if (sentencepiece && absl::ConsumePrefix(&token, kWordStart)) in_word = false;
    const bool continued = sentencepiece || IsContinued(token);
    if (continued && !sentencepiece) token.remove_suffix(kContinues.size());
    joined.words.push_back(in_word ? count - 1 : count);
    if (token.empty()) continue;  // A lone mark belongs to the next word.
    if (!in_word && count++ > 0) joined.text += ' ';
    absl::StrAppend(&joined.text, token);
    in_word = continued;
  }
  for (int32_t& word : joined.words) word = std::min(word, std::max(count - 1, 0));
  return joined;
}

Links LinksOfWords(Links links, const JoinedText& source, const JoinedText& target) {
  if (source.text.empty() || target.text.empty()) return {};
  if (source.words.empty() && target.words.empty()) return links;
  for (Link& link : links) link = {source.WordOf(link.source), target.WordOf(link.target)};
  std::sort(links.begin(), links.end());
  links.erase(std::unique(links.begin(), links.end()), links.end());
  return links;
}

Segmentation SegmentationOfWords(Segmentation segmentation, const JoinedText& source,
                                 const JoinedText& target) {
  if (source.text.empty() || target.text.empty()) return {};
  if (source.words.empty() && target.words.empty()) return segmentation;
  Segmentation joined;
  for (const Segment& s : segmentation) {
    if (s.source_begin == s.source_end || s.target_begin == s.target_end) continue;
    const Segment next = {source.WordOf(s.source_begin), source.WordOf(s.source_end - 1) + 1,
                          target.WordOf(s.target_begin), target.WordOf(s.target_end - 1) + 1};
    if (joined.empty() || joined.back().target_end <= next.target_begin) {
      joined.push_back(next);
      continue;
    }
    Segment& last = joined.back();
    last = {
        std::min(last.source_begin, next.source_begin), std::max(last.source_end, next.source_end),
        std::min(last.target_begin, next.target_begin), std::max(last.target_end, next.target_end)};
  }
  return joined;
}

}  // namespace weft
