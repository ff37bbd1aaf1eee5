#include "nbest/subwords.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/byte_flags.h"
#include "base/utf8.h"
#include "nbest/decoder_marks.h"
#include "text/tokens.h"

namespace weft {
namespace {

using Pieces = absl::Span<const absl::string_view>;

constexpr absl::string_view kWordStart = "\u2581";
constexpr absl::string_view kJoiner = "\uFFED";
constexpr absl::string_view kContinues = "@@";
constexpr absl::string_view kContinuation = "##";
constexpr size_t kBytePieceSize = 6;

enum class PieceScheme { kNone, kSentencePiece, kJoiner, kBpe, kWordPiece };

bool IsContinued(absl::string_view token) {
  return token.size() > kContinues.size() && absl::EndsWith(token, kContinues);
}

bool IsContinuation(absl::string_view token) {
  return token.size() > kContinuation.size() && absl::StartsWith(token, kContinuation) &&
         !absl::ascii_ispunct(token[kContinuation.size()]);
}

// Moses' tokeniser splits hyphens so, and WikiText numbers too.
bool IsSplitHyphen(absl::string_view token) {
  return token == "@-@" || token == "@,@" || token == "@.@";
}

// SentencePiece nearly always marks the first word. Elsewhere a mark that stands alone, or before
// other block elements, is only a symbol.
bool IsSentencePiece(Pieces tokens) {
  if (absl::StartsWith(tokens.front(), kWordStart)) return true;
  const size_t starts = std::count_if(tokens.begin(), tokens.end(), [](absl::string_view token) {
    return absl::ConsumePrefix(&token, kWordStart) && !token.empty() &&
           !absl::StartsWith(token, kWordStart.substr(0, 2));
  });
  return starts >= 2 || 3 * starts >= tokens.size();
}

// Most text has none of the bytes that pieces are marked with.
bool HasPieceBytes(absl::string_view text) {
  const auto marks = [](uint64_t bytes) {
    return BytesEqual(bytes, '@') | BytesEqual(bytes, '#') | BytesEqual(bytes, kWordStart[0]) |
           BytesEqual(bytes, kJoiner[0]);
  };
  bool found = false;
  ForEachFlaggedByte(text, marks, [&](size_t /*at*/) { found = true; });
  return found;
}

PieceScheme SchemeOf(Pieces tokens) {
  const auto has_joiner = [](absl::string_view token) {
    return absl::StartsWith(token, kJoiner) || absl::EndsWith(token, kJoiner);
  };
  if (IsSentencePiece(tokens)) return PieceScheme::kSentencePiece;
  if (std::any_of(tokens.begin(), tokens.end(), has_joiner)) return PieceScheme::kJoiner;
  if (std::any_of(tokens.begin(), tokens.end(), IsContinued)) return PieceScheme::kBpe;
  return std::any_of(tokens.begin() + 1, tokens.end(), IsContinuation) ? PieceScheme::kWordPiece
                                                                       : PieceScheme::kNone;
}

// The value of the "<0xC3>" that starts `text`.
std::optional<char> BytePiece(absl::string_view text) {
  if (text.size() < kBytePieceSize || !absl::StartsWith(text, "<0x") || text[5] != '>') {
    return std::nullopt;
  }
  uint8_t value = 0;
  const char* const end = text.data() + 5;
  if (std::from_chars(text.data() + 3, end, value, 16).ptr != end) return std::nullopt;
  return static_cast<char>(value);
}

// Bytes that make no printable character become U+FFFD, as in SentencePiece.
std::string DecodeBytePieces(absl::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    std::string bytes;
    for (std::optional<char> byte; (byte = BytePiece(text)); text.remove_prefix(kBytePieceSize)) {
      bytes += *byte;
    }
    for (absl::string_view rest = bytes; !rest.empty();) {
      const absl::string_view character = rest.substr(0, std::max<size_t>(1, Utf8Length(rest)));
      absl::StrAppend(&decoded, EscapeControls(character) == character ? character : "\uFFFD");
      rest.remove_prefix(character.size());
    }
    if (!bytes.empty()) continue;
    decoded += text.front();
    text.remove_prefix(1);
  }
  return decoded;
}

// Builds words from pieces, and notes each piece's word.
class WordJoiner {
 public:
  void Add(absl::string_view piece, PieceScheme scheme) {
    if (scheme == PieceScheme::kSentencePiece) return AddSentencePiece(piece);
    bool joins_next = false;
    if (scheme == PieceScheme::kJoiner) {
      joins_next = absl::EndsWith(piece, kJoiner);
      in_word_ = absl::ConsumePrefix(&piece, kJoiner) || in_word_;
      absl::ConsumeSuffix(&piece, kJoiner);
    } else if (scheme == PieceScheme::kBpe) {
      joins_next = IsContinued(piece) && absl::ConsumeSuffix(&piece, kContinues);
    } else if (scheme == PieceScheme::kWordPiece && IsContinuation(piece)) {
      in_word_ = absl::ConsumePrefix(&piece, kContinuation);
    }
    NotePiece();
    Append(piece);
    in_word_ = joins_next;
  }

  void AddHyphen(absl::string_view hyphen) {
    in_word_ = true;
    NotePiece();
    Append(hyphen);
  }

  // Replaces the text, and makes `joined.words`, which counted these pieces, count words.
  void Finish(JoinedText& joined) {
    joined.text = std::move(text_);
    for (int32_t& word : joined.words) {
      // A lone mark at the end has no word to start.
      if (word != JoinedText::kNoWord) word = std::min(words_[word], count_ - 1);
    }
    joined.had_pieces = true;
  }

 private:
  void AddSentencePiece(absl::string_view piece) {
    if (piece.size() == kBytePieceSize && absl::ascii_isspace(BytePiece(piece).value_or('x'))) {
      piece = kWordStart;
    }
    if (absl::ConsumePrefix(&piece, kWordStart)) in_word_ = false;
    NotePiece();
    for (size_t at = 0; (at = piece.find(kWordStart)) != absl::string_view::npos;) {
      Append(piece.substr(0, at));
      in_word_ = false;
      piece.remove_prefix(at + kWordStart.size());
    }
    Append(piece);
  }

  void NotePiece() { words_.push_back(in_word_ && count_ > 0 ? count_ - 1 : count_); }

  void Append(absl::string_view piece) {
    if (piece.empty()) return;
    if ((!in_word_ || count_ == 0) && count_++ > 0) text_ += ' ';
    absl::StrAppend(&text_, piece);
    in_word_ = true;
  }

  std::string text_;
  std::vector<int32_t> words_;
  int32_t count_ = 0;
  bool in_word_ = false;
};

// For each of the tokens as written, its position among those that overlap `kept`.
std::vector<int32_t> PositionsWithin(Pieces tokens, absl::string_view kept) {
  std::vector<int32_t> positions;
  positions.reserve(tokens.size());
  int32_t count = 0;
  for (const absl::string_view token : tokens) {
    const bool inside = !kept.empty() && token.end() > kept.begin() && token.begin() < kept.end();
    positions.push_back(inside ? count++ : JoinedText::kNoWord);
  }
  return positions;
}

void JoinSplitHyphens(JoinedText& joined) {
  const std::vector<std::string> words = SplitTokens(joined.text);
  if (std::none_of(words.begin(), words.end(), IsSplitHyphen)) return;
  WordJoiner joiner;
  for (const absl::string_view word : words) {
    IsSplitHyphen(word) ? joiner.AddHyphen(word.substr(1, 1))
                        : joiner.Add(word, PieceScheme::kNone);
  }
  joiner.Finish(joined);
}

// The words of the tokens [begin, end), as a range; an empty one if they are all marks.
std::pair<int32_t, int32_t> WordRange(const JoinedText& text, int32_t begin, int32_t end) {
  while (begin < end && text.WordOf(begin) == JoinedText::kNoWord) ++begin;
  while (begin < end && text.WordOf(end - 1) == JoinedText::kNoWord) --end;
  if (begin == end) return {0, 0};
  return {text.WordOf(begin), text.WordOf(end - 1) + 1};
}

}  // namespace

JoinedText JoinSubwords(absl::string_view text, bool join, bool keep_hyphens) {
  JoinedText joined;
  joined.tokens = CountTokens(text);
  const absl::string_view kept = WithoutDecoderMarks(text);
  joined.text = std::string(kept);
  const bool may_join = join && HasPieceBytes(kept);
  const bool had_marks = kept.size() < StripBlanks(text).size();
  if (!may_join && !had_marks) return joined;

  thread_local std::vector<absl::string_view> tokens;
  tokens.clear();
  AppendTokens(text, tokens);
  joined.words = PositionsWithin(tokens, kept);
  tokens.clear();
  AppendTokens(kept, tokens);
  const PieceScheme scheme = may_join && !tokens.empty() ? SchemeOf(tokens) : PieceScheme::kNone;
  if (scheme != PieceScheme::kNone) {
    WordJoiner joiner;
    for (const absl::string_view token : tokens) joiner.Add(token, scheme);
    joiner.Finish(joined);
  }
  if (scheme == PieceScheme::kSentencePiece && absl::StrContains(joined.text, "<0x")) {
    joined.text = DecodeBytePieces(joined.text);
  }
  if (may_join && !keep_hyphens && absl::StrContains(joined.text, '@')) JoinSplitHyphens(joined);
  if (!joined.had_pieces && !had_marks) joined.words.clear();
  return joined;
}

Links LinksOfWords(Links links, const JoinedText& source, const JoinedText& target) {
  if (source.text.empty() || target.text.empty()) return {};
  if (source.words.empty() && target.words.empty()) return links;
  for (Link& link : links) link = {source.WordOf(link.source), target.WordOf(link.target)};
  const auto has_no_word = [](Link link) {
    return link.source == JoinedText::kNoWord || link.target == JoinedText::kNoWord;
  };
  links.erase(std::remove_if(links.begin(), links.end(), has_no_word), links.end());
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
    const auto [source_begin, source_end] = WordRange(source, s.source_begin, s.source_end);
    const auto [target_begin, target_end] = WordRange(target, s.target_begin, s.target_end);
    if (source_begin == source_end || target_begin == target_end) continue;
    const Segment next = {source_begin, source_end, target_begin, target_end};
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
