#ifndef WEFT_TEXT_VOCABULARY_H_
#define WEFT_TEXT_VOCABULARY_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"

namespace weft {

using WordId = uint32_t;

// Every vocabulary starts with these. They are spelt <unk>, <s> and </s>, but no text finds them:
// a literal "<s>" in a sentence is an ordinary word with an id of its own.
inline constexpr WordId kUnknownWord = 0;
inline constexpr WordId kBeginSentence = 1;
inline constexpr WordId kEndSentence = 2;
inline constexpr WordId kFirstWord = 3;

// Words and their ids. Immutable, mappable, thread-safe and cheap to copy.
class Vocabulary {
 public:
  // Only the three markers.
  Vocabulary();

  static absl::StatusOr<Vocabulary> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // kUnknownWord if absent.
  WordId Find(absl::string_view word) const;
  std::vector<WordId> FindAll(absl::Span<const std::string> words) const;

  // Overlaps the lookups' waits for memory. `ids` is as long as `words`.
  void FindAll(absl::Span<const absl::string_view> words, absl::Span<WordId> ids) const;

  absl::string_view Word(WordId id) const {
    return {text_.data() + offsets_[id], offsets_[id + 1] - offsets_[id]};
  }

  // Counts the markers too.
  size_t size() const { return offsets_.size() - 1; }

 private:
  friend class VocabularyBuilder;
  Vocabulary(Array<char> text, Array<uint64_t> offsets, KeyIndex index);

  Array<char> text_;
  Array<uint64_t> offsets_;
  KeyIndex index_;  // By the word's 64-bit hash; positions count from kFirstWord.
};

// Gives ids in order of first appearance. Not thread-safe.
class VocabularyBuilder {
 public:
  VocabularyBuilder();

  // Starts with the words of `words`, under the same ids.
  explicit VocabularyBuilder(const Vocabulary& words);

  WordId Add(absl::string_view word);

  // Overlaps the lookups' waits for memory. `ids` is as long as `words`.
  void AddAll(absl::Span<const absl::string_view> words, absl::Span<WordId> ids);

  size_t size() const { return offsets_.size() - 1; }
  Vocabulary Build() const;

 private:
  struct Slot {
    uint64_t hash = 0;
    WordId id = kUnknownWord;
  };
  Slot& SlotFor(uint64_t hash);
  WordId Add(absl::string_view word, uint64_t hash);

  std::vector<char> text_;
  std::vector<uint64_t> offsets_;
  std::vector<uint64_t> hashes_;  // Of the words from kFirstWord on.
  std::vector<Slot> slots_;       // Open addressing; the size is a power of two.
};

}  // namespace weft

#endif  // WEFT_TEXT_VOCABULARY_H_
