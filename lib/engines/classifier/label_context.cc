#include "engines/classifier/label_context.h"

#include <algorithm>
#include <cstdlib>

#include "base/hash.h"
#include "text/spelling.h"

namespace weft {
namespace {

constexpr int kContextEndingLength = 2;
constexpr int kNgramWindow = 2;
constexpr int kProductWindow = 2;

// To the classifier of one word, an n-gram that starts or ends with it says no more than the rest
// of the n-gram does.
bool AddsToTheWord(const ContextTemplate& question) {
  return question.offset != 0 && question.offset + question.length != 1;
}

std::vector<uint32_t> EndingClasses(const Vocabulary& words) {
  VocabularyBuilder endings;
  std::vector<uint32_t> classes = {kUnknownWord, kBeginSentence, kEndSentence};
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    classes.push_back(endings.Add(WordSuffix(words.Word(word), kContextEndingLength)));
  }
  return classes;
}

}  // namespace

LabelContext::LabelContext(ContextFeatures words, ContextFeatures endings)
    : words_(std::move(words)), endings_(std::move(endings)) {
  // Template 0 is the bias, and each classifier has its own.
  for (size_t column = 1; column < words_.templates().size(); ++column) {
    const ContextTemplate& question = words_.templates()[column];
    if (!AddsToTheWord(question)) continue;
    if (question.length == 1 && std::abs(question.offset) <= kProductWindow) {
      factors_.push_back(word_columns_.size());
    }
    word_columns_.push_back(column);
  }
  for (size_t column = 1; column < endings_.templates().size(); ++column) {
    ending_columns_.push_back(column);
  }
  factors_.push_back(width() - 1);
}

absl::StatusOr<LabelContext> LabelContext::Build(const Corpus& source,
                                                 absl::Span<const uint32_t> classes, int window,
                                                 const Communicator& comm) {
  ContextOptions options;
  options.window = window;
  options.ngram = 3;
  options.ngram_window = std::min(window, kNgramWindow);
  options.class_window = options.ngram_window;
  options.class_ngram = 2;
  options.affix_length = 0;
  options.shape = 0;
  WEFT_ASSIGN_OR_RETURN(ContextFeatures words,
                        ContextFeatures::Build(source, classes, options, comm));
  options.ngram = 0;
  options.class_window = 1;
  options.class_ngram = 1;
  WEFT_ASSIGN_OR_RETURN(ContextFeatures endings,
                        ContextFeatures::Build(source, EndingClasses(source.words), options, comm));
  return LabelContext(std::move(words), std::move(endings));
}

absl::StatusOr<LabelContext> LabelContext::Load(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(ContextFeatures words, ContextFeatures::Load(part.Scope("words")));
  WEFT_ASSIGN_OR_RETURN(ContextFeatures endings, ContextFeatures::Load(part.Scope("endings")));
  return LabelContext(std::move(words), std::move(endings));
}

void LabelContext::Save(const PartWriter& part) const {
  words_.Save(part.Scope("words"));
  endings_.Save(part.Scope("endings"));
}

std::vector<FeatureId> LabelContext::Rows(WordSpan words) const {
  const std::vector<FeatureId> by_word = words_.Extract(words);
  const std::vector<FeatureId> by_ending = endings_.Extract(words);
  std::vector<FeatureId> rows(words.size() * width());
  FeatureId* out = rows.data();
  for (size_t i = 0; i < words.size(); ++i) {
    for (const size_t column : word_columns_) {
      *out++ = by_word[i * words_.templates().size() + column];
    }
    for (const size_t column : ending_columns_) {
      *out++ = by_ending[i * endings_.templates().size() + column];
    }
    *out++ = words.front();
    *out++ = words.back();
  }
  return rows;
}

void LabelContext::Keys(const FeatureId* row, std::vector<uint64_t>& keys) const {
  keys.resize(width());
  size_t count = 0;
  for (size_t column = 0; column < keys.size(); ++column) {
    const uint64_t origin = column < word_columns_.size() ? 0 : column;
    keys[count] = (origin << 32) | row[column];
    count += row[column] != kNoFeature;
  }
  keys.resize(count);
}

void LabelContext::AppendProducts(const FeatureId* row, std::vector<uint64_t>& keys) const {
  for (size_t a = 0; a < factors_.size(); ++a) {
    if (row[factors_[a]] == kNoFeature) continue;
    for (size_t b = a + 1; b < factors_.size(); ++b) {
      if (row[factors_[b]] == kNoFeature) continue;
      keys.push_back(kProductBit |
                     HashCombine((uint64_t{row[factors_[a]]} << 32) | row[factors_[b]], b));
    }
  }
}

}  // namespace weft
