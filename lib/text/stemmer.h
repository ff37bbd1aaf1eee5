#ifndef WEFT_TEXT_STEMMER_H_
#define WEFT_TEXT_STEMMER_H_

#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace weft {

// A Snowball stemmer. Immutable, thread-safe and cheap to copy.
class Stemmer {
 public:
  // Takes a code or an English name: "ru", "pt-BR", "russian". NOT_FOUND, with the languages that
  // have one, if Snowball has no stemmer for it.
  static absl::StatusOr<Stemmer> Create(absl::string_view language);

  // Snowball's rules are written for lower case.
  std::string Stem(absl::string_view word) const;

  // The end of `word` that its stem lacks. May be empty.
  absl::string_view Suffix(absl::string_view word) const;

 private:
  explicit Stemmer(std::string algorithm) : algorithm_(std::move(algorithm)) {}

  std::string algorithm_;
};

}  // namespace weft

#endif  // WEFT_TEXT_STEMMER_H_
