#ifndef WEFT_CLASSES_CLASS_MAP_H_
#define WEFT_CLASSES_CLASS_MAP_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "io/line_reader.h"
#include "text/vocabulary.h"

namespace weft {

// Numbered like words, so that class sequences fit in Sentences and in an n-gram model.
using ClassId = uint32_t;
inline constexpr ClassId kUnknownClass = kUnknownWord;
inline constexpr ClassId kBeginClass = kBeginSentence;
inline constexpr ClassId kEndClass = kEndSentence;
inline constexpr ClassId kFirstClass = kFirstWord;

struct ClassFileOptions {
  // One of ClassFileFormats(). "auto" tells by the content, and fails if that is ambiguous.
  std::string format = "auto";
  InputOptions input;
};

// The values of --class-format.
std::vector<std::string> ClassFileFormats();

// Assigns every word of a vocabulary to exactly one class. The three markers are alone in theirs,
// and no class is empty. Immutable, mappable, thread-safe and cheap to copy.
//
// `counts` is always by word id, as Sentences::Counts() gives it.
class ClassMap {
 public:
  // Only the three markers.
  ClassMap();

  // Word w goes into the class named names[w]; the markers' entries are ignored. Classes are
  // numbered from the most frequent. `others` names the class of words outside the vocabulary.
  static ClassMap FromNames(const Vocabulary& words, absl::Span<const uint64_t> counts,
                            absl::Span<const std::string> names,
                            absl::Span<const std::pair<std::string, std::string>> others = {});

  // Reads a map of mkcls, clustercat, Brown clustering, SRILM or a tagger. Fails, naming the line,
  // if a word has two numbered classes. Words that the file lacks are counted in a warning, and
  // take their suffix class if the map has such, or else share one further class.
  static absl::StatusOr<ClassMap> Read(const std::filesystem::path& path, const Vocabulary& words,
                                       absl::Span<const uint64_t> counts,
                                       const ClassFileOptions& options = {});

  // "word<TAB>class" lines. `words` is this map's vocabulary.
  absl::Status Write(const std::filesystem::path& path, const Vocabulary& words) const;

  static absl::StatusOr<ClassMap> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // The same classes under the same ids for `words`, which starts with this map's vocabulary under
  // the same ids. Each new word takes GuessClass().
  ClassMap Extend(const Vocabulary& words, absl::Span<const uint64_t> counts) const;

  // kUnknownClass for a word outside the vocabulary.
  ClassId ClassOf(WordId word) const {
    return word < classes_.size() ? classes_[word] : kUnknownClass;
  }

  // ClassOf() for a known word, and GuessClass() for an unknown one.
  ClassId ClassOf(WordId word, absl::string_view spelling) const {
    const ClassId id = ClassOf(word);
    return id == kUnknownClass ? GuessClass(spelling) : id;
  }

  // By word id.
  std::vector<ClassId> ClassOfEachWord() const {
    std::vector<ClassId> all(vocabulary_size());
    for (WordId word = 0; word < all.size(); ++word) all[word] = ClassOf(word);
    return all;
  }
  std::vector<ClassId> ClassesOf(WordSpan words) const;
  Sentences ClassesOf(const Sentences& sentences) const;

  // A class for a word outside the vocabulary: the one that the map's file gave it, or else the
  // commonest among rare words that end as it does. Never a marker's, if the map has any other.
  ClassId GuessClass(absl::string_view spelling) const;

  // GuessClass() if this is a suffix or hybrid map, and otherwise kUnknownClass.
  ClassId SuffixClass(absl::string_view spelling) const {
    return by_suffix_ ? GuessClass(spelling) : kUnknownClass;
  }

  // Most frequent first. Valid while this map lives.
  WordSpan WordsIn(ClassId id) const { return members_.Slice(starts_[id], starts_[id + 1]); }

  // Class names by ClassId: "17", a tag, "-ing" for a suffix or "=the" for a word on its own.
  const Vocabulary& names() const { return names_; }
  absl::string_view Name(ClassId id) const { return names_.Word(id); }

  // Both count the markers too.
  size_t size() const { return names_.size(); }
  size_t vocabulary_size() const { return classes_.size(); }

 private:
  void SetClasses(std::vector<ClassId> classes, absl::Span<const uint64_t> counts);

  Vocabulary names_;
  Array<ClassId> classes_;
  Array<WordId> members_;
  Array<uint32_t> starts_;  // Of each class in members_.
  KeyIndex guess_index_;    // By the keys of spelling.h.
  Array<ClassId> guesses_;
  bool by_suffix_ = false;
};

}  // namespace weft

#endif  // WEFT_CLASSES_CLASS_MAP_H_
