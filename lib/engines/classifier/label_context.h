#ifndef WEFT_ENGINES_CLASSIFIER_LABEL_CONTEXT_H_
#define WEFT_ENGINES_CLASSIFIER_LABEL_CONTEXT_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/part.h"
#include "context/context_features.h"
#include "corpus/corpus.h"

namespace weft {

// What a classifier sees of the source: nearby words, word classes and word endings, and how the
// sentence begins and ends. Immutable and thread-safe.
class LabelContext {
 public:
  // `classes` is empty, or has the class of every source word.
  static absl::StatusOr<LabelContext> Build(const Corpus& source,
                                            absl::Span<const uint32_t> classes, int window,
                                            const Communicator& comm);

  static absl::StatusOr<LabelContext> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // A row of width() numbers for each word.
  std::vector<FeatureId> Rows(WordSpan words) const;
  size_t width() const { return word_columns_.size() + ending_columns_.size() + kSentenceColumns; }

  // Replaces `keys` with the distinct features of a row.
  void Keys(const FeatureId* row, std::vector<uint64_t>& keys) const;

  // Appends a feature for every two nearby words or classes: a kernel of degree two, written out.
  void AppendProducts(const FeatureId* row, std::vector<uint64_t>& keys) const;
  static bool IsProduct(uint64_t key) { return (key & kProductBit) != 0; }

 private:
  // The first word and the last, which tell a question from a statement.
  static constexpr size_t kSentenceColumns = 2;

  static constexpr uint64_t kProductBit = uint64_t{1} << 63;

  LabelContext(ContextFeatures words, ContextFeatures endings);

  ContextFeatures words_;
  ContextFeatures endings_;  // Its word classes are the words' last letters.
  // The templates of `words_`, and of `endings_`, that go into a row.
  std::vector<size_t> word_columns_;
  std::vector<size_t> ending_columns_;
  std::vector<size_t> factors_;  // The columns that products are made of.
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_LABEL_CONTEXT_H_
