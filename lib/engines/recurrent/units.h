#ifndef WEFT_ENGINES_RECURRENT_UNITS_H_
#define WEFT_ENGINES_RECURRENT_UNITS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/key_index.h"
#include "classes/class_map.h"
#include "corpus/corpus.h"
#include "decode/sentence.h"

namespace weft {

using UnitId = uint32_t;

// What a recurrent model sees of one language's words. A frequent word is a unit. A rare or unknown
// one stands for all that have its shape and ending, and that is a unit too. Units are numbered
// class by class. Immutable, mappable, thread-safe and cheap to copy.
class UnitMap {
 public:
  // Each unit's features: its own, and those of its class, stem and endings, which others share.
  using Features = std::vector<std::vector<uint32_t>>;

  static UnitMap Make(const Corpus& text, const ClassMap& classes, Features& features);

  static absl::StatusOr<UnitMap> Load(const PartReader& part, size_t vocabulary_size);
  void Save(const PartWriter& part) const;

  size_t size() const { return priors_.size(); }
  size_t class_count() const { return class_starts_.size() - 1; }

  // Of a word of the vocabulary. kEndSentence has a unit of its own.
  UnitId Of(WordId word) const { return of_word_[word]; }
  // The spelling is read if the word is unknown.
  UnitId Of(WordId word, absl::string_view spelling) const;
  std::vector<UnitId> Of(const Sentence& sentence) const;

  ClassId ClassOf(UnitId unit) const;
  UnitId FirstIn(ClassId id) const { return class_starts_[id]; }
  size_t CountIn(ClassId id) const { return class_starts_[id + 1] - class_starts_[id]; }

  // Each unit's log count, which is its bias within its class.
  const float* priors() const { return priors_.data(); }

 private:
  Array<UnitId> of_word_;
  KeyIndex ending_index_;  // By SpellingKeys().
  Array<UnitId> of_ending_;
  Array<UnitId> class_starts_;
  Array<float> priors_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_UNITS_H_
