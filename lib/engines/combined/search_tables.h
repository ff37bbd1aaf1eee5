#ifndef WEFT_ENGINES_COMBINED_SEARCH_TABLES_H_
#define WEFT_ENGINES_COMBINED_SEARCH_TABLES_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "align/word_aligner.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "base/storage/key_index.h"
#include "bilanguage/bilanguage.h"
#include "corpus/corpus_links.h"
#include "engines/combined/phrase/estimation.h"
#include "engines/combined/phrase/jump_model.h"
#include "engines/combined/phrase/phrase_table.h"
#include "engines/combined/search_lms.h"
#include "text/stemmer.h"

namespace weft {

// What the tables are made with.
struct SearchTableInputs {
  const ClassMap& source_classes;
  const ClassMap& target_classes;
  const WordAligner& aligner;
  const Bilanguage& bilanguage;
  const SearchLms& lms;
  std::string source_language;
  uint64_t seed = 1;
};

// Sets a pair's order, word pairs and LM estimates. `lm_words` is by the ids of its target.
void AnnotatePair(const Bilanguage& bilanguage, const SearchLms& lms,
                  absl::Span<const LmWord> lm_words, WordSpan source, PhrasePair& pair);

// All that only the combined engine stores. Immutable, mappable, thread-safe and cheap to copy.
class SearchTables {
 public:
  // The phrase pairs and the word order are learnt side by side, as two jobs.
  static absl::StatusOr<SearchTables> Train(const ParallelCorpus& corpus, const CorpusLinks& links,
                                            const SearchTableInputs& inputs,
                                            const CombinedOptions& options,
                                            const Communicator& comm,
                                            const Checkpoints& checkpoints);
  // `target_words` is the size of the target vocabulary.
  static absl::StatusOr<SearchTables> Load(const PartReader& part, size_t target_words);
  void Save(const PartWriter& part) const;

  const PhraseTable& phrases() const { return phrases_; }
  const JumpModel& jumps() const { return jumps_; }
  int distortion_limit() const { return distortion_limit_; }

  // How much likelier than usual each class is after `previous`, as a natural log: a cheap guess
  // at what the LMs will say. Index the row by AffinityIndex().
  const float* Affinities(ClassId previous) const {
    return &affinities_[AffinityIndex(previous) * affinity_classes_];
  }
  uint32_t AffinityIndex(ClassId id) const { return std::min(id, affinity_classes_ - 1); }

  // The commonest source word with the same stem as this unknown one; kUnknownWord if none has.
  WordId SameStem(absl::string_view word) const;

 private:
  void SaveOrder(const PartWriter& part) const;
  absl::Status LoadPhrases(const PartReader& part, size_t target_words);
  absl::Status LoadOrder(const PartReader& part);
  void CountAffinities(const Sentences& target, const SearchLms& lms);
  void IndexStems(const Corpus& source);
  void SetLanguage(std::string language);

  PhraseTable phrases_;
  JumpModel jumps_;
  int32_t distortion_limit_ = 0;

  uint32_t affinity_classes_ = 1;
  Array<float> affinities_;
  std::string source_language_;
  std::optional<Stemmer> stemmer_;
  KeyIndex stem_index_;
  Array<WordId> stem_words_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_SEARCH_TABLES_H_
