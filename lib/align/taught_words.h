#ifndef WEFT_ALIGN_TAUGHT_WORDS_H_
#define WEFT_ALIGN_TAUGHT_WORDS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "align/word_aligner.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "text/vocabulary.h"

namespace weft {

// The words of a model's corrections, and what each source word was translated as. Immutable,
// mappable, thread-safe and cheap to copy.
class TaughtWords {
 public:
  // Saved models hold this layout.
  struct Translation {
    WordId target = kUnknownWord;  // In target_words(). kUnknownWord stands for no word.
    float count = 0;
    // The part of `count` in which it looks like a chosen term: it carries meaning, it
    // translated this word alone, and little else in the correction was new.
    float as_term = 0;
  };

  // How a source token is spelt here. A word that the model does not know has not been truecased,
  // so a capital at its start is dropped.
  static std::string SourceSpelling(absl::string_view token, bool is_known);

  // `pairs` has the newest first, and a newer translation of a word counts for more than an older.
  // `source_words` and `target_words` are the aligner's vocabularies.
  static TaughtWords Learn(const ParallelCorpus& pairs, const CorpusLinks& links,
                           const WordAligner& aligner, const Vocabulary& source_words,
                           const Vocabulary& target_words);
  static absl::StatusOr<TaughtWords> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  const Vocabulary& source_words() const { return source_words_; }
  const Vocabulary& target_words() const { return target_words_; }

  // The id of a source token in source_words(), or kUnknownWord.
  WordId FindSource(absl::string_view token) const;

  // From near 0 for one correction to near 1 for hundreds: whether they are enough to show how
  // common words are used.
  float Bulk() const;

  // The log of how much likelier a source word is in text that is like the corrections than in the
  // corpus, where it has this probability.
  float LogOdds(WordId source, float probability) const;

  // How much meaning a source word carries: from 0 for an article or a mark, to 1 for a noun.
  float Content(WordId source) const { return contents_[source]; }

  // The highest count first. None for kUnknownWord.
  absl::Span<const Translation> Translations(WordId source) const {
    return translations_.Slice(starts_[source], starts_[source + 1]);
  }

 private:
  Vocabulary source_words_;
  Vocabulary target_words_;
  Array<uint32_t> uses_;  // Of each source word. kUnknownWord has the sum.
  Array<float> contents_;
  Array<uint32_t> starts_;
  Array<Translation> translations_;
};

}  // namespace weft

#endif  // WEFT_ALIGN_TAUGHT_WORDS_H_
