#ifndef WEFT_CONTEXT_CONTEXT_FEATURES_H_
#define WEFT_CONTEXT_CONTEXT_FEATURES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/parallel/communicator.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "base/storage/short_key_index.h"
#include "corpus/corpus.h"

namespace weft {

using FeatureId = uint32_t;
inline constexpr FeatureId kNoFeature = UINT32_MAX;

// Which features describe a word in its sentence. A window counts words on either side.
struct ContextOptions {
  int32_t window = 5;        // For single words, each at its offset.
  int32_t ngram = 3;         // The longest word n-gram.
  int32_t ngram_window = 5;  // N-grams of two or more words lie inside this.
  int32_t bag_window = 0;    // For words regardless of offset; 0 for none.
  int32_t class_window = 2;  // N-grams of word classes lie inside this.
  int32_t class_ngram = 2;   // 0 for no classes.
  int32_t affix_length = 4;  // Of the word's own prefixes and suffixes, in characters.
  int32_t shape = 1;         // 1 to tell capitalised words, capitals, numbers and symbols apart.
  int32_t min_count = 2;     // Rarer n-grams and affixes are left out. Single words never are.
  int32_t max_spelled_count = INT32_MAX;  // A more frequent word has no affixes and no shape.
};

// One question about a position, such as "which two words start one to the left?".
struct ContextTemplate {
  enum Kind : int32_t { kBias, kWords, kBag, kClasses, kPrefix, kSuffix, kShape };

  Kind kind = kBias;
  int32_t offset = 0;  // Of the first word that it reads.
  int32_t length = 1;  // In words, or for an affix in characters.
};

// Numbers the answers that a corpus gives to the templates, and finds them in new sentences.
// Beyond a sentence's ends lie sentence markers. Immutable, thread-safe and cheap to copy.
class ContextFeatures {
 public:
  // `word_classes` is empty, or has a class for every id of `corpus.words`, the markers too.
  // Fails if there would be 2^32 features or more. Collective.
  static absl::StatusOr<ContextFeatures> Build(const Corpus& corpus,
                                               absl::Span<const uint32_t> word_classes,
                                               const ContextOptions& options,
                                               const Communicator& comm = {});

  static absl::StatusOr<ContextFeatures> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // Every feature is below this. The bias is feature 0, and answers template 0.
  size_t size() const { return size_; }

  absl::Span<const ContextTemplate> templates() const { return templates_; }

  // How many words on either side of a position its features depend on.
  int reach() const { return reach_; }

  // A row of templates().size() features for each word, with kNoFeature where the answer is
  // unknown. Only bag features can occur twice in a row. `tokens` gives the spelling of unknown
  // words, and may be empty.
  std::vector<FeatureId> Extract(WordSpan words, absl::Span<const std::string> tokens = {}) const;

  // The rows of all sentences, end to end: sentence i starts at row sentences.Offset(i).
  std::vector<FeatureId> ExtractAll(const Sentences& sentences, int threads = 1) const;

 private:
  // The templates that differ only in offset. They share one lookup for each n-gram.
  struct Group {
    ContextTemplate first;
    int32_t offsets = 1;
    ShortKeyIndex answers;
    FeatureId base = 0;

    bool IsSpelling() const { return first.kind >= ContextTemplate::kPrefix; }
    uint32_t Stride() const { return first.kind == ContextTemplate::kBag ? 1 : offsets; }
  };

  ContextFeatures(const ContextOptions& options, Array<uint32_t> word_classes);

  // Gives each group its range of features; false if they do not fit in a FeatureId.
  bool NumberFeatures();
  std::vector<uint64_t> CountAnswers(const Group& group, const Corpus& corpus,
                                     absl::Span<const uint64_t> word_counts) const;
  void NgramKeys(const Group& group, WordSpan words, std::vector<uint64_t>& keys) const;
  void FindSpelling(absl::string_view word, FeatureId* features) const;
  void ExtractInto(WordSpan words, absl::Span<const std::string> tokens, FeatureId* rows) const;

  ContextOptions options_;
  Array<uint32_t> word_classes_;
  std::vector<Group> groups_;  // Those on spelling come last.
  std::vector<ContextTemplate> templates_;
  size_t spelling_templates_ = 0;
  Array<FeatureId> spellings_;  // The last `spelling_templates_` features of each known word.
  size_t size_ = 0;
  int reach_ = 0;
};

}  // namespace weft

#endif  // WEFT_CONTEXT_CONTEXT_FEATURES_H_
