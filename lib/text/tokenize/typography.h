#ifndef WEFT_TEXT_TOKENIZE_TYPOGRAPHY_H_
#define WEFT_TEXT_TOKENIZE_TYPOGRAPHY_H_

#include <array>
#include <cstdint>
#include <optional>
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

// How a corpus writes its tokens: which quotation marks and apostrophe, and what space around
// punctuation. Where it shows nothing, the language's conventions apply. Immutable.
class Typography {
 public:
  // From tightest to widest, and then U+200B. Saved models hold these numbers.
  enum Space : uint8_t { kNoSpace, kNarrowSpace, kNoBreakSpace, kPlainSpace, kInvisibleSpace };
  using Votes = std::array<uint64_t, kInvisibleSpace + 1>;

  class Counts {
   public:
    // Before truecasing.
    void Add(absl::Span<const Token> tokens);
    void Merge(const Counts& other);

   private:
    friend class Typography;
    absl::flat_hash_map<std::string, Votes> spaces_;        // By "left right".
    absl::flat_hash_map<std::string, uint64_t> spellings_;  // By "token surface".
    int64_t capitalized_ = 0;  // Texts that start with a capital, less those in lower case.
  };

  static Typography Learn(const Counts& counts, const Language& language);
  static absl::StatusOr<Typography> Load(const PartReader& part, const Language& language);
  void Save(const PartWriter& part) const;

  std::string Spell(absl::string_view token) const;
  absl::string_view SpaceBetween(absl::string_view left, absl::string_view right) const;

  // Whether sentences start with a capital.
  bool capitalizes() const { return capitalizes_; }

 private:
  std::optional<Space> Learnt(absl::string_view left, absl::string_view right) const;
  Space Choose(absl::string_view left, absl::string_view right) const;

  std::string language_;
  std::array<std::string, 6> spellings_;  // Of the quotation marks, the apostrophe and "...".
  Vocabulary contexts_;                   // "left right".
  Array<uint8_t> spaces_;                 // For each context.
  bool capitalizes_ = true;
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_TYPOGRAPHY_H_
