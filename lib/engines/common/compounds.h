#ifndef WEFT_ENGINES_COMMON_COMPOUNDS_H_
#define WEFT_ENGINES_COMMON_COMPOUNDS_H_

#include <array>
#include <string>

#include "absl/status/statusor.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "decode/sentence.h"
#include "text/text_processor.h"

namespace weft {

// Writes two neighbouring words of a translation as one, where the target language does: "Audio
// Gerät" becomes "Audiogerät". It learns from the corpus how often each word is the first or the
// last part of a compound, so in a language without them it changes nothing. Immutable,
// thread-safe and cheap to copy.
class Compounds {
 public:
  static Compounds Learn(const Corpus& target, const CorpusLinks& links);
  static absl::StatusOr<Compounds> Load(const PartReader& part, const Vocabulary& words);
  void Save(const PartWriter& part) const;

  // Leaves alone the translations of forced spans, and the words of hints.
  void Join(const PreparedSentence& source, Hypothesis& hypothesis) const;

  // Of the times that a word and its neighbour translated two neighbouring source words, the shares
  // in which they were written as one. kUnknownWord stands for rare names.
  struct Roles {
    float as_modifier = 0;
    float as_head = 0;
    std::array<char, 4> linker = {};  // What follows it as a modifier, such as "s" or "-".
  };

 private:
  // Empty if the two stay apart.
  std::string Joined(const std::string& modifier, WordId modifier_id, bool is_copy, WordId head_id,
                     const std::string& head) const;

  Vocabulary words_;
  Array<Roles> roles_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_COMPOUNDS_H_
