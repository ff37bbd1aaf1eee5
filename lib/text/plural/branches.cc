#include "text/plural/branches.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "base/utf8.h"
#include "base/work_scope.h"
#include "text/plural/counts.h"
#include "text/tokenize/subflows.h"

namespace weft {
namespace {

// Catalogues have no form for fractions. That for 2 is the same in Russian, and near in the others.
constexpr int32_t kCountForFractions = 2;

// A "{n, plural, ...}" of a text, with what the target language makes of it.
class PluralMessage {
 public:
  PluralMessage(IcuMessage message, const PluralRules& target)
      : message_(std::move(message)), target_(target) {}

  static std::vector<PluralMessage> AllOf(const AnalyzedText& text, const PluralRules& target) {
    std::vector<PluralMessage> all;
    for (const Token& token : text.tokens) {
      if (token.kind != TokenKind::kSpan || token.surface[0] != '{') continue;
      IcuMessage message = ParseIcuMessage(token.surface);
      if (message.kind == "plural") all.emplace_back(std::move(message), target);
    }
    return all;
  }

  const IcuMessage& syntax() const { return message_; }

  const IcuBranch* Find(absl::string_view selector) const {
    for (const IcuBranch& branch : message_.branches) {
      if (branch.selector == selector) return &branch;
    }
    return nullptr;
  }

  // The branch that a language with these rules takes for a count. May be null.
  const IcuBranch* BranchFor(int32_t count, const PluralRules& rules) const {
    const IcuBranch* own = Find(rules.CategoryOf(count));
    return own != nullptr ? own : Find("other");
  }

  // "#" is the argument less the message's offset, but "=1" tests the argument itself.
  std::string ExactSelector(int32_t count) const {
    return absl::StrCat("=", int64_t{count} + message_.offset);
  }

  // The first two sample numbers of a category that no "=N" has taken.
  std::vector<int32_t> CountsLeftTo(absl::string_view category) const {
    const std::vector<int32_t> samples = target_.SamplesOf(category);
    if (samples.empty()) return {kCountForFractions};
    std::vector<int32_t> left;
    for (size_t i = 0; i < samples.size() && left.size() < 2; ++i) {
      if (Find(ExactSelector(samples[i])) == nullptr) left.push_back(samples[i]);
    }
    return left;
  }

  // A value of "#" in the branch.
  int32_t CountOf(const IcuBranch& branch) const {
    absl::string_view selector = branch.selector;
    if (int32_t exact = 0; absl::ConsumePrefix(&selector, "=")) {
      return absl::SimpleAtoi(selector, &exact) && exact >= message_.offset
                 ? exact - message_.offset
                 : kNoCount;
    }
    const std::vector<std::string>& categories = target_.categories();
    const std::vector<int32_t> left = std::count(categories.begin(), categories.end(), selector) > 0
                                          ? CountsLeftTo(selector)
                                          : std::vector<int32_t>();
    if (left.empty()) return selector == "one" ? 1 : kNoCount;
    // In a language without a singular, "other" is for 1 too, but its source is a plural.
    return selector == "other" && left[0] == 1 ? left.back() : left[0];
  }

 private:
  IcuMessage message_;
  const PluralRules& target_;
};

// The count of each of the text's subflows. Those outside a plural message have `count`.
std::vector<int32_t> CountsOfSubflows(const AnalyzedText& text, int32_t count,
                                      const PluralRules& target) {
  if (text.subflows.empty()) return {};
  std::map<size_t, int32_t> by_place;
  for (const PluralMessage& message : PluralMessage::AllOf(text, target)) {
    for (const IcuBranch& branch : message.syntax().branches)
      by_place[text.Origin(branch.text).begin] = message.CountOf(branch);
  }
  std::vector<int32_t> counts;
  counts.reserve(text.subflows.size());
  for (const AnalyzedText::Subflow& subflow : text.subflows)
    counts.push_back(by_place.try_emplace(subflow.range.begin, count).first->second);
  return counts;
}

// Writes out one text or subflow. Ranges that it gives count from the start of the whole text.
class PluralWriter {
 public:
  // Bytes of the user's text, or what is written in their place.
  struct Piece {
    ByteRange origin;
    std::optional<std::string> replacement = std::nullopt;
  };
  using Pieces = std::vector<Piece>;

  PluralWriter(const TextProcessor& processor, const AnalyzedText& text, size_t offset, int depth)
      : processor_(processor), text_(text), offset_(offset), depth_(depth) {}

  Pieces Run(int32_t count) {
    InterruptIfStopped();
    for (const TextEdit& edit : SettleEndings(text_, count, source().language)) {
      const ByteRange range = Shifted({edit.offset, edit.offset + edit.size});
      splices_.push_back({range, {{range, edit.replacement}}});
    }
    const std::vector<int32_t> counts = CountsOfSubflows(text_, count, target());
    for (size_t i = 0; i < counts.size(); ++i) {
      const ByteRange range = text_.subflows[i].range;
      splices_.push_back({Shifted(range), Write(range, counts[i])});
    }
    // Each level multiplies the branches of those inside it.
    constexpr int kMostLevels = 2;
    for (const PluralMessage& message : PluralMessage::AllOf(text_, target())) {
      if (depth_ < kMostLevels) AddBranches(message);
    }
    std::stable_sort(splices_.begin(), splices_.end(), [](const Splice& a, const Splice& b) {
      return a.range.begin < b.range.begin;
    });
    Pieces pieces;
    size_t done = offset_;
    for (const Splice& splice : splices_) {
      if (splice.range.begin < done) continue;
      pieces.push_back({{done, splice.range.begin}});
      pieces.insert(pieces.end(), splice.pieces.begin(), splice.pieces.end());
      done = splice.range.end;
    }
    pieces.push_back({{done, offset_ + text_.original().size()}});
    return pieces;
  }

 private:
  struct Splice {
    ByteRange range;
    Pieces pieces;
  };

  const Analyzer& source() const { return processor_.analyzer(Side::kSource); }
  const PluralRules& target() const { return processor_.analyzer(Side::kTarget).plurals; }
  ByteRange Shifted(ByteRange range) const { return {offset_ + range.begin, offset_ + range.end}; }

  // A subflow, or a branch that is copied.
  Pieces Write(ByteRange range, int32_t count) const {
    const auto subflow = std::partition_point(
        text_.subflows.begin(), text_.subflows.end(),
        [&](const AnalyzedText::Subflow& each) { return each.range.begin < range.begin; });
    if (subflow == text_.subflows.end() || subflow->range.begin != range.begin)
      return {{Shifted(range)}};
    const int depth = depth_ + (subflow->text->context.plural ? 1 : 0);
    return PluralWriter(processor_, *subflow->text, offset_ + range.begin, depth).Run(count);
  }

  static bool ShowsCount(const IcuBranch& branch, const IcuMessage& message) {
    return absl::StrContains(branch.text, '#') ||
           absl::StrContains(branch.text, absl::StrCat("{", message.argument, "}")) ||
           absl::StrContains(branch.text, absl::StrCat("{", message.argument, ","));
  }

  // They go before "other", and are spaced as that is.
  void AddBranches(const PluralMessage& message) {
    const IcuBranch* other = message.Find("other");
    if (other == nullptr) return;
    const size_t at = text_.Origin(other->selector).begin;
    const absl::string_view before = text_.original().substr(0, at);
    const absl::string_view space =
        before.substr(absl::StripTrailingAsciiWhitespace(before).size());
    const absl::string_view opener =
        ByteRange{text_.Origin(other->selector).end, text_.Origin(other->text).begin}.In(
            text_.original());
    const ByteRange place = Shifted({at, at});
    Splices added;
    Pieces pieces;
    for (const std::string& category : target().categories()) {
      const std::vector<int32_t> counts = message.CountsLeftTo(category);
      if (category == "other" || counts.empty()) continue;
      const IcuBranch* own = message.Find(category);
      const IcuBranch* model = message.BranchFor(counts[0], source().plurals);
      if (own != nullptr) {
        // "one {a file}" is right for 1, but not for Russian's 21 or French's 0.
        const bool only_for_one =
            category == "one" && source().plurals.SamplesOf("one").size() == 1;
        if (!only_for_one || counts[0] != 1 || counts.size() == 1 ||
            ShowsCount(*own, message.syntax()) || !ShowsCount(*other, message.syntax())) {
          continue;
        }
        const ByteRange selector = Shifted(text_.Origin(own->selector));
        added.push_back({selector, {{selector, message.ExactSelector(1)}}});
        model = other;
      }
      pieces.push_back({place, absl::StrCat(category, opener)});
      const Pieces copy = Write(text_.Origin(model->text), own ? counts.back() : counts[0]);
      pieces.insert(pieces.end(), copy.begin(), copy.end());
      pieces.push_back({place, absl::StrCat("}", space)});
    }
    size_t size = message.syntax().size;
    for (const Piece& piece : pieces)
      size += piece.replacement ? piece.replacement->size() : piece.origin.end - piece.origin.begin;
    // A longer message would not be read as one. Half is left for the messages inside it.
    if (pieces.empty() || size > kLongestIcuMessage / 2) return;
    splices_.insert(splices_.end(), added.begin(), added.end());
    splices_.push_back({place, std::move(pieces)});
  }

  using Splices = std::vector<Splice>;

  const TextProcessor& processor_;
  const AnalyzedText& text_;
  const size_t offset_;
  const int depth_;  // Of the branches around it.
  Splices splices_;
};

}  // namespace

void MarkCounts(int32_t count, const Analyzer& source, const Analyzer& target, TextLayout& layout) {
  const std::vector<int32_t> counts = CountsOfSubflows(*layout.source, count, target.plurals);
  for (size_t i = 0; i < counts.size(); ++i)
    MarkCounts(counts[i], source, target, layout.subflows[i]);
  if (count == kNoCount) return;
  int surest = 0;
  for (SentenceLayout& sentence : layout.sentences) {
    sentence.count = count;
    sentence.count_place = FindCount(sentence.tokens, count, source.language);
    if (sentence.count_place) surest = std::max(surest, sentence.count_place->evidence);
  }
  for (SentenceLayout& sentence : layout.sentences) {
    const std::optional<CountPlace>& place = sentence.count_place;
    if (place && place->evidence < surest && sentence.tokens[place->position].surface != "#")
      sentence.count_place.reset();
  }
}

TextSpan PluralSource::Origin(TextSpan span) const {
  if (span.end == 0) return span;
  const int32_t end = origins[span.end - 1].end;
  return {span.begin < span.end ? std::min(origins[span.begin].begin, end) : end, end};
}

std::optional<PluralSource> WriteOutPlurals(const TextProcessor& processor,
                                            const PreparedText& text) {
  if (text.layout == nullptr) return std::nullopt;
  const AnalyzedText& source = *text.layout->source;
  if (text.use.count == kNoCount && !MayHavePluralMessage(source.text)) return std::nullopt;
  const PluralWriter::Pieces pieces = PluralWriter(processor, source, 0, 0).Run(text.use.count);
  if (std::none_of(pieces.begin(), pieces.end(), [](const auto& each) { return each.replacement; }))
    return std::nullopt;
  PluralSource result;
  for (const auto& [origin, replacement] : pieces) {
    const absl::string_view bytes = replacement ? *replacement : origin.In(source.original());
    absl::StrAppend(&result.text, bytes);
    for (size_t at = 0, size = 0; at < bytes.size(); at += size) {
      size = std::max<size_t>(1, Utf8Length(bytes.substr(at)));
      result.origins.push_back(replacement ? ByteSpan(origin)
                                           : ByteSpan({at, at + size}, origin.begin));
    }
  }
  CountCodePoints(source.original(), result.origins);
  return result;
}

std::vector<TextPair> PluralFormsIn(const TextProcessor& processor, const TextPair& pair) {
  if (pair.use.count != kNoCount) return {pair};
  if (!MayHavePluralMessage(pair.source)) return {};
  const Analyzer& from = processor.analyzer(Side::kSource);
  const Analyzer& to = processor.analyzer(Side::kTarget);
  AnalyzedText source;
  AnalyzedText target;
  from.Analyze(pair.source, source);
  to.Analyze(pair.target, target);
  const std::vector<PluralMessage> asked = PluralMessage::AllOf(source, to.plurals);
  const std::vector<PluralMessage> given = PluralMessage::AllOf(target, to.plurals);
  if (asked.size() != 1 || given.size() != 1) return {};
  const auto with_count = [](const IcuBranch& branch) {
    return absl::StrReplaceAll(branch.text, {{"#", "%n"}});
  };
  std::vector<TextPair> forms;
  for (const int32_t count : SampleCounts()) {
    if (SampleFor(count, from, to) != count) continue;
    const IcuBranch* said = asked[0].BranchFor(count, from.plurals);
    const IcuBranch* translated = given[0].Find(to.plurals.CategoryOf(count));
    if (said == nullptr || translated == nullptr) continue;
    forms.push_back(
        {with_count(*said), with_count(*translated), pair.file, pair.line, {"", count}});
  }
  return forms;
}

}  // namespace weft
