#ifndef WEFT_TEXT_TOKENIZE_TERM_INDEX_H_
#define WEFT_TEXT_TOKENIZE_TERM_INDEX_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"
#include "text/text_processor.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// Tokens [begin, end) of a text are the source of `term`.
struct TermMatch {
  size_t begin = 0;
  size_t end = 0;
  const Term* term = nullptr;
};

// Finds a glossary's terms in text. In ordinary text, a term in lower case matches in any case, and
// one with capitals only as it is written or in a sentence in capitals. Immutable.
class TermIndex {
 public:
  TermIndex() = default;

  // `terms` must outlive the index. One with a blank side is never found.
  TermIndex(absl::Span<const Term> terms, const Analyzer& source);

  // Adds to `matches`, which stay in order, the leftmost and longest ones that overlap none of
  // them.
  void Find(const std::vector<Token>& tokens, const Analyzer& source,
            std::vector<TermMatch>& matches) const;

 private:
  struct Entry {
    std::vector<std::string> words;  // As written.
    const Term* term;
  };
  const Term* Choose(const std::vector<Entry>& entries, absl::Span<const Token> tokens) const;

  // By a hash of their tokens in lower case. The start of a term has a key too, perhaps without
  // entries.
  absl::flat_hash_map<uint64_t, std::vector<Entry>> entries_;
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_TERM_INDEX_H_
