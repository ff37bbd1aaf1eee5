#ifndef WEFT_TEXT_TOKENIZE_TRUECASER_H_
#define WEFT_TEXT_TOKENIZE_TRUECASER_H_

#include <cstdint>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "text/tokenize/language.h"
#include "text/tokenize/token.h"
#include "text/vocabulary.h"

namespace weft {

// Gives each word the case that is its own, whatever its place: "The" becomes "the", and "paris"
// becomes "Paris". Keeps apart forms that are both in use, as "us" and "US". Immutable.
class Truecaser {
 public:
  // What a corpus shows of each form.
  class Counts {
   public:
    // `translation` is the other side of the pair: a word that it repeats is likely a name.
    void Add(absl::Span<const Token> tokens, absl::string_view translation);
    void Merge(const Counts& other);

   private:
    friend class Truecaser;
    struct Evidence {
      uint64_t own = 0;      // Seen where nothing else explains its case.
      uint64_t as_name = 0;  // Seen in a title, or repeated by the translation.
    };
    absl::flat_hash_map<std::string, Evidence> forms_;
  };

  // Changes nothing.
  Truecaser() = default;

  static Truecaser Learn(const Counts& counts, const Language& language);
  static absl::StatusOr<Truecaser> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // Leaves alone an unknown word, and one of mixed case such as "nM".
  void Apply(const Language& language, Token& token) const;

  // Whether the corpus had this word, which is in lower case, in any form.
  bool Knows(absl::string_view word) const { return words_.Find(word) != kUnknownWord; }
  bool empty() const { return usual_.size() <= kFirstWord; }

 private:
  Vocabulary words_;     // In lower case.
  Vocabulary forms_;     // Those that are kept.
  Array<WordId> usual_;  // For each word, its most frequent form.
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_TRUECASER_H_
